using Catena.Numerics.Importance;
using Catena.Numerics.Randomness;
using Catena.Numerics.Subsampling;

namespace Catena.Numerics.Merging;

/// <summary>A merge after it has been weighed against the density of all the data.</summary>
/// <param name="Points">The corrected draws or, if the weights cannot be relied on, the raw ones.</param>
/// <param name="LogDensities">At each corrected draw; null for raw ones.</param>
/// <param name="Check">What was found.</param>
internal sealed record CheckedMerge(double[] Points, double[]? LogDensities, MergeCheck Check)
{
    /// <summary>The weighted draws for each one that is kept, so that few of those are repeats.</summary>
    private const int Oversampling = 4;

    private const int LeastWeighted = 4000;

    /// <summary>Null when the raw draws have no spread.</summary>
    /// <param name="raw">The merged draws, one after another.</param>
    /// <param name="target">The density of all the data.</param>
    /// <param name="seed">The run's.</param>
    public static CheckedMerge? Of(double[] raw, IDataDensity target, ulong seed)
    {
        int dimension = target.Dimension, count = raw.Length / dimension;
        if (StudentT.FitTo(raw, dimension) is not { } fitted)
            return null;

        // The weighted draws are fresh, since a proposal chosen for doing well on its pilot would flatter itself there.
        (StudentT proposal, int refits) = ProposalTuning.Improve(fitted, target, (pilot, draw) => Stream(seed, 2 + pilot, draw));
        ImportanceSample sample = new(
            proposal, Math.Max(LeastWeighted, Oversampling * count), draw => Stream(seed, 1, draw),
            (positions, densities) => target.Evaluate(positions, densities, []));
        MergeCheck check = new(sample.Weights.K, sample.Weights.Limit, sample.Weights.Ess, refits);
        if (!check.IsCorrected)
            return new CheckedMerge(raw, null, check);

        Moments before = Moments.Of(raw, dimension), after = Moments.Of(sample.Resample(Math.Max(count, LeastWeighted)).Points, dimension);
        double Shift(int j) => Math.Abs(before.Mean[j] - after.Mean[j]) / after.Sd(j);
        double Ratio(int j) => before.Sd(j) / after.Sd(j);
        int shifted = Enumerable.Range(0, dimension).MaxBy(Shift);
        int stretched = Enumerable.Range(0, dimension).MaxBy(j => Math.Abs(Ratio(j) - 1));
        (double[] points, double[] logDensities) = sample.Resample(count);
        return new CheckedMerge(
            points, logDensities, check with { RawShift = new(shifted, Shift(shifted)), RawSdRatio = new(stretched, Ratio(stretched)) });
    }

    /// <summary>The streams for the merge itself.</summary>
    public static Func<int, Rng> MergeStreams(ulong seed) => draw => Stream(seed, 0, draw);

    private static Rng Stream(ulong seed, int stage, int draw) => Rng.ForStream(seed, StreamPurpose.Merge, stage, draw);
}
