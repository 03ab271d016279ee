using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Abc;

/// <summary>
/// A mixture of Student-t distributions around draws from an approximate posterior, on the log scale for skewed positive parameters. One
/// broad component keeps the weights bounded and lost modes within reach.
/// </summary>
internal sealed class SmcProposal
{
    private const int Version = 1;
    private const double BroadShare = 0.1, BroadWidening = 2;

    private readonly bool[] logged;
    private readonly Component[] components;
    private readonly double[] levels;

    private SmcProposal(bool[] logged, Component[] components) => (this.logged, this.components, levels) =
        (logged, components, [.. components.Select(component => Math.Log(component.Share) - component.Scale.LogDeterminant)]);

    private double Freedom => Math.Max(8, 2 * logged.Length);

    /// <param name="points">One or more values of the free parameters.</param>
    /// <param name="weights">They sum to one.</param>
    /// <param name="widening">Multiplies the fitted covariances.</param>
    /// <param name="prior">Tells which parameters cannot be negative.</param>
    /// <param name="rng">Starts the fit.</param>
    /// <param name="cancellation">Ends it.</param>
    public static SmcProposal Fit(
        double[][] points, double[] weights, double widening, LogPrior prior, Rng rng, CancellationToken cancellation)
    {
        bool[] logged = [.. points[0].Select((_, coordinate) => SuitsLog(points, weights, coordinate, prior))];
        if (logged.Length == 0)
            return new SmcProposal(logged, [new Component(1, [], CholeskyFactor.FromLower([], 0))]);
        GaussianMixture mixture = new([.. points.SelectMany(point => Scaled(point, logged))], weights);
        Component[] fitted = mixture.Fit(rng, cancellation);
        double total = fitted.Sum(component => component.Share);
        return new SmcProposal(logged,
        [
            .. fitted.Select(component => component.Widened((1 - BroadShare) * component.Share / total, widening)),
            mixture.Whole.Widened(BroadShare, BroadWidening * widening),
        ]);
    }

    public static SmcProposal Restore(byte[] bytes) => StateBytes.Restore(bytes, Version, "The proposal of an ABC run", reader =>
    {
        bool[] logged = reader.ReadList(reader.ReadBoolean);
        int size = logged.Length;
        return new SmcProposal(logged, reader.ReadList(
            () => new Component(
                reader.ReadDouble(), reader.ReadDoubles(size), CholeskyFactor.FromLower(reader.ReadDoubles(size * size), size))));
    });

    public byte[] Save() => StateBytes.Save(Version, writer =>
    {
        writer.WriteList(logged, writer.Write);
        writer.WriteList(components, component => writer.WriteDoubles([component.Share, .. component.Mean, .. component.Scale.Lower]));
    });

    /// <summary>The point may be outside the prior.</summary>
    public void Draw(ref Rng rng, Span<double> free)
    {
        double[] mean = Offset(ref rng, free).Mean;
        for (int j = 0; j < free.Length; j++)
            free[j] = logged[j] ? Math.Exp(mean[j] + free[j]) : mean[j] + free[j];
    }

    /// <summary>A random walk's step, in the shape of some component. Returns log q(from | to) − log q(to | from).</summary>
    public double Step(ref Rng rng, ReadOnlySpan<double> from, Span<double> to)
    {
        Offset(ref rng, to);
        double logRatio = 0, length = Math.Min(1, 1.7 / Math.Sqrt(to.Length));
        for (int j = 0; j < to.Length; j++)
        {
            logRatio += logged[j] ? length * to[j] : 0;
            to[j] = logged[j] ? from[j] * Math.Exp(length * to[j]) : from[j] + length * to[j];
        }

        return logRatio;
    }

    /// <summary>Of <see cref="Draw"/>, up to a constant.</summary>
    public double LogDensity(ReadOnlySpan<double> free)
    {
        if (free.IsEmpty)
            return 0;
        double[] point = Scaled(free, logged);
        double[][] terms = [.. components.Select((component, k) =>
            new[] { levels[k] - 0.5 * (Freedom + point.Length) * Math.Log(1 + component.SquaredDistances(point)[0] / Freedom) })];
        return Softmax.Apply(terms)[0] - point.Where((_, j) => logged[j]).Sum();
    }

    private static double[] Scaled(ReadOnlySpan<double> free, bool[] logged) =>
        [.. free.ToArray().Select((value, j) => logged[j] ? Math.Log(value) : value)];

    /// <summary>Whether the prior rules out negative values, and a log-normal fits clearly better than a normal.</summary>
    private static bool SuitsLog(double[][] points, double[] weights, int coordinate, LogPrior prior)
    {
        double[] values = Array.ConvertAll(points, point => point[coordinate]);
        double least = values.Min();
        if (least <= 0)
            return false;
        (double meanLog, double sdLog, _) = Design.Standardise(Array.ConvertAll(values, Math.Log), weights);
        return Math.Log(sdLog) + meanLog < Math.Log(Design.Standardise(values, weights).Sd) - 0.01 && Array.TrueForAll(
            points, point => prior([.. point[..coordinate], -1e-3 * least, .. point[(coordinate + 1)..]]) == double.NegativeInfinity);
    }

    /// <summary>Chooses a component, and draws a deviation from its mean.</summary>
    private Component Offset(ref Rng rng, Span<double> offset)
    {
        int chosen = 0;
        for (double rest = rng.NextUniform(); chosen < components.Length - 1 && (rest -= components[chosen].Share) > 0;)
            chosen++;
        double stretch = Math.Sqrt(Freedom / (2 * Variates.Gamma(ref rng, Freedom / 2)));
        foreach (ref double coordinate in offset)
            coordinate = stretch * rng.NextNormal();
        components[chosen].Scale.Multiply(offset);
        return components[chosen];
    }
}
