using System.Runtime.CompilerServices;

namespace Catena.Numerics.Diagnostics;

/// <summary>Finds which chains are to blame when one variable's chains disagree. The draws are one chain after another.</summary>
internal static class ChainPatterns
{
    /// <summary>A chain is stuck if it holds one value for this share of its draws, and for this many at least.</summary>
    private const double StuckShare = 0.25;

    private const int StuckDraws = 50;

    /// <summary>A chain that crosses its own median less often is still wandering, and so says nothing of modes.</summary>
    private const int LeastCrossings = 12;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] Stuck(ReadOnlySpan<double> draws, int length)
    {
        // A run that long covers two marks that are half of it apart.
        int least = Math.Max(StuckDraws, (int)(StuckShare * length)), stride = least / 2;
        List<int>? stuck = null;
        for (int start = 0; start < draws.Length; start += length)
        {
            ReadOnlySpan<double> chain = draws.Slice(start, length);
            for (int mark = 0; mark + stride < length; mark += stride)
            {
                if (chain[mark] != chain[mark + stride])
                    continue;
                int after = chain[mark..].IndexOfAnyExcept(chain[mark]), before = chain[..mark].LastIndexOfAnyExcept(chain[mark]);
                if ((after < 0 ? length : mark + after) - before - 1 < least)
                    continue;
                (stuck ??= []).Add(start / length);
                break;
            }
        }

        return stuck is null ? [] : [.. stuck];
    }

    /// <summary>
    /// The chains in groups whose central 90% intervals do not overlap, from the lowest; empty unless there are several, each of chains
    /// that have settled.
    /// </summary>
    public static Mode[] Modes(ReadOnlySpan<double> draws, int length)
    {
        List<(int Chain, double Low, double Median, double High)> chains = [];
        for (int start = 0; start < draws.Length; start += length)
        {
            double[] sorted = [.. draws.Slice(start, length)];
            Array.Sort(sorted);
            double median = Summariser.Quantile(sorted, 0.5);
            int crossings = 0;
            for (int i = start + 1; i < start + length; i++)
                crossings += draws[i] < median != draws[i - 1] < median ? 1 : 0;
            if (crossings >= LeastCrossings)
                chains.Add((start / length, Summariser.Quantile(sorted, 0.05), median, Summariser.Quantile(sorted, 0.95)));
        }

        List<List<(int Chain, double Low, double Median, double High)>> groups = [];
        double reach = double.NegativeInfinity;
        foreach ((int Chain, double Low, double Median, double High) chain in chains.OrderBy(chain => chain.Low))
        {
            if (chain.Low > reach)
                groups.Add([]);
            groups[^1].Add(chain);
            reach = Math.Max(reach, chain.High);
        }

        return groups.Count < 2 ? []
            : [.. groups.Select(group => new Mode(group.Average(chain => chain.Median), [.. group.Select(chain => chain.Chain).Order()]))];
    }
}

/// <summary>Chains, numbered from zero, that sit around one value.</summary>
internal sealed record Mode(double Centre, int[] Chains);
