using System.Runtime.CompilerServices;
using Catena.Numerics.Mcmc;

namespace Catena.Numerics.Diagnostics;

/// <summary>
/// The count, means and squared deviations of one chain's draws so far: 16 bytes a variable, from which R-hat is had during a run.
/// That R-hat is the classic one, without ranks, so it is for watching; a verdict uses <see cref="Summariser"/>.
/// </summary>
internal sealed class RunningMoments(int variables)
{
    private const int FormatVersion = 1;
    private const int HeaderBytes = sizeof(int) + sizeof(long);

    private readonly double[] means = new double[variables];
    private readonly double[] squares = new double[variables];

    public int Variables => means.Length;

    public long Count { get; private set; }

    /// <summary>
    /// One variable's R-hat over the chains that have two draws or more. NaN for fewer than two such chains, or a constant.
    /// </summary>
    public static double Rhat(IReadOnlyList<RunningMoments> chains, int variable)
    {
        int used = 0;
        double within = 0, biasedWithin = 0, grandMean = 0, between = 0;
        for (int i = 0; i < chains.Count; i++)
        {
            RunningMoments chain = chains[i];
            if (chain.Count < 2)
                continue;
            within += chain.squares[variable] / (chain.Count - 1);
            biasedWithin += chain.squares[variable] / chain.Count;
            double deviation = chain.means[variable] - grandMean;
            grandMean += deviation / ++used;
            between += deviation * (chain.means[variable] - grandMean);
        }

        return used < 2 ? double.NaN : Math.Sqrt((biasedWithin + between * used / (used - 1)) / within);
    }

    /// <summary>The greatest R-hat that is defined, or NaN when none is.</summary>
    public static double MaxRhat(IReadOnlyList<RunningMoments> chains)
    {
        double greatest = double.NaN;
        for (int variable = 0; chains.Count > 0 && variable < chains[0].Variables; variable++)
            greatest = double.MaxNumber(greatest, Rhat(chains, variable));
        return greatest;
    }

    /// <exception cref="InvalidDataException">The bytes are damaged, or of another format version.</exception>
    public static RunningMoments Restore(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes, writable: false));
        (int variables, int excess) = Math.DivRem(bytes.Length - HeaderBytes, 2 * sizeof(double));
        if (excess != 0 || reader.ReadInt32() != FormatVersion)
            throw new InvalidDataException("The chain's running summary is damaged or was written by another version.");
        var moments = new RunningMoments(variables) { Count = reader.ReadInt64() };
        reader.ReadDoubles(moments.means);
        reader.ReadDoubles(moments.squares);
        return moments;
    }

    /// <summary>
    /// Takes one draw. Adding draws one by one, across <see cref="Save"/> too, gives bits that do not depend on the segments.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> draw)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(draw.Length, Variables);
        double share = 1.0 / ++Count;
        for (int i = 0; i < draw.Length; i++)
        {
            double deviation = draw[i] - means[i];
            means[i] += deviation * share;
            squares[i] += deviation * (draw[i] - means[i]);
        }
    }

    /// <summary>Takes all the draws that <paramref name="other"/> has seen.</summary>
    public void Merge(RunningMoments other)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(other.Variables, Variables);
        if (other.Count == 0)
            return;
        double share = (double)other.Count / (Count + other.Count);
        for (int i = 0; i < means.Length; i++)
        {
            double gap = other.means[i] - means[i];
            means[i] += gap * share;
            squares[i] += other.squares[i] + Count * share * gap * gap;
        }

        Count += other.Count;
    }

    public byte[] Save()
    {
        byte[] bytes = new byte[HeaderBytes + 2 * sizeof(double) * Variables];
        using var writer = new BinaryWriter(new MemoryStream(bytes));
        writer.Write(FormatVersion);
        writer.Write(Count);
        writer.WriteDoubles(means);
        writer.WriteDoubles(squares);
        return bytes;
    }
}
