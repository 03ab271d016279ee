using Catena.Modeling.Ir;

namespace Catena.Modeling.Rows;

/// <summary>
/// The one copy of a shard's rows, as consecutive pages. A page starts out as <see cref="RowColumns"/> says, so that code runs on it
/// where it lies. Drawing a row from that would miss the cache once for each column, so the first minibatch turns all pages, in place,
/// to hold one row after another; a pass over all rows then copies each page back, and gets the same bits.
/// </summary>
internal sealed unsafe class RowStore
{
    private readonly PinnedMemory memory;
    private readonly RowColumns full, last;
    private readonly object gate = new();
    private int readers;
    private bool isTurning, isByRow;

    /// <param name="rows">How many there are.</param>
    /// <param name="full">Of every page but the last.</param>
    /// <param name="last">Of the last page.</param>
    public RowStore(int rows, RowColumns full, RowColumns last)
    {
        (Rows, this.full, this.last) = (rows, full, last);
        Pages = rows == 0 ? 0 : (rows - 1) / full.Rows + 1;
        memory = new PinnedMemory(rows * full.Width);
    }

    public int Rows { get; }

    public int Pages { get; }

    public RowColumns ColumnsOf(int page) => page == Pages - 1 ? last : full;

    public Span<double> Page(int page) => memory.Span.Slice(page * full.Length, ColumnsOf(page).Length);

    public nint AddressOf(int page) => memory.Address + (nint)page * full.Length * sizeof(double);

    /// <summary>Keeps the pages as they are until <see cref="EndPass"/>. False means that they are turned, and must be copied.</summary>
    public bool BeginPass()
    {
        lock (gate)
        {
            while (isTurning)
                Monitor.Wait(gate);
            readers++;
            return !isByRow;
        }
    }

    public void EndPass()
    {
        lock (gate)
        {
            if (--readers == 0 && isTurning)
                Monitor.PulseAll(gate);
        }
    }

    /// <summary>Makes the pages hold one row after another, once the passes under way have ended.</summary>
    public void Turn()
    {
        lock (gate)
        {
            if (isByRow)
                return;
            double[] copy = new double[full.Length];
            isTurning = true;
            while (readers > 0 && !isByRow)
                Monitor.Wait(gate);
            for (int page = 0; page < Pages && !isByRow; page++)
            {
                Page(page).CopyTo(copy);
                RowCopy.ByRow(copy, ColumnsOf(page), Page(page));
            }

            (isByRow, isTurning) = (true, false);
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>Copies a page, once it is turned, to where code can run on it.</summary>
    public void CopyPage(int page, PinnedMemory destination)
    {
        RowCopy.Consecutive((double*)AddressOf(page), ColumnsOf(page), destination);
        GC.KeepAlive(memory);
    }

    /// <summary>Copies rows of turned pages to where code can run on them.</summary>
    public void Gather(ReadOnlySpan<int> rows, RowColumns columns, PinnedMemory destination)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Length, columns.Rows);
        if (!rows.IsEmpty && (Rows == 0 || rows.ContainsAnyExceptInRange(0, Rows - 1)))
            throw new ArgumentOutOfRangeException(nameof(rows));
        RowCopy.Chosen((double*)memory.Address, rows, columns, destination);
        GC.KeepAlive(memory);
    }
}
