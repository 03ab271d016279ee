using Catena.Numerics.Optimisation;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Subsampling;

/// <summary>How the search for the mode ended. The numbers are stored in plans and never change.</summary>
internal enum ModeOutcome
{
    Single = 0,

    /// <summary>Other modes were found, with next to none of the mass.</summary>
    Dominant = 1,

    Several = 2,
    NotFound = 3,
}

/// <summary>Where a climb ended, and the rows that were enough to measure the curvature there.</summary>
internal sealed record Summit(Site Site, Curvature Curvature, Subsample Rows, bool IsMode)
{
    /// <summary>True when the site comes from <see cref="Smoothing"/>.</summary>
    public bool IsSmoothed { get; init; }

    /// <summary>By Laplace's approximation, up to a constant.</summary>
    public double LogMass => Site.LogDensity - Curvature.LogDeterminant;
}

/// <summary>
/// Finds the mode with few passes over the data: several starts climb on one subsample, and each distinct summit is then finished by
/// exact steps that the subsample's curvature preconditions.
/// </summary>
internal static class ModeSearch
{
    private const int FewestStarts = 4;
    private const int MostStarts = 8;
    private const int MaxRounds = 10;
    private const int ExactRounds = 4;
    private const int BlindEvaluations = 25;
    private const int CheapEvaluations = 100;
    private const int DearEvaluations = 10;

    // Distances from the mode, in posterior standard deviations. Control variates stay unbiased about any anchor.
    private const double CheapTolerance = 0.002;
    private const double DearTolerance = 0.1;

    /// <summary>A mode whose log mass is this far below the best is of no account.</summary>
    private const double NegligibleLogMass = 10;

    /// <summary>The most by which a subsample's whitened curvature may differ from that of all rows.</summary>
    private const double CurvatureTolerance = 0.5;

    public static (Summit Summit, ModeOutcome Outcome) Run(Subsample rows, IReadOnlyList<double[]> given, ref Rng rng)
    {
        int dimension = rows.Density.Dimension;
        List<double[]> starts = [];
        foreach (double[] start in given)
        {
            if (starts.Count < MostStarts && !starts.Exists(other => other.SequenceEqual(start)))
                starts.Add([.. start]);
        }

        while (starts.Count < FewestStarts)
            starts.Add(Uniform(dimension, ref rng).Times(2));
        double[] signs = Array.ConvertAll(Uniform(dimension, ref rng), value => Math.CopySign(1, value));

        List<Summit> rough = Explore(rows, starts);
        if (!rows.IsExact && !rough.Exists(summit => summit.IsMode))
            rough = Explore(rows.Larger, starts);
        List<Summit> finished = [];
        foreach (Summit summit in rough)
            Keep(finished, summit.Rows.IsExact ? summit : Finish(summit, starts[0], signs), rows.Exact);
        if (finished.Count == 0)
            return (new Summit(rows.Exact.At(starts[0]), Curvature.Identity(dimension), rows, false), ModeOutcome.NotFound);

        // Among modes of about equal mass the earliest start decides, since it may be the user's.
        double most = finished.Max(summit => summit.LogMass);
        Summit best = finished.Find(summit => summit.LogMass >= most - 1) ?? finished[0];
        return (best, !best.IsMode ? ModeOutcome.NotFound
            : finished.Count == 1 ? ModeOutcome.Single
            : finished.Count(summit => summit.LogMass > most - NegligibleLogMass) == 1 ? ModeOutcome.Dominant
            : ModeOutcome.Several);
    }

    private static double[] Uniform(int dimension, ref Rng rng)
    {
        double[] values = new double[dimension];
        foreach (ref double value in values.AsSpan())
            value = 2 * rng.NextUniform() - 1;
        return values;
    }

    /// <summary>The distinct modes that the starts lead to or, failing any, where the first climb ended.</summary>
    private static List<Summit> Explore(Subsample rows, List<double[]> starts)
    {
        List<Summit> summits = [];
        foreach (Site start in rows.At(starts).Where(site => site.IsFinite))
        {
            Site site = new Lbfgs(rows.At).Climb(start, CheapTolerance, BlindEvaluations);
            if (summits is [{ IsMode: true } known, ..])
            {
                // Most starts lead to the same mode, and its curvature gets them there without measuring another.
                site = new Lbfgs(rows.At, known.Curvature.Solve).Climb(site, CheapTolerance, CheapEvaluations);
                if (Distance(site, known.Curvature) <= CheapTolerance && !AreParted(rows, site, known.Site))
                    continue;
            }

            Keep(summits, Ascend(rows, site), rows);
        }

        return summits;
    }

