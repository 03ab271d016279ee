using Catena.Genetics.Variation;

namespace Catena.Genetics.Statistics;

[Flags]
internal enum LocusType
{
    Sequence = 1,
    Snp = 2,
    Microsatellite = 4,
}

/// <summary>What a statistic needs of the data, beyond their type.</summary>
internal enum Requirement
{
    None,
    Phase,
    Sizes,
}

/// <summary>What a measure is made for.</summary>
/// <param name="Panel">Who was sampled.</param>
/// <param name="Groups">Of the panel.</param>
/// <param name="Numbers">A spectrum's sizes, or the two ends of a range of distances.</param>
/// <param name="Cancellation">For a measure that can take long over one site.</param>
internal sealed record Subject(Panel Panel, int[] Groups, int[] Numbers, CancellationToken Cancellation);

/// <summary>A statistic that a job can name.</summary>
/// <param name="Name">In a job.</param>
/// <param name="Arity">How many populations it concerns.</param>
/// <param name="Types">The loci that it suits.</param>
/// <param name="Create">Makes its measure.</param>
/// <param name="LeastCopies">That its first population must have; both, for a pair.</param>
/// <param name="Needs">Of observed data.</param>
internal sealed record StatisticKind(
    string Name, int Arity, LocusType Types, Func<Subject, Measure> Create, int LeastCopies = 1, Requirement Needs = Requirement.None)
{
    private const LocusType Sequence = LocusType.Sequence, Microsatellite = LocusType.Microsatellite;
    private const LocusType Biallelic = Sequence | LocusType.Snp, Any = Biallelic | Microsatellite;

    public static StatisticKind Sfs { get; } = new("sfs", 1, Biallelic, of => new Spectrum(of.Panel, of.Groups, of.Numbers), 2);

    public static StatisticKind JointSfs { get; } = Sfs with { Name = "joint_sfs", Arity = 2, LeastCopies = 1 };

    public static StatisticKind R2 { get; } =
        new("r2", 1, Sequence, of => new Linkage(of.Panel, of.Groups[0], of.Numbers[0], of.Numbers[1], of.Cancellation), 2);

    public static StatisticKind WeirCockerham { get; } =
        new("fst_weir_cockerham", 2, Any, of => new SiteRatio(site => Divergence.WeirCockerham(site, of.Groups)));

    public static IReadOnlyList<StatisticKind> All { get; } =
    [
        new("segregating_sites", 1, Biallelic, of => new SiteSum(Within(of, Diversity.Segregates)), 2),
        new("pi", 1, Biallelic, of => new SiteMean(Within(of, Diversity.Pi)), 2),
        new("watterson_theta", 1, Biallelic, of => new SiteMean(Within(of, new HarmonicSums().Watterson)), 2),
        new("tajima_d", 1, Sequence, of => new TajimaD(of.Groups[0]), 4),
        Sfs,
        JointSfs,
        new("haplotype_diversity", 1, Sequence, of => new HaplotypeDiversity(of.Panel, of.Groups[0]), 2, Requirement.Phase),
        R2,
        new("dxy", 2, Any, of => new SiteMean(Between(of, Divergence.Dxy))),
        new("fst_hudson", 2, Any, of => new SiteRatio(Between(of, Divergence.Hudson)), 2),
        WeirCockerham,
        new("f3", 3, Biallelic, of => new SiteMean(site => Divergence.F3(site, of.Groups[0], of.Groups[1], of.Groups[2])), 2),
        new("f4", 4, Biallelic, of => new SiteMean(site => Divergence.F4(site, of.Groups[0], of.Groups[1], of.Groups[2], of.Groups[3]))),
        new("heterozygosity", 1, LocusType.Snp | Microsatellite, of => new SiteMean(Within(of, Diversity.Pi)), 2),
        new("alleles", 1, Microsatellite, of => new SiteMean(Within(of, Diversity.Alleles))),
        new("size_variance", 1, Microsatellite, of => new SiteMean(Within(of, Diversity.SizeVariance)), 2, Requirement.Sizes),
        new("garza_williamson", 1, Microsatellite, of => new SiteMean(Within(of, Diversity.GarzaWilliamson)), 1, Requirement.Sizes),
        new("rst", 2, Microsatellite, of => new SiteRatio(Between(of, Divergence.Rst)), 2, Requirement.Sizes),
        new("delta_mu2", 2, Microsatellite, of => new SiteMean(Between(of, Divergence.DeltaMuSquared)), 1, Requirement.Sizes),
    ];

    public bool IsSpectrum => this == Sfs || this == JointSfs;

    public static StatisticKind? Named(string name) => All.FirstOrDefault(kind => kind.Name == name);

    /// <summary>Every choice of populations that gives a different statistic, signs aside.</summary>
    public IEnumerable<int[]> Choices(int populations) => Subsets(populations, Arity, 0).SelectMany(IEnumerable<int[]> (set) => set switch
    {
        [var a, var b, var c] => [set, [b, a, c], [c, a, b]],
        [var a, var b, var c, var d] => [set, [a, c, b, d], [a, d, b, c]],
        _ => [set],
    });

    private static IEnumerable<int[]> Subsets(int count, int size, int from) => size == 0 ? [[]]
        : Enumerable.Range(from, Math.Max(0, count - from))
            .SelectMany(first => Subsets(count, size - 1, first + 1).Select(int[] (rest) => [first, .. rest]));

    private static Func<Site, double> Within(Subject of, Func<Site, int, double> value)
    {
        int group = of.Groups[0];
        return site => value(site, group);
    }

    private static Func<Site, T> Between<T>(Subject of, Func<Site, int, int, T> value)
    {
        (int a, int b) = (of.Groups[0], of.Groups[1]);
        return site => value(site, a, b);
    }
}
