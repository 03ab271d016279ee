using Catena.Numerics.Mcmc;
using Catena.Numerics.Optimisation;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Subsampling;

/// <summary>
/// The coordinates y that chains move in. From the model's own they are centred on the mode; whitened, if preconditioning is on, to z;
/// and for the Riemannian samplers measured in arc length along each axis.
/// </summary>
internal sealed class Frame
{
    private readonly bool whitens;
    private readonly bool isCurved;

    public Frame(StochasticSettings settings, Site mode, Curvature curvature, AxisMetric[]? axes = null)
    {
        (Mode, Curvature, whitens, isCurved) = (mode, curvature, settings.Preconditioning, settings.IsRiemannian);
        Units = whitens ? [.. Enumerable.Repeat(1.0, Dimension)] : curvature.ConditionalSds;
        Axes = axes ?? Array.ConvertAll(Units, unit => new AxisMetric(unit, 0, 0));
    }

    public int Dimension => Curvature.Dimension;

    public Site Mode { get; }

    public Curvature Curvature { get; }

    /// <summary>The posterior's shape along each axis. Every sampler starts by it, and the Riemannian ones move by it.</summary>
    public AxisMetric[] Axes { get; }

    /// <summary>The standard deviation that the curvature gives along each axis.</summary>
    public double[] Units { get; }

    public static Frame Load(BinaryReader reader, StochasticSettings settings)
    {
        int dimension = reader.ReadInt32();
        var mode = new Site(reader.ReadDoubles(dimension), reader.ReadDouble(), reader.ReadDoubles(dimension));
        return new Frame(settings, mode, Curvature.Load(reader, dimension), Array.ConvertAll(
            mode.Position, _ => new AxisMetric(reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble())));
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Dimension);
        writer.WriteDoubles([.. Mode.Position, Mode.LogDensity, .. Mode.Gradient]);
        Curvature.Save(writer);
        foreach (AxisMetric axis in Axes)
            writer.WriteDoubles([axis.Width, axis.Skew, axis.Flare]);
    }

    /// <summary>y becomes the model's unconstrained parameters.</summary>
    public void ToParameters(Span<double> point)
    {
        if (isCurved)
            Stretch(point);
        if (whitens)
            Curvature.Colour(point);
        for (int i = 0; i < point.Length; i++)
            point[i] += Mode.Position[i];
    }

    /// <summary>The model's gradient at y becomes the force on y: s ∇z log p + Γ.</summary>
    public void ToForce(ReadOnlySpan<double> point, Span<double> gradient)
    {
        if (whitens)
            Curvature.Whiten(gradient);
        for (int i = 0; isCurved && i < point.Length; i++)
        {
            (double scale, double gamma) = Axes[i].At(point[i]);
            gradient[i] = scale * gradient[i] + gamma;
        }
    }

    /// <summary>A rough posterior draw of y, overdispersed by a factor.</summary>
    public double[] Scatter(double factor, ref Rng rng)
    {
        double[] point = new double[Dimension];
        foreach (ref double value in point.AsSpan())
            value = Math.Clamp(factor * rng.NextNormal(), -2.5, 2.5);
        if (!whitens)
            Curvature.Colour(point);
        if (!isCurved)
            Stretch(point);
        return point;
    }

    private void Stretch(Span<double> point)
    {
        for (int i = 0; i < point.Length; i++)
            point[i] = Axes[i].Position(point[i]);
    }
}
