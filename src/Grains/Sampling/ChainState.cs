using Catena.Numerics.Diagnostics;
using Catena.Numerics.Kernels;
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
    private const int NutsFormat = 1, StochasticFormat = 2, NoKernelFormat = 3, MetropolisFormat = 4;

    private long transitions;
    private long divergences;
    private long depthHits;
    private double lastEnergy;
    private double meanEnergy;
    private double energySquares;
    private double jumpSquares;
    private long proposals;
    private double acceptances;

    public IKernel? Kernel => kernel;

    /// <summary>The draws whose generated quantities were rejected.</summary>
    public int Rejections { get; private set; }

    public string FirstRejection { get; private set; } = "";

    /// <summary>Whether any segment ran under another fingerprint than the job's.</summary>
    public bool HasMixedBuilds { get; set; }

    /// <summary>How often the density has been asked for, warm-up included. Only independent chains count.</summary>
    public long Evaluations { get; set; }

    /// <summary>The mean probability of acceptance of a Metropolis-Hastings kernel; otherwise NaN.</summary>
    public double Acceptance => acceptances / proposals;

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
                (MetropolisFormat, byte[] saved) => MetropolisKernel.Restore(saved),
                (NoKernelFormat, _) => null,
                _ => throw new InvalidDataException("the chain's checkpoint is damaged or was written by a newer version"),
            };
            ChainState state = new(kernel)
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

            // Earlier checkpoints end here.
            if (reader.BaseStream.Position < bytes.Length)
                (state.Evaluations, state.proposals, state.acceptances) = (reader.ReadInt64(), reader.ReadInt64(), reader.ReadDouble());
            return state;
        }
        catch (EndOfStreamException error)
        {
            throw new InvalidDataException("the chain's checkpoint is damaged", error);
        }
    }

    /// <summary>Counts the iteration that the kernel has just finished.</summary>
    public void Tally()
    {
        if (kernel is Nuts { Statistics: var last } nuts)
            Tally(last.Divergent, last.TreeDepth >= nuts.Settings.MaxDepth, last.Energy);
        if (kernel is Hamiltonian { Settings.Kind: KernelKind.Hmc } hmc)
            Tally(hmc.IsDivergent, false, hmc.Energy);
        if (kernel is MetropolisKernel metropolis)
            (proposals, acceptances) = (proposals + 1, acceptances + metropolis.Acceptance);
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
        writer.Write(kernel is null ? NoKernelFormat : kernel is Nuts ? NutsFormat : kernel is MetropolisKernel
            ? MetropolisFormat
            : StochasticFormat);
        writer.WriteCounted(kernel?.Save() ?? []);
        writer.Write(transitions);
        writer.Write(divergences);
        writer.Write(depthHits);
        writer.WriteDoubles([lastEnergy, meanEnergy, energySquares, jumpSquares]);
        writer.Write(Rejections);
        writer.Write(FirstRejection);
        writer.Write(HasMixedBuilds);
        writer.Write(Evaluations);
        writer.Write(proposals);
        writer.Write(acceptances);
        return bytes.ToArray();
    }

    private void Tally(bool isDivergent, bool isAtMaxDepth, double energy)
    {
        divergences += isDivergent ? 1 : 0;
        depthHits += isAtMaxDepth ? 1 : 0;
        if (transitions++ > 0)
            jumpSquares += (energy - lastEnergy) * (energy - lastEnergy);
        double deviation = energy - meanEnergy;
        meanEnergy += deviation / transitions;
        energySquares += deviation * (energy - meanEnergy);
        lastEnergy = energy;
    }
}
