using Catena.Numerics.Mcmc;
using Catena.Numerics.Optimisation;
using Curvature = Catena.Numerics.Subsampling.Curvature;

namespace Catena.Numerics.Kernels;

/// <summary>The highest mode that was found, on the unconstrained scale, and the normal approximation there.</summary>
/// <param name="Position">Where the climb ended.</param>
/// <param name="Curvature">The negative Hessian, or a stand-in for it.</param>
/// <param name="IsProper">Whether the gradient vanishes there and the density falls in every direction.</param>
internal sealed record Peak(double[] Position, Curvature Curvature, bool IsProper)
{
    private const int Rounds = 4, EvaluationsInRound = 2000;

    /// <summary>In standard deviations from the mode.</summary>
    private const double Tolerance = 1e-5, Near = 0.01;

    /// <summary>A ridge this many times as long as it is wide is a flat one, which only rounding has bent.</summary>
    private const double Flat = 1e6;

    /// <summary>Climbs from each start, and then again from the best in the units of the curvature found there.</summary>
    public static Peak Find(ILogDensity density, IEnumerable<double[]> starts, CancellationToken cancellation)
    {
        Site site = starts.Select(start => new Lbfgs(At).Climb(At(start), Tolerance, EvaluationsInRound)).MaxBy(each => each.LogDensity)!;
        Curvature curvature = Curvature.Identity(density.Dimension);
        for (int round = 1; ; round++)
        {
            (curvature, bool isPeak) = curvature.Measure(points => points.Select(At), site.Position);
            bool isProper = isPeak && site.Gradient.After(curvature.Whiten).Norm() < Near
                && curvature.Sds.Zip(curvature.ConditionalSds).All(sd => sd.First < Flat * sd.Second);
            if (isProper || round == Rounds)
                return new Peak(site.Position, curvature, isProper);
            site = new Lbfgs(At, curvature.Solve).Climb(site, Tolerance, EvaluationsInRound);
        }

        Site At(double[] position)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] gradient = new double[position.Length];
            return new Site(position, density.Evaluate(position, gradient), gradient);
        }
    }

    /// <summary>The covariance of some coordinates when the others are held fixed.</summary>
    public Spread SpreadOf(int[] block)
    {
        int size = block.Length;
        if (!Curvature.IsDense || size == 1)
            return Spread.Of(Array.ConvertAll(block, i => Curvature.ConditionalSds[i] * Curvature.ConditionalSds[i]), size)
                ?? Spread.Unit(size);
        double[] precision = [.. block.SelectMany(j => block.Select(i => Curvature.Element(i, j)))];
        return (LinearAlgebra.CholeskyFactor.Of(precision, size) is { } factor ? Spread.Of(factor.Inverse(), size) : null)
            ?? Spread.Unit(size);
    }
}
