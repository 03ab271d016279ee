using System.CommandLine;
using Catena.Client;
using static Catena.Cli.Commands.SharedOptions;

namespace Catena.Cli.Commands;

/// <summary>The options of <c>fit</c> for shards and stochastic gradients.</summary>
internal static class ShardOptions
{
    private static readonly Option<int?> Shards = Number<int>("--shards", "Deal the rows to this many shards");

    private static readonly Option<string> Rows =
        new("--rows") { Description = "The data variable that counts the rows; alone, it means one shard", HelpName = "SIZE" };

    private static readonly Option<string> Merge =
        new("--merge") { Description = "exact (the default), consensus, gaussian or semiparametric", HelpName = "NAME" };

    private static readonly Option<int?> Batch = Number<int>("--batch", "Rows for each stochastic gradient [default: automatic]");

    private static readonly Option<bool> NoControlVariates =
        new("--no-control-variates") { Description = "Use plain minibatch gradients, without comparing them at the mode" };

    private static readonly Option<bool> NoPreconditioning =
        new("--no-preconditioning") { Description = "Take stochastic-gradient steps of one scale in every direction" };

    public static Option[] All { get; } = [Shards, Rows, Merge, Batch, NoControlVariates, NoPreconditioning];

    public static FitOptions Read(ParseResult parsed) => new()
    {
        Shards = parsed.GetValue(Shards),
        Rows = parsed.GetValue(Rows),
        Merge = parsed.GetValue(Merge),
        Batch = parsed.GetValue(Batch),
        ControlVariates = !parsed.GetValue(NoControlVariates),
        Preconditioning = !parsed.GetValue(NoPreconditioning),
    };
}
