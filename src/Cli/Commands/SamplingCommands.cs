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

    public static Option<string> ReportTo { get; } = new("--report") { Description = "Also write an HTML report there", HelpName = "FILE" };

    public static Option<string> Name { get; } = new("--name") { Description = "The run's name [default: the file's]", HelpName = "RUN" };

    public static Option<ulong?> Seed { get; } = Number<ulong>("--seed", "Fixes every draw [default: random, and shown]");

    public static Option<bool> Detached { get; } = new("--detach") { Description = "Return once the cluster has the run" };

    public static Command Fit() => new Command("fit", "Fit a model to data").Fits(
        [SamplerOptions.ChainCount, .. SamplerOptions.Common, .. SamplerOptions.OneSampler, .. SamplerOptions.OneFit, .. ShardOptions.All],
        _ => null);

    /// <summary>Makes a command start a run of a model, with these options beside the usual ones.</summary>
    public static Command Fits(this Command command, Option[] own, Func<ParseResult, StudyPlan?> study)
    {
        command.Add(ModelFile);
        foreach (Option option in (Option[])[Data, Bind, .. own, Detached, OutputTo, ReportTo, Strict, All])
            command.Add(option);
        return command.Does((parsed, cancellation) =>
        {
            FitOptions options = SamplerOptions.Read(parsed) with { Study = study(parsed) };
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
        command.Add(ReportTo);
        command.Add(Strict);
        command.Add(All);
        return command.Does((parsed, cancellation) =>
            Sample(parsed, (client, observer) => drive(parsed, client, observer, cancellation), cancellation));
    }

    public static async Task<int> Sample(
        ParseResult parsed, Func<CatenaClient, RunObserver, Task<Summary>> drive, CancellationToken cancellation)
    {
        (string? folder, string? report) = (parsed.GetValue(OutputTo), parsed.GetValue(ReportTo));
        if (report is not null)
            OutputFolder.ForFile(report);
        if (folder is not null)
            new OutputFolder(folder).Check();

        await using CatenaClient client = parsed.OpenClient();
        AbcCommand.AddPrograms(parsed, client);
        Summary summary;
        using (ProgressDisplay display = new(Terminal.WriteError, Terminal.ErrorSize, TimeProvider.System))
            summary = await drive(client, display.Observer);
        if (folder is not null)
            RunCommands.WarnOfOtherChains(folder, await client.ExportAsync(summary.Run!.Name, folder, ExportFormat.Csv, cancellation));
        if (report is not null)
            await client.ReportAsync(summary.Run!.Name, report, cancellation);
        return parsed.Present(summary);
    }

    public static async Task<int> Detach(ParseResult parsed, Func<CatenaClient, RunObserver, Task<RunInfo>> submit)
    {
        if (parsed.GetValue(OutputTo) is not null || parsed.GetValue(ReportTo) is not null || parsed.GetValue(Strict))
            throw new InvalidInputException(
                "--output, --report and --strict need the finished run, so with --detach give them to 'catena watch'");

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
