using System.Runtime.CompilerServices;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Numerics.Solvers;

/// <summary>
/// Solves f(y) = 0 by Newton's method with a line search, and by Levenberg and Marquardt's steps where that gains nothing. It goes on
/// until rounding stops it, so that the root is a smooth function of the parameters.
/// </summary>
internal readonly unsafe ref struct RootFinder
{
    private const int MaxHalvings = 12, MaxDampings = 30;
    private const double SmallestChange = 1e-12;

    private readonly Equations equations;
    private readonly LinearSystem system;
    private readonly int n;
    private readonly double* root, values, trial, direction, jacobian;

    /// <param name="equations">As many as there are unknowns.</param>
    /// <param name="result">Receives the root, then its derivative with respect to each parameter.</param>
    public RootFinder(Equations equations, double* result)
    {
        (this.equations, n) = (equations, equations.Count);
        root = result;
        system = new LinearSystem(equations, n);
        values = equations.Take(n);
        trial = equations.Take(n);
        direction = equations.Take(n);
        jacobian = equations.Take((long)n * equations.Width);
    }

    /// <param name="guess">Where to start.</param>
    /// <param name="tolerance">The largest norm of f that counts as zero.</param>
    /// <param name="maxSteps">The most steps of a search.</param>
    public bool Solve(double* guess, double tolerance, double maxSteps)
    {
        if (!Search(guess, maxSteps, isGuarded: true, out double norm))
            return false;

        // Full steps can leave a dip in the norm that is no root.
        if (!(norm <= tolerance) && !(Search(guess, Math.Min(maxSteps, 100), isGuarded: false, out double other) && other <= tolerance))
            return equations.Fail("no root was found within max_num_steps; the norm of the function is still {}", norm);
        if (equations.Parameters > 0 && !FactoriseJacobian())
            return equations.Fail("the Jacobian is singular at the root, whose first element is {}, so it has no gradient", root[0]);
        for (int parameter = 0; parameter < equations.Parameters; parameter++)
        {
            double* derivative = root + (1 + parameter) * n;
            for (int i = 0; i < n; i++)
                derivative[i] = -jacobian[i * equations.Width + n + parameter];
            system.Solve(derivative);
        }

        return true;
    }

    /// <summary>Leaves the best point in the root, with its values and Jacobian.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Search(double* guess, double maxSteps, bool isGuarded, out double norm)
    {
        Columns.Copy(guess, root, n);
        norm = double.NaN;
        bool isSettled = false;
        for (int steps = 0; ; steps++)
        {
            Columns.Copy(root, equations.Point, n);
            if (!equations.Differentiate(values, jacobian))
                return false;
            norm = Math.Sqrt(Columns.Dot(values, values, n));
            if (isSettled || steps >= maxSteps || norm == 0 || !double.IsFinite(norm)
                || !(NewtonStep(isGuarded ? norm : double.PositiveInfinity) || (isGuarded && DampedStep(norm))))
                return true;
            isSettled = IsNegligible();
            Columns.Copy(equations.Point, root, n);
        }
    }

    private bool FactoriseJacobian()
    {
        for (int i = 0; i < n; i++)
        {
            for (int k = 0; k < n; k++)
                system[i, k] = jacobian[i * equations.Width + k];
        }

        return system.Factorise();
    }

    private bool NewtonStep(double norm)
    {
        if (!FactoriseJacobian())
            return false;
        Columns.Copy(values, direction, n);
        system.Solve(direction);
        for (int halvings = 0; halvings <= MaxHalvings; halvings++)
        {
            if (Improves(Math.ScaleB(1, -halvings), norm) || (halvings == 0 && IsNegligible()))
                return true;
        }

        return false;
    }

    private bool DampedStep(double norm)
    {
        int width = equations.Width;
        double damping = 0;
        for (int i = 0; i < n; i++)
            damping += 1e-10 * Columns.Dot(jacobian + i * width, jacobian + i * width, n);
        for (int attempt = 0; attempt < MaxDampings; attempt++, damping *= 10)
        {
            for (int i = 0; i < n; i++)
            {
                direction[i] = 0;
                for (int k = 0; k < n; k++)
                    system[i, k] = i == k ? damping : 0;
                for (double* row = jacobian, value = values; value < values + n; row += width, value++)
                {
                    direction[i] += row[i] * *value;
                    for (int k = 0; k < n; k++)
                        system[i, k] += row[i] * row[k];
                }
            }

            if (!system.Factorise())
                continue;
            system.Solve(direction);
            if (Improves(1, norm))
                return true;
        }

        return false;
    }

    /// <summary>Moves the point against the direction. One that the function rejects is merely no better.</summary>
    private bool Improves(double fraction, double norm)
    {
        Columns.Copy(root, equations.Point, n);
        Columns.AddScaled(equations.Point, -fraction, direction, n);
        return equations.Evaluate(trial) && Math.Sqrt(Columns.Dot(trial, trial, n)) < norm;
    }

    /// <summary>Whether the point is the root but for rounding.</summary>
    private bool IsNegligible()
    {
        for (int i = 0; i < n; i++)
        {
            if (!(Math.Abs(equations.Point[i] - root[i]) <= SmallestChange * Math.Abs(root[i])))
                return false;
        }

        return true;
    }
}
