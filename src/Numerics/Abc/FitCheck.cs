using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Optimisation;
using static System.FormattableString;

namespace Catena.Numerics.Abc;

/// <summary>Whether the observed statistics could be one more simulation from the prior.</summary>
internal static class FitCheck
{
    private const int MostRows = 4000, LeastRows = 20, NeighbourCount = 16;
    private const double SingleAlarmRate = 0.002, JointAlarmRate = 0.005;

    /// <summary>Added to the variances in whitening, so that a rounded observed value does not break an exact relation.</summary>
    private const double Blur = 1e-3;

    private const string Advice =
        "The result then describes only the least bad fit. Widen the priors, change the model, or check the data and their units.";

    /// <summary>Reports the p-value and any fault, and returns whether the data fit.</summary>
    /// <param name="rows">Defined simulations from the prior.</param>
    /// <param name="observed">For each statistic.</param>
    /// <param name="subject">What made the rows, with its verb: "the model produces".</param>
    /// <param name="workers">Threads.</param>
    /// <param name="report">Takes the findings.</param>
    public static bool Run(SimulationRows rows, double[] observed, string subject, Workers workers, ReportBuilder report)
    {
        if (rows.Count < LeastRows)
            return true;
        double p = JointPValue(rows.AtMost(MostRows), observed, workers);
        report.Figure("fit_p_value", p);
        string[] outside =
            [.. Enumerable.Range(0, observed.Length).Select(statistic => Outside(rows, statistic, observed)).OfType<string>()];
        if (outside.Length > 0)
        {
            report.Fault($"The observed data lie outside what {subject}, or at the very edge, in {ReportBuilder.Names(outside)}. {Advice}");
        }
        else if (p <= JointAlarmRate)
        {
            report.Fault($"Each observed statistic is in range, but together they lie outside what {subject}: almost no simulation is as "
                + Invariant($"far from its nearest neighbours (p = {p:0.####}). {Advice}"));
        }

        return outside.Length == 0 && p > JointAlarmRate;
    }

    /// <summary>Too few rows make no rank surprising, so a value farther from their range than its width is outside as well.</summary>
    private static string? Outside(SimulationRows rows, int statistic, double[] observed)
    {
        (double own, double least, double most, int below, int above) = (observed[statistic], double.MaxValue, double.MinValue, 0, 0);
        for (int row = 0; row < rows.Count; row++)
        {
            double value = rows.Statistics(row)[statistic];
            (least, most) = (Math.Min(least, value), Math.Max(most, value));
            (below, above) = (below + (value <= own ? 1 : 0), above + (value >= own ? 1 : 0));
        }

        return 2.0 * observed.Length * (Math.Min(below, above) + 1) / (rows.Count + 1) <= SingleAlarmRate
            || Math.Max(least - own, own - most) > most - least
            ? Invariant($"{rows.Table.Statistics[statistic]} ({own:G4}; simulated {least:G4} to {most:G4})")
            : null;
    }

    /// <summary>
    /// A point's score is its mean distance to its nearest neighbours over the mean of theirs, a form of the local outlier factor (Breunig
    /// and others, 2000), so the thin tails of a wide prior do not hide a gap near its centre. The observed point is treated exactly as the
    /// simulated ones are, which makes its rank a valid p-value.
    /// </summary>
    private static double JointPValue(SimulationRows rows, double[] observed, Workers workers)
    {
        double[][] columns = Whitened([.. observed.Select((own, statistic) => Tamed([.. rows.Statistic(statistic), own]))]);
        if (columns.Length == 0)
            return 1;
        (int[] Rows, double[] Distances)[] near = workers.Map(rows.Count + 1, row => Neighbours.Of(columns, row, NeighbourCount));
        double[] gaps = [.. near.Select(own => own.Distances.Average())];

        // Discrete statistics leave many gaps at zero.
        double floor = 0.1 * gaps.Average() + double.Epsilon;
        double[] scores = [.. near.Select((own, row) => (gaps[row] + floor) / (own.Rows.Average(other => gaps[other]) + floor))];
        return (double)scores.Count(score => score >= scores[^1]) / scores.Length;
    }

    /// <summary>Linear near the median and logarithmic in the tails, so that a few huge values do not set the covariance.</summary>
    private static double[] Tamed(double[] values)
    {
        (double median, double mad) = Ruler.Spread([.. values]);
        double scale = 3 * (mad > 0 ? mad : values.Average(value => Math.Abs(value - median)));
        return Array.ConvertAll(values, value => scale > 0 ? Math.Asinh((value - median) / scale) : 0);
    }

    private static double[][] Whitened(double[][] columns)
    {
        Design design = new(columns, Design.EqualWeights(columns[0].Length), keepsDependent: true);
        int size = design.Kept.Length;
        double[][] white = design.Deviations;
        double[] blurred = [.. design.Correlations.Select((value, at) => at % (size + 1) == 0 ? value + Blur : value)];
        if (size == 0 || CholeskyFactor.Of(blurred, size) is not { } factor)
            return white;
        double[][] points = [.. columns[0].Select((_, row) => Array.ConvertAll(white, column => column[row]).After(factor.Solve))];
        return [.. white.Select((_, j) => Array.ConvertAll(points, point => point[j]))];
    }
}
