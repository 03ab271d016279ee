using Catena.Genetics.Demes;
using Catena.Numerics.Special;

namespace Catena.Genetics.Coalescence;

/// <summary>The number of gene copies in a deme through one epoch, going back in time.</summary>
internal readonly struct SizeCurve
{
    // No sample can tell sizes beyond these from the bounds themselves, and within them no rate overflows.
    private const double Least = 1e-100;
    private const double Most = 1e100;

    private readonly double from, duration, recent, old;
    private readonly bool isLinear;

    /// <summary>For each generation back: of the size if it is linear, and otherwise of its logarithm.</summary>
    private readonly double slope;

    public SizeCurve(in Epoch epoch, double ploidy)
    {
        (from, duration, isLinear) = (epoch.EndTime, epoch.StartTime - epoch.EndTime, epoch.SizeFunction == SizeFunction.Linear);
        (recent, old) = (Math.Clamp(ploidy * epoch.EndSize, Least, Most), Math.Clamp(ploidy * epoch.StartSize, Least, Most));
        slope = recent == old ? 0 : (isLinear ? old - recent : Math.Log(old / recent)) / duration;
        Varies = double.IsNormal(slope);
        PairRate = Varies ? 0 : 1 / recent;
    }

    public bool Varies { get; }

    /// <summary>The rate at which two lineages coalesce, or zero if it varies.</summary>
    public double PairRate { get; }

    /// <summary>How long after this time the integral of 1 / size reaches the hazard, were the curve to go on; it may never.</summary>
    public double Wait(double time, double hazard)
    {
        if (isLinear)
        {
            double part = (time - from) / duration;
            return (recent * (1 - part) + old * part) * (SpecialFunctions.Expm1(slope * hazard) / slope);
        }

        double change = -slope * hazard * recent * Math.Exp(slope * (time - from));
        return change > -1 ? SpecialFunctions.Log1p(change) / -slope : double.PositiveInfinity;
    }
}
