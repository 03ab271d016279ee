using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using static System.FormattableString;
using static Catena.Genetics.Demes.DemesFields;

namespace Catena.Genetics.Demes;

/// <summary>
/// Applies a Demes file's defaults, and refuses what is wrong with its structure. <see cref="DemesRules"/> does the rest.
/// </summary>
internal sealed class DemesReader
{
    public const int MaxDemes = 1000;

    /// <summary>Of epochs, of ancestors, of migrations in one direction, and of pulses' sources: each over the whole file.</summary>
    public const int MaxParts = 20_000;

    private static readonly string[] EpochKeys = ["end_time", "start_size", "end_size", "size_function", "selfing_rate", "cloning_rate"];
    private static readonly string[] DemeKeys = ["description", "start_time", "ancestors", "proportions"];
    private static readonly string[] MigrationKeys = ["demes", "source", "dest", "rate", "start_time", "end_time"];
    private static readonly string[] PulseKeys = ["sources", "dest", "proportions", "time"];

    private readonly DemesFields fields;
    private readonly List<DemePlan> demes = [];
    private readonly Dictionary<string, int> demeNumbers = [];
    private readonly Dictionary<string, int> parts = [];

    private DemesReader(IReadOnlyList<string> names) => fields = new DemesFields(names);

    public static DemesPlan Read(YamlValue yaml, IReadOnlyList<string> names) => new DemesReader(names).ReadGraph(yaml);

    private DemesPlan ReadGraph(YamlValue yaml)
    {
        YamlMap graph = fields.Checked(
            yaml, "description", "doi", "metadata", "time_units", "generation_time", "defaults", "demes", "migrations", "pulses");
        int generationTime = ReadGenerationTime(graph);
        YamlMap? defaults = graph["defaults"]?.AsMap().Only("deme", "epoch", "migration", "pulse");
        YamlMap? deme = Defaults(defaults, "deme", DemeKeys), epoch = Defaults(defaults, "epoch", EpochKeys);
        YamlMap? migration = Defaults(defaults, "migration", MigrationKeys), pulse = Defaults(defaults, "pulse", PulseKeys);
        CheckPulseDefaults(pulse);

        YamlValue list = graph.Require("demes");
        if (list.AsList().Count is 0 or > MaxDemes)
            throw list.Error(Invariant($"there must be from 1 to {MaxDemes:N0} demes"));
        foreach (YamlValue item in list.AsList())
            demes.Add(ReadDeme(fields.Checked(item, ["name", .. DemeKeys, "epochs", "defaults"]), deme, epoch));
        MigrationPlan[] migrations =
            [.. (graph["migrations"]?.AsList() ?? []).SelectMany(item => ReadMigration(fields.Checked(item, MigrationKeys), migration))];
        PulsePlan[] pulses = [.. (graph["pulses"]?.AsList() ?? []).Select(item => ReadPulse(fields.Checked(item, PulseKeys), pulse))];
        return new DemesPlan([.. fields.Numbers], generationTime, [.. demes], migrations, pulses);
    }

    private YamlMap? Defaults(YamlMap? defaults, string key, string[] keys) => defaults?[key] is { } map ? fields.Checked(map, keys) : null;

    private int ReadGenerationTime(YamlMap graph)
    {
        YamlValue units = graph.Require("time_units");
        bool isGenerations = Text(units) == "generations";
        if (fields.Number("generation_time", graph) is not { } time)
        {
            return isGenerations
                ? fields.Implied(1, units, Domain.Time)
                : throw units.Error("'generation_time' is needed unless the time units are 'generations'");
        }

        return !isGenerations || fields.Numbers[time].Quantity.Constant == 1
            ? time
            : throw graph.Require("generation_time").Error("the generation time must be 1 when the time units are 'generations'");
    }

    private DemePlan ReadDeme(YamlMap deme, YamlMap? defaults, YamlMap? epochDefaults)
    {
        YamlValue name = deme.Require("name");
        int[] ancestors = First("ancestors", deme, defaults) is { } list ? Distinct(list, "a deme listed above this one") : [];
        if (!demeNumbers.TryAdd(Text(name), demes.Count))
            throw name.Error($"there is already a deme named {Printable.Quote(Text(name))}");
        Count("ancestors", ancestors.Length, name);

        int start = fields.Number("start_time", deme, defaults) ?? ancestors switch
        {
            [] => fields.Implied(double.PositiveInfinity, name, Domain.StartTime),
            [var only] => demes[only].EndTime,
            _ => throw name.Error("a deme with several ancestors needs a 'start_time'"),
        };
        if (ancestors.Length == 0 && fields.Numbers[start].Quantity.Constant != double.PositiveInfinity)
            throw name.Error("a deme with a finite 'start_time' needs 'ancestors'");

        SharePlan[] shares = First("proportions", deme, defaults) is { } proportions ? Shares(ancestors, proportions, "ancestor")
            : ancestors.Length > 1 ? throw name.Error("a deme with several ancestors needs 'proportions'")
            : [.. ancestors.Select(only => new SharePlan(only, fields.Implied(1, name, Domain.Proportion)))];
        YamlMap? local = Defaults(deme["defaults"]?.AsMap().Only("epoch"), "epoch", EpochKeys);
        return new DemePlan(Text(name), start, shares, ReadEpochs(deme["epochs"], name, start, local, epochDefaults));
    }

