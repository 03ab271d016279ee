using System.Runtime.CompilerServices;
using Catena.Numerics.Importance;
using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Optimisation;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Abc;

/// <summary>One part of a mixture, with its share of the whole.</summary>
internal sealed record Component(double Share, double[] Mean, CholeskyFactor Scale)
{
    /// <summary>With its covariance multiplied by a factor.</summary>
    public Component Widened(double share, double factor) =>
        new(share, Mean, CholeskyFactor.FromLower(Scale.Lower.ToArray().Times(Math.Sqrt(factor)), Scale.Size));

    /// <summary>From the mean, in units of the scale, for points that lie one after another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] SquaredDistances(ReadOnlySpan<double> points)
    {
        double[] squares = new double[points.Length / Mean.Length], white = new double[Mean.Length];
        ReadOnlySpan<double> lower = Scale.Lower;
        for (int row = 0, size = white.Length; row < squares.Length; row++)
        {
            for (int i = 0; i < size; i++)
            {
                double rest = points[row * size + i] - Mean[i];
                for (int j = 0; j < i; j++)
                    rest -= lower[i + j * size] * white[j];
                white[i] = rest / lower[i + i * size];
                squares[row] += white[i] * white[i];
            }
        }

        return squares;
    }
}

/// <summary>Fits normal mixtures to weighted points by expectation and maximisation, and chooses their size by a penalised fit.</summary>
internal sealed class GaussianMixture
{
    private const int MostComponents = 16, Steps = 12, PointsPerDimension = 10;

    /// <summary>Between Akaike's and Schwarz's: a proposal loses more by a missed mode than by a spare component.</summary>
    private const double CostPerParameter = 2;

    private readonly double[] points, weights, variances;
    private readonly int dimension;
    private readonly double ess;

    /// <param name="points">One or more, one after another.</param>
    /// <param name="weights">They sum to one.</param>
    public GaussianMixture(double[] points, double[] weights)
    {
        (this.points, this.weights, dimension, ess) = (points, weights, points.Length / weights.Length, ParetoWeights.EssOf(weights));
        Moments moments = Moments.Of(points, dimension, weights);

        // A coordinate with no spread still needs some, or no density would be defined.
        variances = [.. moments.Mean.Select(
            (mean, j) => Math.Clamp(Math.Max(moments.Sd(j), 1e-14 * Math.Abs(mean)), 1e-150, 1e150)).Select(sd => sd * sd)];
        Whole = Estimate(weights) ?? new Component(1, moments.Mean, CholeskyFactor.Of(
            [.. moments.Covariance.Select((_, at) => at % (dimension + 1) == 0 ? variances[at % dimension] : 0)], dimension)!);
    }

    /// <summary>The fit with one component.</summary>
    public Component Whole { get; }

    public Component[] Fit(Rng rng, CancellationToken cancellation)
    {
        Component[] best = [Whole];
        double bestScore = Expect(best).Score;
        for (int count = 2; count <= MostComponents && count * PointsPerDimension * (dimension + 1) <= ess; count *= 2)
        {
            cancellation.ThrowIfCancellationRequested();
            double[][] shares = Seed(count, ref rng);
            for (int step = 0; step < Steps; step++)
            {
                Component[] components = [.. shares.Select(Estimate).OfType<Component>()];
                if (components.Length == 0)
                    break;
                (shares, double score) = Expect(components);
                if (score > bestScore)
                    (best, bestScore) = (components, score);
            }
        }

        return best;
    }

    /// <summary>Gives each point to the nearest of centres that were drawn far apart, as k-means++ draws them.</summary>
    private double[][] Seed(int count, ref Rng rng)
    {
        (double[] gaps, int[] owners) = ([.. weights.Select(_ => double.MaxValue)], new int[weights.Length]);
        for (int centre = 0; centre < count; centre++)
        {
            double[] chances = centre == 0 ? weights : [.. gaps.Select((gap, row) => gap * weights[row])];
            int chosen = new ParetoWeights(chances.Times(1 / Lanes.Sum(chances)), double.NaN).Resample(1, rng.NextUniform())[0];
            double[] squares = (Whole with { Mean = points[(chosen * dimension)..((chosen + 1) * dimension)] }).SquaredDistances(points);
            for (int row = 0; row < gaps.Length; row++)
                (gaps[row], owners[row]) = squares[row] < gaps[row] ? (squares[row], centre) : (gaps[row], owners[row]);
        }

        return [.. Enumerable.Range(0, count)
            .Select(centre => weights.Select((weight, row) => owners[row] == centre ? weight : 0).ToArray())];
    }

    /// <summary>Each component's part of each point's weight, and the penalised log likelihood.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double[][] Shares, double Score) Expect(Component[] components)
    {
        double[][] shares = new double[components.Length][];
        for (int k = 0; k < shares.Length; k++)
        {
            double level = Math.Log(components[k].Share) - components[k].Scale.LogDeterminant;
            foreach (ref double value in (shares[k] = components[k].SquaredDistances(points)).AsSpan())
                value = level - 0.5 * value;
        }

        double fit = ess * Softmax.Apply(shares).Dot(weights);
        foreach (double[] own in shares)
        {
            for (int row = 0; row < own.Length; row++)
                own[row] *= weights[row];
        }

        return (shares, fit - CostPerParameter * components.Length * (dimension + 1) * (dimension + 2) / 2);
    }

    /// <summary>Null for too little weight. The variances are raised by what so few points may have missed.</summary>
    private Component? Estimate(double[] shares)
    {
        double share = Lanes.Sum(shares), count = share * ess;
        if (!(count >= dimension + 2))
            return null;
        (double[] mean, double[] covariance) = Moments.Of(points, dimension, shares.Times(1 / share));
        for (int j = 0; j < dimension; j++)
            covariance[j * (dimension + 1)] += covariance[j * (dimension + 1)] / (count * count) + 1e-9 * variances[j];
        return CholeskyFactor.Of(covariance, dimension) is { } factor ? new Component(share, mean, factor) : null;
    }
}
