using System.Numerics;
using System.Runtime.CompilerServices;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// One transition of multinomial NUTS (Hoffman and Gelman, 2014; Betancourt, 2017), a leapfrog step at a time and without recursion.
/// It carries nothing from one transition to the next.
/// </summary>
/// <remarks>
/// Points are numbered as they are made, the start being 0. The number works as a binary counter: each set bit k stands for a finished
/// tree of 2^k points that waits in <c>trees[k]</c> for its sibling, and each carry joins two siblings and tests them for a U-turn.
/// The highest bit is the trajectory accepted so far.
/// </remarks>
internal sealed class Trajectory
{
    private const double MaxEnergyError = 1000;

    /// <summary>Weights are kept below e to this power, so that their sum cannot overflow.</summary>
    private const double MaxLogWeight = 500;

    private readonly Metric metric;
    private readonly PhasePoint head;
    private readonly Point draw;
    private readonly LaneVector tailPosition, tailForce;
    private readonly Point candidate;
    private readonly Tree[] trees;

    private int maxDepth;
    private Stride step;
    private Curvature? curvature;
    private double startEnergy;
    private double candidateEnergy;

    // A point weighs exp(weightOrigin - energy).
    private double weightOrigin;
    private double acceptedWeight;
    private double extensionWeight;
    private double acceptanceSum;
    private double symmetricAcceptanceSum;

    /// <param name="metric">Moves the head.</param>
    /// <param name="head">The growing end, where densities are asked for.</param>
    /// <param name="draw">Where a transition starts, and where it leaves its result.</param>
    /// <param name="maxDepth">The most doublings of any transition.</param>
    public Trajectory(Metric metric, PhasePoint head, Point draw, int maxDepth)
    {
        (this.metric, this.head, this.draw) = (metric, head, draw);
        int dimension = metric.Dimension;
        (tailPosition, tailForce) = (new LaneVector(dimension), new LaneVector(dimension));
        candidate = new Point(dimension);

        // A tree of one point is its own first, last and sum.
        var single = new LaneVector(dimension);
        trees = new Tree[maxDepth + 1];
        trees[0] = new Tree(single, single, single);
        for (int level = 1; level <= maxDepth; level++)
            trees[level] = new Tree(new LaneVector(dimension), new LaneVector(dimension), new LaneVector(dimension));
    }

    /// <summary>The doublings that were accepted.</summary>
    public int Depth { get; private set; }

    public int Leapfrogs { get; private set; }

    public bool Divergent { get; private set; }

    /// <summary>Whether the draw is a new point.</summary>
    public bool Moved { get; private set; }

    /// <summary>The Hamiltonian at the draw.</summary>
    public double Energy { get; private set; }

    /// <summary>The mean of min(1, w) over the steps, where w is a point's weight relative to the start.</summary>
    public double Acceptance => acceptanceSum / Leapfrogs;

    /// <summary>The mean of 2 min(1, w) / (1 + w), which counts an energy error of either sign against the step size.</summary>
    public double SymmetricAcceptance => symmetricAcceptanceSum / Leapfrogs;

    /// <summary>Draws a momentum and moves the head to the first point whose density is needed.</summary>
    /// <param name="stride">The leapfrog step.</param>
    /// <param name="depthLimit">The most doublings of this transition.</param>
    /// <param name="observer">Is shown the first step.</param>
    /// <param name="rng">The chain's stream.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Begin(Stride stride, int depthLimit, Curvature? observer, ref Rng rng)
    {
        Energy = weightOrigin = startEnergy = head.Launch(draw, metric, ref rng);
        tailPosition.CopyFrom(head.Position);
        tailForce.CopyFrom(head.Force);
        trees[0].First.CopyFrom(head.Momentum);
        (Depth, Leapfrogs, Divergent, Moved) = (0, 0, false, false);
        (acceptedWeight, acceptanceSum, symmetricAcceptanceSum) = (1, 0, 0);
        (step, maxDepth, curvature) = (stride, depthLimit, observer);
        BeginExtension(ref rng);
    }

