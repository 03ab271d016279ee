using Catena.Genetics.Variation;

namespace Catena.Genetics.Statistics;

/// <summary>Differences between populations at one site. Where too few copies were called, a value is NaN and a ratio is (0, 0).</summary>
internal static class Divergence
{
    /// <summary>The chance that a copy from each differ.</summary>
    public static double Dxy(Site site, int a, int b)
    {
        double pairs = (double)site.Copies(a) * site.Copies(b);
        return (pairs - Matches(site, a, b)) / pairs;
    }

    /// <summary>Hudson, Slatkin and Maddison's (1992) Fst: one minus the mean of the two pi over dxy.</summary>
    public static (double, double) Hudson(Site site, int a, int b)
    {
        if (site.Copies(a) < 2 || site.Copies(b) < 2)
            return (0, 0);
        double between = Dxy(site, a, b);
        return (between - (Diversity.Pi(site, a) + Diversity.Pi(site, b)) / 2, between);
    }

    /// <summary>
    /// Weir and Cockerham's (1984) Fst, summed over alleles. It is written as the analysis of variance of copies within individuals within
    /// populations, which gives their a, b and c for diploids and also holds for any mix of ploidies.
    /// </summary>
    public static (double, double) WeirCockerham(Site site, int[] populations)
    {
        double n = 0, individuals = 0, identity = 0, within = 0, squaredSizes = 0, squaredCopies = 0, meanCopies = 0, squares = 0;
        foreach (int population in populations)
        {
            double copies = site.Copies(population);
            if (copies == 0)
                return (0, 0);
            IndividualSums sums = site.SumsOf(population);
            (n, individuals, identity) = (n + copies, individuals + sums.Individuals, identity + sums.Identity);
            within += site.Squares(population) / copies;
            squaredSizes += copies * copies;
            squaredCopies += sums.SquaredCopies;
            meanCopies += sums.SquaredCopies / copies;
        }

        for (int allele = 0; allele < site.Alleles; allele++)
        {
            double count = 0;
            foreach (int population in populations)
                count += site.Counts(population)[allele];
            squares += count * count;
        }

        int r = populations.Length;
        if (squares == n * n || individuals == r)
            return (0, 0);
        double c = n > individuals ? (n - identity) / (n - individuals) : 0;
        double b = (identity - within - (individuals - r) * c) / (n - meanCopies);
        double a = (within - squares / n - (r - 1) * c - (meanCopies - squaredCopies / n) * b) / (n - squaredSizes / n);
        return (a, a + b + c);
    }

    /// <summary>The share of the variance in size that lies between two populations (Michalakis and Excoffier 1996).</summary>
    public static (double, double) Rst(Site site, int a, int b)
    {
        double na = site.Copies(a), nb = site.Copies(b), n = na + nb;
        if (na == 0 || nb == 0 || n < 3)
            return (0, 0);
        double within = (Diversity.SizeSquares(site, a) + Diversity.SizeSquares(site, b)) / (n - 2);
        double between = (DeltaMuSquared(site, a, b) - within * n / (na * nb)) / 2;
        return (between, between + within);
    }

    /// <summary>The squared difference of the mean sizes (Goldstein and others 1995).</summary>
    public static double DeltaMuSquared(Site site, int a, int b)
    {
        double difference = Diversity.MeanSize(site, a) - Diversity.MeanSize(site, b);
        return difference * difference;
    }

    /// <summary>(c - a)(c - b), less the sampling variance of the target's frequency c (Patterson and others 2012).</summary>
    public static double F3(Site site, int target, int a, int b)
    {
        double c = Frequency(site, target);
        return (c - Frequency(site, a)) * (c - Frequency(site, b)) - c * (1 - c) / (site.Copies(target) - 1);
    }

    public static double F4(Site site, int a, int b, int c, int d) =>
        (Frequency(site, a) - Frequency(site, b)) * (Frequency(site, c) - Frequency(site, d));

    private static double Frequency(Site site, int group) => (double)site.Counts(group)[1] / site.Copies(group);

    private static long Matches(Site site, int a, int b)
    {
        ReadOnlySpan<int> first = site.Counts(a), second = site.Counts(b);
        long matches = 0;
        for (int allele = 0; allele < first.Length; allele++)
            matches += (long)first[allele] * second[allele];
        return matches;
    }
}
