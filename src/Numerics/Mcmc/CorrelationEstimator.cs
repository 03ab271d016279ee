using System.Runtime.CompilerServices;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// Finds the directions that a diagonal metric gets wrong. In its coordinates a standard normal has x + g = 0, so the leading principal
/// components of x + g span them, and within that span the metric is dense. Axes come from the older draws. The newer ones, which have
/// had no say, must bear out each stretch, so noise is not taken for correlation.
/// </summary>
internal sealed class CorrelationEstimator
{
    /// <summary>The most coordinates of past draws that are kept, which bounds a checkpoint.</summary>
    private const int MaxValues = 1 << 19;

    /// <summary>With room for fewer draws than this, the metric stays diagonal.</summary>
    private const int MinDraws = 16;

    private const int UsualDraws = 200;
    private const int MaxAutoRank = 64, MaxDenseRank = 256;

    // The least stretch or shrinkage that is kept: when all directions cost the same as one, and when each costs its own.
    private const double LeastInWhole = 1.1, LeastInSubspace = 1.4;

    /// <summary>Unless one direction needs this much, a diagonal metric is quicker.</summary>
    private const double LeastOfAll = 1.25;

    /// <summary>A direction of this strength may have spoilt the diagonal.</summary>
    private const double Strong = 2;

    /// <summary>A step under a diagonal metric is taken to cost as much as this many directions. The clock may have no say.</summary>
    private const int DirectionsPerGradient = 32;

    private const int FirstSize = 12, MaxPasses = 7;

    /// <summary>A greater one would be lost in rounding, and more likely means that the draws or gradients did not vary.</summary>
    private const double MaxStretch = 1e8;

    private readonly bool isForced;
    private readonly Metric metric;
    private readonly LaneMatrix residuals, basis;
    private readonly LaneVector x, g, meanPosition, meanGradient, inverseScale, positionSquares, gradientSquares;
    private readonly SubspaceFit fit;
    private readonly double[] weights;

    public CorrelationEstimator(Metric metric, MetricKind kind)
    {
        isForced = kind == MetricKind.Dense;
        int dimension = metric.Dimension, capacity = Math.Min(MaxValues / dimension, Math.Max(UsualDraws, 3 * metric.MaxRank));
        (this.metric, History, fit) = (metric, new DrawHistory(capacity, dimension), new SubspaceFit(capacity, metric.MaxRank));
        (residuals, basis) = (new LaneMatrix(capacity, dimension), new LaneMatrix(metric.MaxRank, dimension));
        (x, g, meanPosition, meanGradient, inverseScale) = (new(dimension), new(dimension), new(dimension), new(dimension), new(dimension));
        (positionSquares, gradientSquares) = (new(dimension), new(dimension));
        weights = new double[Math.Max(capacity, metric.MaxRank)];
    }

    public DrawHistory History { get; }

    /// <summary>The draws that axes are fitted to.</summary>
    private int Older => History.Count - Math.Max(2, History.Count * 3 / 10);

    /// <summary>The most directions that a metric can come to have.</summary>
    public static int MaxRank(MetricKind kind, int dimension) =>
        kind == MetricKind.Diagonal || dimension is < 2 or > MaxValues / MinDraws ? 0
        : Math.Min(Math.Min(dimension, MaxValues / dimension / 2), kind == MetricKind.Dense ? MaxDenseRank : MaxAutoRank);

    /// <summary>Replaces the metric's directions, beginning from its present diagonal.</summary>
    public void Estimate()
    {
        // The work grows with the cube of the space's size, so that follows the rank that has proved useful.
        int dimension = metric.Dimension, wanted = isForced ? metric.MaxRank : Math.Min(metric.MaxRank, FirstSize + 2 * metric.Rank);
        if (dimension <= Math.Min(metric.MaxRank, 20 + wanted) && Older > dimension + 1)
        {
            FindDirections(dimension);
            return;
        }

        // A strong direction that many coordinates share inflates their variances, and so spoils the diagonal for all other directions.
        int most = Math.Min(Math.Min(wanted, dimension - 1), Older * 2 / 3), few = Math.Min(most, FirstSize);
        for (int pass = 1; FindDirections(few) > Strong && pass < MaxPasses && Rescale(); pass++)
        {
        }

        if (most > few && (isForced || 2 * metric.Rank > few))
            FindDirections(most);
    }

    private static double Strength(double stretch) => Math.Max(stretch, 1 / stretch);

    /// <summary>Fits the metric in a space of this size. Returns the greatest strength among its directions.</summary>
    private double FindDirections(int size)
    {
        metric.ClearDirections();
        if (Older < 3)
            return 1;
        bool isWhole = size == metric.Dimension;
        Centre(Older);
        size = isWhole ? size : FindBasis(Older, size);
        for (int draw = 0; draw < History.Count; draw++)
        {
            Standardise(draw);
            Reduce(x, fit.Positions[draw], isWhole, size);
            Reduce(g, fit.Gradients[draw], isWhole, size);
        }

        if (size == 0 || !fit.Solve(Older, size))
            return 1;
        Span<double> stretches = weights.AsSpan(0, size);
        double most = 1;
        for (int axis = 0; axis < size; axis++)
        {
            double stretch = fit.Stretch(axis, Older, History.Count);
            stretches[axis] = Strength(stretch) < MaxStretch ? stretch : 1;
            most = Math.Max(most, Strength(stretches[axis]));
        }

        double least = isForced ? 1 : !isWhole ? CheapestCut(stretches) : most < LeastOfAll ? most : LeastInWhole;
        for (int axis = 0; axis < size; axis++)
        {
            if (Strength(stretches[axis]) <= least)
                continue;
            x.Clear();
            if (isWhole)
                x.CopyFrom(fit.Axis(axis));
            else
                basis.AddRows(fit.Axis(axis).Values, x);
            metric.Stretch(x, stretches[axis]);
        }

        metric.Prepare();
        return most;
    }