    /// <summary>Takes the head's density, its gradient being in place. True means that the head has moved on and needs another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Tell(double logDensity, ref Rng rng)
    {
        Leapfrogs++;
        head.LogDensity = logDensity;
        double energy = metric.Kick(head, step) - logDensity;
        if (!double.IsFinite(energy) || energy - startEnergy > MaxEnergyError)
        {
            Divergent = true;
            return false;
        }

        if (Leapfrogs == 1)
            curvature?.Observe(head, tailForce, step);

        // Keeping each point with its share of the weight so far samples the extension in proportion to weight.
        double weight = Weigh(energy);
        extensionWeight += weight;
        if (rng.NextUniform() * extensionWeight <= weight)
        {
            candidate.CopyFrom(head);
            candidateEnergy = energy;
        }

        int carries = BitOperations.TrailingZeroCount(~Leapfrogs);
        int joined = Carry(carries);
        if (joined < Math.Min(carries, Depth))
            return false; // The extension turns within itself, so none of it may be drawn.
        if (carries <= Depth)
        {
            metric.KickAndDrift(head, step);
            return true;
        }

        AcceptExtension(ref rng);
        if (joined < carries || Depth == maxDepth)
            return false;
        BeginExtension(ref rng);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BeginExtension(ref Rng rng)
    {
        if ((long)rng.NextUInt64() < 0)
        {
            // Grow the other end, with time reversed.
            ref readonly Tree whole = ref trees[Depth];
            whole.First.SwapWith(whole.Last);
            head.Momentum.CopyFrom(whole.Last);
            head.Position.SwapWith(tailPosition);
            head.Force.SwapWith(tailForce);
            step = step.Reversed;
        }

        extensionWeight = 0;
        metric.KickAndDrift(head, step);
    }

    /// <summary>Biased progressive sampling: the new half wins with probability min(1, its weight over the old half's).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AcceptExtension(ref Rng rng)
    {
        if (rng.NextUniform() * acceptedWeight < extensionWeight)
        {
            draw.CopyFrom(candidate);
            Energy = candidateEnergy;
            Moved = true;
        }

        acceptedWeight += extensionWeight;
        Depth++;
    }

    /// <summary>Returns a point's weight and counts it in the acceptance rates, usually with one exponential.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Weigh(double energy)
    {
        double relative = Math.Exp(startEnergy - energy);
        double acceptance = double.MinNative(relative, 1);
        acceptanceSum += acceptance;
        symmetricAcceptanceSum += 2 * acceptance / (1 + relative);

        // Far from the typical set the energy can fall by more than a double's range of weights.
        if (weightOrigin - energy > MaxLogWeight)
        {
            double shrink = Math.Exp(energy - weightOrigin);
            acceptedWeight *= shrink;
            extensionWeight *= shrink;
            weightOrigin = energy;
        }

        return weightOrigin == startEnergy ? relative : Math.Exp(weightOrigin - energy);
    }

    /// <summary>Joins the head to the trees that it completes, smallest first. Returns how many joins were made before a U-turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Carry(int carries)
    {
        ref readonly Tree result = ref trees[carries];
        result.Last.CopyFrom(head.Momentum);
        if (carries == 0)
            return 0;

        result.Sum.CopyFrom(head.Momentum);
        for (int level = 0; level < carries; level++)
        {
            if (JoinTurns(trees[level], level == 0 ? head.Momentum : trees[level - 1].First, result))
                return level;
        }

        result.First.CopyFrom(trees[carries - 1].First);
        return carries;
    }

    /// <summary>
    /// Adds the older tree's momenta to the newer one's sum. A stretch has turned when the momentum at either end points against the
    /// stretch's sum. Three are tested: both trees, and each with the nearest point of the other, which catches a turn at the seam.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool JoinTurns(in Tree older, in LaneVector newerFirst, in Tree newer)
    {
        // In order along the trajectory, the older tree runs from a to b and the newer from c to d.
        Span<Lanes> a = older.First.Blocks, b = older.Last.Blocks, c = newerFirst.Blocks, d = newer.Last.Blocks;
        Span<Lanes> olderSum = older.Sum.Blocks, newerSum = newer.Sum.Blocks;
        Lanes adAtA = default, adAtD = default, acAtA = default, acAtC = default, bdAtB = default, bdAtD = default;
        for (int i = 0; i < a.Length; i++)
        {
            Lanes ad = olderSum[i] + newerSum[i], ac = olderSum[i] + c[i], bd = b[i] + newerSum[i];
            adAtA += ad * a[i];
            adAtD += ad * d[i];
            acAtA += ac * a[i];
            acAtC += ac * c[i];
            bdAtB += bd * b[i];
            bdAtD += bd * d[i];
            newerSum[i] = ad;
        }

        return adAtA.Total() <= 0 || adAtD.Total() <= 0
            || acAtA.Total() <= 0 || acAtC.Total() <= 0
            || bdAtB.Total() <= 0 || bdAtD.Total() <= 0;
    }

    /// <summary>The momenta at the ends of a stretch of the trajectory, and their sum over it.</summary>
    private readonly struct Tree(LaneVector first, LaneVector last, LaneVector sum)
    {
        public readonly LaneVector First = first;
        public readonly LaneVector Last = last;
        public readonly LaneVector Sum = sum;
    }
}
