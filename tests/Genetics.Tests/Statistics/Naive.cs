namespace Catena.Genetics.Tests.Statistics;

/// <summary>The statistics from their definitions, by listing pairs. An individual is its alleles, of which -1 is missing.</summary>
internal static class Naive
{
    public static int[] Copies(int[][] individuals) => [.. individuals.SelectMany(each => each).Where(allele => allele >= 0)];

    public static double Mean(IEnumerable<double> values) => values.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

    public static double Variance(IEnumerable<double> values) =>
        Mean(Pairs(values.Where(double.IsFinite).ToArray()).Select(pair => Math.Pow(pair.A - pair.B, 2) / 2));

    public static IEnumerable<(T A, T B)> Pairs<T>(T[] items) => items.SelectMany((a, i) => items.Skip(i + 1).Select(b => (a, b)));

    public static double Pi(int[] copies) =>
        copies.Sum(a => copies.Length - copies.AsSpan().Count(a)) / (copies.Length * (copies.Length - 1.0));

    public static double Dxy(int[] x, int[] y) => Mean(x.SelectMany(a => y.Select(b => a != b ? 1.0 : 0)));

    public static double Harmonic(int n, int power = 1) => Enumerable.Range(1, Math.Max(0, n - 1)).Sum(i => Math.Pow(i, -power));

    public static double Frequency(int[] copies) => Mean(copies.Select(allele => (double)allele));

    /// <summary>Over two different copies of the target, which is what makes it unbiased.</summary>
    public static double F3(int[] target, int[] x, int[] y) => Mean(Pairs(target).Select(
        pair => ((pair.A - Frequency(x)) * (pair.B - Frequency(y)) + (pair.B - Frequency(x)) * (pair.A - Frequency(y))) / 2));

    public static double TajimaD(IEnumerable<int[]> sites)
    {
        int[][] varying = [.. sites.Where(copies => Pi(copies) > 0)];
        int s = varying.Length, n = s == 0 ? 0 : (int)Math.Round(varying.Average(copies => copies.Length), MidpointRounding.AwayFromZero);
        double a1 = Harmonic(n), a2 = Harmonic(n, 2), b1 = (n + 1.0) / (3 * (n - 1)), b2 = 2.0 * (n * n + n + 3) / (9 * n * (n - 1));
        double e1 = (b1 - 1 / a1) / a1, e2 = (b2 - (n + 2) / (a1 * n) + a2 / a1 / a1) / (a1 * a1 + a2);
        return n < 4 ? double.NaN : varying.Sum(copies => Pi(copies) - 1 / Harmonic(copies.Length)) / Math.Sqrt(e1 * s + e2 * s * (s - 1));
    }

    /// <summary>Equations 2 to 4 of Weir and Cockerham (1984), for diploids that are called wholly or not at all.</summary>
    public static (double Top, double Bottom) WeirCockerham(params int[][][] populations)
    {
        int[][][] typed = [.. populations.Select(population => population.Where(each => each[0] >= 0).ToArray())];
        double r = typed.Length, total = typed.Sum(each => each.Length), n = total / r, top = 0, bottom = 0;
        double nc = (total - typed.Sum(each => Math.Pow(each.Length, 2)) / total) / (r - 1);
        foreach (int allele in typed.Any(each => each.Length == 0) || n == 1 ? [] : typed.SelectMany(Copies).Distinct())
        {
            double Share(IEnumerable<int[]> individuals) => individuals.Average(each => each.Count(copy => copy == allele) / 2.0);
            double p = Share(typed.SelectMany(each => each));
            double s2 = typed.Sum(each => each.Length * Math.Pow(Share(each) - p, 2)) / ((r - 1) * n);
            double h = typed.SelectMany(each => each).Count(each => each[0] == allele != (each[1] == allele)) / total;
            double a = n / nc * (s2 - (p * (1 - p) - (r - 1) / r * s2 - h / 4) / (n - 1));
            double b = n / (n - 1) * (p * (1 - p) - (r - 1) / r * s2 - (2 * n - 1) / (4 * n) * h);
            (top, bottom) = (top + a, bottom + a + b + h / 2);
        }

        return (top, bottom);
    }

    /// <summary>The variance between two groups of numbers, and that plus the variance within, by one-way analysis of variance.</summary>
    public static (double Top, double Bottom) Components(int[] x, int[] y)
    {
        double n = x.Length + y.Length, mean = Frequency([.. x, .. y]);
        double within = (x.Sum(v => Math.Pow(v - Frequency(x), 2)) + y.Sum(v => Math.Pow(v - Frequency(y), 2))) / (n - 2);
        double among = x.Length * Math.Pow(Frequency(x) - mean, 2) + y.Length * Math.Pow(Frequency(y) - mean, 2);
        double between = (among - within) / (n - (x.Length * x.Length + y.Length * y.Length) / n);
        return (between, between + within);
    }

    public static double Ratio(IEnumerable<(double Top, double Bottom)> parts)
    {
        (double Top, double Bottom)[] defined = [.. parts.Where(part => double.IsFinite(part.Top))];
        return defined.Sum(part => part.Top) / defined.Sum(part => part.Bottom);
    }

    public static double R2(int[][] first, int[][] second)
    {
        (double X, double Y)[] doses = [.. first.Zip(second).Where(pair => pair.First.Concat(pair.Second).All(allele => allele >= 0))
            .Select(pair => ((double)pair.First.Sum(), (double)pair.Second.Sum()))];
        double x = Mean(doses.Select(dose => dose.X)), y = Mean(doses.Select(dose => dose.Y));
        return Math.Pow(doses.Sum(dose => (dose.X - x) * (dose.Y - y)), 2)
            / (doses.Sum(dose => Math.Pow(dose.X - x, 2)) * doses.Sum(dose => Math.Pow(dose.Y - y, 2)));
    }

    public static double HaplotypeDiversity(int[][][] sites, int chromosomes)
    {
        int[][] columns = [.. sites.Select(site => site.SelectMany(each => each).ToArray())];
        int[][] whole = [.. Enumerable.Range(0, chromosomes).Select(i => columns.Select(column => column[i]).ToArray())
            .Where(haplotype => !haplotype.Contains(-1))];
        return Mean(Pairs(whole).Select(pair => pair.A.SequenceEqual(pair.B) ? 0.0 : 1));
    }

    /// <summary>The chance of so many copies of allele 1 in two draws without replacement.</summary>
    public static double InTwo(int[] copies, int count) =>
        copies.Sum(a => copies.AsSpan().Count(count - a) - (2 * a == count ? 1 : 0)) / (copies.Length * (copies.Length - 1.0));
}
