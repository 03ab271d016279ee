using System.Numerics;
using Catena.Numerics.Optimisation;

namespace Catena.Numerics.Subsampling;

/// <summary>
/// The density on one fixed set of rows, which makes it a smooth function that can be climbed and differenced.
/// Its key is negative, and those of chains are positive.
/// </summary>
internal sealed record Subsample(IDataDensity Density, long Size, CancellationToken Cancellation)
{
    private const int SmallestFirst = 1 << 15;
    private const int LargestFirst = 1 << 17;
    private const int RowsPerCoordinate = 256;
    private const int Growth = 8;

    /// <summary>Fetching scattered rows is dear enough that a quarter of them costs as much as a pass over all.</summary>
    private const int ScatterCost = 4;

    private const int DoublesPerCall = 1 << 17;

    public long Key { get; init; } = -1;

    public bool IsExact => Size >= Density.Rows;

    public Subsample Exact => this with { Size = Density.Rows };

    public Subsample Larger => OfAbout(Size * Growth);

    /// <summary>Enough rows to give the curvature within a tenth or so, unless a few of them matter far more than the rest.</summary>
    public static Subsample First(IDataDensity density, CancellationToken cancellation) => new Subsample(density, 0, cancellation).OfAbout(
        (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Clamp((long)RowsPerCoordinate * density.Dimension, SmallestFirst, LargestFirst)));

    public Site At(double[] position) => At([position]).Single();

    /// <summary>Many positions to a call, and only one call's worth in memory.</summary>
    public IEnumerable<Site> At(IEnumerable<double[]> positions)
    {
        int dimension = Density.Dimension;
        foreach (double[][] chunk in positions.Chunk(Math.Max(1, DoublesPerCall / Math.Max(1, dimension))))
        {
            Cancellation.ThrowIfCancellationRequested();
            double[] flat = new double[chunk.Length * dimension], gradients = new double[flat.Length], values = new double[chunk.Length];
            for (int k = 0; k < chunk.Length; k++)
                chunk[k].CopyTo(flat, k * dimension);
            if (IsExact)
                Density.Evaluate(flat, values, gradients);
            else
                Density.Estimate((int)Size, Array.ConvertAll(chunk, _ => Key), flat, values, gradients);
            for (int k = 0; k < chunk.Length; k++)
                yield return new Site(chunk[k], values[k], gradients[(k * dimension)..((k + 1) * dimension)]);
        }
    }

    /// <summary>The same, with control variates about an exactly evaluated anchor.</summary>
    public IEnumerable<Site> About(Site anchor, IEnumerable<double[]> positions)
    {
        Site? reference = null;
        foreach (Site site in At(IsExact ? positions : positions.Prepend(anchor.Position)))
        {
            if (IsExact)
            {
                yield return site;
            }
            else if (reference is null)
            {
                reference = site;
            }
            else
            {
                double shift = ControlVariate.Correct(anchor, reference.LogDensity, reference.Gradient, site.Position, site.Gradient);
                yield return site with { LogDensity = site.LogDensity + shift };
            }
        }
    }

    private Subsample OfAbout(long size) => size * ScatterCost >= Density.Rows || size > int.MaxValue ? Exact : this with { Size = size };
}
