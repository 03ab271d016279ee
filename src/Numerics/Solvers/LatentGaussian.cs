using System.Runtime.CompilerServices;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Numerics.Solvers;

/// <summary>
/// Laplace's approximation for θ ~ normal(0, K) with the log likelihood f(θ). With W = -f″ at the mode, which is block diagonal, all
/// is computed from B = I + K W, so K may be singular and W indefinite. The mode is K a, and the covariance about it is S = B⁻¹ K.
/// Second and third derivatives of f are fourth-order differences of its exact gradient, taken in all blocks at once.
/// </summary>
internal readonly unsafe ref struct LatentGaussian
{
    private const int MaxHalvings = 60;

    /// <summary>The steps of the differences, as fractions of the distance over which f bends.</summary>
    private const double FirstSpacing = 1e-3, SecondSpacing = 1e-2;

    private static readonly double[] FirstDerivative = [1.0 / 12, -8.0 / 12, 0, 8.0 / 12, -1.0 / 12];
    private static readonly double[] SecondDerivative = [-1.0 / 12, 16.0 / 12, -30.0 / 12, 16.0 / 12, -1.0 / 12];

    private readonly Equations likelihood;
    private readonly LinearSystem system;
    private readonly int n, block;

    // Row i of the curvature holds W's elements in the columns of i's block.
    private readonly double* prior, curvature, mode, a, nextMode, nextA, gradient, sample, change, direction, scales;

    /// <param name="likelihood">f.</param>
    /// <param name="prior">K.</param>
    /// <param name="block">The size of W's blocks, which divides that of θ.</param>
    public LatentGaussian(Equations likelihood, double* prior, int block)
    {
        (this.likelihood, this.block, n) = (likelihood, block, likelihood.Variables);
        this.prior = prior;
        system = new LinearSystem(likelihood, n);
        curvature = likelihood.Take((long)n * block);
        mode = likelihood.Take(n);
        a = likelihood.Take(n);
        nextMode = likelihood.Take(n);
        nextA = likelihood.Take(n);
        direction = likelihood.Take(n);
        scales = likelihood.Take(n);
        gradient = likelihood.Take(likelihood.Width);
        sample = likelihood.Take(likelihood.Width);
        change = likelihood.Take(likelihood.Width);
    }

    /// <summary>Newton's method, until no element moves by more than the tolerance.</summary>
    public bool FindMode(double* guess, double tolerance, double maxSteps, out double logMarginal)
    {
        Begin(guess);
        logMarginal = double.NaN;
        double moved = double.PositiveInfinity;
        for (int steps = 0; steps <= maxSteps; steps++)
        {
            double value;
            Columns.Copy(mode, likelihood.Point, n);
            if (!likelihood.Differentiate(&value, gradient) || !MeasureCurvature())
                return false;
            double objective = value - Columns.Dot(a, mode, n) / 2;
            if (!double.IsFinite(objective))
                return likelihood.Fail("the log likelihood is {} where the search for the mode starts", value);
            bool isRegular = Factorise();
            if (moved <= Math.Max(tolerance, 1e-12))
            {
                logMarginal = isRegular ? objective - system.LogDeterminant() / 2 : double.NaN;
                return double.IsFinite(logMarginal)
                    || likelihood.Fail("the search ended at no maximum, with a log likelihood of {}", value);
            }

            if (!(isRegular && Climb(objective, out moved)) && !(MakeConcave() && Climb(objective, out moved)))
                return likelihood.Fail("the search for the mode stalled at a log likelihood of {}", value);
        }

        return likelihood.Fail("the mode was not found in {} steps", maxSteps);
    }

    /// <summary>Stores the mode, then S.</summary>
    public void Describe(double* result)
    {
        Columns.Copy(mode, result, n);
        double* s = result + n;
        Columns.Copy(prior, s, n * n);
        for (int j = 0; j < n; j++)
            system.Solve(s + j * n);
        for (int j = 0; j < n; j++)
        {
            for (int i = 0; i < j; i++)
                s[i + j * n] = s[j + i * n] = (s[i + j * n] + s[j + i * n]) / 2;
        }
    }

    /// <summary>Adds the derivatives of the log marginal likelihood with respect to f's parameters, and to K unless that is null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Differentiate(double* parameters, double* covariance)
    {
        double* s = likelihood.Take((n + 1L) * n) + n, roots = likelihood.Take((long)n * block), trace = likelihood.Take(likelihood.Width);
        Describe(s - n);
        FactoriseBlocks(s, roots);

        // The determinant changes by half of trace(S df″), which is a sum of second derivatives along the columns of S's root.
        for (int k = 0; k < block; k++)
        {
            for (int i = 0; i < n; i++)
                direction[i] = roots[i * block + k];
            if (!Along(SecondDerivative, SecondSpacing, out double step))
                return false;
            Columns.AddScaled(trace, 0.5 / step / step, change, likelihood.Width);
        }

        // The mode moves too, and the determinant with it.
        for (int i = 0; i < n; i++)
            direction[i] = Columns.Dot(s + i * n, trace, n);
        if (!Along(FirstDerivative, FirstSpacing, out double length))
            return false;
        for (int i = n; i < likelihood.Width; i++)
            parameters[i - n] += gradient[i] + trace[i] + change[i] / length;
        if (covariance == null)
            return true;
        for (int i = 0; i < n; i++)
            trace[i] -= Curved(i, direction);
        for (int j = 0; j < n; j++)
        {
            Columns.Clear(direction, n);
            for (int k = 0, first = j - j % block; k < block; k++)
                Columns.AddScaled(direction, curvature[j * block + k], s + (first + k) * n, n);
            for (int i = 0; i < n; i++)
            {
                double w = i / block == j / block ? curvature[i * block + j % block] : 0;
                covariance[i + j * n] += (a[i] * a[j] - w + Curved(i, direction) + trace[i] * a[j] + a[i] * trace[j]) / 2;
            }
        }

        return true;
    }

    /// <summary>Element i of W x.</summary>
    private double Curved(int i, double* x) => Columns.Dot(curvature + i * block, x + (i - i % block), block);

    /// <summary>The search starts at zero unless the guess is K a for an a that can be found.</summary>
    private void Begin(double* guess)
    {
        new Span<double>(scales, n).Fill(1);
        if (Columns.Dot(guess, guess, n) == 0)
            return;
        Columns.Copy(prior, (double*)Unsafe.AsPointer(ref system[0, 0]), n * n);
        if (!system.Factorise())
            return;
        Columns.Copy(guess, nextA, n);
        system.Solve(nextA);
        for (int i = 0; i < n; i++)
        {
            if (!(Math.Abs(Columns.Dot(prior + i * n, nextA, n) - guess[i]) <= 1e-10 * (1 + Math.Abs(guess[i]))))
                return;
        }

        Columns.Copy(guess, mode, n);
        Columns.Copy(nextA, a, n);
    }

    /// <summary>Applies a five-point stencil to the gradient along the direction, with the step that it returns.</summary>
    private bool Along(double[] stencil, double spacing, out double step)
    {
        double largest = 0, value;
        for (int i = 0; i < n; i++)
            largest = Math.Max(largest, Math.Abs(direction[i]) / scales[i]);
        step = largest > 1e-100 ? spacing / largest : 1;
        Columns.Clear(change, likelihood.Width);
        for (int k = -2; k <= 2; k++)
        {
            if (k == 0)
                continue;
            Columns.Copy(mode, likelihood.Point, n);
            Columns.AddScaled(likelihood.Point, k * step, direction, n);
            if (!likelihood.Differentiate(&value, sample))
                return false;
            for (int i = 0; i < likelihood.Width; i++)
                change[i] += stencil[k + 2] * (sample[i] - gradient[i]);
        }

        return true;
    }

    private bool MeasureCurvature()
    {
        for (int k = 0; k < block; k++)
        {
            for (int i = 0; i < n; i++)
                direction[i] = i % block == k ? scales[i] : 0;
            if (!Along(FirstDerivative, FirstSpacing, out double step))
                return false;
            for (int i = 0; i < n; i++)
                curvature[i * block + k] = -change[i] / (step * scales[i - i % block + k]);
        }

        for (int i = 0; i < n; i++)
            scales[i] = Math.Max(1 / Math.Sqrt(1 + Math.Abs(curvature[i * block + i % block])), 1e-4 * (1e-4 + Math.Abs(mode[i])));
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Factorise()
    {
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
                system[i, j] = (i == j ? 1 : 0) + Curved(j, prior + i * n);
        }

        return system.Factorise();
    }

    /// <summary>Replaces W by a positive diagonal, with which Newton's step leads uphill.</summary>
    private bool MakeConcave()
    {
        for (int i = 0; i < n; i++)
        {
            double sum = 0;
            for (int k = 0; k < block; k++)
                sum += Math.Abs(curvature[i * block + k]);
            Columns.Clear(curvature + i * block, block);
            curvature[i * block + i % block] = sum;
        }

        return Factorise();
    }

    /// <summary>Takes Newton's step, halved until it gains. False if it leads downhill.</summary>
    private bool Climb(double objective, out double moved)
    {
        for (int i = 0; i < n; i++)
            direction[i] = gradient[i] - a[i];
        for (int i = 0; i < n; i++)
            nextMode[i] = Columns.Dot(prior + i * n, direction, n);
        system.Solve(nextMode);
        double gain = Columns.Dot(direction, nextMode, n), rounding = 1e-11 * (1 + Math.Abs(objective)), value;
        moved = 0;
        for (int i = 0; i < n; i++)
        {
            nextA[i] = direction[i] - Curved(i, nextMode);
            moved = Math.Max(moved, Math.Abs(nextMode[i]) / (1 + Math.Abs(mode[i])));
        }

        for (int halvings = 0; halvings < MaxHalvings && gain > -rounding; halvings++)
        {
            double fraction = Math.ScaleB(1, -halvings), penalty = 0;
            for (int i = 0; i < n; i++)
                penalty += (a[i] + fraction * nextA[i]) * (likelihood.Point[i] = mode[i] + fraction * nextMode[i]) / 2;

            // A gain too small to see is taken on trust.
            if (!likelihood.Evaluate(&value) || !(value - penalty >= objective - rounding || (gain < 1e-6 && double.IsFinite(value))))
                continue;
            Columns.Copy(likelihood.Point, mode, n);
            Columns.AddScaled(a, fraction, nextA, n);
            return true;
        }

        return false;
    }

    /// <summary>
    /// Cholesky factors of the diagonal blocks of S, stored as the curvature is. A direction without variance is left out.
    /// </summary>
    private void FactoriseBlocks(double* s, double* roots)
    {
        for (int i = 0; i < n; i++)
        {
            for (int first = i - i % block, j = first; j <= i; j++)
            {
                double rest = s[i + j * n] - Columns.Dot(roots + i * block, roots + j * block, j - first);
                double pivot = roots[j * block + j - first];
                roots[i * block + j - first] = i == j ? (rest > 1e-13 * s[i + i * n] ? Math.Sqrt(rest) : 0) : pivot > 0 ? rest / pivot : 0;
            }
        }
    }
}
