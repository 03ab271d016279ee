namespace Catena.Numerics.Mcmc;

/// <summary>
/// Climbs off a cliff before warm-up begins. A random start can have a log density of −1e100, as in an explosive time series; there
/// energies are all rounding error, and Hamiltonian steps either diverge or settle in a crevice. This uses only the gradient's signs,
/// with a stride for each coordinate, so no scale troubles it.
/// </summary>
/// <remarks>
/// It is no optimiser. A coordinate moves only while its stride promises a gain far beyond the spread of the log density in the typical
/// set. So a reasonable start stays where it is, chains stay dispersed, and the scale of a hierarchical model, whose slope is at most
/// the number of coordinates, is not drawn into the neck of its funnel.
/// </remarks>
/// <param name="head">Where densities are asked for.</param>
/// <param name="best">The start, and then the highest point so far.</param>
internal sealed class Approach(Point head, Point best)
{
    private const int MaxTries = 200;
    private const double MaxStride = 0.5;

    private readonly double[] strides = new double[best.Position.Values.Length];
    private readonly double leastGain = 1e5 + 10.0 * best.Position.Values.Length;
    private int tries;

    /// <summary>True asks for the density at the head; false means that the start is good enough.</summary>
    public bool Begin()
    {
        Array.Fill(strides, MaxStride);
        tries = 0;
        return Propose();
    }

    /// <summary>Takes the head's density, its gradient being in place. True asks for another.</summary>
    public bool Tell(double logDensity)
    {
        Span<double> before = best.Gradient.Values, after = head.Gradient.Values;
        bool higher = logDensity > best.LogDensity && StartingPoint.IsUsable(logDensity, after);
        for (int i = 0; i < strides.Length; i++)
        {
            if (IsSteep(i))
                strides[i] = higher && before[i] > 0 == after[i] > 0 ? Math.Min(MaxStride, 1.2 * strides[i]) : strides[i] / 2;
        }

        head.LogDensity = logDensity;
        if (higher)
            best.CopyFrom(head);
        return ++tries < MaxTries && Propose();
    }

    private bool IsSteep(int coordinate) => strides[coordinate] * Math.Abs(best.Gradient.Values[coordinate]) > leastGain;

    private bool Propose()
    {
        head.CopyFrom(best);
        bool any = false;
        for (int i = 0; i < strides.Length; i++)
        {
            if (!IsSteep(i))
                continue;
            head.Position.Values[i] += Math.CopySign(strides[i], best.Gradient.Values[i]);
            any = true;
        }

        return any;
    }
}
