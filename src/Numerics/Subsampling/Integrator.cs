using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Subsampling;

/// <summary>
/// One step of dx = (−(D + Q) ∇H + Γ) dt + N(0, 2 D dt), the form of every diffusion that keeps exp(−H) (Ma, Chen and Fox, 2015).
/// With momentum r, friction γ, thermostat ξ of mass μ, and s the inverse root of the metric, the five samplers are:
/// <code>
///          x        D           Q                                      Γ
/// sgld     z        1           0                                      0
/// sgrld    z        s²          0                                      (s²)′
/// sghmc    z, r     (0, γ)      Q(r, z) = 1                            0
/// sgrhmc   z, r     (0, γ)      Q(r, z) = s                            s′ on r
/// sgnht    z, r, ξ  (0, γ, 0)   Q(r, z) = 1, Q(r, ξ) = r / μ           −dimension / μ on ξ
/// </code>
/// In arc length, dy = dz / s, each Riemannian sampler is its plain twin under the force s ∇ log p + s′, which <see cref="Frame"/> gives.
/// So one splitting serves all: kick, half a drift, friction and noise solved exactly, half a drift (BAOAB: Leimkuhler and Matthews,
/// 2013; with the thermostat, Leimkuhler and Shang, 2016). Langevin dynamics is its limit of infinite friction, in which successive
/// steps share half their noise. Given exact forces, a normal posterior is sampled without bias at any stable step.
/// </summary>
internal sealed class Integrator
{
    /// <summary>The thermostat's mass is at least that for so many coordinates, so that friction is hardly ever negative.</summary>
    private const int LightestThermostat = 10;

    private readonly double[] momentum;
    private readonly double[] noise;
    private readonly Dynamics dynamics;
    private readonly bool hasMomentum;
    private readonly double step;
    private readonly double friction;
    private double thermostat;

    public Integrator(StochasticPlan plan)
    {
        (momentum, noise) = (new double[plan.Frame.Dimension], new double[plan.Frame.Dimension]);
        (dynamics, hasMomentum) = (plan.Settings.Dynamics, plan.Settings.HasMomentum);
        step = hasMomentum ? plan.StepSize : Math.Sqrt(2 * plan.StepSize);
        thermostat = friction = plan.Tuning.Friction;
    }

    /// <summary>Forgets the past.</summary>
    public void Reset(ref Rng rng)
    {
        Ziggurat.Fill(momentum, ref rng);
        thermostat = friction;
    }

    public void Advance(ReadOnlySpan<double> from, ReadOnlySpan<double> force, Span<double> to, ref Rng rng)
    {
        for (int i = 0; i < momentum.Length; i++)
        {
            momentum[i] += step * force[i];
            to[i] = from[i] + 0.5 * step * momentum[i];
        }

        Regulate();
        double rate = thermostat * step, kept = hasMomentum ? Math.Exp(-rate) : 0;
        double added = !hasMomentum ? 1 : Math.Sqrt(friction * step * (Math.Abs(rate) < 1e-5 ? 2 - 2 * rate : (1 - kept * kept) / rate));
        Ziggurat.Fill(noise, ref rng);
        for (int i = 0; i < momentum.Length; i++)
        {
            momentum[i] = kept * momentum[i] + added * noise[i];
            to[i] += 0.5 * step * momentum[i];
        }

        Regulate();
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteDoubles(momentum);
        writer.Write(thermostat);
    }

    public void Load(BinaryReader reader)
    {
        reader.ReadDoubles(momentum);
        thermostat = reader.ReadDouble();
    }

    /// <summary>Half a step of the thermostat.</summary>
    private void Regulate()
    {
        if (dynamics != Dynamics.Sgnht)
            return;
        double excess = Lanes.Dot(momentum, momentum) - momentum.Length;
        thermostat += 0.5 * step * excess * friction * friction / Math.Max(momentum.Length, LightestThermostat);
    }
}
