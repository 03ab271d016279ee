using System.Globalization;
using Catena.Numerics.Randomness;
using MathNet.Numerics.LinearAlgebra;

namespace Catena.Benchmarks;

/// <summary>A simulated logistic regression with an intercept and 20 correlated predictors, each of three decimals.</summary>
internal sealed class LogisticTable
{
    public const int Coefficients = 21;

    private static readonly double[] Truth = [-1, .. Enumerable.Range(1, Coefficients - 1).Select(k => 0.4 * Math.Sin(k))];

    /// <summary>For each row its outcome, and then its predictors in thousandths.</summary>
    private readonly short[] cells;

    public LogisticTable(int rows)
    {
        cells = new short[rows * Coefficients];
        Rng rng = Rng.ForStream(1, StreamPurpose.TransformedData, rows);
        for (int start = 0; start < cells.Length; start += Coefficients)
        {
            double x = rng.NextNormal(), logit = Truth[0];
            for (int k = 1; k < Coefficients; k++)
            {
                x = 0.5 * x + Math.Sqrt(0.75) * rng.NextNormal();
                logit += Truth[k] * (cells[start + k] = (short)Math.Round(1000 * x)) / 1000;
            }

            cells[start] = (short)(rng.NextUniform() * (1 + Math.Exp(-logit)) < 1 ? 1 : 0);
        }
    }

    public static string Predictors => string.Join(',', Enumerable.Range(1, Coefficients - 1).Select(k => $"x{k}"));

    public void Write(string path)
    {
        using StreamWriter file = new(path, false, System.Text.Encoding.ASCII, 1 << 20);
        file.Write($"y,{Predictors}");
        Span<char> text = stackalloc char[32];
        for (int at = 0; at < cells.Length; at++)
        {
            bool isOutcome = at % Coefficients == 0;
            text[0] = isOutcome ? '\n' : ',';
            new decimal(Math.Abs(cells[at]), 0, 0, cells[at] < 0, (byte)(isOutcome ? 0 : 3))
                .TryFormat(text[1..], out int length, default, CultureInfo.InvariantCulture);
            file.Write(text[..(1 + length)]);
        }

        file.Write('\n');
    }

    /// <summary>
    /// By Newton's method and the normal approximation, with none of Catena's code. From a million rows its error is about 0.01 sd.
    /// </summary>
    public (double Mean, double Sd)[] Posterior()
    {
        Vector<double> mode = Vector<double>.Build.DenseOfArray(Truth);
        Matrix<double> covariance = null;
        for (int step = 0; step < 3; step++)
        {
            double[] beta = mode.ToArray(), x = new double[Coefficients], slope = [.. beta.Select(value => -value / 100)];
            double[] curvature = Matrix<double>.Build.DenseDiagonal(Coefficients, 1 / 100.0).ToColumnMajorArray();
            for (int start = 0; start < cells.Length; start += Coefficients)
            {
                double logit = 0;
                for (int k = 0; k < Coefficients; k++)
                    logit += beta[k] * (x[k] = k == 0 ? 1 : cells[start + k] / 1000.0);
                double p = 1 / (1 + Math.Exp(-logit));
                for (int j = 0; j < Coefficients; j++)
                {
                    slope[j] += (cells[start] - p) * x[j];
                    for (int i = 0; i <= j; i++)
                        curvature[i + j * Coefficients] += p * (1 - p) * x[j] * x[i];
                }
            }

            covariance = Matrix<double>.Build
                .Dense(Coefficients, Coefficients, (i, j) => curvature[Math.Min(i, j) + Math.Max(i, j) * Coefficients]).Inverse();
            mode += covariance * Vector<double>.Build.DenseOfArray(slope);
        }

        return [.. mode.Select((mean, k) => (mean, Math.Sqrt(covariance[k, k])))];
    }
}
