using System.CommandLine;
using System.IO.Compression;
using Catena.Cli.Output;
using Catena.Client;
using Catena.Client.Results;
using Catena.Genetics.Studies;
using Catena.Modeling.Expressions;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using static System.FormattableString;

namespace Catena.Cli.Commands;

/// <summary><c>genetics simulate</c>. Its options become the <c>genetics</c> section of a job, so the two mean the same.</summary>
internal sealed class GeneticsSimulation
{
    private readonly Argument<string> model = new("MODEL") { Description = "A demography in Demes YAML; --set gives its parameters" };
    private readonly Option<string> samples = new("--samples")
    {
        Description = "Individuals from each deme, as in A=10,B=10; A=5@300 takes them 300 time units ago",
        HelpName = "DEME=N,...",
        Required = true,
    };

    private readonly Option<string>
        ploidy = Text("--ploidy", "N", "Copies in each individual [default: 2]"),
        loci = Text("--loci", "N", "Simulate this many sequences [default: 1]"),
        length = Text("--length", "N", "The bases in each sequence"),
        snps = Text("--snps", "N", "Simulate this many unlinked SNPs instead"),
        microsatellites = Text("--microsatellites", "N", "Simulate this many microsatellites instead"),
        mutation =
            Text("--mutation-rate", "RATE", "For each base or microsatellite and generation; a distribution is drawn for each locus"),
        recombination = Text("--recombination-rate", "RATE", "Likewise, between neighbouring bases [default: 0]"),
        minCount = Text("--min-count", "N", "Keep sites whose rarer allele has this many copies [default: 1]"),
        minFrequency = Text("--min-frequency", "P", "Keep sites whose rarer allele has this frequency"),
        geometric = Text("--geometric", "P", "The chance that a microsatellite's step goes on by another repeat [default: 0]"),
        states = Text("--states", "N", "The sizes that a microsatellite can have [default: 40]"),
        format = Text("--format", "vcf|ms|genepop", "[default: vcf, or genepop for microsatellites]"),
        output = Text("--output", "FILE", "Packed with gzip if the name ends in .gz [default: standard output]"),
        map = Text("--populations", "FILE", "Also write the population map");

    private readonly Option<string[]> set =
        new("--set") { Description = "Give a parameter of the model; may be repeated", HelpName = "NAME=VALUE" };
    private readonly Option<ulong?> seed = SharedOptions.Number<ulong>("--seed", "Fixes the data [default: random, and shown]");

    public Command Build() => new Command("simulate", "Simulate genotypes under a demography")
    {
        model, samples, ploidy, loci, length, snps, microsatellites, mutation, recombination, minCount, minFrequency, geometric, states,
        set, seed, format, output, map,
    }.Does((parsed, cancellation) => CatenaException.Guard(() => Run(parsed, cancellation), cancellation));

    private static Option<string> Text(string name, string helpName, string description) =>
        new(name) { Description = description, HelpName = helpName };

    /// <summary>A value whose messages name the option that it came from.</summary>
    private static YamlScalar Scalar(Option option, string text) =>
        new(new SourceSpan(new SourceText(option.Name, text), 0, text.Length), text, true);

    private static YamlMap Map(Option option, params IEnumerable<(string Key, YamlValue? Value)> entries) => new(
        Scalar(option, "").Span,
        [.. entries.Where(entry => entry.Value is not null).Select(entry => (Scalar(option, entry.Key), entry.Value!))]);

    private static (string Name, string Value)[] Pairs(Option option, IEnumerable<string> texts) =>
    [
        .. texts.SelectMany(text => text.Split(',')).Select(text =>
            text.Split('=', 2, StringSplitOptions.TrimEntries) is [[_, ..] name, [_, ..] value]
                ? (name, value)
                : throw new InvalidInputException($"{option.Name} takes {option.HelpName}, not {Printable.Quote(text)}")),
    ];

    private static void RefuseRepeats(Option option, IEnumerable<string> names)
    {
        if (names.CountBy(name => name).FirstOrDefault(count => count.Value > 1).Key is { } twice)
            throw new InvalidInputException($"{option.Name} gives {Printable.Quote(twice)} more than once");
    }

    private static OutputFolder FolderOf(string file)
    {
        if (Path.GetFileName(file).Length == 0 || Directory.Exists(file))
            throw new InvalidInputException($"cannot write to {Printable.Quote(file)}: it is not the name of a file");
        OutputFolder folder = new(Path.GetDirectoryName(file) is [_, ..] parent ? parent : ".");
        folder.Check();
        return folder;
    }

    private static async Task Write(Stream stream, bool isPacked, Action<TextWriter> write)
    {
        await using StreamWriter writer = new(isPacked ? new GZipStream(stream, CompressionLevel.Optimal) : stream, bufferSize: 64 * 1024);
        write(writer);
    }

    private History HistoryOf(YamlMap section, YamlValue demography, string[] names)
    {
        try
        {
            return new History(GeneticStudy.Read(section, []), demography, names);
        }
        catch (InputException error) when (error.Message.Contains(Quantity.Unknown, StringComparison.Ordinal))
        {
            throw new InputException(
                error.Message.Replace(Quantity.Unknown, $"needs a value from {set.Name} {set.HelpName}", StringComparison.Ordinal));
        }
    }

