using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Tests.Mcmc;

internal sealed class Target(int dimension, Func<ReadOnlySpan<double>, Span<double>, double> evaluate) : ILogDensity
{
    public int Dimension => dimension;

    public double Evaluate(ReadOnlySpan<double> position, Span<double> gradient) => evaluate(position, gradient);
}

internal static class Targets
{
    public static Target Independent(int dimension, Func<int, double, (double Value, double Slope)> term) => new(dimension, (x, gradient) =>
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            (double value, gradient[i]) = term(i, x[i]);
            sum += value;
        }

        return sum;
    });

    public static Target Normal(double[] means, double[] sds) =>
        Independent(means.Length, (i, x) => (-0.5 * Math.Pow((x - means[i]) / sds[i], 2), (means[i] - x) / sds[i] / sds[i]));

    /// <summary>The logarithms of unit exponentials: skewed, with one steep tail and one flat.</summary>
    public static Target LogExponential(int dimension) => Independent(dimension, (_, x) => (x - Math.Exp(x), 1 - Math.Exp(x)));

    /// <summary>Standard normals, each with the given correlation to the one before.</summary>
    public static Target Correlated(int dimension, double correlation) => new(dimension, (x, gradient) =>
    {
        double sum = 0, precision = 1 / (1 - correlation * correlation);
        for (int i = 0; i < x.Length; i++)
        {
            double error = i == 0 ? x[0] : x[i] - correlation * x[i - 1], pull = i == 0 ? error : precision * error;
            sum -= 0.5 * error * pull;
            gradient[i] = -pull;
            if (i > 0)
                gradient[i - 1] += correlation * pull;
        }

        return sum;
    });

    /// <summary>Neal's funnel: v ~ normal(0, 3), and the other coordinates ~ normal(0, exp(v / 2)).</summary>
    public static Target Funnel(int dimension) => new(dimension, (x, gradient) =>
    {
        double precision = Math.Exp(-x[0]), squares = 0;
        for (int i = 1; i < x.Length; i++)
            (squares, gradient[i]) = (squares + x[i] * x[i] * precision, -x[i] * precision);
        gradient[0] = -x[0] / 9 + 0.5 * (squares - (x.Length - 1));
        return -x[0] * x[0] / 18 - 0.5 * (squares + (x.Length - 1) * x[0]);
    });

    /// <summary>
    /// The mean, coefficient (truly 0.3) and log scale of a first-order moving average of 200 points. Beyond a coefficient of ±1 the errors
    /// explode, so half of all random starts have a log density as low as −1e120.
    /// </summary>
    public static Target MovingAverage()
    {
        Rng rng = Rng.ForStream(5, StreamPurpose.TransformedData, 0);
        double[] noise = [.. Enumerable.Range(0, 201).Select(_ => 0.2 * (rng.NextUniform() - 0.5))];
        double[] series = [.. noise.Zip(noise[1..], (before, now) => now + 0.3 * before)];
        return new Target(3, (x, gradient) =>
        {
            double error = 0, byMean = 0, byCoefficient = 0, squares = 0, precision = Math.Exp(-2 * x[2]);
            gradient.Clear();
            foreach (double y in series)
            {
                (error, byMean, byCoefficient) = (y - x[0] - x[1] * error, -1 - x[1] * byMean, -error - x[1] * byCoefficient);
                squares += error * error * precision;
                gradient[0] -= error * byMean * precision;
                gradient[1] -= error * byCoefficient * precision;
            }

            gradient[2] = squares - series.Length;
            return -0.5 * squares - series.Length * x[2];
        });
    }

    public static Nuts Start(this ILogDensity target, NutsSettings settings, int chain = 0) =>
        new(settings, StartingPoint.Find(target, 1, chain).Position, Rng.ForStream(1, StreamPurpose.Sampler, chain), startIsRandom: true);

    /// <summary>Runs so many iterations and returns them all.</summary>
    public static List<(double[] Position, NutsStatistics Statistics)> Run(this Nuts chain, ILogDensity target, int iterations)
    {
        List<(double[], NutsStatistics)> draws = [];
        for (int i = 0; i < iterations; i++)
        {
            chain.Step(target);
            draws.Add((chain.Position.ToArray(), chain.Statistics));
        }

        return draws;
    }

    /// <summary>The draws of one chain after its warm-up.</summary>
    public static List<(double[] Position, NutsStatistics Statistics)> Sample(
        this ILogDensity target, NutsSettings settings, int draws, int chain = 0) =>
        target.Start(settings, chain).Run(target, settings.Warmup + draws)[settings.Warmup..];
}
