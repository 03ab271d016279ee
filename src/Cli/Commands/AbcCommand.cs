using System.CommandLine;
using Catena.Client;
using Catena.Grains.Simulators;
using Catena.Modeling.Tables;
using Catena.Modeling.Text;
using static Catena.Cli.Commands.SamplingCommands;
using static Catena.Cli.Commands.SharedOptions;

namespace Catena.Cli.Commands;

internal static class AbcCommand
{
    private static readonly Argument<string?> JobFile = new("JOB") { Description = "A YAML job", Arity = ArgumentArity.ZeroOrOne };

    private static readonly Option<string>
        Table = Text("--table", "FILE", "Analyse a table of simulations made elsewhere"),
        Parameters = Text("--parameters", "A,B", "That table's columns to estimate"),
        From = Text("--from", "RUN", "Analyse another run's simulations again"),
        Observed = Text("--observed", "FILE", "Observed statistics, matched by name: a table, JSON or YAML"),
        Row = Text("--row", "LABEL", "Which row of those, if there are several"),
        Algorithm = Text("--algorithm", "NAME", "rejection (the default), forest, smc or mcmc"),
        Adjust = Text("--adjust", "NAME", "none (the default), linear or ridge"),
        Model = Text("--model", "NAME", "Whose parameters to estimate [default: the most probable]");

    private static readonly Option<string[]> Transform = new("--transform")
    {
        Description = "The scale to adjust on: none, log or logit(LOW,HIGH), after NAME= unless for all; may be repeated",
        HelpName = "SCALE",
    };

    private static readonly Option<bool> EqualSpread =
        new("--no-heteroscedastic") { Description = "Adjust the centre, but not the spread" };

    private static readonly Option<double?>
        Tolerance = Number<double>("--tolerance", "The share of simulations to accept", 0.01),
        Distance = Number<double>("--distance", "Instead, the greatest distance to accept");

    private static readonly Option<int?>
        Simulations = Number<int>("--simulations", "Of all models together; the budget of smc; the pilot of mcmc", 100_000),
        CrossValidations = Number<int>("--cross-validations", "Simulated data sets to check the method on", 200),
        Chains = Number<int>("--chains", "For mcmc", 4),
        Warmup = Number<int>("--warmup", "For mcmc", 500),
        Draws = Number<int>("--draws", "For mcmc", 1000),
        Thin = Number<int>("--thin", "For mcmc", 100);

    public static Option<string> Programs { get; } =
        Text("--programs", "NAME=PATH,...", "For a run in a folder, the external simulators that it may run [default: $CATENA_PROGRAMS]");

    public static Command Build() => new Command("abc", "Infer from simulations, without a likelihood. Options override the job's settings")
    {
        JobFile, Table, Parameters, From, Observed, Row, Algorithm, Simulations, Tolerance, Distance, Adjust, Transform, EqualSpread, Model,
        CrossValidations, Chains, Warmup, Draws, Thin, Programs, Seed, Name, Detached, OutputTo, SamplingCommands.ReportTo, Strict, All,
    }.Does((parsed, cancellation) =>
    {
        (AbcJob job, AbcOptions options) = (ReadJob(parsed), ReadOptions(parsed));
        return parsed.GetValue(Detached)
            ? Detach(parsed, (client, observer) => client.SubmitAbcAsync(job, options, observer, cancellation))
            : Sample(parsed, (client, observer) => client.AbcAsync(job, options, observer, cancellation), cancellation);
    });

    /// <summary>The environment's list is for silos too, so a client of a cluster leaves it alone.</summary>
    public static void AddPrograms(ParseResult parsed, CatenaClient client)
    {
        string? flag = parsed.GetValue(Programs);
        string list = flag ?? (client.IsCluster ? null : Environment.GetEnvironmentVariable("CATENA_PROGRAMS")) ?? "";
        try
        {
            foreach ((string name, string path) in ExternalSimulators.ParseList(list, flag is null ? "CATENA_PROGRAMS" : Programs.Name))
                client.AddProgram(name, path);
        }
        catch (InputException error)
        {
            throw new InvalidInputException(error.Message);
        }
    }

    private static Option<string> Text(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };

    private static AbcJob ReadJob(ParseResult parsed) =>
        (parsed.GetValue(JobFile), parsed.GetValue(Table), parsed.GetValue(From), parsed.GetValue(Parameters)) switch
        {
            ({ } file, null, null, null) => AbcJob.FromFile(file),
            (null, { } table, null, var columns) =>
                AbcJob.FromTable(table, columns is null ? [] : Term.Split(columns).Select(name => name.Trim('"'))),
            (null, null, { } run, null) => AbcJob.FromRun(run),
            (_, null, _, not null) => throw new InvalidInputException("--parameters names columns of a --table"),
            _ => throw new InvalidInputException("give exactly one of a job file, --table FILE and --from RUN"),
        };

    private static AbcOptions ReadOptions(ParseResult parsed) => new()
    {
        Name = parsed.GetValue(Name),
        Seed = parsed.GetValue(Seed),
        Algorithm = parsed.GetValue(Algorithm),
        Simulations = parsed.GetValue(Simulations),
        Observed = parsed.GetValue(Observed),
        Row = parsed.GetValue(Row),
        Tolerance = parsed.GetValue(Tolerance),
        Distance = parsed.GetValue(Distance),
        Adjust = parsed.GetValue(Adjust),
        Heteroscedastic = parsed.GetValue(EqualSpread) ? false : null,
        Transforms = parsed.GetValue(Transform) ?? [],
        Model = parsed.GetValue(Model),
        CrossValidations = parsed.GetValue(CrossValidations),
        Chains = parsed.GetValue(Chains),
        Warmup = parsed.GetValue(Warmup),
        Draws = parsed.GetValue(Draws),
        Thin = parsed.GetValue(Thin),
    };
}
