using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Eight = System.Runtime.Intrinsics.Vector512<double>;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>Part of a matrix in memory: its first element, and the steps to the next row and the next column.</summary>
internal readonly unsafe struct Part(double* start, long down, long across)
{
    public double* Start { get; } = start;

    public long Down { get; } = down;

    public long Across { get; } = across;

    public Part Transposed => new(Start, Across, Down);

    /// <summary>A whole matrix of that many rows, stored by columns.</summary>
    public static Part Of(double* start, int rows) => new(start, 1, rows);

    public double* At(int row, int column) => Start + row * Down + column * Across;

    public Part From(int row, int column) => new(At(row, column), Down, Across);
}

/// <summary>
/// Products of parts of matrices, in tiles that stay in registers. The order of each element's fused multiply-adds depends on the
/// sizes alone, so neither the tiles nor the width of the vectors changes a bit. A result's columns must be consecutive in memory.
/// </summary>
[SkipLocalsInit]
internal static unsafe class Blocks
{
    private const int TileColumns = 4, PanelDepth = 128, TallDepth = 16;

    /// <summary>Fewer columns than this do not repay copying the left matrix, or copying it transposed.</summary>
    private const int MinPackedColumns = 3, MinTurnedColumns = 12;

    private static int TileRows => Vector512.IsHardwareAccelerated ? 24 : 8;

    /// <summary>C += sign A B, for A of m by k and B of k by n.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProduct(Part c, double sign, Part a, Part b, int m, int k, int n)
    {
        if (a.Down == 1 && n < MinPackedColumns)
        {
            for (int j = 0; j < n; j++)
                AddProduct(c.At(0, j), sign, a, b.At(0, j), b.Down, m, k);
            return;
        }

        double* memory = stackalloc double[24 * PanelDepth + Lanes.Count];
        double* panel = (double*)(((nint)memory + 63) & ~63);
        for (int first = 0; first < k; first += PanelDepth)
        {
            int depth = Math.Min(PanelDepth, k - first);
            for (int i = 0; i < m; i += TileRows)
            {
                int rows = Math.Min(TileRows, m - i);
                Pack(panel, sign, a.From(i, first), rows, depth);
                for (int j = 0; j < n; j += TileColumns)
                    AddTile(c.From(i, j), panel, b.From(first, j), rows, depth, Math.Min(TileColumns, n - j));
            }
        }
    }

    /// <summary>C += sign Aᵀ B, for A of m by k and B of m by n, both with consecutive columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddTransposedProduct(Part c, double sign, Part a, Part b, int m, int k, int n)
    {
        if (n >= MinTurnedColumns || m == 1)
        {
            AddProduct(c, sign, a.Transposed, b, k, m, n);
            return;
        }

        for (int j = 0; j < n; j++)
            AddTransposedProduct(c.At(0, j), sign, a, b.At(0, j), m, k);
    }

    /// <summary>
    /// y += sign A x, for A of m by k with consecutive columns, and elements of x that lie <paramref name="step"/> apart.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProduct(double* y, double sign, Part a, double* x, long step, int m, int k)
    {
        // The processor follows only so many columns at once. Short ones are in its cache as a whole.
        int depth = m > 64 ? TallDepth : k;
        for (int first = 0; first < k; first += depth)
        {
            int count = Math.Min(depth, k - first), i = 0;
            for (; i + 32 <= m; i += 32)
            {
                Eight p = Vector512.Load(y + i), q = Vector512.Load(y + i + 8);
                Eight r = Vector512.Load(y + i + 16), s = Vector512.Load(y + i + 24);
                double* column = a.At(i, first), weight = x + first * step;
                for (int l = 0; l < count; l++, column += a.Across, weight += step)
                {
                    Eight w = Vector512.Create(sign * *weight);
                    p = Vector512.FusedMultiplyAdd(Vector512.Load(column), w, p);
                    q = Vector512.FusedMultiplyAdd(Vector512.Load(column + 8), w, q);
                    r = Vector512.FusedMultiplyAdd(Vector512.Load(column + 16), w, r);
                    s = Vector512.FusedMultiplyAdd(Vector512.Load(column + 24), w, s);
                }

                p.Store(y + i);
                q.Store(y + i + 8);
                r.Store(y + i + 16);
                s.Store(y + i + 24);
            }

            for (; i < m; i += 16)
                AddShortProduct(y + i, sign, a.From(i, first), x + first * step, step, m - i, count);
        }
    }

