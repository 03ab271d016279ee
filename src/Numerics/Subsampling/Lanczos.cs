using Catena.Numerics.Optimisation;

namespace Catena.Numerics.Subsampling;

/// <summary>The extreme eigenvalues of a symmetric matrix, approached from inside by a few products with it (Lanczos, 1950).</summary>
internal sealed class Lanczos(double[] start)
{
    private readonly List<double> diagonal = [];
    private readonly List<double> beside = [0];
    private double[] previous = new double[start.Length];
    private bool isSpent;

    /// <summary>The unit vector to multiply next.</summary>
    public double[] Vector { get; private set; } = start.Times(1 / start.Norm());

    /// <summary>NaN before any finite product.</summary>
    public double Smallest => Eigenvalue(1);

    public double Largest => Eigenvalue(diagonal.Count);

    public void Tell(double[] product)
    {
        isSpent |= !double.IsFinite(product.Norm());
        if (isSpent)
            return;
        diagonal.Add(product.Dot(Vector));
        double[] rest = product.Plus(-diagonal[^1], Vector).Plus(-beside[^1], previous);
        beside.Add(rest.Norm());
        isSpent = !(beside[^1] > 1e-6 * product.Norm());
        if (!isSpent)
            (previous, Vector) = (Vector, rest.Times(1 / beside[^1]));
    }

    /// <summary>By bisection: the tridiagonal matrix less x has as many negative pivots as it has eigenvalues below x.</summary>
    private double Eigenvalue(int rank)
    {
        if (diagonal.Count == 0)
            return double.NaN;
        double high = diagonal.Max(Math.Abs) + 2 * beside.Max(), low = -high;
        for (int halving = 0; halving < 60; halving++)
        {
            double middle = 0.5 * (low + high), pivot = 1;
            int below = 0;
            for (int k = 0; k < diagonal.Count; k++)
            {
                pivot = diagonal[k] - middle - beside[k] * beside[k] / pivot;
                below += pivot < 0 ? 1 : 0;
            }

            (low, high) = below >= rank ? (low, middle) : (middle, high);
        }

        return high;
    }
}
