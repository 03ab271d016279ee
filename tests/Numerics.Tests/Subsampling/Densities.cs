using Catena.Numerics.Randomness;
using Catena.Numerics.Subsampling;

namespace Catena.Numerics.Tests.Subsampling;

/// <summary>A log density, which adds its gradient to a span of zeros.</summary>
internal delegate double Formula(ReadOnlySpan<double> x, Span<double> gradient);

/// <summary>A density that is not split into rows.</summary>
internal sealed class Whole(int dimension, Formula formula) : RowDensity(dimension, 0)
{
    /// <summary>A density of one variable, given with its slope.</summary>
    public static Whole Line(Func<double, double> logDensity, Func<double, double> slope) => new(1, (x, gradient) =>
    {
        gradient[0] = slope(x[0]);
        return logDensity(x[0]);
    });

    public static Whole Normal(int dimension) => new(dimension, (x, gradient) =>
    {
        for (int i = 0; i < x.Length; i++)
            gradient[i] = -x[i];
        return -0.5 * Lanes.Dot(x, x);
    });

    /// <summary>The logarithm of a gamma variable, whose curvature is the variable itself.</summary>
    public static Whole LogGamma(double shape) => Line(x => shape * x - Math.Exp(x), x => shape - Math.Exp(x));

    /// <summary>Noisy measurements of effects ~ normal(μ, τ), where μ ~ normal(0, 5), τ ~ Cauchy(0, 5); log τ is last.</summary>
    public static Whole Hierarchy(double[] y, double[] errors) => new(y.Length + 2, (x, gradient) =>
    {
        double mu = x[^2], variance = Math.Exp(2 * x[^1]), sum = -mu * mu / 50 - Math.Log(1 + variance / 25) + (1 - y.Length) * x[^1];
        (gradient[^2], gradient[^1]) = (-mu / 25, 1 - y.Length - 2 * variance / (25 + variance));
        for (int j = 0; j < y.Length; j++)
        {
            double effect = x[j] - mu, residual = (y[j] - x[j]) / errors[j];
            sum -= 0.5 * (effect * effect / variance + residual * residual);
            gradient[j] = residual / errors[j] - effect / variance;
            gradient[^2] += effect / variance;
            gradient[^1] += effect * effect / variance;
        }

        return sum;
    });

    protected override double Prior(ReadOnlySpan<double> x, Span<double> gradient) => formula(x, gradient);

    protected override double Row(int row, ReadOnlySpan<double> x, Span<double> gradient, double weight) => 0;
}

/// <summary>A prior and a sum over rows in memory, which counts what it is asked.</summary>
internal abstract class RowDensity(int dimension, int rows) : IDataDensity
{
    public int Dimension => dimension;

    public long Rows => rows;

    public int Passes { get; private set; }

    public int Estimates { get; private set; }

    /// <summary>Collects the keys of estimates, when set.</summary>
    public List<long>? Keys { get; set; }

    public void Evaluate(ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients)
    {
        Passes += logDensities.Length;
        for (int k = 0; k < logDensities.Length; k++)
            logDensities[k] = Sum(rows, 0, positions.Slice(k * dimension, dimension), gradients.Slice(k * dimension, dimension));
    }

    public void Estimate(
        int batch, ReadOnlySpan<long> keys, ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients)
    {
        Estimates++;
        Keys?.AddRange(keys);
        for (int k = 0; k < keys.Length; k++)
            logDensities[k] = Sum(batch, keys[k], positions.Slice(k * dimension, dimension), gradients.Slice(k * dimension, dimension));
    }

    protected abstract double Prior(ReadOnlySpan<double> x, Span<double> gradient);

    protected abstract double Row(int row, ReadOnlySpan<double> x, Span<double> gradient, double weight);

    /// <summary>One row from each of so many runs of rows, weighted by the run's length: unbiased, with no row twice.</summary>
    private double Sum(int batch, long key, ReadOnlySpan<double> x, Span<double> gradient)
    {
        gradient.Clear();
        double sum = Prior(x, gradient);
        var rng = Rng.ForStream(1, StreamPurpose.Minibatch, key);
        batch = Math.Min(batch, rows);
        for (long k = 0, first = 0; k < batch; k++)
        {
            long end = (k + 1) * rows / batch, length = end - first;
            sum += length * Row((int)(first + (long)(rng.NextUniform() * length)), x, gradient, length);
            first = end;
        }

        return sum;
    }
}