    /// <summary>y += sign Aᵀ x, for A of m by k with consecutive columns. Each element is a sum in eight lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddTransposedProduct(double* y, double sign, Part a, double* x, int m, int k)
    {
        int whole = m & -Lanes.Count;
        Stretch rest = new(m - whole);
        Eight last = rest.Load(x + whole);
        for (int l = 0; l < k; l += 4)
        {
            // Beyond the last column, it stands in for the missing ones.
            double* first = a.At(0, l), second = a.At(0, Math.Min(l + 1, k - 1)), third = a.At(0, Math.Min(l + 2, k - 1));
            double* fourth = a.At(0, Math.Min(l + 3, k - 1));
            Eight p = rest.Load(first + whole) * last, q = rest.Load(second + whole) * last;
            Eight r = rest.Load(third + whole) * last, s = rest.Load(fourth + whole) * last;
            for (int i = 0; i < whole; i += Lanes.Count)
            {
                Eight w = Vector512.Load(x + i);
                p = Vector512.FusedMultiplyAdd(Vector512.Load(first + i), w, p);
                q = Vector512.FusedMultiplyAdd(Vector512.Load(second + i), w, q);
                r = Vector512.FusedMultiplyAdd(Vector512.Load(third + i), w, r);
                s = Vector512.FusedMultiplyAdd(Vector512.Load(fourth + i), w, s);
            }

            y[l] += sign * Total(p);
            if (l + 1 < k)
                y[l + 1] += sign * Total(q);
            if (l + 2 < k)
                y[l + 2] += sign * Total(r);
            if (l + 3 < k)
                y[l + 3] += sign * Total(s);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Total(Eight values) => Unsafe.BitCast<Eight, Lanes>(values).Total();

    /// <summary>The first 16 rows at most.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddShortProduct(double* y, double sign, Part a, double* x, long step, int m, int k)
    {
        Stretch upper = new(m), lower = new(m - 8);
        Eight p = upper.Load(y), q = lower.Load(y + 8);
        double* column = a.Start;
        for (int l = 0; l < k; l++, column += a.Across, x += step)
        {
            Eight w = Vector512.Create(sign * *x);
            p = Vector512.FusedMultiplyAdd(upper.Load(column), w, p);
            q = Vector512.FusedMultiplyAdd(lower.Load(column + 8), w, q);
        }

        upper.Store(y, p);
        lower.Store(y + 8, q);
    }

    /// <summary>Copies some rows so that each column's are consecutive, with zeros up to the height of a tile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack(double* panel, double sign, Part a, int rows, int depth)
    {
        for (int i = 0; i < TileRows; i += Lanes.Count)
        {
            Stretch part = new(a.Down == 1 ? rows - i : 0);
            for (int l = 0; l < depth; l++)
                (part.Load(a.At(i, l)) * sign).Store(panel + l * TileRows + i);
        }

        for (int i = 0; i < rows && a.Down != 1; i++)
        {
            double* from = a.At(i, 0);
            for (int l = 0; l < depth; l++, from += a.Across)
                panel[l * TileRows + i] = sign * *from;
        }
    }

    /// <summary>The last column stands in for missing ones, and so is stored more than once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddTile(Part c, double* panel, Part b, int rows, int depth, int columns)
    {
        (int j1, int j2, int j3) = (Math.Min(1, columns - 1), Math.Min(2, columns - 1), columns - 1);
        Stretch top = new(rows), middle = new(rows - 8), bottom = new(rows - 16);
        double* c0 = c.Start, c1 = c.At(0, j1), c2 = c.At(0, j2), c3 = c.At(0, j3), x = b.Start;
        Eight p0 = top.Load(c0), p1 = top.Load(c1), p2 = top.Load(c2), p3 = top.Load(c3);
        Eight q0 = default, q1 = default, q2 = default, q3 = default, r0 = default, r1 = default, r2 = default, r3 = default;
        if (Vector512.IsHardwareAccelerated)
        {
            (q0, q1, q2, q3) = (middle.Load(c0 + 8), middle.Load(c1 + 8), middle.Load(c2 + 8), middle.Load(c3 + 8));
            (r0, r1, r2, r3) = (bottom.Load(c0 + 16), bottom.Load(c1 + 16), bottom.Load(c2 + 16), bottom.Load(c3 + 16));
        }

        long second = j1 * b.Across, third = j2 * b.Across, fourth = j3 * b.Across, down = b.Down;
        for (int l = 0; l < depth; l++, panel += TileRows, x += down)
        {
            Eight w0 = Vector512.Create(*x), w1 = Vector512.Create(x[second]);
            Eight w2 = Vector512.Create(x[third]), w3 = Vector512.Create(x[fourth]);
            Eight a = Vector512.Load(panel);
            p0 = Vector512.FusedMultiplyAdd(a, w0, p0);
            p1 = Vector512.FusedMultiplyAdd(a, w1, p1);
            p2 = Vector512.FusedMultiplyAdd(a, w2, p2);
            p3 = Vector512.FusedMultiplyAdd(a, w3, p3);
            if (!Vector512.IsHardwareAccelerated)
                continue;
            a = Vector512.Load(panel + 8);
            q0 = Vector512.FusedMultiplyAdd(a, w0, q0);
            q1 = Vector512.FusedMultiplyAdd(a, w1, q1);
            q2 = Vector512.FusedMultiplyAdd(a, w2, q2);
            q3 = Vector512.FusedMultiplyAdd(a, w3, q3);
            a = Vector512.Load(panel + 16);
            r0 = Vector512.FusedMultiplyAdd(a, w0, r0);
            r1 = Vector512.FusedMultiplyAdd(a, w1, r1);
            r2 = Vector512.FusedMultiplyAdd(a, w2, r2);
            r3 = Vector512.FusedMultiplyAdd(a, w3, r3);
        }

        Store(c0, p0, q0, r0, rows);
        Store(c1, p1, q1, r1, rows);
        Store(c2, p2, q2, r2, rows);
        Store(c3, p3, q3, r3, rows);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(double* column, Eight top, Eight middle, Eight bottom, int rows)
    {
        new Stretch(rows).Store(column, top);
        if (!Vector512.IsHardwareAccelerated)
            return;
        new Stretch(rows - 8).Store(column + 8, middle);
        new Stretch(rows - 16).Store(column + 16, bottom);
    }
}