    private async Task<int> Run(ParseResult parsed, CancellationToken cancellation)
    {
        (string? dataFile, string? mapFile) = (parsed.GetValue(output), parsed.GetValue(map));
        if (dataFile is null && parsed.GetValue(SharedOptions.Json))
            throw new InvalidInputException("with --json, the genotypes need a file; give --output");
        string[] files = [.. new[] { dataFile, mapFile }.OfType<string>()];
        OutputFolder[] folders = [.. files.Select(FolderOf)];
        YamlValue demography = YamlFile.Parse(TextFile.Read(parsed.GetRequiredValue(model), YamlFile.MaxCharacters));
        if (files.Append(parsed.GetRequiredValue(model)).Select(Path.GetFullPath).Distinct().Count() <= files.Length)
            throw new InvalidInputException("the model, --output and --populations must be different files");

        (string Name, string Value)[] parameters = Pairs(set, parsed.GetValue(set) ?? []);
        RefuseRepeats(set, parameters.Select(parameter => parameter.Name));
        History history = HistoryOf(SectionOf(parsed), demography, [.. parameters.Select(parameter => parameter.Name)]);
        ulong stream = parsed.GetValue(seed) ?? (ulong)Random.Shared.Next(1, 1_000_000_000);
        SimulatedFile simulated =
            new(history, [.. parameters.Select(parameter => Scalar(set, parameter.Value).AsNumber())], stream, cancellation);
        Action<TextWriter> writeData = (parsed.GetValue(format), parsed.GetValue(microsatellites) is not null) switch
        {
            (null or "vcf", false) => simulated.WriteVcf,
            ("ms", false) => simulated.WriteMs,
            (null or "genepop", true) when history.Design.Panel.Ploidy <= 2 => simulated.WriteGenepop,
            _ => throw new InvalidInputException(
                "--format is vcf or ms for sequences and SNPs, and genepop for haploid or diploid microsatellites"),
        };
        simulated.Check();

        if (dataFile is null)
            await Write(Console.OpenStandardOutput(), false, writeData);
        foreach ((string file, OutputFolder folder) in files.Zip(folders))
        {
            await folder.Write(Path.GetFileName(file), bytes => Write(
                bytes, file.EndsWith(".gz", StringComparison.OrdinalIgnoreCase), file == dataFile ? writeData : simulated.WriteMap));
        }

        if (parsed.GetValue(SharedOptions.Json))
            JsonReports.Simulated(files, stream);
        else if (files.Length > 0)
            Terminal.Say(Invariant($"Wrote {string.Join(" and ", files)}, with seed {stream}."));
        return ExitCode.Done;
    }

    private YamlMap SectionOf(ParseResult parsed)
    {
        YamlScalar? Given(Option<string> option) => parsed.GetValue(option) is { } text ? Scalar(option, text) : null;

        (string Type, Option<string> Count, Option<string>[] Needed, Option<string>[] Optional) kind =
            Given(snps) is not null ? ("snp", snps, [], [minCount, minFrequency])
            : Given(microsatellites) is not null ? ("microsatellite", microsatellites, [mutation], [geometric, states])
            : ("sequence", loci, [length, mutation], [recombination, minCount, minFrequency]);
        Option<string>[] used = [.. kind.Needed, .. kind.Optional];
        Option<string>[] all = [loci, length, microsatellites, mutation, recombination, minCount, minFrequency, geometric, states];
        if (all.Except([kind.Count, .. used]).FirstOrDefault(option => Given(option) is not null) is { } stray)
            throw new InvalidInputException($"{stray.Name} does not apply to {(kind.Count == loci ? "sequences" : kind.Count.Name)}");
        if (kind.Needed.FirstOrDefault(option => Given(option) is null) is { } missing)
            throw new InvalidInputException(
                $"{missing.Name} is required, unless you ask for --snps; see 'catena genetics simulate --help'");

        (string Key, YamlValue? Value)[] populations = [.. Pairs(samples, [parsed.GetRequiredValue(samples)]).Select(Population)];
        RefuseRepeats(samples, populations.Select(population => population.Key));
        return Map(samples, ("samples", Map(samples, populations)), ("ploidy", Given(ploidy)), ("loci", Map(kind.Count,
        [
            ("type", Scalar(kind.Count, kind.Type)), ("count", Given(kind.Count) ?? Scalar(loci, "1")),
            .. used.Select((string, YamlValue?) (option) => (option.Name[2..].Replace('-', '_'), Given(option))),
        ])));
    }

    /// <summary>An ancient sample is a population of its own, called after its deme and time.</summary>
    private (string, YamlValue?) Population((string Deme, string Value) sample) =>
        sample.Value.Split('@', 2, StringSplitOptions.TrimEntries) switch
        {
            [var count, var time] => ($"{sample.Deme}_{string.Concat(time.Where(character => !char.IsWhiteSpace(character)))}", Map(
                samples, ("individuals", Scalar(samples, count)), ("deme", Scalar(samples, sample.Deme)), ("time", Scalar(samples, time)))),
            _ => (sample.Deme, Scalar(samples, sample.Value)),
        };
}
