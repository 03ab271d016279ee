using System.CommandLine;
using Catena.Cli.Output;
using Catena.Client;
using Catena.Client.Results;
using static Catena.Cli.Commands.SharedOptions;

namespace Catena.Cli.Commands;

/// <summary>The commands that drive a run.</summary>
internal static class SamplingCommands
{
    public static Option<string> OutputTo { get; } =
        new("--output") { Description = "Also write the draws there, as Stan CSV", HelpName = "FOLDER" };

    public static Option<string> Name { get; } = new("--name") { Description = "The run's name [default: the file's]", HelpName = "RUN" };

    public static Option<ulong?> Seed { get; } = Number<ulong>("--seed", "Fixes every draw [default: random, and shown]");

    public static Option<bool> Detached { get; } = new("--detach") { Description = "Return once the cluster has the run" };

    public static Command Fit()
    {
        FitOptions usual = new();
        Option<string> algorithm =
            new("--algorithm") { Description = "nuts (the default), sgld, sghmc, sgnht, sgrld or sgrhmc", HelpName = "NAME" };
        Option<int?> chains = Number<int>("--chains", "Chains", usual.Chains);
        Option<int?> warmup = Number<int>("--warmup", "Warm-up iterations a chain", usual.Warmup);
        Option<int?> draws = Number<int>("--draws", "Draws to store a chain", usual.Draws);
        Option<int?> thin = Number<int>("--thin", "Iterations for each stored draw", usual.Thin);
        Option<string> init = new("--init") { Description = "Initial values of some or all parameters", HelpName = "FILE" };
        Option<string[]> keep = new("--keep") { Description = "Store only these variables, separated by commas", HelpName = "VARS" };
        Option<int?> untilEss = Number<int>("--until-ess", "Sample until every variable has this bulk and tail ESS");
        Option<int?> maxDraws = Number<int>("--max-draws", "The most draws a chain [default: 20000 with --until-ess]");
        Option<double?> targetAccept = Number<double>(
            "--target-accept", "Acceptance rate to tune for; higher means smaller steps", usual.TargetAccept);
        Option<int?> maxDepth = Number<int>("--max-depth", "The most doublings of a trajectory", usual.MaxDepth);
        Option<string> metric =
            new("--metric") { Description = "Correlations to adapt to: auto (the default), diagonal or dense", HelpName = "NAME" };
        Command command = new("fit", "Fit a model to data")
        {
            ModelFile, Data, Bind, algorithm, chains, warmup, draws, thin, Seed, init, keep, untilEss, maxDraws, targetAccept, maxDepth,
            metric, IncludePaths, Name, Detached, OutputTo, Strict, All,
        };
        ShardOptions.AddTo(command);
        return command.Does((parsed, cancellation) =>
        {
            FitOptions options = ShardOptions.Read(parsed) with
            {
                Name = parsed.GetValue(Name),
                Algorithm = parsed.GetValue(algorithm) ?? usual.Algorithm,
                Chains = parsed.GetValue(chains) ?? usual.Chains,
                Warmup = parsed.GetValue(warmup) ?? usual.Warmup,
                Draws = parsed.GetValue(draws) ?? usual.Draws,
                Thin = parsed.GetValue(thin) ?? usual.Thin,
                Seed = parsed.GetValue(Seed),
                Init = parsed.ReadData(init),
                Keep = [.. (parsed.GetValue(keep) ?? []).SelectMany(names => names.Split(',', StringSplitOptions.TrimEntries))],
                UntilEss = parsed.GetValue(untilEss),
                MaxDraws = parsed.GetValue(maxDraws),
                TargetAccept = parsed.GetValue(targetAccept) ?? usual.TargetAccept,
                MaxDepth = parsed.GetValue(maxDepth) ?? usual.MaxDepth,
                Metric = parsed.GetValue(metric) ?? usual.Metric,
            };
            Model model = parsed.ReadModel();
            ModelData? data = parsed.ReadModelData();
            return parsed.GetValue(Detached)
                ? Detach(parsed, (client, observer) => client.SubmitAsync(model, data, options, observer, cancellation))
                : Sample(parsed, (client, observer) => client.FitAsync(model, data, options, observer, cancellation), cancellation);
        });
    }

    public static Command Watch() => new Command("watch", "Follow a run to its end, and summarise it") { Run }
        .Samples((parsed, client, observer, cancellation) => client.WatchAsync(parsed.GetRequiredValue(Run), observer, cancellation));

    public static Command Resume() => new Command("resume", "Continue a run that was interrupted, was cancelled or failed")
        { Run, AbcCommand.Programs }
        .Samples((parsed, client, observer, cancellation) => client.ResumeAsync(parsed.GetRequiredValue(Run), observer, cancellation));

    public static Command Extend()
    {
        Option<int?> draws = Number<int>("--draws", "Draws to add to each chain, or simulations to an ABC table");
        draws.Aliases.Add("--simulations");
        draws.Required = true;
        return new Command("extend", "Add draws to a run") { Run, draws, AbcCommand.Programs }.Samples(
            (parsed, client, observer, cancellation) =>
            client.ExtendAsync(parsed.GetRequiredValue(Run), parsed.GetValue(draws).GetValueOrDefault(), observer, cancellation));
    }

    private static Command Samples(
        this Command command, Func<ParseResult, CatenaClient, RunObserver, CancellationToken, Task<Summary>> drive)
    {
        command.Add(OutputTo);
        command.Add(Strict);
        command.Add(All);
        return command.Does((parsed, cancellation) =>
            Sample(parsed, (client, observer) => drive(parsed, client, observer, cancellation), cancellation));
    }

    public static async Task<int> Sample(
        ParseResult parsed, Func<CatenaClient, RunObserver, Task<Summary>> drive, CancellationToken cancellation)
    {
        string? folder = parsed.GetValue(OutputTo);
        if (folder is not null)
            new OutputFolder(folder).Check();

        await using CatenaClient client = parsed.OpenClient();
        AbcCommand.AddPrograms(parsed, client);
        Summary summary;
        using (ProgressDisplay display = new(Terminal.WriteError, Terminal.ErrorSize, TimeProvider.System))
            summary = await drive(client, display.Observer);
        if (folder is not null)
            RunCommands.WarnOfOtherChains(folder, await client.ExportAsync(summary.Run!.Name, folder, ExportFormat.Csv, cancellation));
        return parsed.Present(summary);
    }

    public static async Task<int> Detach(ParseResult parsed, Func<CatenaClient, RunObserver, Task<RunInfo>> submit)
    {
        if (parsed.GetValue(OutputTo) is not null || parsed.GetValue(Strict))
            throw new InvalidInputException("--output and --strict need the finished run, so with --detach give them to 'catena watch'");

        await using CatenaClient client = parsed.OpenClient();
        RunInfo submitted;
        using (ProgressDisplay display = new(Terminal.WriteError, Terminal.ErrorSize, TimeProvider.System))
            submitted = await submit(client, display.Observer);
        return parsed.Present(submitted, JsonReports.Status, run =>
        [
            FormattableString.Invariant(
                $"Run '{run.Name}' has begun, with seed {run.Seed}. To follow it: {CommandFor(parsed, "watch", run.Name)}"),
        ]);
    }
}
