using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Randomness;
using Catena.Numerics.Subsampling;

namespace Catena.Numerics.Importance;

/// <summary>
/// Moves a proposal towards its target with small pilot samples. Each refit regresses the target's gradient on the position, under the
/// pilot's weights. For a normal target that is exact from any pilot, and near any target it matches the moments (Stein's identity).
/// </summary>
internal static class ProposalTuning
{
    public const int MaxRefits = 12;

    /// <summary>A proposal whose effective draws are this share of its draws is left alone.</summary>
    private const double GoodShare = 0.4;

    /// <summary>For a refit, weights are flattened until they leave this share.</summary>
    private const double RefitShare = 0.25;

    /// <summary>The best proposal found, and how many refits led to it.</summary>
    /// <param name="first">Where to begin.</param>
    /// <param name="target">The density.</param>
    /// <param name="streams">The stream of each draw of each pilot.</param>
    public static (StudentT Proposal, int Refits) Improve(StudentT first, IDataDensity target, Func<int, int, Rng> streams)
    {
        (StudentT Proposal, int Refits, double Share) best = (first, 0, 0);
        (Pilot? anchor, double stride) = (null, 1);
        StudentT? proposal = first;
        for (int refits = 0; proposal is not null && refits <= MaxRefits; refits++)
        {
            Pilot pilot = new(proposal, target, draw => streams(refits, draw));
            if (pilot.Share > best.Share)
                best = (proposal, refits, pilot.Share);
            if (pilot.Share >= GoodShare)
                break;

            // A refit that made matters worse is tried again, with a shorter stride.
            bool isBetter = anchor is null || pilot.Fit > anchor.Fit || pilot.Share > anchor.Share * 2;
            (anchor, stride) = isBetter ? (pilot, Math.Min(1, 2 * stride)) : (anchor, stride / 2);
            proposal = anchor!.Refit(stride);
        }

        return (best.Proposal, best.Refits);
    }

    private sealed class Pilot
    {
        private readonly StudentT proposal;
        private readonly double[] points, gradients, ratios;

        public Pilot(StudentT proposal, IDataDensity target, Func<int, Rng> streams)
        {
            int dimension = proposal.Dimension, count = Math.Max(500, 8 * dimension);
            (this.proposal, points, gradients, ratios) =
                (proposal, new double[count * dimension], new double[count * dimension], new double[count]);
            double[] densities = new double[count];
            for (int i = 0; i < count; i++)
                ratios[i] = -proposal.Draw(streams(i), points.AsSpan(i * dimension, dimension));
            target.Evaluate(points, densities, gradients);
            for (int i = 0; i < count; i++)
                ratios[i] += double.IsFinite(Lanes.Sum(gradients.AsSpan(i * dimension, dimension))) ? densities[i] : double.NaN;
            Share = ParetoWeights.EssOf(ParetoWeights.Tempered(ratios, 1)) / count;
            Fit = ratios.Order().ElementAt(count / 2) + proposal.Scale.LogDeterminant;
        }

        /// <summary>Its effective draws over its draws.</summary>
        public double Share { get; }

        /// <summary>The median log ratio. It tells better from worse even far from the target, where one draw has all the weight.</summary>
        public double Fit { get; }

        /// <summary>A natural-gradient step, whose whole stride goes to the regression's normal approximation.</summary>
        public StudentT? Refit(double stride)
        {
            int dimension = proposal.Dimension;
            double[] weights = ParetoWeights.Tempered(ratios, 1);
            for (double power = 0.7; power > 1e-12 && ParetoWeights.EssOf(weights) < RefitShare * ratios.Length; power *= 0.7)
                weights = ParetoWeights.Tempered(ratios, power);
            (double[] centre, double[][] offsets) = Moments.Centred(points, dimension, weights);
            (double[] step, double[][] slopes) = Moments.Centred(gradients, dimension, weights);
            if (new Moments(centre, Moments.Products(offsets, offsets)).Factor() is not { } spread)
                return null;

            double[] precision = Array.ConvertAll(Moments.Products(offsets, slopes), product => -stride * product);
            for (int j = 0; j < dimension; j++)
            {
                precision[j * (dimension + 1)] += 1 - stride;
                spread.Divide(precision.AsSpan(j * dimension, dimension));
            }

            if (CholeskyFactor.Of(precision, dimension) is not { } curvature
                || CholeskyFactor.Of(curvature.Inverse(), dimension) is not { } scale)
                return stride > 0.1 ? Refit(stride / 2) : proposal with { Location = centre, Scale = spread };
            curvature.Divide(step);
            return proposal with { Location = [.. centre.Zip(step, (start, move) => start + stride * move)], Scale = scale };
        }
    }
}
