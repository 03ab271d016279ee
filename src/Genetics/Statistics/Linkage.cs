using Catena.Genetics.Variation;
using static System.Numerics.BitOperations;

namespace Catena.Genetics.Statistics;

/// <summary>
/// The mean r² of the pairs of sites in a locus that are at least <c>near</c> and less than <c>far</c> bases apart. It is the squared
/// correlation of the doses of the individuals that were fully called at both (Rogers and Huff 2009), and so needs no phase.
/// </summary>
internal sealed class Linkage : LocusMeasure
{
    private readonly int group, firstIndividual, individuals, ploidy, words, stride;
    private readonly long near, far;
    private readonly CancellationToken cancellation;

    // The sites within reach. Each is the set of its fully called individuals, then for each copy the set of those that carry allele 1.
    private long[] positions = new long[16];
    private ulong[] sets;
    private int oldest, end;
    private double sum, pairs;

    public Linkage(Panel panel, int group, long near, long far, CancellationToken cancellation)
    {
        (this.group, this.near, this.far, this.cancellation) = (group, near, far, cancellation);
        (firstIndividual, individuals) = (panel.IndividualsOf(group).First, panel.ChromosomesOf(group) / panel.Ploidy);
        (ploidy, words) = (panel.Ploidy, (individuals + 63) / 64);
        stride = words * (1 + ploidy);
        sets = new ulong[positions.Length * stride];
    }

    public override void Add(Site site)
    {
        if (!site.Varies(group))
            return;
        cancellation.ThrowIfCancellationRequested();
        while (oldest < end && site.Position - positions[oldest] >= far)
            oldest++;
        ReadOnlySpan<ulong> latest = Append(site);
        for (int other = oldest; other < end - 1 && site.Position - positions[other] >= near; other++)
        {
            if (SquaredCorrelation(sets.AsSpan(other * stride, stride), latest) is var r2 and not double.NaN)
                (sum, pairs) = (sum + r2, pairs + 1);
        }
    }

    protected override (double Top, double Bottom) Close(double length)
    {
        (double, double) ratio = (sum, pairs);
        (sum, pairs, oldest, end) = (0, 0, 0, 0);
        return ratio;
    }

    private Span<ulong> Append(Site site)
    {
        if (end == positions.Length && 2 * oldest >= end)
        {
            positions.AsSpan(oldest).CopyTo(positions);
            sets.AsSpan(oldest * stride).CopyTo(sets);
            (oldest, end) = (0, end - oldest);
        }
        else if (end == positions.Length)
        {
            Array.Resize(ref positions, 2 * end);
            Array.Resize(ref sets, checked(2 * end * stride));
        }

        positions[end] = site.Position;
        Span<ulong> entry = sets.AsSpan(end++ * stride, stride);
        entry.Clear();
        ReadOnlySpan<ulong> called = site.Called, derived = site.CarriersOf(1);
        for (int i = 0, chromosome = firstIndividual * ploidy; i < individuals; i++)
        {
            bool isWhole = true;
            for (int copy = 1; copy <= ploidy; copy++, chromosome++)
            {
                isWhole &= Panel.Has(called, chromosome);
                entry[copy * words + (i >> 6)] |= (Panel.Has(derived, chromosome) ? 1UL : 0) << i;
            }

            entry[i >> 6] |= (isWhole ? 1UL : 0) << i;
        }

        return entry;
    }

    private double SquaredCorrelation(ReadOnlySpan<ulong> a, ReadOnlySpan<ulong> b)
    {
        long n = 0, x = 0, y = 0, xx = 0, yy = 0, xy = 0;
        for (int word = 0; word < words; word++)
        {
            ulong both = a[word] & b[word];
            n += PopCount(both);
            for (int i = words + word; i < stride; i += words)
            {
                ulong ai = a[i] & both, bi = b[i] & both;
                (x, y) = (x + PopCount(ai), y + PopCount(bi));
                for (int j = words + word; j < stride; j += words)
                    (xx, yy, xy) = (xx + PopCount(ai & a[j]), yy + PopCount(bi & b[j]), xy + PopCount(ai & b[j]));
            }
        }

        double covariance = n * xy - x * y;
        return covariance * covariance / ((double)(n * xx - x * x) * (n * yy - y * y));
    }
}
