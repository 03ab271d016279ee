using Catena.Numerics.Special;

namespace Catena.Numerics.Diagnostics;

/// <summary>
/// One variable's convergence over many short chains, in superchains that each share a start (Margossian, Hoffman, Sountsov, Riou-Durand,
/// Vehtari and Gelman, 2024). It asks whether the chains have forgotten their starts, not whether each has mixed.
/// </summary>
/// <param name="Value">√(1 + B / W), for the variances between and within superchains.</param>
/// <param name="Chance">
/// How often superchains that had forgotten their starts would differ this much, by an F test of the chains' means.
/// </param>
/// <param name="Ess">The effective sample size of the mean, from the spread of the chains' means.</param>
internal sealed record NestedRhat(double Value, double Chance, double Ess)
{
    /// <param name="draws">One chain after another, with each superchain's together.</param>
    /// <param name="length">The draws of a chain; one is enough.</param>
    /// <param name="superchains">At least two, of at least two chains each.</param>
    public static NestedRhat Of(ReadOnlySpan<double> draws, int length, int superchains)
    {
        int chains = draws.Length / length, size = chains / superchains;
        double[] deviations = [.. draws], means = new double[chains], superMeans = new double[superchains];
        for (int chain = 0; chain < chains; chain++)
            means[chain] = Deviations.Centre(deviations.AsSpan(chain * length, length));
        for (int k = 0; k < superchains; k++)
            superMeans[k] = Deviations.Centre(means.AsSpan(k * size, size));
        Deviations.Centre(superMeans);
        (double inChains, double inSuperchains, double apart) =
            (Lanes.Dot(deviations, deviations), Lanes.Dot(means, means), Lanes.Dot(superMeans, superMeans));

        double between = apart / (superchains - 1), ofMeans = inSuperchains / (chains - superchains);
        double within = ofMeans + (length > 1 ? inChains / (chains * (length - 1.0)) : 0);
        double ofAllMeans = (inSuperchains + size * apart) / (chains - 1), share = inSuperchains / (inSuperchains + size * apart);
        return new NestedRhat(
            Math.Sqrt(1 + between / within),
            share is >= 0 and <= 1
                ? SpecialFunctions.IncompleteBeta(0.5 * (chains - superchains), 0.5 * (superchains - 1), share)
                : double.NaN,
            chains * (inChains / draws.Length + ofAllMeans) / ofAllMeans);
    }
}
