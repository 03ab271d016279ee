using System.CommandLine;
using Catena.Cli.Output;
using Catena.Client;
using Catena.Client.Results;
using static Catena.Cli.Commands.SharedOptions;

namespace Catena.Cli.Commands;

/// <summary>The commands that drive a run.</summary>
internal static class SamplingCommands
{
    private static readonly Option<string> OutputTo =
        new("--output") { Description = "Also write the draws there, as Stan CSV", HelpName = "FOLDER" };

    public static Command Fit()
    {
        FitOptions usual = new();
        Option<string> algorithm = new("--algorithm") { Description = $"The sampler [default: {usual.Algorithm}]", HelpName = "NAME" };
        Option<int?> chains = Number<int>("--chains", "Chains", usual.Chains);
        Option<int?> warmup = Number<int>("--warmup", "Warm-up iterations a chain", usual.Warmup);
        Option<int?> draws = Number<int>("--draws", "Draws to store a chain", usual.Draws);
        Option<int?> thin = Number<int>("--thin", "Iterations for each stored draw", usual.Thin);
        Option<ulong?> seed = Number<ulong>("--seed", "Fixes every draw [default: random, and shown]");
        Option<string> init = new("--init") { Description = "Initial values of some or all parameters", HelpName = "FILE" };
        Option<string[]> keep = new("--keep") { Description = "Store only these variables, separated by commas", HelpName = "VARS" };
        Option<int?> untilEss = Number<int>("--until-ess", "Sample until every variable has this bulk and tail ESS");
        Option<int?> maxDraws = Number<int>("--max-draws", "The most draws a chain [default: 20000 with --until-ess]");
        Option<double?> targetAccept = Number<double>(
            "--target-accept", "Acceptance rate to tune for; higher means smaller steps", usual.TargetAccept);
        Option<int?> maxDepth = Number<int>("--max-depth", "The most doublings of a trajectory", usual.MaxDepth);
        Option<string> name = new("--name") { Description = "The run's name [default: the model's]", HelpName = "RUN" };
        Option<bool> detach = new("--detach") { Hidden = true };
        return new Command("fit", "Fit a model to data")
        {
            ModelFile, Data, algorithm, chains, warmup, draws, thin, seed, init, keep, untilEss, maxDraws, targetAccept, maxDepth, name,
            detach,
        }.Samples((parsed, client, observer, cancellation) =>
        {
            if (parsed.GetValue(detach))
                throw new InvalidInputException(
                    "--detach needs a cluster, which is not available in this version; run the command in the background");
            FitOptions options = new()
            {
                Name = parsed.GetValue(name),
                Algorithm = parsed.GetValue(algorithm) ?? usual.Algorithm,
                Chains = parsed.GetValue(chains) ?? usual.Chains,
                Warmup = parsed.GetValue(warmup) ?? usual.Warmup,
                Draws = parsed.GetValue(draws) ?? usual.Draws,
                Thin = parsed.GetValue(thin) ?? usual.Thin,
                Seed = parsed.GetValue(seed),
                Init = parsed.ReadData(init),
                Keep = [.. (parsed.GetValue(keep) ?? []).SelectMany(names => names.Split(',', StringSplitOptions.TrimEntries))],
                UntilEss = parsed.GetValue(untilEss),
                MaxDraws = parsed.GetValue(maxDraws),
                TargetAccept = parsed.GetValue(targetAccept) ?? usual.TargetAccept,
                MaxDepth = parsed.GetValue(maxDepth) ?? usual.MaxDepth,
            };
            return client.FitAsync(
                Model.FromFile(parsed.GetRequiredValue(ModelFile)), parsed.ReadData(Data), options, observer, cancellation);
        });
    }

    public static Command Resume() => new Command("resume", "Continue a run that was interrupted, was cancelled or failed") { Run }
        .Samples((parsed, client, observer, cancellation) => client.ResumeAsync(parsed.GetRequiredValue(Run), observer, cancellation));

    public static Command Extend()
    {
        Option<int?> draws = Number<int>("--draws", "Draws to add to each chain");
        draws.Required = true;
        return new Command("extend", "Add draws to a run") { Run, draws }.Samples((parsed, client, observer, cancellation) =>
            client.ExtendAsync(parsed.GetRequiredValue(Run), parsed.GetValue(draws).GetValueOrDefault(), observer, cancellation));
    }

    private static Command Samples(
        this Command command, Func<ParseResult, CatenaClient, RunObserver, CancellationToken, Task<Summary>> drive)
    {
        command.Add(OutputTo);
        command.Add(Strict);
        command.Add(All);
        return command.Does(async (parsed, cancellation) =>
        {
            string? folder = parsed.GetValue(OutputTo);
            if (folder is not null)
                new OutputFolder(folder).Check();

            await using CatenaClient client = parsed.OpenClient();
            Summary summary;
            using (ProgressDisplay display = new(Terminal.WriteError, Terminal.ErrorSize, TimeProvider.System))
                summary = await drive(parsed, client, display.Observer, cancellation);
            if (folder is not null)
                RunCommands.WarnOfOtherChains(folder, await client.ExportAsync(summary.Run!.Name, folder, ExportFormat.Csv, cancellation));
            return parsed.Present(summary);
        });
    }
}