    private EpochPlan[] ReadEpochs(YamlValue? list, YamlValue name, int start, YamlMap? local, YamlMap? global)
    {
        IReadOnlyList<YamlValue> items = list?.AsList() ?? [new YamlMap(name.Span, [])];
        if (items.Count == 0)
            throw list!.Error("a deme needs at least one epoch");
        Count("epochs", items.Count, name);
        var epochs = new EpochPlan[items.Count];
        for (int i = 0; i < epochs.Length; i++)
        {
            YamlMap epoch = fields.Checked(items[i], EpochKeys);
            YamlMap?[] maps = [epoch, local, global];
            int end = fields.Number("end_time", maps) ?? (i == epochs.Length - 1
                ? fields.Implied(0, epoch, Domain.EndTime)
                : throw epoch.Error("every epoch but the last needs an 'end_time'"));
            int? endSize = fields.Number("end_size", maps);
            int startSize = fields.Number("start_size", maps) ?? (i > 0 ? epochs[i - 1].EndSize : endSize)
                ?? throw epoch.Error("a deme's first epoch needs a 'start_size' or an 'end_size'");
            epochs[i] = new EpochPlan(
                i > 0 ? epochs[i - 1].EndTime : start, end, startSize, endSize ?? startSize, ReadSizeFunction(First("size_function", maps)),
                fields.Number("selfing_rate", maps) ?? fields.Implied(0, epoch, Domain.Rate),
                fields.Number("cloning_rate", maps) ?? fields.Implied(0, epoch, Domain.Rate));
        }

        return epochs;
    }

    private static SizeFunction? ReadSizeFunction(YamlValue? value) => value?.AsText() switch
    {
        null => null,
        "constant" => SizeFunction.Constant,
        "exponential" => SizeFunction.Exponential,
        "linear" => SizeFunction.Linear,
        _ => throw value.Expected("constant, exponential or linear"),
    };

    private List<MigrationPlan> ReadMigration(YamlMap migration, YamlMap? defaults)
    {
        int rate = fields.Number("rate", migration, defaults) ?? throw migration.Error("'rate' is missing here");
        int? start = fields.Number("start_time", migration, defaults), end = fields.Number("end_time", migration, defaults);
        Place place = new(migration.Span);
        List<MigrationPlan> plans = [];
        switch (First("demes", migration, defaults), First("source", migration, defaults), First("dest", migration, defaults))
        {
            case (null, { } source, { } dest):
                Add(Find(source, "a deme"), Find(dest, "a deme"));
                break;
            case ({ } list, null, null):
                int[] group = Distinct(list, "a deme");
                if (group.Length < 2)
                    throw list.Error("a migration needs at least two demes");
                for (int i = 0; i < group.Length; i++)
                {
                    foreach (int other in group.AsSpan(i + 1))
                    {
                        Add(group[i], other);
                        Add(other, group[i]);
                    }
                }

                break;
            default:
                throw migration.Error("a migration needs either 'demes', or both 'source' and 'dest', counting any defaults");
        }

        return plans;

        void Add(int source, int dest)
        {
            Count("migrations in one direction", 1, migration);
            plans.Add(source != dest
                ? new MigrationPlan(place, source, dest, start, end, rate)
                : throw migration.Error("a migration's source and destination must differ"));
        }
    }

    private PulsePlan ReadPulse(YamlMap pulse, YamlMap? defaults)
    {
        int[] sources = Distinct(Required("sources"), "a deme");
        int dest = Find(Required("dest"), "a deme");
        if (sources.Length == 0 || sources.Contains(dest))
            throw Required("sources").Error("a pulse needs one or more sources, other than its destination");
        Count("sources of pulses", sources.Length, pulse);
        int time = fields.Number("time", pulse, defaults) ?? throw pulse.Error("'time' is missing here");
        return new PulsePlan(Shares(sources, Required("proportions"), "source"), dest, time);

        YamlValue Required(string key) => First(key, pulse, defaults) ?? pulse.Require(key);
    }

    private void CheckPulseDefaults(YamlMap? defaults)
    {
        if (new[] { defaults?["sources"], defaults?["proportions"] }.FirstOrDefault(list => list?.AsList() is []) is { } empty)
            throw empty.Error("this list cannot be empty");
        if (defaults?["proportions"] is { } proportions
            && fields.Proportions(proportions).Sum(number => fields.Numbers[number].Quantity.Constant) > 1 + DemesRules.Tolerance)
            throw proportions.Error(DemesRules.PulseTooLarge);
    }

    private SharePlan[] Shares(int[] from, YamlValue list, string noun) => list.AsList().Count == from.Length
        ? [.. from.Zip(fields.Proportions(list), (deme, proportion) => new SharePlan(deme, proportion))]
        : throw list.Error($"there must be one proportion for each {noun}");

    private int Find(YamlValue name, string what) => demeNumbers.TryGetValue(Text(name), out int deme)
        ? deme
        : throw name.Error($"{Printable.Quote(Text(name))} is not {what}{Spelling.Suggestion(Text(name), [.. demeNumbers.Keys])}");

    private int[] Distinct(YamlValue list, string what)
    {
        HashSet<int> seen = [];
        return [.. list.AsList().Select(name => Find(name, what) is var deme && seen.Add(deme)
            ? deme
            : throw name.Error($"{Printable.Quote(Text(name))} is listed twice"))];
    }

    private void Count(string what, int more, YamlValue at)
    {
        if ((parts[what] = parts.GetValueOrDefault(what) + more) > MaxParts)
            throw at.Error(Invariant($"the model has more than the limit of {MaxParts:N0} {what}"));
    }
}
