using System.Runtime.CompilerServices;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Numerics.Solvers;

/// <summary>
/// The integral of f(x, xc), where xc is the nearer limit less x, together with the integral of its derivative with respect to each
/// parameter. Every one of them must meet the tolerance, which is relative to the integral of its absolute value.
/// </summary>
internal unsafe ref struct Quadrature
{
    private const string NotConverged = "the integral did not reach its tolerance; its error is estimated at {}";
    private const string NotFinite = "the integrand or its gradient is not finite at {}";
    private const int MostLevels = 20, MostDepth = 60, MostPanels = 1 << 17, GaussPoints = 10;

    /// <summary>No estimate is trusted before this level, nor one that has met only zeros before the second.</summary>
    private const int LeastLevels = 3, LeastLevelsOfZeros = 9;

    /// <summary>From this value of the transformed variable on, terms that no longer matter end the sum.</summary>
    private const double Tail = 3;

    private static readonly (double Node, double Weight)[] Legendre = [.. Enumerable.Range(0, GaussPoints).Select(LegendreRoot)];

    private readonly Equations equations;
    private readonly double relative, absolute;
    private readonly int refinements, count;
    private readonly double* sample, row, sums, sizes, errors, result;
    private double from, to;
    private int panels;

    /// <param name="equations">The integrand.</param>
    /// <param name="relative">The relative tolerance.</param>
    /// <param name="absolute">The absolute tolerance.</param>
    /// <param name="refinements">How often the spacing may be halved.</param>
    /// <param name="result">The integral and its derivatives are added to this.</param>
    public Quadrature(Equations equations, double relative, double absolute, int refinements, double* result)
    {
        (this.equations, this.relative, this.absolute, this.refinements) = (equations, relative, absolute, refinements);
        count = 1 + equations.Parameters;
        this.result = result;
        sample = equations.Take(count);
        row = equations.Take(equations.Width);
        sums = equations.Take(count);
        sizes = equations.Take(count);
        errors = equations.Take(count);
    }

    /// <summary>
    /// The trapezoidal rule after a change of variable whose nodes crowd towards the limits, and towards zero between them.
    /// </summary>
    public bool DoubleExponential(double a, double b) =>
        a < 0 && b > 0 ? Trapezoids(a, 0, a, b) && Trapezoids(0, b, a, b) : Trapezoids(a, b, a, b);

    /// <summary>Gauss-Legendre panels, each halved until its halves agree with it. Infinite limits are mapped to finite ones.</summary>
    public bool Gauss(double a, double b)
    {
        (from, to) = (a, b);
        (double left, double right) = double.IsFinite(b - a) ? (a, b) : (double.IsFinite(a) ? 0 : -1, double.IsFinite(b) ? 0 : 1);
        double* stack = equations.Take(4L * count * (MostDepth + 3));
        if (!Panel(left, right, stack) || !Bisect(left, right, stack, stack + 2 * count, stack + count, 0))
            return false;
        return Finish(1) || equations.Fail(NotConverged, errors[0]);
    }

    private static (double Node, double Weight) LegendreRoot(int index)
    {
        double x = Math.Cos(Math.PI * (index + 0.75) / (GaussPoints + 0.5)), slope = 0;
        for (int iteration = 0; iteration < 8; iteration++)
        {
            (double value, double previous) = (x, 1);
            for (int k = 2; k <= GaussPoints; k++)
                (value, previous) = (((2 * k - 1) * x * value - (k - 1) * previous) / k, value);
            slope = GaussPoints * (x * value - previous) / (x * x - 1);
            x -= value / slope;
        }

        return (x, 2 / ((1 - x * x) * slope * slope));
    }

    private bool Trapezoids(double left, double right, double a, double b)
    {
        (from, to) = (left, right);
        Columns.Clear(sums, count);
        Columns.Clear(sizes, count);
        bool hasDistance = double.IsFinite(a) && double.IsFinite(b);
        Span<Side> sides = [new Side { Direction = -1, Limit = 7 }, new Side { Direction = 1, Limit = 7 }];
        double spacing = 1;
        for (int level = 0; level <= Math.Min(refinements, MostLevels); level++, spacing /= 2)
        {
            Columns.Copy(sums, errors, count);
            foreach (ref Side side in sides)
            {
                if (!Walk(ref side, level == 0 && side.Direction > 0 ? 0 : spacing, level == 0 ? 1 : 2 * spacing, hasDistance))
                    return false;
            }

            for (int i = 0; i < count; i++)
                errors[i] = spacing * Math.Abs(sums[i] - 2 * errors[i]);
            if (level < Math.Min(refinements, sizes[0] > 0 ? LeastLevels : LeastLevelsOfZeros) || level == 0 || !Finish(spacing))
                continue;

            // Where the integrand overflows or meets a pole, what is cut off must not matter.
            foreach (Side side in sides)
            {
                if (side.IsCut && !(side.OutermostTerm <= Math.Max(1e3 * relative * spacing * sizes[0], absolute)))
                    return equations.Fail(NotFinite, side.CutAt);
            }

            return true;
        }

        return sides[0].IsCut || sides[1].IsCut
            ? equations.Fail(NotFinite, sides[sides[0].IsCut ? 0 : 1].CutAt)
            : equations.Fail(NotConverged, errors[0]);
    }

    /// <summary>Adds one level's nodes on one side of the middle, going outwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly bool Walk(ref Side side, double first, double stride, bool hasDistance)
    {
        for (double t = first; t < side.Limit; t += stride)
        {
            (double x, double distance, double weight) = NodeAt(side.Direction * t);
            if (weight is < 1e-300 or > 1e150)
                break;
            bool isDefined = Sample(x, hasDistance ? distance : double.NaN);
            if (!isDefined && x != from && x != to)
                return false;
            if (!isDefined || !IsFinite())
            {
                (side.Limit, side.IsCut, side.CutAt) = (t, true, x);
                return side.Outermost < t && t > 0 || equations.Fail(NotFinite, x);
            }

            bool matters = t < Tail || sizes[0] == 0;
            for (int i = 0; i < count; i++)
            {
                double term = weight * sample[i];
                sums[i] += term;
                sizes[i] += Math.Abs(term);
                matters |= Math.Abs(term) > 1e-20 * sizes[i];
            }

            if (t < side.Outermost)
                continue;
            (side.Outermost, side.OutermostTerm) = (t, Math.Abs(weight * sample[0]));
            if (!matters)
                (side.Limit, side.IsCut) = (t, false);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly (double X, double Distance, double Weight) NodeAt(double t)
    {
        double growth = Math.Exp(t), u = Math.PI / 4 * (growth - 1 / growth), slope = Math.PI / 4 * (growth + 1 / growth);
        if (double.IsInfinity(from) || double.IsInfinity(to))
        {
            double offset = Math.Exp(u);
            return (double.IsFinite(from) ? from + offset : to - offset, double.NaN, slope * offset);
        }

        double ratio = Math.Exp(-2 * Math.Abs(u)), gap = (to - from) * ratio / (1 + ratio), weight = 2 * slope * gap / (1 + ratio);
        return t < 0 ? (from + gap, -gap, weight) : (to - gap, gap, weight);
    }

    /// <summary>Adds the estimates to the result if all are within tolerance.</summary>
    private readonly bool Finish(double scale)
    {
        for (int i = 0; i < count; i++)
        {
            // A derivative that is zero but for rounding can meet no relative tolerance of its own.
            double size = scale * (i == 0 ? sizes[0] : Math.Max(sizes[i], 1e-6 * sizes[0]));
            if (!(errors[i] <= Math.Max(relative * size, absolute)))
                return false;
        }

        Columns.AddScaled(result, scale, sums, count);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly bool Sample(double x, double distance)
    {
        (equations.Point[0], equations.Point[1]) = (x, distance);
        if (count == 1)
            return equations.Evaluate(sample);
        if (!equations.Differentiate(sample, row))
            return false;

        // Where the integrand has underflowed, its derivatives may be zero times infinity.
        for (int i = 1; i < count; i++)
            sample[i] = sample[0] == 0 && !double.IsFinite(row[1 + i]) ? 0 : row[1 + i];
        return true;
    }

    private readonly bool IsFinite()
    {
        double zero = 0;
        for (int i = 0; i < count; i++)
            zero += 0 * sample[i];
        return zero == 0;
    }

    /// <summary>Stores the panel's integrals, then those of the absolute values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly bool Panel(double left, double right, double* panel)
    {
        Columns.Clear(panel, 2 * count);
        double half = (right - left) / 2;
        foreach ((double node, double weight) in Legendre)
        {
            double x = left + half * (1 + node), scale = half * weight;
            if (!double.IsFinite(to - from))
            {
                double stretch = 1 / (1 - x * x);
                scale *= (1 + x * x) * stretch * stretch;
                x = (double.IsFinite(from) ? from : double.IsFinite(to) ? to : 0) + x * stretch;
            }

            if (!Sample(x, double.NaN))
                return false;
            if (!IsFinite())
                return equations.Fail(NotFinite, x);
            for (int i = 0; i < count; i++)
            {
                panel[i] += scale * sample[i];
                panel[count + i] += scale * Math.Abs(sample[i]);
            }
        }

        return true;
    }

    /// <summary>
    /// A panel may take half the tolerance of its own size, or of its share of the first estimate, <paramref name="total"/>.
    /// </summary>
    private bool Bisect(double left, double right, double* whole, double* free, double* total, int depth)
    {
        double middle = left + (right - left) / 2, share = Math.ScaleB(1, -depth);
        double* lower = free, upper = free + 2 * count;
        if (!Panel(left, middle, lower) || !Panel(middle, right, upper))
            return false;
        bool agrees = depth >= 2;
        for (int i = 0; i < count; i++)
        {
            double known = Math.Min(total[i], sizes[i]), size = Math.Max(lower[count + i] + upper[count + i], share * known);
            size = Math.Max(size, 1e-6 * (lower[count] + upper[count]));
            agrees &= Math.Abs(lower[i] + upper[i] - whole[i]) <= Math.Max(relative * size, share * absolute) / 2;
        }

        if (!agrees && depth < Math.Min(refinements, MostDepth) && ++panels < MostPanels)
        {
            return Bisect(left, middle, lower, free + 4 * count, total, depth + 1)
                && Bisect(middle, right, upper, free + 4 * count, total, depth + 1);
        }

        for (int i = 0; i < count; i++)
        {
            sums[i] += lower[i] + upper[i];
            sizes[i] += lower[count + i] + upper[count + i];
            errors[i] += Math.Abs(lower[i] + upper[i] - whole[i]);
        }

        return true;
    }

    /// <summary>How far the nodes reach on one side, in the transformed variable.</summary>
    private struct Side
    {
        public double Direction, Limit, Outermost, OutermostTerm, CutAt;
        public bool IsCut;
    }
}
