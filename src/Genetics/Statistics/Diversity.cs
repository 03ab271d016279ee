using Catena.Genetics.Variation;

namespace Catena.Genetics.Statistics;

/// <summary>Variation within a group at one site, among the copies that were called. Each is NaN when those are too few.</summary>
internal static class Diversity
{
    public static double Segregates(Site site, int group) => site.Copies(group) < 2 ? double.NaN : site.Varies(group) ? 1 : 0;

    /// <summary>The chance that two different copies differ: pi, or Nei's (1978) unbiased heterozygosity.</summary>
    public static double Pi(Site site, int group)
    {
        double n = site.Copies(group);
        return (n * n - site.Squares(group)) / (n * (n - 1));
    }

    /// <summary>One minus the sum of the squared frequencies.</summary>
    public static double UncorrectedPi(Site site, int group) => 1 - site.Squares(group) / ((double)site.Copies(group) * site.Copies(group));

    public static double Alleles(Site site, int group) => site.Copies(group) == 0 ? double.NaN : site.Alleles - site.Counts(group).Count(0);

    /// <summary>In repeats.</summary>
    public static double MeanSize(Site site, int group)
    {
        ReadOnlySpan<int> counts = site.Counts(group);
        long sum = 0;
        for (int size = 1; size < counts.Length; size++)
            sum += (long)size * counts[size];
        return (double)sum / site.Copies(group);
    }

    /// <summary>Of the sizes about their mean.</summary>
    public static double SizeSquares(Site site, int group)
    {
        ReadOnlySpan<int> counts = site.Counts(group);
        double mean = MeanSize(site, group), sum = 0;
        for (int size = 0; size < counts.Length; size++)
            sum += counts[size] * (size - mean) * (size - mean);
        return sum;
    }

    public static double SizeVariance(Site site, int group) =>
        site.Copies(group) < 2 ? double.NaN : SizeSquares(site, group) / (site.Copies(group) - 1);

    /// <summary>Garza and Williamson's (2001) M: the share of the sizes from the shortest to the longest that are present.</summary>
    public static double GarzaWilliamson(Site site, int group) => Alleles(site, group) / site.Counts(group).Trim(0).Length;
}
