using Catena.Numerics.Diagnostics;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;
using static System.FormattableString;

namespace Catena.Numerics.Kernels;

/// <summary>
/// The temperatures of parallel tempering, and the swaps between them. Level k samples p^β q^(1 − β), where p is the posterior and q a
/// wide Cauchy distribution that keeps every level proper. Each chain has a point on every level. Even and odd pairs of levels take
/// turns to swap, so that a point keeps its direction (Syed, Bouchard-Côté, Deligiannidis and Doucet, 2022).
/// </summary>
internal sealed class Ladder
{
    public const int MaxLevels = 64;

    private const double ReferenceScale = 10, Hottest = 1e4, TargetSwapRate = 0.5;

    /// <summary>The temperatures are fixed after this share of warm-up, so that the kernels can settle on them.</summary>
    private const double AdaptingShare = 0.5;

    /// <summary>With fewer arrivals a chain than this, the modes' weights rest on too few journeys.</summary>
    private const int LeastArrivals = 10;

    /// <summary>By pair of neighbours: the log ratio of their temperatures, and their summed chances to swap since warm-up.</summary>
    private readonly double[] gaps, chances;

    /// <summary>By chain and level: whether the point has been to the top since it was last at the bottom.</summary>
    private readonly bool[] isDescending;

    private long sweeps, arrivals;

    public Ladder(int levels, int chains)
    {
        (gaps, chances, isDescending) = (new double[levels - 1], new double[levels - 1], new bool[chains * levels]);
        Array.Fill(gaps, Math.Min(1, MaxGap));
    }

    public int Levels => gaps.Length + 1;

    public IReadOnlyList<(string, double)> Figures =>
        [("hottest_temperature", 1 / Beta(Levels - 1)), ("least_swap_rate", chances.Min() / (sweeps * Chains)), ("round_trips", arrivals)];

    private int Chains => isDescending.Length / Levels;

    private double MaxGap => Math.Log(Hottest) / gaps.Length;

    public static Ladder Load(BinaryReader reader)
    {
        double[] gaps = reader.ReadDoubles(reader.ReadInt32());
        bool[] directions = Abc.StateLists.ReadList(reader, reader.ReadBoolean);
        Ladder ladder =
            new(gaps.Length + 1, directions.Length / (gaps.Length + 1)) { sweeps = reader.ReadInt64(), arrivals = reader.ReadInt64() };
        gaps.CopyTo(ladder.gaps, 0);
        directions.CopyTo(ladder.isDescending, 0);
        reader.ReadDoubles(ladder.chances);
        return ladder;
    }

    /// <summary>log q, up to a constant.</summary>
    public static double LogReference(ReadOnlySpan<double> position)
    {
        double sum = 0;
        foreach (double x in position)
            sum -= Math.Log(1 + x * x / (ReferenceScale * ReferenceScale));
        return sum;
    }

    /// <summary>Turns the posterior's log density and gradient, which may be empty, into a level's.</summary>
    public static double Temper(double beta, ReadOnlySpan<double> position, double logDensity, Span<double> gradient)
    {
        for (int i = 0; i < gradient.Length; i++)
            gradient[i] = beta * gradient[i] - (1 - beta) * 2 * position[i] / (ReferenceScale * ReferenceScale + position[i] * position[i]);
        return beta * logDensity + (1 - beta) * LogReference(position);
    }

    public double Beta(int level) => Math.Exp(-gaps.Take(level).Sum());

    public void Save(BinaryWriter writer)
    {
        writer.Write(gaps.Length);
        writer.WriteDoubles(gaps);
        Abc.StateLists.WriteList(writer, isDescending, writer.Write);
        writer.Write(sweeps);
        writer.Write(arrivals);
        writer.WriteDoubles(chances);
    }

    /// <summary>Swaps points after an iteration of every level, and in warm-up moves the temperatures.</summary>
    /// <param name="iteration">From zero.</param>
    /// <param name="warmup">The iterations that adapt.</param>
    /// <param name="rng">A stream for this iteration alone.</param>
    /// <param name="points">By level and chain.</param>
    /// <param name="logDensities">Of each at its own level.</param>
    public void Swap(long iteration, int warmup, Rng rng, double[][][] points, double[][] logDensities)
    {
        double[] betas = [.. Enumerable.Range(0, Levels).Select(Beta)];
        double[][] excess =
            [.. betas.Select((beta, k) => points[k].Select((x, c) => (logDensities[k][c] - LogReference(x)) / beta).ToArray())];
        for (int pair = 0; pair < gaps.Length; pair++)
        {
            double sum = 0;
            for (int chain = 0; chain < Chains; chain++)
            {
                double logRatio = (betas[pair] - betas[pair + 1]) * (excess[pair + 1][chain] - excess[pair][chain]);
                double chance = double.IsNaN(logRatio) ? 0 : Math.Exp(Math.Min(0, logRatio));
                sum += chance;
                if (pair % 2 != iteration % 2 || rng.NextUniform() >= chance)
                    continue;
                int at = chain * Levels + pair;
                (points[pair][chain], points[pair + 1][chain]) = (points[pair + 1][chain], points[pair][chain]);
                (isDescending[at], isDescending[at + 1]) = (isDescending[at + 1], isDescending[at]);
            }

            if (iteration < AdaptingShare * warmup)
                gaps[pair] = Math.Min(MaxGap, gaps[pair] * Math.Exp((sum / Chains - TargetSwapRate) / Math.Pow(5 + iteration, 0.6)));
            chances[pair] += iteration < warmup ? 0 : sum;
        }

        sweeps += iteration < warmup ? 0 : 1;
        for (int bottom = 0; bottom < isDescending.Length; bottom += Levels)
        {
            arrivals += isDescending[bottom] && iteration >= warmup ? 1 : 0;
            (isDescending[bottom], isDescending[bottom + Levels - 1]) = (false, true);
        }
    }

    /// <summary>What R-hat and ESS cannot see: that the heat does not reach the chains.</summary>
    public Verdict Judge() => arrivals >= LeastArrivals * Chains ? new Verdict(true, []) : new Verdict(false,
    [
        Invariant($"Only {arrivals} points came down from the hottest level to the posterior, too few to weigh its modes. ")
            + "Add draws with `catena extend`, or fit again with a longer `--warmup`.",
    ]);
}
