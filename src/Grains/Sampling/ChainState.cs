using Catena.Numerics.Diagnostics;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Subsampling;

namespace Catena.Grains.Sampling;

/// <summary>
/// A chain's checkpoint: the kernel, and tallies of what the stored draws cannot show. The tallies take every iteration after warm-up,
/// so thinning hides no divergence. The bytes are part of the store format.
/// </summary>
/// <param name="kernel">Null for draws that no chain made, such as merged ones.</param>
internal sealed class ChainState(IKernel? kernel)
{
    // The first number of the bytes.
    private const int NutsFormat = 1, StochasticFormat = 2, NoKernelFormat = 3;

    private long transitions;
    private long divergences;
    private long depthHits;
    private double lastEnergy;
    private double meanEnergy;
    private double energySquares;
    private double jumpSquares;

    public IKernel? Kernel => kernel;

    /// <summary>The draws whose generated quantities were rejected.</summary>
    public int Rejections { get; private set; }

    public string FirstRejection { get; private set; } = "";

    /// <summary>Whether any segment ran under another fingerprint than the job's.</summary>
    public bool HasMixedBuilds { get; set; }

    public ChainHealth Health => new(transitions, divergences, depthHits, jumpSquares / energySquares);

    /// <summary>Null for a chain that has not started.</summary>
    /// <param name="bytes">From <see cref="Save"/>.</param>
    /// <param name="plan">The run's, if it uses stochastic gradients.</param>
    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    public static ChainState? Restore(byte[] bytes, StochasticPlan? plan = null)
    {
        if (bytes.Length == 0)
            return null;

        using BinaryReader reader = new(new MemoryStream(bytes));
        try
        {
            IKernel? kernel = (reader.ReadInt32(), reader.ReadCounted()) switch
            {
                (NutsFormat, byte[] saved) => Nuts.Restore(saved),
                (StochasticFormat, byte[] saved) when plan is not null => StochasticChain.Restore(saved, plan),
                (NoKernelFormat, _) => null,
                _ => throw new InvalidDataException("the chain's checkpoint is damaged or was written by a newer version"),
            };
            return new ChainState(kernel)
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
        if (kernel is not Nuts { Statistics: var last } nuts)
            return;
        divergences += last.Divergent ? 1 : 0;
        depthHits += last.TreeDepth >= nuts.Settings.MaxDepth ? 1 : 0;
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
        writer.Write(kernel is null ? NoKernelFormat : kernel is Nuts ? NutsFormat : StochasticFormat);
        writer.WriteCounted(kernel?.Save() ?? []);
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