internal enum Family
{
    /// <summary>With unit variance.</summary>
    Normal,
    Logistic,
    Poisson,
}

/// <summary>A generalised linear model, with a normal prior about zero on each coefficient.</summary>
internal sealed class Regression(Family family, double[][] design, double[] outcomes, double priorSd = 10)
    : RowDensity(design[0].Length, design.Length)
{
    /// <summary>An intercept, and normal predictors correlated by a half, which <paramref name="alter"/> may change in each row.</summary>
    public static Regression Simulate(Family family, int rows, double[] truth, Action<int, double[]>? alter = null, double priorSd = 10)
    {
        var rng = Rng.ForStream(7, StreamPurpose.GeneratedQuantities, rows);
        (double[][] design, double[] outcomes) = (new double[rows][], new double[rows]);
        for (int row = 0; row < rows; row++)
        {
            double shared = rng.NextNormal();
            double[] x = design[row] = new double[truth.Length];
            for (int i = 0; i < x.Length; i++)
                x[i] = i == 0 ? 1 : (shared + rng.NextNormal()) * Math.Sqrt(0.5);
            alter?.Invoke(row, x);
            double eta = Lanes.Dot(x, truth);
            outcomes[row] = family switch
            {
                Family.Normal => eta + rng.NextNormal(),
                Family.Logistic => rng.NextUniform() < 1 / (1 + Math.Exp(-eta)) ? 1 : 0,
                _ => Variates.Poisson(ref rng, Math.Exp(eta)),
            };
        }

        return new Regression(family, design, outcomes, priorSd);
    }

    /// <summary>The mode and the standard deviations there, by Newton's method: the exact posterior of the normal family.</summary>
    public (double[] Means, double[] Sds) Laplace()
    {
        var beta = MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(Dimension);
        while (true)
        {
            double[] at = beta.ToArray(), gradient = new double[Dimension];
            double[,] hessian = new double[Dimension, Dimension];
            Prior(at, gradient);
            for (int row = 0; row < design.Length; row++)
            {
                double[] x = design[row];
                Row(row, at, gradient, 1);
                double eta = Lanes.Dot(x, at);
                double weight = family switch { Family.Normal => 1, Family.Logistic => 0.5 / (1 + Math.Cosh(eta)), _ => Math.Exp(eta) };
                for (int i = 0; i < x.Length; i++)
                {
                    for (int j = 0; j < x.Length; j++)
                        hessian[i, j] += weight * x[i] * x[j] + (row == 0 && i == j ? 1 / (priorSd * priorSd) : 0);
                }
            }

            var covariance = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfArray(hessian).Inverse();
            var step = covariance * MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(gradient);
            beta += step;
            if (Lanes.Dot(step.ToArray(), gradient) < 1e-6)
                return (beta.ToArray(), [.. covariance.Diagonal().Select(Math.Sqrt)]);
        }
    }

    protected override double Prior(ReadOnlySpan<double> x, Span<double> gradient)
    {
        for (int i = 0; i < x.Length; i++)
            gradient[i] = -x[i] / (priorSd * priorSd);
        return 0.5 * Lanes.Dot(x, gradient);
    }

    protected override double Row(int row, ReadOnlySpan<double> x, Span<double> gradient, double weight)
    {
        double[] predictors = design[row];
        double eta = 0, y = outcomes[row];
        for (int i = 0; i < predictors.Length; i++)
            eta += predictors[i] * x[i];
        double exp = family switch { Family.Normal => 0, Family.Logistic => Math.Exp(-Math.Abs(eta)), _ => Math.Exp(eta) };
        (double value, double mean) = family switch
        {
            Family.Normal => (-0.5 * (y - eta) * (y - eta), eta),
            Family.Logistic => (y * eta - Math.Max(eta, 0) - Math.Log(1 + exp), (eta > 0 ? 1 : exp) / (1 + exp)),
            _ => (y * eta - exp, exp),
        };
        for (int i = 0; i < predictors.Length; i++)
            gradient[i] += weight * (y - mean) * predictors[i];
        return value;
    }
}
