using Catena.Numerics.Diagnostics;
using Catena.Numerics.Mcmc;

namespace Catena.Grains.Sampling;

/// <summary>
/// A NUTS chain's checkpoint: the kernel, and tallies of what the stored draws cannot show. The tallies take every iteration after warm-up,
/// so thinning hides no divergence. The bytes are part of the store format.
/// </summary>
internal sealed class ChainState(Nuts kernel)
{
    private const int FormatVersion = 1;

    private long transitions;
    private long divergences;
    private long depthHits;
    private double lastEnergy;
    private double meanEnergy;
    private double energySquares;
    private double jumpSquares;

    public Nuts Kernel => kernel;

    /// <summary>The draws whose generated quantities were rejected.</summary>
    public int Rejections { get; private set; }

    public string FirstRejection { get; private set; } = "";

    /// <summary>Whether any segment ran under another fingerprint than the job's.</summary>
    public bool HasMixedBuilds { get; set; }

    public ChainHealth Health => new(transitions, divergences, depthHits, jumpSquares / energySquares);

    /// <summary>Null for a chain that has not started.</summary>
    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    public static ChainState? Restore(byte[] bytes)
    {
        if (bytes.Length == 0)
            return null;

        using BinaryReader reader = new(new MemoryStream(bytes));
        try
        {
            if (reader.ReadInt32() != FormatVersion)
                throw new InvalidDataException("the chain's checkpoint is damaged or was written by a newer version");
            return new ChainState(Nuts.Restore(reader.ReadBytes(Math.Clamp(reader.ReadInt32(), 0, bytes.Length))))
            {
                transitions = reader.ReadInt64(),
                divergences = reader.ReadInt64(),
                depthHits = reader.ReadInt64(),
                lastEnergy = reader.ReadDouble(),
                meanEnergy = reader.ReadDouble(),
                energySquares = reader.ReadDouble(),
                jumpSquares = reader.ReadDouble(),
                Rejections = reader.ReadInt32(),
                FirstRejection = reader.ReadString(),
                HasMixedBuilds = reader.ReadBoolean(),
            };
        }
        catch (EndOfStreamException error)
        {
            throw new InvalidDataException("the chain's checkpoint is damaged", error);
        }
    }

    /// <summary>Counts the iteration that the kernel has just finished.</summary>
    public void Tally()
    {
        NutsStatistics last = kernel.Statistics;
        divergences += last.Divergent ? 1 : 0;
        depthHits += last.TreeDepth >= kernel.Settings.MaxDepth ? 1 : 0;
        if (transitions++ > 0)
            jumpSquares += (last.Energy - lastEnergy) * (last.Energy - lastEnergy);
        double deviation = last.Energy - meanEnergy;
        meanEnergy += deviation / transitions;
        energySquares += deviation * (last.Energy - meanEnergy);
        lastEnergy = last.Energy;
    }

    public void TallyRejection(string? reason)
    {
        if (Rejections++ == 0)
            FirstRejection = reason ?? "";
    }

    public byte[] Save()
    {
        using MemoryStream bytes = new();
        using BinaryWriter writer = new(bytes);
        byte[] saved = kernel.Save();
        writer.Write(FormatVersion);
        writer.Write(saved.Length);
        writer.Write(saved);
        writer.Write(transitions);
        writer.Write(divergences);
        writer.Write(depthHits);
        writer.WriteDoubles([lastEnergy, meanEnergy, energySquares, jumpSquares]);
        writer.Write(Rejections);
        writer.Write(FirstRejection);
        writer.Write(HasMixedBuilds);
        return bytes.ToArray();
    }
}
