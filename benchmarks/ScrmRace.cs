using System.Diagnostics;
using System.Globalization;
using Catena.Genetics.Studies;
using Catena.Genetics.Tests.Coalescence;
using Catena.Genetics.Variation;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using Catena.Numerics.Abc;
using Catena.Numerics.Randomness;
using static System.FormattableString;

namespace Catena.Benchmarks;

/// <summary>The coalescent beside scrm, which must be on the path: their speed on one thread, and whether their loci agree.</summary>
internal static class ScrmRace
{
    private const int Rounds = 5;
    private const double Size = 10_000;

    public static async Task Run(Bench _)
    {
        await Race(new Workload(10, 200_000, 2, 1.1, 2000));
        await Race(new Workload(40, 200, 40, 40, 100_000, Migration: 1));
        await Race(new Workload(1000, 50, 40, 40, 100_000));
        await Race(new Workload(40, 2, 1000, 1000, 1_000_000));
        await Compare(400_000);
    }

    /// <summary>
    /// Catena is timed through a job's simulator, statistics included. scrm is charged nothing for statistics: it writes the shortest
    /// positions that it can, to nowhere.
    /// </summary>
    private static async Task Race(Workload work)
    {
        ISimulatedModel model = GeneticStudy.Read(Yaml(work.Section), []).ModelOf(Yaml(work.Demes), []);
        using ISimulator simulator = model.CreateSimulator(CancellationToken.None);
        double[] statistics = new double[model.Statistics.Count];
        double ours = double.PositiveInfinity, theirs = ours;
        for (int round = 0; round < Rounds; round++)
        {
            theirs = Math.Min(theirs, await Bench.Seconds(async () =>
            {
                using var scrm = Process.Start("/bin/sh", ["-c", $"exec scrm {work.Command} -l -1 -p 1 > /dev/null"]);
                await Succeeds(scrm);
            }));
            Rng rng = Rng.ForStream(1, StreamPurpose.Simulation, round);
            long began = Stopwatch.GetTimestamp();
            Assert.Null(simulator.Simulate([], ref rng, statistics));
            ours = Math.Min(ours, Stopwatch.GetElapsedTime(began).TotalSeconds);
        }

        Console.WriteLine(Invariant(
            $"{work.Command}: scrm {work.Loci / theirs:N1} loci/s, Catena {work.Loci / ours:N1} loci/s, ratio {theirs / ours:F1}"));
        Console.WriteLine("  " + string.Join(", ", model.Statistics.Zip(statistics, (name, value) => Invariant($"{name} {value:G4}"))));
    }

    private static async Task Compare(int loci)
    {
        string command = Invariant($"{ScrmModel.Chromosomes} {loci} {ScrmModel.Options}");
        using Process scrm = Process.Start(new ProcessStartInfo("scrm", command) { RedirectStandardOutput = true });
        var theirs = ScrmModel.Figures([.. Read(scrm.StandardOutput).Select(ScrmModel.Summarise)]);
        await Succeeds(scrm);
        var ours = ScrmModel.Figures(ScrmModel.Simulate(loci));
        Console.WriteLine($"scrm {command}");
        foreach ((string name, var their, var our) in ScrmModel.Names.Zip(theirs, ours))
        {
            Console.WriteLine(Invariant($"  {name,-34} scrm {their.Mean,9:G7} ± {their.Error,-8:G3} Catena {our.Mean,9:G7}, ")
                + Invariant($"{ScrmModel.Distance(our, their):F1} standard errors away"));
        }

        Assert.All(ours.Zip(theirs, ScrmModel.Distance), distance => Assert.InRange(distance, -4.5, 4.5));
    }

    /// <summary>The loci of ms text, each in the same object.</summary>
    private static IEnumerable<Haplotypes> Read(StreamReader text)
    {
        Haplotypes locus = new(ScrmModel.Chromosomes);
        while (text.ReadLine() is { } line)
        {
            if (!line.StartsWith("segsites:", StringComparison.Ordinal))
                continue;
            locus.Clear();
            if (line != "segsites: 0")
            {
                foreach (string position in text.ReadLine().Split(' ', StringSplitOptions.RemoveEmptyEntries).Skip(1))
                    locus.Add(double.Parse(position, CultureInfo.InvariantCulture));
                for (int chromosome = 0; chromosome < locus.Chromosomes; chromosome++)
                {
                    foreach ((int site, char allele) in text.ReadLine().Index())
                        locus[site][0] |= (ulong)(allele - '0') << chromosome;
                }
            }

            yield return locus;
        }
    }

    private static async Task Succeeds(Process process)
    {
        await process.WaitForExitAsync();
        Assert.Equal(0, process.ExitCode);
    }

    private static YamlValue Yaml(string text) => YamlFile.Parse(new SourceText("benchmark", text));

    /// <summary>In scrm's units. With migration, there are two islands.</summary>
    private sealed record Workload(int Chromosomes, int Loci, double Theta, double Rho, int Length, double? Migration = null)
    {
        public string Command => Invariant($"{Chromosomes} {Loci} -t {Theta} -r {Rho} {Length}")
            + (Migration is null ? "" : Invariant($" -I 2 {Chromosomes / 2} {Chromosomes / 2} {Migration}"));

        public string Section => Invariant($"""
            samples: {(Migration is null ? $"{{a: {Chromosomes / 2}}}" : $"{{a: {Chromosomes / 4}, b: {Chromosomes / 4}}}")}
            statistics: [pi(all), tajima_d(all)]
            loci:
              count: {Loci}
              length: {Length}
              mutation_rate: {Theta / (4 * Size * Length)}
              recombination_rate: {Rho / (4 * Size * (Length - 1))}
            """);

        public string Demes => Invariant($"time_units: generations\ndefaults: {{epoch: {{start_size: {Size}}}}}\n") + (Migration is null
            ? "demes: [{name: a}]"
            : Invariant($"demes: [{{name: a}}, {{name: b}}]\nmigrations: [{{demes: [a, b], rate: {Migration / (4 * Size)}}}]"));
    }
}