    /// <summary>
    /// The strength up to which directions are best left to the diagonal. Each one kept makes a step dearer. The steps of a draw go as
    /// the greatest standard deviation that is left, times the fourth root of Σ (sd⁻² − 1)², to which every coordinate adds a little.
    /// </summary>
    private double CheapestCut(ReadOnlySpan<double> stretches)
    {
        // The logarithm of a stretch has a standard error of at most 0.5 / √draws.
        double noise = Math.Max(LeastInSubspace, 1 + 2 / Math.Sqrt(History.Count - Older));
        double best = noise, lowest = double.PositiveInfinity;
        for (int trial = -1; trial < stretches.Length; trial++)
        {
            double cut = trial < 0 ? noise : Math.Max(noise, Strength(stretches[trial])), widest = 1, error = 1 + 0.03 * metric.Dimension;
            int rank = 0;
            foreach (double stretch in stretches)
            {
                double excess = 1 / (stretch * stretch) - 1;
                if (Strength(stretch) > cut)
                    rank++;
                else
                    (widest, error) = (Math.Max(widest, stretch), error + excess * excess);
            }

            double cost = (DirectionsPerGradient + rank) * widest * Math.Sqrt(Math.Sqrt(error));
            if (cost < lowest)
                (best, lowest) = (cut, cost);
        }

        return best;
    }

    /// <summary>Corrects the diagonal by the whitened draws and gradients, unless that would change little.</summary>
    private bool Rescale()
    {
        positionSquares.Clear();
        gradientSquares.Clear();
        Centre(History.Count);
        for (int draw = 0; draw < History.Count; draw++)
        {
            Standardise(draw);
            metric.ToWhitened(x, g);
            positionSquares.AddSquares(x);
            gradientSquares.AddSquares(g);
        }

        Span<double> factors = x.Values, scale = metric.Scale.Values;
        double change = 0;
        for (int i = 0; i < factors.Length; i++)
        {
            double factor = Math.Sqrt(Math.Sqrt(positionSquares.Values[i] / gradientSquares.Values[i]));
            factors[i] = factor is > 1 / MaxStretch and < MaxStretch ? factor : 1;
            change += factors[i] + 1 / factors[i] - 2;
        }

        // That is about the sum of squared logarithms, and noise alone gives at most 0.25 / draws for each.
        if (change / factors.Length < 0.005 + 0.5 / History.Count)
            return false;
        for (int i = 0; i < factors.Length; i++)
            scale[i] *= factors[i];
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Centre(int draws)
    {
        meanPosition.Clear();
        meanGradient.Clear();
        for (int draw = 0; draw < draws; draw++)
        {
            meanPosition.AddScaled(1.0 / draws, History.Position(draw));
            meanGradient.AddScaled(1.0 / draws, History.Gradient(draw));
        }

        Span<double> inverse = inverseScale.Values, scale = metric.Scale.Values;
        for (int i = 0; i < scale.Length; i++)
            inverse[i] = 1 / scale[i];
    }

    /// <summary>Puts a draw in x and g, centred and in the coordinates of the diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Standardise(int draw)
    {
        Lanes* position = History.Position(draw).First, gradient = History.Gradient(draw).First;
        for (int i = 0; i < x.Blocks.Length; i++)
        {
            x.First[i] = (position[i] - meanPosition.First[i]) * inverseScale.First[i];
            g.First[i] = (gradient[i] - meanGradient.First[i]) * metric.Scale.First[i];
        }
    }

    private void Reduce(in LaneVector vector, in LaneVector row, bool isWhole, int size)
    {
        row.Clear();
        if (isWhole)
            vector.Values.CopyTo(row.Values);
        else
            basis.Project(vector, row.Values[..size]);
    }

    /// <summary>Subspace iteration, from the residuals themselves. Returns how many independent directions it found.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int FindBasis(int draws, int size)
    {
        for (int draw = 0; draw < draws; draw++)
        {
            Standardise(draw);
            residuals[draw].CopyFrom(x);
            residuals[draw].AddScaled(1, g);
        }

        for (int j = 0; j < size; j++)
            basis[j].CopyFrom(residuals[j * draws / size]);
        for (int round = 0; round < 2; round++)
        {
            int found = 0;
            for (int j = 0; j < size; j++)
            {
                x.CopyFrom(basis[j]);
                if (!Orthonormalise(found))
                    continue;
                residuals.Project(x, weights.AsSpan(0, draws));
                x.Clear();
                residuals.AddRows(weights.AsSpan(0, draws), x);
                if (Orthonormalise(found))
                    basis[found++].CopyFrom(x);
            }

            size = found;
        }

        return size;
    }

    /// <summary>Makes x a unit vector at right angles to the first rows of the basis. False if only rounding is left of it.</summary>
    private bool Orthonormalise(int rows)
    {
        Span<double> along = weights.AsSpan(0, rows);
        double before = x.Dot(x);
        for (int pass = 0; pass < 2; pass++)
        {
            basis.Project(x, along);
            foreach (ref double weight in along)
                weight = -weight;
            basis.AddRows(along, x);
        }

        double after = x.Dot(x);
        x.Scale(1 / Math.Sqrt(after));
        return after > 1e-24 * before;
    }
}
