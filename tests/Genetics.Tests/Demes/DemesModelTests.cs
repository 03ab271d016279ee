using Catena.Genetics.Demes;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using CsCheck;

namespace Catena.Genetics.Tests.Demes;

public sealed class DemesModelTests
{
    private const double Forever = double.PositiveInfinity;
    private const string Sized = "time_units: generations\ndefaults: {epoch: {start_size: 100}}\n";
    private const string Three = Sized + "demes: [{name: a}, {name: b}, {name: c, ancestors: [a], start_time: 50}]\n";

    private const string Varied = """
        time_units: years
        generation_time: g
        demes:
          - name: root
            epochs: [{start_size: N, end_time: 2 * t}, {end_size: N / 2, end_time: t}]
          - {name: west, ancestors: [root], epochs: [{start_size: 10}]}
          - {name: east, ancestors: [root], epochs: [{start_size: 10}]}
          - {name: mixed, ancestors: [west, east], proportions: [p, 1 - p], start_time: u, epochs: [{start_size: 10}]}
        migrations:
          - {demes: [west, east], rate: m}
          - {source: mixed, dest: west, rate: m}
        pulses:
          - {sources: [west], dest: east, proportions: [p], time: 30}
          - {sources: [east], dest: west, proportions: [p], time: u}
        """;

    private static readonly string[] Names = ["g", "N", "t", "u", "p", "m"];

    [Fact]
    public void DefaultsAndInheritedValuesAreFilledIn()
    {
        Demography history = Read("""
            description: Every way of leaving something out.
            doi: [10.1000/182]
            metadata: {anything: [1, null]}
            time_units: years
            generation_time: 10
            defaults:
              epoch: {selfing_rate: 0.5, cloning_rate: 0.25}
              deme: {ancestors: [old]}
              migration: {rate: 1e-3}
              pulse: {proportions: [0.1], dest: β}
            demes:
              - name: old
                ancestors: []
                start_time: Infinity
                defaults: {epoch: {selfing_rate: 0}}
                epochs: [{end_size: 5, end_time: 900}, {end_size: 7, end_time: 800, cloning_rate: 0}]
              - name: α
                epochs: [{start_size: 1, end_size: 2, size_function: linear, end_time: 100}]
              - {name: β, start_time: 850, defaults: {epoch: {start_size: 3}}}
            migrations: [{demes: [α, β]}]
            pulses: [{sources: [α], time: 200}, {sources: [old], time: 820}, {sources: [α], time: 200, proportions: [0.2]}]
            """).Resolve([], out string fault);

        Assert.Null(fault);
        Assert.Equal(["old", "α", "β"], history.Demes.Select(deme => deme.Name));
        Assert.Equal(
            [
                new(Forever, 90, 5, 5, SizeFunction.Constant, 0, 0.25), new(90, 80, 5, 7, SizeFunction.Exponential, 0, 0),
                new(80, 10, 1, 2, SizeFunction.Linear, 0.5, 0.25), new Epoch(85, 0, 3, 3, SizeFunction.Constant, 0.5, 0.25),
            ],
            history.Demes.SelectMany(deme => deme.Epochs));
        Assert.Equal([[], [new Share(0, 1)], [new Share(0, 1)]], history.Demes.Select(deme => deme.Ancestors));
        Assert.Equal([new(1, 2, 80, 10, 1e-3), new Migration(2, 1, 80, 10, 1e-3)], history.Migrations);
        Assert.Equal(
            [(new(0, 0.1), 2, 82), (new(1, 0.1), 2, 20), (new Share(1, 0.2), 2, 20.0)],
            history.Pulses.Select(pulse => (pulse.Sources.Single(), pulse.Dest, pulse.Time)));
        Assert.Equal(3, history.ToGenerations(30));
    }

