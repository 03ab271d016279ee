using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Optimisation;

namespace Catena.Numerics.Abc;

/// <summary>Multinomial logistic regression with equal weights, by Newton's method. The last class is the baseline.</summary>
internal sealed class MultinomialLogit
{
    private const int MostCoefficients = 1000, MostSteps = 100;

    /// <summary>On standardised slopes. It is too slight to move a sound fit, but gives separable classes a finite one.</summary>
    private const double SlightPenalty = 1e-6;

    private readonly double[][] columns;
    private readonly int[] labels;
    private readonly int free;
    private readonly double penalty;

    private MultinomialLogit(double[][] columns, int[] labels, int free, double penalty) =>
        (this.columns, this.labels, this.free, this.penalty) = (columns, labels, free, penalty);

    /// <summary>The probability of each class where every predictor is zero. It is zero for a class with no row.</summary>
    /// <returns>Null if the fit has too many coefficients.</returns>
    public static double[]? AtOrigin(double[][] predictors, int[] labels, int classes, CancellationToken cancellation)
    {
        int[] present = [.. labels.Distinct().Order()];
        Design design = new(predictors, Design.EqualWeights(labels.Length));
        if ((present.Length - 1) * (design.Kept.Length + 1) > MostCoefficients)
            return null;
        double root = Math.Sqrt(labels.Length);
        MultinomialLogit fit = new(
            [[.. labels.Select(_ => 1.0)], .. design.Deviations.Select(column => column.Times(root))],
            Array.ConvertAll(labels, label => Array.IndexOf(present, label)), present.Length - 1, design.IsCrowded ? 1 : SlightPenalty);
        double[][] origin = [[1], .. design.Means.Select((mean, j) => new[] { -mean / design.Sds[j] })];
        double[][] shares = fit.Probabilities(origin, present.Length == 1 ? [] : fit.Maximise(cancellation));
        return [.. Enumerable.Range(0, classes).Select(label => Array.IndexOf(present, label) is >= 0 and var at ? shares[at][0] : 0)];
    }

    private double[] Maximise(CancellationToken cancellation)
    {
        double[] coefficients = new double[free * columns.Length];
        (double loss, double[][] shares) = Evaluate(coefficients);
        for (int iteration = 0; iteration < MostSteps; iteration++)
        {
            double[] gradient = Gradient(coefficients, shares);
            if (CholeskyFactor.Of(Hessian(shares, cancellation), coefficients.Length) is not { } factor)
                break;
            double[] step = gradient.After(factor.Divide);
            if (step.Dot(gradient) < 1e-9)
                break;
            double length = 1, before = loss;
            while (!(((loss, shares) = Evaluate(coefficients.Plus(-length, step))).loss < before))
            {
                if ((length /= 2) < 1e-6)
                    return coefficients;
            }

            coefficients = coefficients.Plus(-length, step);
        }

        return coefficients;
    }

    private double PenaltyOn(int coefficient) => coefficient % columns.Length == 0 ? 0 : penalty;

    private (double Loss, double[][] Shares) Evaluate(double[] coefficients)
    {
        double[][] shares = Probabilities(columns, coefficients);
        return (
            coefficients.Select((value, at) => 0.5 * PenaltyOn(at) * value * value).Sum()
                - Lanes.Sum([.. labels.Select((label, row) => Math.Log(shares[label][row]))]),
            shares);
    }

    /// <summary>By class and then by row.</summary>
    private double[][] Probabilities(double[][] at, double[] coefficients)
    {
        double[][] shares = [.. Enumerable.Range(0, free + 1).Select(_ => new double[at[0].Length])];
        for (int index = 0; index < coefficients.Length; index++)
        {
            (double[] sums, double[] column) = (shares[index / at.Length], at[index % at.Length]);
            for (int row = 0; row < sums.Length; row++)
                sums[row] += coefficients[index] * column[row];
        }

        Softmax.Apply(shares);
        return shares;
    }

    private double[] Gradient(double[] coefficients, double[][] shares)
    {
        double[][] errors =
            [.. shares.Select((own, label) => own.Select((share, row) => labels[row] == label ? share - 1 : share).ToArray())];
        return [.. coefficients.Select(
            (value, at) => errors[at / columns.Length].Dot(columns[at % columns.Length]) + PenaltyOn(at) * value)];
    }

    private double[] Hessian(double[][] shares, CancellationToken cancellation)
    {
        int width = columns.Length, size = free * width;
        double[] hessian = new double[size * size], weighted = new double[labels.Length];
        for (int i = 0; i < size; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            (double[] own, double[] column) = (shares[i / width], columns[i % width]);
            for (int label = 0; label <= i / width; label++)
            {
                (double[] other, double same) = (shares[label], label == i / width ? 1 : 0);
                for (int row = 0; row < weighted.Length; row++)
                    weighted[row] = column[row] * own[row] * (same - other[row]);
                for (int j = label * width; j < (label + 1) * width && j <= i; j++)
                    hessian[i + j * size] = hessian[j + i * size] = weighted.Dot(columns[j % width]) + (i == j ? PenaltyOn(i) : 0);
            }
        }

        return hessian;
    }
}
