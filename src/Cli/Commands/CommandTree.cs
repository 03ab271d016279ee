using System.CommandLine;

namespace Catena.Cli.Commands;

internal static class CommandTree
{
    public static RootCommand Build() => new("Fits Stan models, and says whether to trust the result.")
    {
        SharedOptions.Store,
        SharedOptions.Certs,
        SharedOptions.Json,
        SamplingCommands.Fit(),
        AbcCommand.Build(),
        StudyCommand.Build(),
        RunCommands.Runs(),
        RunCommands.Status(),
        SamplingCommands.Watch(),
        RunCommands.Summary(),
        SamplingCommands.Resume(),
        SamplingCommands.Extend(),
        RunCommands.Cancel(),
        RunCommands.Delete(),
        RunCommands.Export(),
        RunCommands.Report(),
        FileCommands.Diagnose(),
        FileCommands.Compile(),
        FileCommands.Density(),
        GeneticsCommand.Build(),
        RunCommands.Nodes(),
        DashboardCommand.Build(),
        SiloCommand.Build(),
        CertsCommand.Build(),
    };

    public static Command Does(this Command command, Func<ParseResult, CancellationToken, Task<int>> action)
    {
        command.SetAction(action);
        return command;
    }
}