    [Theory]
    [InlineData("demes: [{name: a}]", "'time_units' is missing")]
    [InlineData("time_units: years\ndemes: []", "'generation_time' is needed")]
    [InlineData(Three + "generation_time: 25", "must be 1")]
    [InlineData(Three + "description: 7", "expected text")]
    [InlineData(Three + "doi: ['']", "cannot be empty")]
    [InlineData(Three + "metadata:", "found nothing")]
    [InlineData(Three + "migration: []", "'migrations'")]
    [InlineData(Sized + "demes: []", "from 1 to 1,000 demes")]
    [InlineData(Sized + "demes: [{name: 1a}]", "cannot name a deme")]
    [InlineData(Sized + "demes: [{name: a}, {name: a}]", "already a deme")]
    [InlineData(Sized + "demes: [{name: a, ancestors: [a]}]", "not a deme listed above")]
    [InlineData(Sized + "demes: [{name: a, start_time: t}]", "needs 'ancestors'")]
    [InlineData(Sized + "demes: [{name: a, epochs: []}]", "at least one epoch")]
    [InlineData(Sized + "demes: [{name: a, epochs: [{}, {}]}]", "needs an 'end_time'")]
    [InlineData(Sized + "demes: [{name: a, epochs: [{end_size: 5}]}]", "infinitely long")]
    [InlineData(Sized + "demes: [{name: a, epochs: [{start_size: 1 - 1}]}]", "size must be positive")]
    [InlineData(Sized + "demes: [{name: a, epochs: [{start_size: Ne}]}]", "'Ne' is not a parameter")]
    [InlineData(Sized + "demes: [{name: a, epochs: [{size_function: cubic}]}]", "constant, exponential or linear")]
    [InlineData(Sized + "demes: [{name: a, epochs: [{end_time: t}, {end_size: 5, size_function: constant}]}]", "is constant")]
    [InlineData(Sized + "demes: [{name: a, epochs: [{start_size: N, end_time: 5}, {end_time: 5}]}]", "end more recently")]
    [InlineData(Sized + "demes: [{name: a, epochs: [{end_time: t}, {end_time: t}]}]", "end more recently")]
    [InlineData(Sized + "demes: [{name: a}, {name: b, ancestors: [a]}]", "end more recently")]
    [InlineData(Sized + "demes: [{name: a, epochs: [{end_time: 9}]}, {name: b, ancestors: [a], start_time: 8}]", "has ended")]
    [InlineData(Sized + "demes: [{name: a}, {name: b, ancestors: [a, a]}]", "listed twice")]
    [InlineData(Sized + "demes: [{name: a}, {name: b}, {name: c, ancestors: [a, b]}]", "needs a 'start_time'")]
    [InlineData(Sized + "demes: [{name: a}, {name: b}, {name: c, ancestors: [a, b], start_time: 1}]", "needs 'proportions'")]
    [InlineData(Sized + "demes: [{name: a}, {name: b, ancestors: [a], start_time: t, proportions: [0.9]}]", "must sum to 1")]
    [InlineData("time_units: generations\ndemes: [{name: a}]", "needs a 'start_size'")]
    [InlineData("time_units: generations\ndefaults: {migration: {rate: 2}}", "from 0 to 1")]
    [InlineData("time_units: generations\ndefaults: {pulse: {proportions: [0.6, 0.6]}}", "at most 1")]
    [InlineData("time_units: generations\ndefaults: {pulse: {sources: []}}", "cannot be empty")]
    [InlineData(Three + "migrations: [{demes: [a, b]}]", "'rate' is missing")]
    [InlineData(Three + "migrations: [{demes: [a], rate: m}]", "at least two")]
    [InlineData(Three + "migrations: [{demes: [a, b], source: a, rate: m}]", "either 'demes'")]
    [InlineData(Three + "migrations: [{source: a, dest: a, rate: m}]", "must differ")]
    [InlineData(Three + "migrations: [{demes: [a, c], rate: m, start_time: 51}]", "must both exist")]
    [InlineData(Three + "migrations: [{demes: [a, c], rate: m, start_time: t, end_time: 50}]", "must both exist")]
    [InlineData(Three + "migrations: [{demes: [a, b], rate: m, start_time: 5, end_time: 6}]", "end more recently")]
    [InlineData(Three + "migrations: [{demes: [a, b], rate: m, end_time: 5}, {source: a, dest: b, rate: 0, start_time: 6}]", "overlap")]
    [InlineData(Three + "migrations: [{demes: [a, b, c], rate: 0.6}]", "sum to at most 1")]
    [InlineData(Three + "pulses: [{sources: [a], dest: a, proportions: [p], time: t}]", "other than its destination")]
    [InlineData(Three + "pulses: [{sources: [a], dest: b, proportions: [p, p], time: t}]", "one proportion for each source")]
    [InlineData(Three + "pulses: [{sources: [c], dest: b, proportions: [p], time: 50}]", "source 'c' does not exist")]
    [InlineData(Three + "pulses: [{sources: [b], dest: c, proportions: [p], time: 51}]", "destination 'c' does not exist")]
    [InlineData(Three + "pulses: [{sources: [a, b], dest: c, proportions: [0.5, 0.6], time: t}]", "at most 1")]
    public void WhatIsWrongWhateverTheValuesIsRefusedAtItsPlace(string yaml, string cause)
    {
        string message = Assert.Throws<InputException>(() => Read(yaml, Names)).Message;
        Assert.Matches(@"^history\.yaml:\d+:\d+: ", message);
        Assert.Contains(cause, message.Split('\n')[0], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("migrations: [{source: a, dest: b, rate: 1, end_time: 5}, {source: a, dest: b, rate: 1, start_time: 5}]")]
    [InlineData("migrations: [{source: a, dest: b, rate: 0.7, end_time: 50}, {source: c, dest: b, rate: 0.7}]")]
    [InlineData("pulses: [{sources: [b], dest: c, proportions: [1], time: 50}]")]
    public void ThingsMayMeetAtAnInstant(string more) => Assert.NotNull(Read(Three + more).Resolve([], out _));

    [Theory]
    [InlineData("N", 0, "5:27: a size must be positive and finite")]
    [InlineData("N", double.NaN, "5:27: a size must be positive and finite")]
    [InlineData("u", 100, "8:81: 'mixed' must start more recently than its ancestor 'west'")]
    [InlineData("p", 1, "8:61: a proportion must be above 0 and at most 1")]
    [InlineData("m", 0.6, "10:5: the rates of migration into 'west' must sum to at most 1")]
    public void ValuesThatBreakARuleGiveItsPlace(string name, double value, string expected)
    {
        double[] values = [2, 1000, 100, 50, 0.25, 0.01];
        values[Array.IndexOf(Names, name)] = value;

        Assert.Null(Read(Varied, Names).Resolve(values, out string fault));
        Assert.Equal("history.yaml:" + expected, fault);
    }

    [Fact]
    public void ParametersResolveAsTheirValuesWouldIfWrittenOut()
    {
        DemesModel model = Read(Varied, Names);
        int valid = 0;
        foreach (int[] tenths in Gen.Int[0, 9].Array[6].Cases(80))
        {
            double[] values = [tenths[0], tenths[1], 20 * tenths[2], 10 * tenths[3], tenths[4] / 8.0, tenths[5] / 16.0];
            string written = Names.Zip(values).Aggregate(Varied, (text, pair) => System.Text.RegularExpressions.Regex.Replace(
                text, $@"\b{pair.First}\b", FormattableString.Invariant($"{pair.Second:0.0###}")));
            if (model.Resolve(values, out _) is not { } history)
            {
                Assert.Throws<InputException>(() => Read(written));
                continue;
            }

            Assert.Equal(Parts(Read(written).Resolve([], out _)), Parts(history));
            valid++;
        }

        Assert.InRange(valid, 8, 72);

        static object[] Parts(Demography history) =>
        [
            .. history.Demes.SelectMany(deme => deme.Epochs), .. history.Demes.SelectMany(deme => deme.Ancestors), .. history.Migrations,
            .. history.Pulses.Select(pulse => (pulse.Sources[0], pulse.Dest, pulse.Time)),
        ];
    }

    [Theory]
    [InlineData("selfing_rate: 0.1", "cannot model selfing")]
    [InlineData("cloning_rate: p", "cannot model cloning")]
    public void WhatTheSimulatorLacksIsValidButRefusedByName(string entry, string cause)
    {
        DemesModel model = Read(Sized + $"demes: [{{name: a, epochs: [{{{entry}}}]}}]", Names);
        Assert.Contains(cause, Assert.Throws<InputException>(model.RequireSimulable).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AModelTooLargeToResolveQuicklyIsRefused()
    {
        string[] demes = [.. Enumerable.Range(0, 1000).Select(i => $"d{i}")];
        string yaml = Sized + $"demes: [{string.Join(", ", demes.Select(name => $"{{name: {name}}}"))}]\n";

        Assert.Equal(1000, Read(yaml).Resolve([], out _).Demes.Length);
        Assert.Contains(
            "limit of 20,000 migrations",
            Assert.Throws<InputException>(() => Read(yaml + $"migrations: [{{rate: 0, demes: [{string.Join(", ", demes)}]}}]")).Message,
            StringComparison.Ordinal);
    }

    private static DemesModel Read(string yaml, params string[] names) =>
        DemesModel.Read(YamlFile.Parse(new SourceText("history.yaml", yaml)), names);
}
