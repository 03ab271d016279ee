using System.Runtime.Intrinsics.X86;
using Catena.Modeling.Ir;

namespace Catena.Modeling.Rows;

/// <summary>
/// The one copy of a shard's rows, as consecutive pages. A page starts out as <see cref="RowColumns"/> says, so that code runs on it
/// where it lies. Drawing a row from that would miss the cache once for each column, so the first minibatch turns all pages, in place,
/// to hold one row after another; a pass over all rows then copies each page back, and gets the same bits.
/// </summary>
internal sealed unsafe class RowStore
{
    private const int Group = 8, LineLength = 8;

    /// <summary>How many rows are on their way from memory while earlier ones are copied.</summary>
    private const int RowsAhead = 16;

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
                RowColumns columns = ColumnsOf(page);
                Span<double> numbers = Page(page);
                numbers.CopyTo(copy);
                (int[] starts, int[] strides) = (columns.Starts, columns.Strides);
                for (int row = 0, next = 0; row < columns.Rows; row++)
                {
                    for (int column = 0; column < starts.Length; column++)
                        numbers[next++] = copy[starts[column] + row * strides[column]];
                }
            }

            (isByRow, isTurning) = (true, false);
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>Copies a page, once it is turned, to where code can run on it.</summary>
    public void CopyPage(int page, Span<int> scratch, PinnedMemory destination)
    {
        RowColumns columns = ColumnsOf(page);
        for (int i = 0, first = page * full.Rows; i < columns.Rows; i++)
            scratch[i] = first + i;
        Gather(scratch[..columns.Rows], columns, destination);
    }

    /// <summary>Copies rows of turned pages to where code can run on them.</summary>
    public void Gather(ReadOnlySpan<int> rows, RowColumns columns, PinnedMemory destination)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Length, columns.Rows);
        ArgumentOutOfRangeException.ThrowIfLessThan(destination.Length, columns.Length);
        if (!rows.IsEmpty && (Rows == 0 || rows.ContainsAnyExceptInRange(0, Rows - 1)))
            throw new ArgumentOutOfRangeException(nameof(rows));

        double* source = (double*)memory.Address, to = (double*)destination.Address;
        nint width = columns.Width;
        fixed (int* chosen = rows, starts = columns.Starts, strides = columns.Strides)
        {
            int done = 0;
            for (int fetched = 0; done + Group <= rows.Length; done += Group)
            {
                for (int end = Math.Min(rows.Length, done + Group + RowsAhead); Sse.IsSupported && fetched < end; fetched++)
                    Prefetch(source + chosen[fetched] * width, width);
                CopyGroup(source, chosen + done, width, starts, strides, to, done);
            }

            for (; done < rows.Length; done++)
            {
                for (int column = 0; column < width; column++)
                    to[starts[column] + done * strides[column]] = source[chosen[done] * width + column];
            }
        }

        GC.KeepAlive(memory);
    }

    private static void Prefetch(double* row, nint width)
    {
        for (nint at = 0; at < width; at += LineLength)
            Sse.Prefetch0(row + at);
        Sse.Prefetch0(row + width - 1);
    }

    /// <summary>Eight rows at once, so that each column is written a whole cache line at a time.</summary>
    private static void CopyGroup(double* source, int* rows, nint width, int* starts, int* strides, double* to, nint first)
    {
        double* a = source + rows[0] * width, b = source + rows[1] * width, c = source + rows[2] * width, d = source + rows[3] * width;
        double* e = source + rows[4] * width, f = source + rows[5] * width, g = source + rows[6] * width, h = source + rows[7] * width;
        for (nint column = 0; column < width; column++)
        {
            nint step = strides[column];
            double* at = to + starts[column] + first * step;
            *at = a[column];
            *(at += step) = b[column];
            *(at += step) = c[column];
            *(at += step) = d[column];
            *(at += step) = e[column];
            *(at += step) = f[column];
            *(at += step) = g[column];
            at[step] = h[column];
        }
    }
}
