using System.Runtime.CompilerServices;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// Rows that are each padded like a <see cref="LaneVector"/>, with the two products that a metric and its estimate are made of. Both take
/// four rows at a time, and no result depends on the vector width or on the rows beyond those asked for.
/// </summary>
internal sealed unsafe class LaneMatrix
{
    private readonly LaneVector storage;
    private readonly int columns, blocks;

    public LaneMatrix(int rows, int columns)
    {
        (Rows, this.columns, blocks) = (rows, columns, (columns + Lanes.Count - 1) / Lanes.Count);
        storage = new LaneVector(checked(rows * blocks * Lanes.Count));
    }

    public int Rows { get; }

    public LaneVector this[int row] => storage.Slice(row * blocks, columns);

    /// <summary>Writes one element of each of the first rows.</summary>
    public void CopyColumn(int column, Span<double> values)
    {
        Span<double> all = storage.Values;
        for (int row = 0; row < values.Length; row++)
            values[row] = all[row * blocks * Lanes.Count + column];
    }

    /// <summary>Writes the inner product of <paramref name="vector"/> with each of the first rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Project(in LaneVector vector, Span<double> products)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(products.Length, Rows);
        nint width = Math.Min(blocks, vector.Blocks.Length), stride = blocks;
        Lanes* x = vector.First, row = storage.First;
        int at = 0;
        for (; at + 4 <= products.Length; at += 4, row += 4 * stride)
        {
            Lanes* second = row + stride, third = second + stride, fourth = third + stride;
            Lanes a = default, b = default, c = default, d = default;
            for (nint i = 0; i < width; i++)
            {
                Lanes block = x[i];
                a += block * row[i];
                b += block * second[i];
                c += block * third[i];
                d += block * fourth[i];
            }

            (products[at], products[at + 1], products[at + 2], products[at + 3]) = (a.Total(), b.Total(), c.Total(), d.Total());
        }

        for (; at < products.Length; at++, row += stride)
        {
            Lanes sum = default;
            for (nint i = 0; i < width; i++)
                sum += x[i] * row[i];
            products[at] = sum.Total();
        }
    }

    /// <summary>Adds each of the first rows, times its weight, to <paramref name="sum"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRows(ReadOnlySpan<double> weights, in LaneVector sum)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(weights.Length, Rows);
        nint width = Math.Min(blocks, sum.Blocks.Length), stride = blocks;
        Lanes* y = sum.First, row = storage.First;
        int at = 0;
        for (; at + 4 <= weights.Length; at += 4, row += 4 * stride)
        {
            Lanes* second = row + stride, third = second + stride, fourth = third + stride;
            Lanes a = Lanes.Of(weights[at]), b = Lanes.Of(weights[at + 1]), c = Lanes.Of(weights[at + 2]), d = Lanes.Of(weights[at + 3]);
            for (nint i = 0; i < width; i++)
                y[i] += (a * row[i] + b * second[i]) + (c * third[i] + d * fourth[i]);
        }

        for (; at < weights.Length; at++, row += stride)
        {
            Lanes weight = Lanes.Of(weights[at]);
            for (nint i = 0; i < width; i++)
                y[i] += weight * row[i];
        }
    }
}
