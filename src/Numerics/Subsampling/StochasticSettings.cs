namespace Catena.Numerics.Subsampling;

/// <summary>The stochastic-gradient samplers. The numbers are stored in plans and never change.</summary>
internal enum Dynamics
{
    /// <summary>Langevin dynamics (Welling and Teh, 2011).</summary>
    Sgld = 0,

    /// <summary>Hamiltonian dynamics with friction (Chen, Fox and Guestrin, 2014).</summary>
    Sghmc = 1,

    /// <summary>The same with a thermostat, which sets the friction to absorb gradient noise (Ding and others, 2014).</summary>
    Sgnht = 2,

    /// <summary>Langevin dynamics under a metric that depends on position (Patterson and Teh, 2013).</summary>
    Sgrld = 3,

    /// <summary>Hamiltonian dynamics with friction under such a metric (Ma, Chen and Fox, 2015).</summary>
    Sgrhmc = 4,
}

/// <summary>What the user chose. Null leaves a choice to <see cref="StochasticPlan"/>.</summary>
/// <param name="Dynamics">The sampler.</param>
/// <param name="Warmup">The iterations that let a chain forget its start. Nothing adapts in them, and the verdict ignores them.</param>
internal sealed record StochasticSettings(Dynamics Dynamics, int Warmup)
{
    public int? Batch { get; init; }

    public double? StepSize { get; init; }

    public bool ControlVariates { get; init; } = true;

    public bool Preconditioning { get; init; } = true;

    public bool HasMomentum => Dynamics is not (Dynamics.Sgld or Dynamics.Sgrld);

    public bool IsRiemannian => Dynamics is Dynamics.Sgrld or Dynamics.Sgrhmc;

    public static StochasticSettings Load(BinaryReader reader) => new StochasticSettings((Dynamics)reader.ReadInt32(), reader.ReadInt32())
    {
        Batch = reader.ReadInt32() is not 0 and var batch ? batch : null,
        StepSize = reader.ReadDouble() is not 0 and var stepSize ? stepSize : null,
        ControlVariates = reader.ReadBoolean(),
        Preconditioning = reader.ReadBoolean(),
    }.Checked();

    public void Save(BinaryWriter writer)
    {
        writer.Write((int)Dynamics);
        writer.Write(Warmup);
        writer.Write(Batch ?? 0);
        writer.Write(StepSize ?? 0);
        writer.Write(ControlVariates);
        writer.Write(Preconditioning);
    }

    public StochasticSettings Checked() =>
        Enum.IsDefined(Dynamics) && this is { Warmup: >= 0, Batch: null or > 0, StepSize: null or (> 0 and < double.PositiveInfinity) }
            ? this
            : throw new ArgumentOutOfRangeException(null, this, "The sampler's settings are out of range.");
}