    /// <summary>A climb that fails counts only while none succeeds: a hierarchical density has a spike of no mass at scale zero.</summary>
    private static void Keep(List<Summit> summits, Summit summit, Subsample rows)
    {
        if (summit.IsMode)
            summits.RemoveAll(other => !other.IsMode);
        if (summits.Count == 0 || (summit.IsMode && summits.TrueForAll(other => AreParted(rows, summit.Site, other.Site))))
            summits.Add(summit);
    }

    /// <summary>Whether the density dips between two sites, as a log-concave one never does, however flat its top.</summary>
    private static bool AreParted(Subsample rows, Site a, Site b)
    {
        double lower = Math.Min(a.LogDensity, b.LogDensity), floor = lower - 0.01 - 1e-12 * Math.Abs(lower);
        double[] across = b.Position.Minus(a.Position), shares = [0.1, 0.5, 0.9];
        return rows.At(shares.Select(share => a.Position.Plus(share, across))).Any(site => !(site.LogDensity >= floor));
    }

    /// <summary>The length of Newton's step, in standard deviations.</summary>
    private static double Distance(Site site, Curvature curvature) => site.Gradient.After(curvature.Whiten).Norm();

    private static Summit Ascend(Subsample rows, Site site)
    {
        Curvature curvature = Curvature.Identity(site.Position.Length);
        for (int round = 0; ; round++)
        {
            (curvature, bool isPeak) = curvature.Measure(rows.At, site.Position);
            double distance = Distance(site, curvature);
            Site next = round == MaxRounds || distance <= 10 * CheapTolerance
                ? site
                : new Lbfgs(rows.At, curvature.Solve).Climb(site, CheapTolerance, CheapEvaluations);
            if (ReferenceEquals(next, site))
            {
                return isPeak && distance <= DearTolerance
                    ? new Summit(site, curvature, rows, true)
                    : Smoothing.Settle(rows, rows, site, curvature) ?? new Summit(site, curvature, rows, false);
            }

            site = next;
        }
    }

    private static Summit Finish(Summit rough, double[] start, double[] signs)
    {
        (Subsample rows, Subsample all, Curvature curvature) = (rough.Rows, rough.Rows.Exact, rough.Curvature);

        // Rows outside the subsample may rule its mode out.
        Site site = all.At(rough.Site.Position);
        for (double share = 1.0 / 64; share <= 1 && !site.IsFinite; share *= 4)
            site = all.At(rough.Site.Position.Plus(share, start.Minus(rough.Site.Position)));

        for (int round = 0; round < ExactRounds && !rough.IsSmoothed && site.IsFinite; round++)
        {
            site = new Lbfgs(all.At, curvature.Solve).Climb(site, DearTolerance, DearEvaluations);
            (curvature, bool isPeak) = curvature.Measure(rows.At, site.Position);
            while (!rows.IsExact && !Represents(rows, site, curvature, signs))
            {
                rows = rows.Larger;
                (curvature, isPeak) = curvature.Measure(rows.At, site.Position);
            }

            if (isPeak && Distance(site, curvature) <= 2 * DearTolerance)
                return new Summit(site, curvature, rows, true);
        }

        return (rough.IsMode ? Smoothing.Settle(rows, all, site, rough.Curvature) : null) ?? new Summit(site, curvature, rows, false);
    }

    /// <summary>
    /// Whether a nudge along every axis changes the subsample's gradient as it does the exact one. It does not when the subsample lacks
    /// the few rows that inform some coordinate, or has more than its share of them.
    /// </summary>
    private static bool Represents(Subsample rows, Site site, Curvature curvature, double[] signs)
    {
        const double Nudge = 0.01;
        double[] beside = site.Position.Plus(Nudge, signs.After(curvature.Colour));
        Site exact = rows.Exact.At(beside), estimate = rows.About(site, [beside]).Single();
        return !exact.IsFinite
            || exact.Gradient.Minus(estimate.Gradient).After(curvature.Whiten).All(error => Math.Abs(error) <= CurvatureTolerance * Nudge);
    }
}
