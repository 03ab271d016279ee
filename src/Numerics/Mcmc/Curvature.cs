using System.Runtime.CompilerServices;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// How far the whitened density is from a round normal. The first step of a trajectory goes in a random direction p, and the change in
/// the force over it is the Hessian's product h with that direction, at no cost in gradients.
/// </summary>
internal sealed class Curvature
{
    // The sums of p·p, p·h and h·h.
    private double squares, products, pulls;

    /// <summary>The curvature averaged over directions and places; zero when unknown.</summary>
    public double Mean => products > 0 ? products / squares : 0;

    /// <summary>Its variance over the square of its mean: zero for a round normal, and about 1 or more for a funnel.</summary>
    public double Roughness => products > 0 ? Math.Max(0, squares / products * (pulls / products) - 1) : 0;

    /// <param name="head">After one step.</param>
    /// <param name="forceBefore">Its force before that step.</param>
    /// <param name="stride">The step.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Observe(PhasePoint head, in LaneVector forceBefore, Stride stride)
    {
        Lanes kick = Lanes.Of(stride.Kick), perDrift = Lanes.Of(1 / stride.Drift), pp = default, ph = default, hh = default;
        for (int i = 0; i < forceBefore.Blocks.Length; i++)
        {
            Lanes force = head.Force.First[i], p = head.Momentum.First[i] - kick * force, h = (forceBefore.First[i] - force) * perDrift;
            pp += p * p;
            ph += p * h;
            hh += h * h;
        }

        if (pp.Total() + hh.Total() < 1e100)
            (squares, products, pulls) = (squares + pp.Total(), products + ph.Total(), pulls + hh.Total());
    }

    /// <summary>Leaves what has been seen so far with this share of its weight.</summary>
    public void Fade(double share) => (squares, products, pulls) = (share * squares, share * products, share * pulls);

    public void Save(BinaryWriter writer) => writer.WriteDoubles([squares, products, pulls]);

    public void Load(BinaryReader reader) => (squares, products, pulls) = (reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble());
}
