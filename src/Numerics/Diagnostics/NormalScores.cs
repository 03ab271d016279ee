using System.Runtime.CompilerServices;
using Catena.Numerics.Special;

namespace Catena.Numerics.Diagnostics;

/// <summary>Rank normalisation: rank r of S becomes Φ⁻¹((r − 3/8) / (S + 1/4)), and tied values share their mean rank.</summary>
internal sealed class NormalScores
{
    private readonly double[] untied;

    public NormalScores(int count)
    {
        untied = new double[count];
        for (int i = 0; i < count / 2; i++)
            untied[count - 1 - i] = -(untied[i] = Score(i + 1));
    }

    /// <summary>Writes the score of each of the <paramref name="sorted"/> values at its origin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Assign(ReadOnlySpan<double> sorted, ReadOnlySpan<int> origins, Span<double> scores)
    {
        for (int first = 0; first < sorted.Length;)
        {
            int last = first;
            while (last + 1 < sorted.Length && sorted[last + 1] == sorted[first])
                last++;
            double score = ((last - first) & 1) == 0 ? untied[first + ((last - first) >> 1)] : Score(0.5 * first + 0.5 * last + 1);
            while (first <= last)
                scores[origins[first++]] = score;
        }
    }

    private double Score(double rank) => SpecialFunctions.NormalQuantile((rank - 0.375) / (untied.Length + 0.25));
}
