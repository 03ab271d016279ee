using System.CommandLine;
using Catena.Cli.Output;
using Catena.Client;
using Catena.Silo.Hosting;

namespace Catena.Cli.Commands;

internal static class SiloCommand
{
    public static Command Build()
    {
        Command command = new("silo", "Join a cluster, and compute for it until stopped");
        foreach (Setting setting in SiloSettings.All.Append(SettingSources.Config).Where(own => own.Name is not ("store" or "certs")))
        {
            command.Add(setting.Value is null
                ? new Option<bool>(setting.Flag) { Description = setting.Help }
                : new Option<string>(setting.Flag) { Description = setting.Help, HelpName = setting.Value });
        }

        // The token is the silo's to watch: a stop is its normal end, and no interruption.
        return command.Does((parsed, stop) => CatenaException.Guard(
            async () =>
            {
                SiloSettings settings = new(flag => ValueOf(parsed, flag), Environment.GetEnvironmentVariable);
                await SiloHost.Run(settings, Terminal.WriteError, stop);
                return ExitCode.Done;
            },
            CancellationToken.None));
    }

    /// <summary>Among the command's own options and those that every command has.</summary>
    private static string? ValueOf(ParseResult parsed, string flag) => parsed.CommandResult.Command.Options
        .Concat(parsed.RootCommandResult.Command.Options).Where(option => option.Name == flag).Select(parsed.GetResult)
        .FirstOrDefault(result => result is { Implicit: false })?.GetValueOrDefault<object>().ToString();
}
