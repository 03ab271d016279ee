using Catena.Numerics.Special;

namespace Catena.Numerics.Diagnostics;

/// <summary>
/// One variable's mean and standard deviation over several independent fits of one length, with their Monte Carlo errors.
/// </summary>
internal readonly record struct PooledMoments(double Mean, double MeanError, double Sd, double SdError)
{
    /// <summary>A smaller difference, in standard deviations, is of no account however certain it is.</summary>
    private const double Negligible = 0.1;

    public static PooledMoments Of(IReadOnlyList<VariableSummary> fits)
    {
        (double mean, double meanError) = Pool(fits, fit => fit.Mean, fit => fit.McseMean);

        // The error of a standard deviation depends on the tails: this is a Laplace distribution's, which is 1.6 times a normal one's.
        (double sd, double sdError) = Pool(fits, fit => fit.Sd, fit => fit.Sd * Math.Sqrt(1.25 / fit.LeastEss));
        return new PooledMoments(mean, meanError, sd, sdError);
    }

    public double DistanceFrom(PooledMoments reference) => Math.Abs(Mean - reference.Mean) / reference.Sd;

    /// <summary>Whether a moment differs by an amount that matters, and that equal answers show with less than this chance.</summary>
    public bool DiffersFrom(PooledMoments reference, double chance)
    {
        bool Differs(double gap, double error) =>
            Math.Abs(gap) > Negligible * reference.Sd && SpecialFunctions.GammaQ(0.5, 0.5 * gap * gap / (error * error)) < chance / 2;
        return Differs(Mean - reference.Mean, double.Hypot(MeanError, reference.MeanError))
            || Differs(Sd - reference.Sd, double.Hypot(SdError, reference.SdError));
    }

    /// <summary>The error is the fits' own or what their spread shows, whichever is greater.</summary>
    private static (double Value, double Error) Pool(
        IReadOnlyList<VariableSummary> fits, Func<VariableSummary, double> figure, Func<VariableSummary, double> error)
    {
        double value = fits.Average(figure), own = fits.Average(fit => error(fit) * error(fit));
        double spread = fits.Sum(fit => Math.Pow(figure(fit) - value, 2)) / (fits.Count - 1);
        return (value, Math.Sqrt(double.MaxNumber(own, spread) / fits.Count));
    }
}
