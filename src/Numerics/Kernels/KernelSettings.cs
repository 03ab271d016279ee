using Catena.Numerics.Mcmc;

namespace Catena.Numerics.Kernels;

/// <summary>The numbers are in checkpoints, and the names, in lower case, in jobs.</summary>
internal enum KernelKind
{
    Metropolis = 0,
    Componentwise = 1,
    Independence = 2,
    Mala = 3,
    Hmc = 4,
}

/// <summary>The settings of a Metropolis-Hastings chain.</summary>
/// <param name="Kind">How it proposes.</param>
/// <param name="Warmup">The iterations that adapt.</param>
internal sealed record KernelSettings(KernelKind Kind, int Warmup)
{
    public const int DefaultSteps = 10;

    /// <summary>Above this many coordinates, an automatic covariance is diagonal.</summary>
    private const int MaxAutoDense = 100;

    private const double LowAcceptance = 0.05;

    /// <summary>Null for the rate that is best for the kind.</summary>
    public double? TargetAcceptance { get; init; }

    /// <summary>In units of the covariance; null to adapt it.</summary>
    public double? StepSize { get; init; }

    /// <summary>The mean number of leapfrog steps of HMC.</summary>
    public int Steps { get; init; } = DefaultSteps;

    /// <summary>The share by which that number varies either way, uniformly.</summary>
    public double Jitter { get; init; } = 1;

    public MetricKind Metric { get; init; } = MetricKind.Auto;

    /// <summary>Whether the covariance is that of the normal approximation at the mode, and so is not adapted.</summary>
    public bool UsesLaplace { get; init; }

    /// <summary>For componentwise updates, the parameters that move together. Any other coordinate moves alone.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Blocks { get; init; } = [];

    public bool IsHamiltonian => Kind is KernelKind.Mala or KernelKind.Hmc;

    public bool NeedsPeak => UsesLaplace || Kind == KernelKind.Independence;

    /// <summary>Null unless the algorithm is one of these.</summary>
    public static KernelKind? KindNamed(string algorithm) => algorithm switch
    {
        "metropolis" => KernelKind.Metropolis,
        "componentwise" => KernelKind.Componentwise,
        "independence" => KernelKind.Independence,
        "mala" => KernelKind.Mala,
        "hmc" => KernelKind.Hmc,
        _ => null,
    };

    /// <summary>A random walk learns its covariance slowly, and its iterations are cheap.</summary>
    public static int DefaultWarmup(KernelKind? kind) => kind switch
    {
        KernelKind.Metropolis => 5000,
        KernelKind.Mala => 2000,
        KernelKind.Componentwise or KernelKind.Hmc => 1000,
        _ => NutsSettings.DefaultWarmup,
    };

    public bool IsDense(int size) =>
        Metric == MetricKind.Dense ? size <= Spread.MaxDense : Metric == MetricKind.Auto && size <= MaxAutoDense;

    /// <summary>
    /// The rates that are best for a normal posterior: 0.44 for a random walk in one dimension, falling to 0.234 (Roberts, Gelman and
    /// Gilks, 1997); 0.574 for MALA (Roberts and Rosenthal, 1998); 0.651 for HMC (Beskos and others, 2013).
    /// </summary>
    public double AcceptanceFor(int size) =>
        TargetAcceptance ?? Kind switch { KernelKind.Mala => 0.574, KernelKind.Hmc => 0.651, _ => 0.234 + 0.206 / size };

    /// <summary>About the step that gives that rate when the covariance is the posterior's.</summary>
    public double UsualStep(int size) => Kind switch
    {
        KernelKind.Mala => 1.65 / Math.Pow(size, 1.0 / 6),
        KernelKind.Hmc => 1.7 / Math.Pow(size, 0.25),
        _ => 2.38 / Math.Sqrt(size),
    };

    /// <summary>About how many accepted moves make one independent draw.</summary>
    public double MovesPerDraw(int size) => Kind switch { KernelKind.Mala => Math.Cbrt(size), KernelKind.Hmc => 1, _ => 0.7 * size };

    /// <summary>Why the kernel accepts so little, if it does; otherwise null.</summary>
    public string? AdviceFor(double acceptance) => !(acceptance < LowAcceptance) ? null
        : FormattableString.Invariant($"Only {100 * acceptance:0.#}% of the proposals were accepted") + (Kind == KernelKind.Independence
            ? ": the posterior is far from its normal approximation at the mode. Use a sampler that adapts, such as nuts."
            : StepSize is not null ? ". Give a smaller `--step-size`, or none." : ". Fit again with a longer `--warmup`, or use nuts.");

    public static KernelSettings Load(BinaryReader reader) => new((KernelKind)reader.ReadByte(), reader.ReadInt32())
    {
        TargetAcceptance = reader.ReadDouble() is > 0 and var target ? target : null,
        StepSize = reader.ReadDouble() is > 0 and var step ? step : null,
        Steps = reader.ReadInt32(),
        Jitter = reader.ReadDouble(),
        Metric = (MetricKind)reader.ReadByte(),
        UsesLaplace = reader.ReadBoolean(),
    };

    /// <summary>The blocks are left to the kernel, which has their coordinates.</summary>
    public void Save(BinaryWriter writer)
    {
        writer.Write((byte)Kind);
        writer.Write(Warmup);
        writer.WriteDoubles([TargetAcceptance ?? 0, StepSize ?? 0]);
        writer.Write(Steps);
        writer.Write(Jitter);
        writer.Write((byte)Metric);
        writer.Write(UsesLaplace);
    }
}
