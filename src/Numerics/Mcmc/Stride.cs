namespace Catena.Numerics.Mcmc;

/// <summary>The lengths of a leapfrog step's two kicks and of its drift.</summary>
internal readonly record struct Stride(double Kick, double Drift)
{
    /// <summary>
    /// A step this long turns a unit normal by 1.2 radians, so three pass the half turn that ends a trajectory. Longer ones save nothing.
    /// </summary>
    private const double LongestUnitStep = 1.13;

    public Stride Reversed => new(-Kick, -Drift);

    /// <summary>The longest step size for a curvature. A target above the usual shortens it, to keep meaning smaller steps.</summary>
    public static double Longest(double curvature, double targetAcceptance)
    {
        double tolerance = Math.Min(1, (1 - targetAcceptance) / (1 - NutsSettings.DefaultTargetAcceptance));
        return curvature > 0 ? LongestUnitStep * Math.Sqrt(Math.Sqrt(tolerance) / curvature) : double.PositiveInfinity;
    }

    /// <summary>
    /// The step that keeps the energy of a round normal of this curvature exactly. It is the plain leapfrog step with a rescaled momentum,
    /// so it is reversible, keeps volume and is as stable; with no curvature it is the plain step. Its error in energy comes only from
    /// the density's departure from that normal.
    /// </summary>
    public static Stride Of(double stepSize, double curvature = 0)
    {
        double cosine = Math.Sqrt(1 - curvature * stepSize * stepSize / 4);
        return new Stride(0.5 * stepSize / cosine, stepSize * cosine);
    }
}
