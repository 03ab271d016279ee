using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Catena.Modeling.Ir;

namespace Catena.Modeling.Rows;

/// <summary>Moves numbers between rows that lie one after another and the layout that <see cref="RowColumns"/> describes.</summary>
internal static unsafe class RowCopy
{
    /// <summary>Rows are copied eight at once, so that each column is written a whole cache line at a time.</summary>
    private const int Line = 8;

    /// <summary>How many rows are on their way from memory while earlier ones are copied.</summary>
    private const int RowsAhead = 24;

    /// <summary>Puts some rows' numbers of one column into a page, from its row <paramref name="first"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Column(ReadOnlySpan<double> numbers, RowColumns columns, int column, int first, Span<double> page)
    {
        int stride = columns.Strides[column], at = columns.Starts[column] + first * stride;
        foreach (double number in numbers)
            (page[at], at) = (number, at + stride);
    }

    /// <summary>Writes a page's rows one after another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ByRow(ReadOnlySpan<double> page, RowColumns columns, Span<double> rows)
    {
        (int[] starts, int[] strides) = (columns.Starts, columns.Strides);
        for (int row = 0, next = 0; row < columns.Rows; row++)
        {
            for (int column = 0; column < starts.Length; column++)
                rows[next++] = page[starts[column] + row * strides[column]];
        }
    }

    /// <summary>Makes a page of the first rows at an address.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Consecutive(double* source, RowColumns columns, PinnedMemory page)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(page.Length, columns.Length);
        int* rows = stackalloc int[Line] { 0, 1, 2, 3, 4, 5, 6, 7 };
        nint width = columns.Width;
        fixed (double* to = page.Span)
        {
            for (int done = 0; done < columns.Rows; done += Line)
            {
                Prefetch(source + (done + RowsAhead) * width, Line * width);
                Copy(source + done * width, rows, columns, to, done);
            }
        }
    }

    /// <summary>Makes a page of the given rows at an address, one for each of its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Chosen(double* source, ReadOnlySpan<int> rows, RowColumns columns, PinnedMemory page)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(page.Length, columns.Length);
        nint width = columns.Width;
        fixed (double* to = page.Span)
        fixed (int* chosen = rows)
        {
            for (int done = 0, fetched = 0; done < rows.Length; done += Line)
            {
                for (int end = Math.Min(rows.Length, done + Line + RowsAhead); fetched < end; fetched++)
                    Prefetch(source + chosen[fetched] * width, width);
                Copy(source, chosen + done, columns, to, done);
            }
        }
    }

    /// <summary>A prefetch never faults, so it may reach past the rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch(double* start, nint length)
    {
        if (!Sse.IsSupported)
            return;
        for (nint at = 0; at < length; at += Line)
            Sse.Prefetch1(start + at);
        Sse.Prefetch1(start + length - 1);
    }

    /// <summary>Fills the page's next eight rows from <paramref name="first"/>, or as many as it has left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Copy(double* source, int* rows, RowColumns columns, double* page, int first)
    {
        (int[] starts, int[] strides) = (columns.Starts, columns.Strides);
        nint width = starts.Length;
        int count = Math.Min(Line, columns.Rows - first);
        for (int column = 0; column < starts.Length;)
        {
            if (Avx.IsSupported && count == Line && column + 4 <= starts.Length
                && (strides[column] | strides[column + 1] | strides[column + 2] | strides[column + 3]) == 1)
            {
                Transpose(source + column, rows, width, page + first, starts, column);
                Transpose(source + column, rows + 4, width, page + first + 4, starts, column);
                column += 4;
                continue;
            }

            nint step = strides[column];
            double* at = page + starts[column] + first * step;
            for (int row = 0; row < count; row++, at += step)
                *at = source[rows[row] * width + column];
            column++;
        }
    }

    /// <summary>Four numbers of each of four rows go to four columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Transpose(double* source, int* rows, nint width, double* to, int[] starts, int column)
    {
        Vector256<double> a = Vector256.Load(source + rows[0] * width), b = Vector256.Load(source + rows[1] * width);
        Vector256<double> c = Vector256.Load(source + rows[2] * width), d = Vector256.Load(source + rows[3] * width);
        Vector256<double> evenAb = Avx.UnpackLow(a, b), oddAb = Avx.UnpackHigh(a, b);
        Vector256<double> evenCd = Avx.UnpackLow(c, d), oddCd = Avx.UnpackHigh(c, d);
        Avx.Permute2x128(evenAb, evenCd, 0x20).Store(to + starts[column]);
        Avx.Permute2x128(oddAb, oddCd, 0x20).Store(to + starts[column + 1]);
        Avx.Permute2x128(evenAb, evenCd, 0x31).Store(to + starts[column + 2]);
        Avx.Permute2x128(oddAb, oddCd, 0x31).Store(to + starts[column + 3]);
    }
}
