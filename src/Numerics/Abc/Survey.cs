namespace Catena.Numerics.Abc;

/// <summary>What one pass over a table finds: its counts, and its defined simulations or an even sample of them.</summary>
internal sealed class Survey
{
    private const int MostValues = 10_000_000, MostRows = 1_000_000;

    /// <summary>Room for the few rows by which a sample by lots exceeds its share.</summary>
    private const int Slack = 100;

    private readonly int end;
    private readonly bool isWhole;
    private readonly CancellationToken cancellation;

    /// <summary>Of the simulations before <paramref name="end"/>.</summary>
    public Survey(IReferenceTable table, int end, CancellationToken cancellation)
    {
        int most = Math.Min(MostRows, MostValues / Math.Max(1, SimulationRows.WidthOf(table))), room = Math.Min(end, most + Slack);
        (this.end, this.cancellation, isWhole, Rows) = (end, cancellation, end <= room, new SimulationRows(table, room));
        (Simulations, Defined) = (new int[table.Models.Count], new int[table.Models.Count]);
        table.Scan(0, end, (number, model, parameters, statistics) =>
        {
            cancellation.ThrowIfCancellationRequested();
            Simulations[model]++;
            if (!SimulationRows.IsDefined(statistics))
                return;
            Defined[model]++;
            if (isWhole || (Lots.IsAmong(number, (double)most / end) && Rows.Count < room))
                Rows.Set(Rows.Count, number, model, parameters, statistics);
        });
    }

    public IReferenceTable Table => Rows.Table;

    public SimulationRows Rows { get; }

    /// <summary>For each model.</summary>
    public int[] Simulations { get; }

    /// <summary>For each model, the simulations whose statistics are all finite.</summary>
    public int[] Defined { get; }

    /// <summary>Visits every defined simulation in order, from memory if they are all there.</summary>
    public void Scan(SimulationVisitor visit)
    {
        cancellation.ThrowIfCancellationRequested();
        if (isWhole)
        {
            for (int row = 0; row < Rows.Count; row++)
                visit(Rows.Number(row), Rows.Model(row), Rows.Parameters(row), Rows.Statistics(row));
            return;
        }

        Table.Scan(0, end, (number, model, parameters, statistics) =>
        {
            cancellation.ThrowIfCancellationRequested();
            if (SimulationRows.IsDefined(statistics))
                visit(number, model, parameters, statistics);
        });
    }
}
