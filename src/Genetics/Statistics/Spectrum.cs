using Catena.Genetics.Variation;

namespace Catena.Genetics.Statistics;

/// <summary>
/// The folded frequency spectrum of one group, or the joint one of two, in numbers of sites. A site with more copies than the spectrum's
/// size is spread over the cells by the hypergeometric law, and one with fewer is left out.
/// </summary>
internal sealed class Spectrum : Measure
{
    private readonly int[] groups;
    private readonly double[] first, second, cells, logFactorials;
    private long seen, used;

    /// <param name="panel">Of the sites to come.</param>
    /// <param name="groups">One or two.</param>
    /// <param name="sizes">The copies of each.</param>
    public Spectrum(Panel panel, int[] groups, int[] sizes)
    {
        this.groups = groups;
        (first, second) = (new double[sizes[0] + 1], sizes.Length > 1 ? new double[sizes[1] + 1] : [1]);
        cells = new double[first.Length * second.Length];
        logFactorials = new double[groups.Max(panel.ChromosomesOf) + 1];
        for (int n = 2; n < logFactorials.Length; n++)
            logFactorials[n] = logFactorials[n - 1] + Math.Log(n);
    }

    public override double ShareLeftOut => 1 - (double)used / seen;

    /// <summary>The counts of the rarer allele in each group. Of two cells that mirror each other at a half, the first stands.</summary>
    public static IEnumerable<(int I, int J)> Cells(int[] sizes)
    {
        int m = sizes[0], n = sizes.Length > 1 ? sizes[1] : 0;
        for (int i = 0; i <= m; i++)
        {
            for (int j = i == 0 ? 1 : 0; j <= n; j++)
            {
                if (2 * (i + j) < m + n || (2 * (i + j) == m + n && 2 * i <= m))
                    yield return (i, j);
            }
        }
    }

    public double At(int i, int j)
    {
        int cell = i * second.Length + j, mirror = cells.Length - 1 - cell;
        return used == 0 && seen > 0 ? double.NaN : cells[cell] + (mirror == cell ? 0 : cells[mirror]);
    }

    public override void Reset()
    {
        Array.Clear(cells);
        (seen, used) = (0, 0);
    }

    public override void Add(Site site)
    {
        seen++;
        if (site.Copies(groups[0]) < first.Length - 1 || site.Copies(groups[^1]) < second.Length - 1)
            return;
        used++;
        (int top, int bottom) = Project(site, groups[0], first);
        (int left, int right) = groups.Length > 1 ? Project(site, groups[1], second) : (0, 0);
        for (int i = top; i <= bottom; i++)
        {
            for (int j = left; j <= right; j++)
                cells[i * second.Length + j] += first[i] * second[j];
        }
    }

    public override void EndLocus(double length)
    {
    }

    /// <summary>Writes the chance of each count that a subsample can have, and returns their range.</summary>
    private (int Least, int Most) Project(Site site, int group, double[] chances)
    {
        int n = site.Copies(group), k = site.Counts(group)[1], m = chances.Length - 1;
        int least = Math.Max(0, m - (n - k)), most = Math.Min(m, k);
        for (int i = least; i <= most; i++)
            chances[i] = least == most ? 1 : Math.Exp(LogChoose(k, i) + LogChoose(n - k, m - i) - LogChoose(n, m));
        return (least, most);
    }

    private double LogChoose(int n, int k) => logFactorials[n] - logFactorials[k] - logFactorials[n - k];
}
