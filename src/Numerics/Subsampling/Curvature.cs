using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Optimisation;

namespace Catena.Numerics.Subsampling;

/// <summary>
/// A positive definite stand-in L Lᵀ for the negative Hessian of a log density: dense up to <see cref="DenseLimit"/> coordinates, and
/// diagonal beyond. A displacement L⁻ᵀ z has whitened coordinates z, in which a normal posterior is standard.
/// </summary>
internal sealed class Curvature
{
    public const int DenseLimit = 500;

    /// <summary>The length of a finite difference, in whitened units.</summary>
    private const double Nudge = 1e-3;

    private const int MaxPasses = 4;

    /// <summary>A difference is trusted if the units that it was taken in prove right within this factor.</summary>
    private const double SettledWithin = 30;

    private readonly CholeskyFactor? dense;
    private readonly double[] diagonal;

    private Curvature(double[] lower, int dimension)
    {
        dense = dimension <= DenseLimit ? CholeskyFactor.FromLower(lower, dimension) : null;
        diagonal = dense is null ? lower : Diagonal(dense);
        double[]? covariance = dense?.Inverse();
        Sds = [.. Enumerable.Range(0, dimension).Select(i => covariance is null ? 1 / lower[i] : Math.Sqrt(covariance[i + i * dimension]))];
        ConditionalSds = dense is null
            ? Sds
            : [.. Enumerable.Range(0, dimension).Select(i => 1 / Row(i).Norm())];

        double[] Row(int i) => [.. Enumerable.Range(0, i + 1).Select(j => lower[i + j * dimension])];
    }

    public int Dimension => diagonal.Length;

    public bool IsDense => dense is not null;

    /// <summary>Each coordinate's standard deviation under the normal approximation.</summary>
    public double[] Sds { get; }

    /// <summary>The same when all other coordinates are held fixed.</summary>
    public double[] ConditionalSds { get; }

    /// <summary>The logarithm of the determinant of L.</summary>
    public double LogDeterminant => diagonal.Sum(Math.Log);

    public static Curvature Identity(int dimension) => new(
        dimension <= DenseLimit
            ? [.. Enumerable.Range(0, dimension).SelectMany(i => Vectors.Axis(dimension, i, 1))]
            : [.. Enumerable.Repeat(1.0, dimension)],
        dimension);

    public static Curvature Load(BinaryReader reader, int dimension) =>
        new(reader.ReadDoubles(dimension <= DenseLimit ? dimension * dimension : dimension), dimension);

    public void Save(BinaryWriter writer) => writer.WriteDoubles(dense is null ? diagonal : dense.Lower);

    /// <summary>An element of a dense L Lᵀ.</summary>
    public double Element(int i, int j)
    {
        double sum = 0;
        for (int k = 0; k <= Math.Min(i, j); k++)
            sum += dense!.Lower[i + k * Dimension] * dense.Lower[j + k * Dimension];
        return sum;
    }

    /// <summary>A gradient becomes that with respect to the whitened coordinates.</summary>
    public void Whiten(Span<double> gradient)
    {
        if (dense is null)
            Divide(gradient);
        else
            dense.Solve(gradient);
    }

    /// <summary>Whitened coordinates become a displacement.</summary>
    public void Colour(Span<double> whitened)
    {
        if (dense is null)
            Divide(whitened);
        else
            dense.SolveTransposed(whitened);
    }

    /// <summary>A gradient becomes Newton's step.</summary>
    public void Solve(Span<double> gradient)
    {
        Whiten(gradient);
        Colour(gradient);
    }

    /// <summary>
    /// The curvature at a position. Gradients are differenced along this curvature's whitened axes, and again along the new ones until
    /// they settle, so neither the scales of the coordinates nor their correlations cost accuracy.
    /// </summary>
    /// <returns>The curvature, and whether it is that of a peak, needing no repair.</returns>
    public (Curvature Curvature, bool IsPeak) Measure(Func<IEnumerable<double[]>, IEnumerable<Site>> at, double[] position)
    {
        Site centre = at([position]).First();
        Curvature current = this;
        for (int pass = 0; pass < MaxPasses && centre.IsFinite; pass++)
        {
            (Curvature next, bool isDefinite) = current.Rescaled(current.Differences(at, centre));
            if (!next.Sds.Concat(next.ConditionalSds).All(double.IsNormal))
                break;
            if (next.diagonal.Zip(current.diagonal, (a, b) => Math.Max(a / b, b / a)).All(ratio => ratio < SettledWithin))
                return (next, isDefinite);
            current = next;
        }

        return (current, false);
    }

    /// <summary>The curvature that has these columns in this one's whitened coordinates, and whether it needed no repair.</summary>
    public (Curvature Curvature, bool IsDefinite) Rescaled(IEnumerable<double[]> columns)
    {
        if (dense is null)
        {
            double[] own = [.. columns.Select((column, i) => column[i])];
            return (new([.. diagonal.Zip(own, (root, ratio) => root * Math.Sqrt(Positive(ratio)))], Dimension), own.All(c => c > 0));
        }

        double[] matrix = [.. columns.SelectMany(column => column)];
        CholeskyFactor? plain = CholeskyFactor.Of(matrix, Dimension), factor = plain ?? Repaired(matrix, Dimension);
        return (factor is null ? this : new([.. dense.Times(factor).Lower], Dimension), plain is not null);
    }

    private static double[] Diagonal(CholeskyFactor factor) =>
        [.. Enumerable.Range(0, factor.Size).Select(i => factor.Lower[i + i * factor.Size])];

    /// <summary>An axis that curves the wrong way keeps the size of its curvature, and a flat one keeps its scale.</summary>
    private static double Positive(double curvature) => double.IsNormal(curvature) ? Math.Abs(curvature) : 1;

    /// <summary>Makes the diagonal positive, then inflates it until it outweighs the rest.</summary>
    private static CholeskyFactor? Repaired(double[] matrix, int size)
    {
        double[] own = [.. Enumerable.Range(0, size).Select(i => Positive(matrix[i + i * size]))];
        bool wasDefinite = false;
        for (double ridge = 1e-4; ridge < 1e12; ridge *= 4)
        {
            for (int i = 0; i < size; i++)
                matrix[i + i * size] = own[i] * (1 + ridge);

            // The first ridge that works may leave the matrix all but singular, so the next is taken.
            CholeskyFactor? factor = CholeskyFactor.Of(matrix, size);
            if (wasDefinite)
                return factor;
            wasDefinite = factor is not null;
        }

        return null;
    }

    /// <summary>The columns of the whitened negative Hessian. One whose both sides are rejected is zero.</summary>
    private IEnumerable<double[]> Differences(Func<IEnumerable<double[]>, IEnumerable<Site>> at, Site centre)
    {
        return at(Enumerable.Range(0, Dimension).Select(i => Beside(i, Nudge))).Select((site, i) =>
            Column(site, Nudge) ?? Column(at([Beside(i, -Nudge)]).First(), -Nudge) ?? new double[Dimension]);

        double[] Beside(int axis, double nudge) => centre.Position.Plus(nudge, Vectors.Axis(Dimension, axis, 1).After(Colour));

        double[]? Column(Site site, double nudge) =>
            site.IsFinite ? centre.Gradient.Minus(site.Gradient).After(Whiten).Times(1 / nudge) : null;
    }

    private void Divide(Span<double> vector)
    {
        for (int i = 0; i < diagonal.Length; i++)
            vector[i] /= diagonal[i];
    }
}
