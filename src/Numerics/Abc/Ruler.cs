namespace Catena.Numerics.Abc;

/// <summary>The Euclidean distance from the observed statistics, each in units of its own scale.</summary>
internal sealed record Ruler(double[] Observed, double[] Scales)
{
    /// <summary>Makes the median absolute deviation of a normal sample its standard deviation, to the digits that R uses.</summary>
    private const double NormalMad = 1.4826;

    /// <summary>Scales by the median absolute deviation, and leaves a statistic as it is where that is zero.</summary>
    public static Ruler Of(SimulationRows rows, double[] observed, ReportBuilder report)
    {
        double[] mads = [.. Enumerable.Range(0, observed.Length).Select(statistic => Spread(rows.Statistic(statistic)).Mad)];
        report.Note(
            rows.Table.Statistics.Where((_, statistic) => mads[statistic] == 0),
            names => $"Most simulations give one value for {names}, so the median absolute deviation is zero and distances use the raw "
                + "units. Check that those suit, or leave such a statistic out of the observed data.");
        return new Ruler(observed, Array.ConvertAll(mads, mad => mad > 0 && double.IsFinite(mad) ? mad : 1));
    }

    /// <summary>Overwrites the values. NaN if there are none.</summary>
    public static (double Median, double Mad) Spread(double[] values)
    {
        double median = SortForMedian(values);
        foreach (ref double value in values.AsSpan())
            value = Math.Abs(value - median);
        return (median, NormalMad * SortForMedian(values));
    }

    public static Ruler Read(BinaryReader reader) => new(reader.ReadList(reader.ReadDouble), reader.ReadList(reader.ReadDouble));

    public void Write(BinaryWriter writer)
    {
        writer.WriteList(Observed, writer.Write);
        writer.WriteList(Scales, writer.Write);
    }

    public double Distance(ReadOnlySpan<double> statistics)
    {
        double sum = 0;
        for (int i = 0; i < statistics.Length; i++)
        {
            double offset = (statistics[i] - Observed[i]) / Scales[i];
            sum += offset * offset;
        }

        return Math.Sqrt(sum);
    }

    /// <summary>For each statistic, the rows' scaled differences from the observed value.</summary>
    public double[][] Offsets(SimulationRows rows) =>
        [.. Scales.Select((scale, i) => Array.ConvertAll(rows.Statistic(i), value => (value - Observed[i]) / scale))];

    private static double SortForMedian(double[] values)
    {
        Array.Sort(values);
        return values.Length == 0 ? double.NaN : 0.5 * values[(values.Length - 1) / 2] + 0.5 * values[values.Length / 2];
    }
}
