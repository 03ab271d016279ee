using Catena.Genetics.Variation;

namespace Catena.Genetics.Statistics;

/// <summary>
/// Tajima's (1989) D of each locus, which needs a segregating site and four copies. With missing calls, each site adds to both estimates
/// of theta by its own number of copies, so that their difference still has mean zero; the variance is that of the mean number.
/// </summary>
/// <param name="group">Of the panel.</param>
/// <param name="hasFixedSize">Whether missing copies count as sampled instead, as they do in VCFtools.</param>
internal sealed class TajimaD(int group, bool hasFixedSize = false) : LocusMeasure
{
    private readonly HarmonicSums harmonic = new();
    private double difference;
    private long sites, copies;

    public override void Add(Site site)
    {
        if (!site.Varies(group))
            return;
        int n = hasFixedSize ? site.Panel.ChromosomesOf(group) : site.Copies(group);
        double pi = hasFixedSize ? Diversity.UncorrectedPi(site, group) * n / (n - 1) : Diversity.Pi(site, group);
        (difference, sites, copies) = (difference + pi - 1 / harmonic.Below(n).A1, sites + 1, copies + n);
    }

    protected override (double Top, double Bottom) Close(double length)
    {
        (double top, double s, double n) = (difference, sites, sites == 0 ? 0 : (2 * copies + sites) / (2 * sites));
        (difference, sites, copies) = (0, 0, 0);
        if (n < 4)
            return (0, 0);
        (double a1, double a2) = harmonic.Below((int)n);
        double c1 = (n + 1) / (3 * (n - 1)) - 1 / a1;
        double c2 = 2 * (n * n + n + 3) / (9 * n * (n - 1)) - (n + 2) / (a1 * n) + a2 / (a1 * a1);
        return (top / Math.Sqrt(c1 / a1 * s + c2 / (a1 * a1 + a2) * s * (s - 1)), 1);
    }
}

/// <summary>The sums of 1 / i and of 1 / i² for i below a number of copies.</summary>
internal sealed class HarmonicSums
{
    private readonly List<(double A1, double A2)> sums = [(0, 0), (0, 0)];

    public (double A1, double A2) Below(int copies)
    {
        for (double i = sums.Count - 1; i < copies; i++)
            sums.Add((sums[^1].A1 + 1 / i, sums[^1].A2 + 1 / (i * i)));
        return sums[copies];
    }

    /// <summary>A site's part of Watterson's (1975) theta.</summary>
    public double Watterson(Site site, int group) => Diversity.Segregates(site, group) / Below(site.Copies(group)).A1;
}
