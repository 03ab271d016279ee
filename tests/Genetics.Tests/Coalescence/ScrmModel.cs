using System.Numerics;
using Catena.Genetics.Coalescence;
using Catena.Genetics.Variation;

namespace Catena.Genetics.Tests.Coalescence;

/// <summary>One history with growth, unequal migration, a split and recombination, as scrm and as Catena take it.</summary>
internal static class ScrmModel
{
    public const int Chromosomes = 12;
    public const double Length = 5000;

    /// <summary>After the numbers of chromosomes and of loci. Times are in units of 4N = 2,000 generations.</summary>
    public const string Options = "-t 5 -r 6 5000 -l -1 -I 2 6 6 -n 1 2 -n 2 0.5 -g 1 4 -m 1 2 2 -m 2 1 0.5 "
        + "-eg 0.3 1 0 -eM 0.6 0 -ej 0.6 2 1 -en 0.6 1 1 -SC abs -p 9 -seed 1";

    private const string Demes = """
        demes:
          - name: a
            epochs:
              - {end_time: 1200}
              - {end_time: 600, start_size: 2 * N * exp(-1.2)}
              - {start_size: 2 * N * exp(-1.2), end_size: 2 * N}
          - {name: b, ancestors: [a], start_time: 1200, epochs: [{start_size: N / 2}]}
        migrations:
          - {source: b, dest: a, rate: 2 / (4 * N)}
          - {source: a, dest: b, rate: 0.5 / (4 * N)}
        """;

    public static readonly string[] Names =
    [
        "sites", "sites squared", "at most 6 sites", "singletons", "pi in a", "pi in b", "pi in a, squared", "dxy", "dxy squared",
        "shared sites", "left sites times right sites", "haplotypes", "pairs of sites with four gametes", "sum of r squared",
    ];

    public static double[][] Simulate(int loci) =>
        Histories.Prepared(Demes, new SampleSet(0, 6, 0), new SampleSet(1, 6, 0)).Loci(Chromosomes, loci, 5, 6, Length, Summarise);

    public static double[] Summarise(Haplotypes locus)
    {
        ReadOnlySpan<ulong> sites = locus.Bits;
        double singletons = 0, inA = 0, inB = 0, between = 0, shared = 0, left = 0, fourGametes = 0, linkage = 0;
        ulong repeated = 0;
        for (int i = 0; i < sites.Length; i++)
        {
            int a = BitOperations.PopCount(sites[i] & 63), b = BitOperations.PopCount(sites[i] >> 6), x = a + b;
            (inA, inB, between) = (inA + a * (6 - a) / 15.0, inB + b * (6 - b) / 15.0, between + (a * (6 - b) + b * (6 - a)) / 36.0);
            singletons += x == 1 ? 1 : 0;
            shared += a > 0 && b > 0 ? 1 : 0;
            left += locus.Positions[i] < Length / 2 ? 1 : 0;
            foreach (ulong other in sites[..i])
            {
                int y = BitOperations.PopCount(other), both = BitOperations.PopCount(other & sites[i]);
                fourGametes += both > 0 && both < x && both < y && x + y - both < Chromosomes ? 1 : 0;
                linkage += (double)(Chromosomes * both - x * y) * (Chromosomes * both - x * y)
                    / (x * (Chromosomes - x) * y * (Chromosomes - y));
            }
        }

        for (int chromosome = 0; chromosome < Chromosomes; chromosome++)
        {
            ulong earlierAlike = (1UL << chromosome) - 1;
            foreach (ulong site in sites)
                earlierAlike &= (site >> chromosome & 1) == 1 ? site : ~site;
            repeated += earlierAlike != 0 ? 1UL : 0;
        }

        double count = sites.Length;
        return
        [
            count, count * count, count <= 6 ? 1 : 0, singletons, inA, inB, inA * inA, between, between * between,
            shared, left * (count - left), Chromosomes - repeated, fourGametes, linkage,
        ];
    }

    /// <summary>The mean of each summary over loci, with its standard error.</summary>
    public static (double Mean, double Error)[] Figures(IReadOnlyList<double[]> loci) => [.. Names.Select((_, k) =>
    {
        double mean = loci.Average(locus => locus[k]);
        return (mean, Math.Sqrt(loci.Sum(locus => (locus[k] - mean) * (locus[k] - mean)) / (loci.Count - 1) / loci.Count));
    })];

    public static double Distance((double Mean, double Error) first, (double Mean, double Error) second) =>
        (first.Mean - second.Mean) / double.Hypot(first.Error, second.Error);
}
