using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Kernels;

/// <summary>A chain whose iterations propose, and accept by the Metropolis-Hastings rule. A rejection repeats the current point.</summary>
internal abstract class MetropolisKernel : IMovableKernel
{
    private const int FormatVersion = 1;

    private static readonly string[] PlainNames = ["lp__", "accept_stat__", "stepsize__"];

    private Rng rng;
    private bool isPlaced, isBusy;

    protected MetropolisKernel(KernelSettings settings, int dimension) =>
        (Settings, Current, Proposal, ProposalGradient) = (settings, new double[dimension], new double[dimension], new double[dimension]);

    public KernelSettings Settings { get; }

    public long Iteration { get; private set; }

    /// <summary>The last iteration's probability of acceptance; over several blocks, their mean.</summary>
    public double Acceptance { get; protected set; }

    public ReadOnlySpan<double> Position => Current;

    public IReadOnlyList<string> StatisticNames => NamesFor(Settings);

    public ReadOnlySpan<double> Query => Proposal;

    public Span<double> QueryGradient => ProposalGradient;

    public bool NeedsGradient => Settings.IsHamiltonian;

    protected double[] Current { get; }

    protected double[] Proposal { get; }

    protected double[] ProposalGradient { get; }

    protected double LogDensity { get; set; }

    protected ref Rng Rng => ref rng;

    protected abstract double StepSize { get; }

    public static IReadOnlyList<string> NamesFor(KernelSettings settings) =>
        settings.Kind == KernelKind.Hmc ? [.. PlainNames, "n_leapfrog__", "divergent__", "energy__"] : PlainNames;

    /// <param name="settings">Fixed for the life of the chain.</param>
    /// <param name="start">A point with a finite density and gradient.</param>
    /// <param name="rng">The chain's own stream.</param>
    /// <param name="blocks">The coordinates that move together. Only componentwise updates have more than one block.</param>
    /// <param name="peak">If the settings need it.</param>
    public static MetropolisKernel Create(
        KernelSettings settings, ReadOnlySpan<double> start, Rng rng, IEnumerable<int[]> blocks, Peak? peak)
    {
        ProposalTuner[] tuners = [.. blocks.Select(block =>
            new ProposalTuner(settings, block, settings.NeedsPeak ? peak!.SpreadOf(block) : Spread.Unit(block.Length)))];
        MetropolisKernel kernel = Of(settings, start.Length, tuners, peak?.Position);
        kernel.rng = rng;
        start.CopyTo(kernel.Current);
        return kernel;
    }

    /// <exception cref="InvalidDataException">The bytes are damaged, or of a newer format version.</exception>
    public static MetropolisKernel Restore(byte[] bytes) => StateBytes.Restore(bytes, FormatVersion, "The chain's checkpoint", reader =>
    {
        (KernelSettings settings, long iteration) = (KernelSettings.Load(reader), reader.ReadInt64());
        double[] position = reader.ReadDoubles(reader.ReadInt32());
        ProposalTuner[] tuners = Abc.StateLists.ReadList(reader, () => ProposalTuner.Load(reader, settings, iteration));
        if (tuners.Length == 0 || !tuners.SelectMany(tuner => tuner.Block).Order().SequenceEqual(Enumerable.Range(0, position.Length)))
            throw new EndOfStreamException();
        MetropolisKernel kernel =
            Of(settings, position.Length, tuners, settings.Kind == KernelKind.Independence ? reader.ReadDoubles(position.Length) : null);
        kernel.Iteration = iteration;
        kernel.rng = new Rng(reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64());
        position.CopyTo(kernel.Current, 0);
        (kernel.isPlaced, kernel.LogDensity) = (reader.ReadBoolean(), reader.ReadDouble());
        reader.ReadDoubles(kernel.Gradient);
        return kernel;
    });

    public void MoveTo(ReadOnlySpan<double> position)
    {
        position.CopyTo(Current);
        isPlaced = false;
    }

    public bool Begin()
    {
        RequireIdle();
        isBusy = true;
        Current.CopyTo(Proposal, 0);
        if (isPlaced)
            Propose();
        return true;
    }

    public bool Tell(double logDensity)
    {
        if (!isPlaced)
        {
            (LogDensity, isPlaced) = (logDensity, true);
            ProposalGradient.AsSpan(0, Gradient.Length).CopyTo(Gradient);
            Propose();
            return true;
        }

        isBusy = Continue(logDensity);
        Iteration += isBusy ? 0 : 1;
        return isBusy;
    }

    public virtual void WriteStatistics(Span<double> statistics) =>
        (statistics[0], statistics[1], statistics[2]) = (LogDensity, Acceptance, StepSize);

    public byte[] Save()
    {
        RequireIdle();
        return StateBytes.Save(FormatVersion, writer =>
        {
            Settings.Save(writer);
            writer.Write(Iteration);
            writer.Write(Current.Length);
            writer.WriteDoubles(Current);
            SaveProposal(writer);
            foreach (ulong word in (ulong[])[rng.S0, rng.S1, rng.S2, rng.S3])
                writer.Write(word);
            writer.Write(isPlaced);
            writer.Write(LogDensity);
            writer.WriteDoubles(Gradient);
        });
    }

    /// <summary>At the current point; empty for a kernel that uses none.</summary>
    protected virtual double[] Gradient => [];

    /// <summary>Puts the iteration's first query in <see cref="Proposal"/>, which equals <see cref="Current"/> until then.</summary>
    protected abstract void Propose();

    /// <summary>Takes the query's density. True asks for another.</summary>
    protected abstract bool Continue(double logDensity);

    /// <summary>The list of tuners, and for the independence sampler the mode.</summary>
    protected abstract void SaveProposal(BinaryWriter writer);

    /// <summary>
    /// The probability of a move whose log ratio this is, and whether it is made. An infinite density is refused like NaN.
    /// </summary>
    protected (double Probability, bool IsAccepted) Decide(double logRatio)
    {
        double probability = double.IsFinite(logRatio) ? Math.Exp(Math.Min(0, logRatio)) : 0;
        return (probability, rng.NextUniform() < probability);
    }

    protected void SaveTuners(BinaryWriter writer, params ProposalTuner[] tuners) =>
        Abc.StateLists.WriteList(writer, tuners, tuner => tuner.Save(writer, Iteration));

    private static MetropolisKernel Of(KernelSettings settings, int dimension, ProposalTuner[] tuners, double[]? mode) =>
        settings.Kind switch
        {
            KernelKind.Metropolis or KernelKind.Componentwise => new RandomWalk(settings, dimension, tuners),
            KernelKind.Independence => new Independence(settings, tuners[0], mode!),
            KernelKind.Mala or KernelKind.Hmc => new Hamiltonian(settings, tuners[0]),
            _ => throw new ArgumentOutOfRangeException(nameof(settings)),
        };

    private void RequireIdle()
    {
        if (isBusy)
            throw new InvalidOperationException("The chain is in the middle of an iteration.");
    }
}
