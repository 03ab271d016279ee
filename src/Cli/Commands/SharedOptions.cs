using System.CommandLine;
using System.Globalization;
using System.Numerics;
using Catena.Cli.Output;
using Catena.Client;
using Catena.Client.Running;
using Catena.Modeling.Tables;
using Catena.Modeling.Text;
using Catena.Storage.Postgres;

namespace Catena.Cli.Commands;

/// <summary>What several commands take.</summary>
internal static class SharedOptions
{
    public static Option<string> Store { get; } = new("--store")
    {
        Description = "A folder, or a cluster's postgresql://user@host:port/db [default: $CATENA_STORE, or .catena]",
        HelpName = "WHERE",
        Recursive = true,
    };

    public static Option<string> Certs { get; } = new("--certs")
    {
        Description = "The certificates for a cluster that uses TLS [default: $CATENA_CERTS]",
        HelpName = "FOLDER",
        Recursive = true,
    };

    public static Option<bool> Json { get; } = new("--json") { Description = "Print one JSON document", Recursive = true };

    public static Option<bool> Strict { get; } = new("--strict") { Description = "Exit with 3 when the draws should not be trusted" };

    public static Option<bool> All { get; } = new("--all") { Description = "Show every variable, however many there are" };

    public static Option<bool> Classic { get; } =
        new("--classic") { Description = "Add Gelman-Rubin, Geweke and other older diagnostics, and R-hat and ESS as the chains grew" };

    public static Option<string[]> Data { get; } = new("--data")
    {
        Description = "Stan JSON, an R dump, or a table (CSV, TSV, whitespace-separated, Parquet); may be repeated",
        HelpName = "FILE",
    };

    public static Option<string[]> Bind { get; } = new("--bind")
    {
        Description = "Make a variable from a table's columns, as in y=chd or X=1,age,famhist=Present; may be repeated",
        HelpName = "NAME=COLUMNS",
    };

    public static Argument<string> ModelFile { get; } = new("MODEL") { Description = "A Stan program" };

    public static Option<string[]> IncludePaths { get; } =
        new("--include-paths") { Description = "More folders to look in for #include, separated by commas", HelpName = "FOLDERS" };

    public static Argument<string> Run { get; } = new("RUN") { Description = "The name of a run" };

    public static CatenaClient OpenClient(this ParseResult parsed) => new(
        parsed.GetValue(Store) ?? (Environment.GetEnvironmentVariable("CATENA_STORE") is { Length: > 0 } store ? store : ".catena"),
        parsed.GetValue(Certs) ?? (Environment.GetEnvironmentVariable("CATENA_CERTS") is { Length: > 0 } certs ? certs : null),
        Environment.GetEnvironmentVariable("CATENA_SEGMENT_MS") switch
        {
            null or "" => new Timings(),
            var text when int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int milliseconds) =>
                new Timings { Segment = TimeSpan.FromMilliseconds(milliseconds) },
            var text =>
                throw new InvalidInputException($"CATENA_SEGMENT_MS must be a whole number of milliseconds, not {Printable.Quote(text)}"),
        });

    public static Model ReadModel(this ParseResult parsed, string? file = null) =>
        Model.FromFile(
            file ?? parsed.GetRequiredValue(ModelFile), (parsed.GetValue(IncludePaths) ?? []).SelectMany(list => list.Split(',')));

    public static ModelData? ReadData(this ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { } file ? ModelData.FromFile(file) : null;

    /// <summary>What <see cref="Data"/> and <see cref="Bind"/> give together; null without them.</summary>
    public static ModelData? ReadModelData(this ParseResult parsed)
    {
        ModelData? data = null;
        foreach (ModelData file in (parsed.GetValue(Data) ?? []).Select(ModelData.FromFile))
            data = data?.With(file) ?? file;
        foreach (string binding in parsed.GetValue(Bind) ?? [])
        {
            if (binding.Split('=', 2, StringSplitOptions.TrimEntries) is not [[_, ..] variable, [_, ..] columns])
                throw new InvalidInputException($"--bind takes NAME=COLUMNS, such as y=chd or X=1,age, not {Printable.Quote(binding)}");
            data = data?.Bind(variable, Term.Split(columns)) ?? throw new InvalidInputException("--bind needs a table, given with --data");
        }

        return data;
    }

    /// <summary>A number with a decimal point, whatever the locale. The client checks its range.</summary>
    public static Option<T?> Number<T>(string name, string description, T? usual = null)
        where T : struct, INumber<T> => new(name)
        {
            Description = usual is null ? description : string.Create(CultureInfo.InvariantCulture, $"{description} [default: {usual}]"),
            HelpName = typeof(T) == typeof(double) ? "P" : "N",
            CustomParser = result =>
            {
                string text = result.Tokens[^1].Value;
                if (T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T value))
                    return value;
                bool isWhole = BigInteger.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out _);
                string kind = typeof(T) == typeof(double) ? "a number such as 0.9" : "a whole number", given = Printable.Quote(text);
                result.AddError(isWhole ? $"{given} is out of range for {name}" : $"{name} takes {kind}, not {given}");
                return null;
            },
        };

    /// <summary>Prints a result in the form that was asked for.</summary>
    public static int Present<T>(this ParseResult parsed, T result, Action<T> asJson, Func<T, IEnumerable<string>> asText)
    {
        if (parsed.GetValue(Json))
            asJson(result);
        else
            Terminal.Print(asText(result));
        return ExitCode.Done;
    }

    /// <summary>Prints a summary, and returns the exit code that it calls for.</summary>
    public static int Present(this ParseResult parsed, Summary summary)
    {
        parsed.Present(summary, JsonReports.Summary, result => SummaryReport.Lines(result, parsed.GetValue(All), Terminal.OutputWidth));
        return parsed.GetValue(Strict) && !summary.Converged ? ExitCode.Untrustworthy : ExitCode.Done;
    }

    /// <summary>A command for a run, ready to be pasted into a shell.</summary>
    public static string CommandFor(ParseResult parsed, string verb, string run)
    {
        string store = parsed.GetValue(Store) is { } where ? $" --store {Quote(PostgresAddress.Redact(where))}" : "";
        store += parsed.GetValue(Certs) is { } certs ? $" --certs {Quote(certs)}" : "";
        return run.StartsWith('-') ? $"catena {verb}{store} -- {Quote(run)}" : $"catena {verb} {Quote(run)}{store}";

        static string Quote(string word) =>
            word.All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '_' or '.' or '/' or ':' or '@')
                ? word
                : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
    }
}
