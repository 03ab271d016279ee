namespace Catena.Numerics.Optimisation;

/// <summary>A position with its log density and gradient. The arrays are never changed.</summary>
internal sealed record Site(double[] Position, double LogDensity, double[] Gradient)
{
    /// <summary>False where the model rejects the position or its arithmetic fails.</summary>
    public bool IsFinite => AreFinite(LogDensity, Gradient);

    public static bool AreFinite(double logDensity, ReadOnlySpan<double> gradient)
    {
        bool finite = double.IsFinite(logDensity);
        foreach (double slope in gradient)
            finite &= double.IsFinite(slope);
        return finite;
    }
}
