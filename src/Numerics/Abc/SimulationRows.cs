namespace Catena.Numerics.Abc;

/// <summary>Some simulations of a table, in memory.</summary>
internal sealed class SimulationRows(IReferenceTable table, int capacity)
{
    private readonly int parameters = table.Parameters.Count, width = WidthOf(table);
    private readonly int[] numbers = new int[capacity], models = new int[capacity];
    private readonly double[] values = new double[capacity * WidthOf(table)];

    public IReferenceTable Table => table;

    public int Count { get; private set; }

    public static int WidthOf(IReferenceTable table) => table.Parameters.Count + table.Statistics.Count;

    public static bool IsDefined(ReadOnlySpan<double> statistics)
    {
        foreach (double value in statistics)
        {
            if (!double.IsFinite(value))
                return false;
        }

        return true;
    }

    public int Number(int row) => numbers[row];

    public int Model(int row) => models[row];

    public ReadOnlySpan<double> Parameters(int row) => values.AsSpan(row * width, parameters);

    public ReadOnlySpan<double> Statistics(int row) => values.AsSpan(row * width + parameters, width - parameters);

    public double[] Parameter(int index) => Column(index);

    public double[] Statistic(int index) => Column(parameters + index);

    /// <summary>Replaces a row, or adds the next.</summary>
    public void Set(int row, int number, int model, ReadOnlySpan<double> parameters, ReadOnlySpan<double> statistics)
    {
        (numbers[row], models[row], Count) = (number, model, Math.Max(Count, row + 1));
        parameters.CopyTo(values.AsSpan(row * width));
        statistics.CopyTo(values.AsSpan(row * width + parameters.Length));
    }

    public SimulationRows Pick(int[] rows)
    {
        SimulationRows picked = new(table, rows.Length);
        foreach (int row in rows)
            picked.Set(picked.Count, numbers[row], models[row], Parameters(row), Statistics(row));
        return picked;
    }

    public SimulationRows OfModel(int model) =>
        models.AsSpan(0, Count).ContainsAnyExcept(model) ? Pick([.. Enumerable.Range(0, Count).Where(row => models[row] == model)]) : this;

    /// <summary>All, or about so many that are spread evenly among them.</summary>
    public SimulationRows AtMost(double count) =>
        Count <= count ? this : Pick([.. Enumerable.Range(0, Count).Where(row => Lots.IsAmong(row, count / Count))]);

    private double[] Column(int index)
    {
        double[] column = new double[Count];
        for (int row = 0; row < column.Length; row++)
            column[row] = values[row * width + index];
        return column;
    }
}
