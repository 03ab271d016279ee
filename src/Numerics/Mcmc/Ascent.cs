using System.Runtime.CompilerServices;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// Climbs to a mode by BFGS with backtracking, as a machine that asks for densities and allocates nothing. It gives up soon, since it is
/// only worth its cost where it ends quickly. A funnel, whose density has no top, ends that way too.
/// </summary>
/// <param name="head">Where densities are asked for.</param>
internal sealed class Ascent(Point head)
{
    private const int MaxEvaluations = 150;

    // The climb is over when this many steps in a row have promised less than this.
    private const int SmallStepsNeeded = 2;
    private const double SmallRise = 0.02;

    private readonly int dimension = head.Position.Values.Length;
    private readonly LaneMatrix covariance = new(head.Position.Values.Length, head.Position.Values.Length);
    private readonly LaneVector step = new(head.Position.Values.Length), change = new(head.Position.Values.Length);
    private readonly LaneVector image = new(head.Position.Values.Length);

    /// <summary>The most that a coordinate may move in a step. Wild points are costly in a model that solves equations.</summary>
    private double reach;

    private int evaluations, smallSteps;

    /// <summary>The highest point so far.</summary>
    public Point Top { get; } = new(head.Position.Values.Length);

    public bool HasArrived => smallSteps == SmallStepsNeeded;

    /// <summary>Sets out from the head, whose density and gradient are in place. True asks for another density.</summary>
    public bool Begin()
    {
        Top.CopyFrom(head);
        (reach, evaluations, smallSteps) = (1, 0, 0);
        double variance = 1 / Math.Max(1, Math.Sqrt(Top.Gradient.Dot(Top.Gradient)));
        for (int i = 0; i < dimension; i++)
        {
            covariance[i].Clear();
            covariance[i].Values[i] = variance;
        }

        return Aim();
    }

    /// <summary>Takes the head's density, its gradient being in place. True asks for another.</summary>
    public bool Tell(double logDensity)
    {
        if (++evaluations == MaxEvaluations)
            return false;
        double promise = Top.Gradient.Dot(step), rise = logDensity - Top.LogDensity;
        bool isUsable = StartingPoint.IsUsable(logDensity, head.Gradient.Values);
        if (!isUsable || rise < 1e-4 * promise)
        {
            // At the very top, a rise is lost in rounding.
            if (smallSteps > 0 && promise < 1e-6)
            {
                smallSteps = SmallStepsNeeded;
                return false;
            }

            step.Scale(isUsable ? Math.Clamp(0.5 * promise / (promise - rise), 0.1, 0.5) : 0.1);
            reach = Math.Max(1, reach / 2);
            return Propose();
        }

        Learn();
        head.LogDensity = logDensity;
        Top.CopyFrom(head);
        return Aim();
    }

    private bool Aim()
    {
        step.Clear();
        covariance.AddRows(Top.Gradient.Values, step);
        double promise = Top.Gradient.Dot(step), longest = 0;
        smallSteps = promise == 0 ? SmallStepsNeeded : Math.Abs(promise) < SmallRise ? smallSteps + 1 : 0;
        if (HasArrived || !(promise > 0 && double.IsFinite(promise)))
            return false;
        foreach (double move in step.Values)
            longest = Math.Max(longest, Math.Abs(move));
        if (longest > reach)
        {
            step.Scale(reach / longest);
            reach *= 2;
        }

        return Propose();
    }

    private bool Propose()
    {
        head.Position.CopyFrom(Top.Position);
        head.Position.AddScaled(1, step);
        return true;
    }

    /// <summary>The update is slow to mend a covariance that is too small, so that is first scaled up to fit the step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Learn()
    {
        change.CopyFrom(Top.Gradient);
        change.AddScaled(-1, head.Gradient);
        image.Clear();
        covariance.AddRows(change.Values, image);
        double bend = step.Dot(change), expected = image.Dot(change);
        bool curves = bend > 0 && expected > 0;
        double growth = curves ? Math.Clamp(bend / expected, 1, 100) : 3;
        for (int i = 0; i < dimension; i++)
        {
            LaneVector row = covariance[i];
            row.AddScaled(growth - 1, row);
            if (!curves)
                continue;
            double along = step.Values[i] / bend;
            row.AddScaled((1 + growth * expected / bend) * along - growth * image.Values[i] / bend, step);
            row.AddScaled(-growth * along, image);
        }
    }
}
