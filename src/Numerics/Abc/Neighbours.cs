using System.Numerics;
using System.Runtime.CompilerServices;

namespace Catena.Numerics.Abc;

/// <summary>Searches among points that are held as one column for each coordinate.</summary>
internal static class Neighbours
{
    private const int Block = 512;

    /// <summary>The points nearest to one of them, other than itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (int[] Rows, double[] Distances) Of(double[][] columns, int row, int count)
    {
        NearestSet nearest = new(count);
        Span<double> buffer = stackalloc double[Block];
        for (int start = 0; start < columns[0].Length; start += Block)
        {
            Span<double> squares = buffer[..Math.Min(Block, columns[0].Length - start)];
            squares.Clear();
            foreach (double[] column in columns)
                AddSquares(squares, column.AsSpan(start), column[row]);
            for (int i = 0; i < squares.Length; i++)
            {
                if (squares[i] <= nearest.Reach && start + i != row)
                    nearest.Offer(squares[i], start + i);
            }
        }

        NearestSet.Member[] members = nearest.Members();
        return (Array.ConvertAll(members, member => member.Number), Array.ConvertAll(members, member => Math.Sqrt(member.Distance)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddSquares(Span<double> squares, ReadOnlySpan<double> values, double centre)
    {
        int i = 0;
        for (; i <= squares.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector<double> offset = new Vector<double>(values[i..]) - new Vector<double>(centre);
            (new Vector<double>(squares[i..]) + offset * offset).CopyTo(squares[i..]);
        }

        for (; i < squares.Length; i++)
            squares[i] += (values[i] - centre) * (values[i] - centre);
    }
}
