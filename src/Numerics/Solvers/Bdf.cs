using System.Runtime.CompilerServices;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Numerics.Solvers;

/// <summary>
/// Backward differentiation formulas of orders 1 to 5, for stiff equations and for implicit ones of index 1. The past is kept as backward
/// differences at the current step size. Newton's method finds each new y, and the sensitivities then solve linear systems exactly.
/// </summary>
internal unsafe ref struct Bdf
{
    private const int MaxOrder = 5, MaxIterations = 4;

    /// <summary>
    /// A jump in the equations may need more accuracy than the shortest step has. So many such steps are accepted anyway.
    /// </summary>
    private const int MaxForcedSteps = 20;

    private const double NewtonTolerance = 0.03, Safety = 0.8, LeastGrowth = 1.2, MostGrowth = 10, MostShrinkage = 0.1;

    private static readonly double[] Harmonic = [0, 1, 1.5, 11.0 / 6, 25.0 / 12, 137.0 / 60];

    private readonly InitialValueProblem problem;
    private readonly Equations equations;
    private readonly LinearSystem system;
    private readonly int n, length;
    private readonly bool isImplicit;

    // After a step the state is predicted + correction, and its slope is slope + Gain * correction.
    private readonly double* differences, predicted, slope, correction, weights, residual, jacobian;
    private double time, step, factorisedGain = double.NaN;
    private int order = 1, equalSteps;

    private Bdf(in InitialValueProblem problem)
    {
        this.problem = problem;
        (equations, time, length) = (problem.Equations, problem.Start, problem.StateLength);
        (n, isImplicit) = (equations.Count, problem.InitialSlope != null);
        system = new LinearSystem(equations, n);
        differences = equations.Take((MaxOrder + 3L) * length);
        predicted = equations.Take(length);
        slope = equations.Take(length);
        correction = equations.Take(length);
        weights = equations.Take(length);
        residual = equations.Take(n);
        jacobian = equations.Take((long)n * equations.Width);
    }

    private enum Outcome
    {
        Converged,
        Diverged,
        Failed,
    }

    private readonly double Gain => Harmonic[order] / step;

    public static bool Solve(in InitialValueProblem problem)
    {
        Bdf solver = new(problem);
        return solver.Begin() && solver.Run();
    }

    private readonly double* Difference(int degree) => differences + degree * length;

    private bool Begin()
    {
        Columns.Copy(problem.Initial, differences, length);
        Columns.Copy(problem.Initial, predicted, length);
        if (isImplicit)
            Columns.Copy(problem.InitialSlope, slope, n);
        else if (!problem.Slope(time, predicted, slope, jacobian))
            return false;
        Weigh();
        step = Math.Min((isImplicit ? 1e-9 : 1e-3) * (problem.End - time), 0.5 / Norm(slope, length));
        if (!(step > 0))
            return equations.Fail("the derivatives are not finite at the initial time, {}", time);
        step = Math.Max(step, 100 * InitialValueProblem.ShortestStep(time));
        Columns.AddScaled(Difference(1), step, slope, length);
        if (!Residual(time, withJacobian: true))
            return false;
        if (!isImplicit || problem.Sensitivities == 0)
            return true;

        // The sensitivities must satisfy the constraints too. One tiny Euler step brings them there, and a second finds their slope.
        if (!Factorise())
            return equations.Fail("the equations do not determine the state at the initial time, {}", time);
        for (int pass = 0; pass < 2; pass++)
        {
            CorrectSensitivities();
            Columns.AddScaled(predicted + n, 1, correction + n, length - n);
        }

        for (int i = n; i < length; i++)
            (differences[i], Difference(1)[i]) = (predicted[i] - 2 * correction[i], correction[i]);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Run()
    {
        for (int output = 0, steps = 0, forced = 0, failures = 0; output < problem.TimeCount;)
        {
            double shortest = InitialValueProblem.ShortestStep(time);
            bool isLast = time + step + shortest >= problem.End;
            if (isLast)
                Rescale((problem.End - time) / step);
            double reached = isLast ? problem.End : time + step;
            Outcome outcome = Attempt(reached);
            if (outcome == Outcome.Failed)
                return false;
            double error = outcome == Outcome.Converged ? Norm(correction, length) / (order + 1) : double.NaN;
            if (!(error <= 1) && step > 4 * shortest)
            {
                double factor = double.IsFinite(error) ? Math.Max(Safety * Math.Pow(error, -1.0 / (order + 1)), MostShrinkage) : 0.25;

                // Just after a change of step the error falls more slowly than the order says. Lowering the order then can start a cycle.
                factor = ++failures > 1 ? Math.Min(factor, 0.25) : factor;
                order -= failures > 3 && order > 1 ? 1 : 0;
                Rescale(Math.Max(factor, 2 * shortest / step));
                continue;
            }

            if (!(error <= 1) && (!double.IsFinite(error) || ++forced > MaxForcedSteps))
                return equations.Fail(InitialValueProblem.StepVanished, time);
            if (++steps > problem.MaxSteps)
                return equations.Fail(InitialValueProblem.TooManySteps, time);
            Accept();
            (time, failures, forced) = (reached, 0, step > 1e6 * shortest ? 0 : forced);
            for (; output < problem.TimeCount && problem.Times[output] <= time; steps = 0)
                Record(output++);
            if (++equalSteps > order)
                Adapt(error);
            if (step < shortest)
                Rescale(2 * shortest / step);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Outcome Attempt(double reached)
    {
        Columns.Copy(differences, predicted, length);
        Columns.Clear(slope, length);
        for (int degree = 1; degree <= order; degree++)
        {
            Columns.AddScaled(predicted, 1, Difference(degree), length);
            Columns.AddScaled(slope, Harmonic[degree] / step, Difference(degree), length);
        }

        Outcome outcome = Iterate(reached, refresh: false);
        if (outcome == Outcome.Diverged)
            outcome = Iterate(reached, refresh: true);
        if (outcome != Outcome.Converged || problem.Sensitivities == 0)
            return outcome;
        if (!Residual(reached, withJacobian: true))
            return Outcome.Failed;
        if (!Factorise())
            return Outcome.Diverged;
        CorrectSensitivities();
        return Outcome.Converged;
    }

    /// <summary>Newton's method for the correction of y, with the last Jacobian or with one at the prediction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Outcome Iterate(double reached, bool refresh)
    {
        Columns.Clear(correction, n);
        double previous = 0;
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            if (!Residual(reached, withJacobian: refresh && iteration == 0))
                return Outcome.Failed;
            if (factorisedGain != Gain && !Factorise())
                break;
            system.Solve(residual);
            Columns.AddScaled(correction, -1, residual, n);
            double size = Norm(residual, n), rate = size / previous;
            if (size <= 1e-3 * NewtonTolerance || (rate < 1 && size * rate <= NewtonTolerance * (1 - rate)))
                return Outcome.Converged;
            if (!double.IsFinite(size) || (iteration > 0 && rate >= 0.9))
                return size <= NewtonTolerance ? Outcome.Converged : Outcome.Diverged;
            previous = size;
        }

        return Outcome.Diverged;
    }

    /// <summary>Explicit equations are read as f(t, y) - y' = 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Residual(double at, bool withJacobian)
    {
        double* point = equations.Point;
        double gain = Gain;
        point[0] = at;
        for (int i = 0; i < n; i++)
            point[1 + i] = predicted[i] + correction[i];
        for (int i = 0; i < n && isImplicit; i++)
            point[1 + n + i] = slope[i] + gain * correction[i];
        factorisedGain = withJacobian ? double.NaN : factorisedGain;
        if (!(withJacobian ? equations.Differentiate(residual, jacobian) : equations.Evaluate(residual)))
            return false;
        for (int i = 0; i < n && !isImplicit; i++)
            residual[i] -= slope[i] + gain * correction[i];
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Factorise()
    {
        double gain = Gain;
        for (int i = 0; i < n; i++)
        {
            // An infinite slope, as a square root has at zero, is left out of the matrix: it only guides the iteration.
            double* row = jacobian + i * equations.Width + 1;
            for (int k = 0; k < n; k++)
                system[i, k] = (double.IsFinite(row[k]) ? row[k] : 0) + gain * (isImplicit ? row[n + k] : i == k ? -1 : 0);
        }

        factorisedGain = system.Factorise() ? gain : double.NaN;
        return factorisedGain == gain;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void CorrectSensitivities()
    {
        problem.Propagate(jacobian, predicted, correction);
        for (int at = n; at < length; at += n)
        {
            for (int i = 0; i < n; i++)
            {
                double rest = isImplicit ? Columns.Dot(jacobian + i * equations.Width + 1 + n, slope + at, n) : -slope[at + i];
                correction[at + i] = -correction[at + i] - rest;
            }

            system.Solve(correction + at);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void Accept()
    {
        double* next = Difference(order + 1), last = Difference(order + 2);
        for (int i = 0; i < length; i++)
            (last[i], next[i]) = (correction[i] - next[i], correction[i]);
        for (int degree = order; degree >= 0; degree--)
            Columns.AddScaled(Difference(degree), 1, Difference(degree + 1), length);
        Weigh();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void Weigh()
    {
        for (int i = 0; i < length; i++)
            weights[i] = 1 / (problem.AbsoluteTolerances[i] + problem.RelativeTolerance * Math.Abs(differences[i]));
    }

    /// <summary>The largest element, in tolerances; NaN if any is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly double Norm(double* vector, int count)
    {
        double largest = 0;
        for (int i = 0; i < count; i++)
            largest = Math.Max(largest, Math.Abs(vector[i]) * weights[i]);
        return largest;
    }

    /// <summary>Moves to whichever of the neighbouring orders allows the longest step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Adapt(double error)
    {
        (int best, double growth) = (order, Math.Pow(error, -1.0 / (order + 1)));
        for (int other = order - 1; other <= Math.Min(order + 1, MaxOrder); other += 2)
        {
            double allowed = other == 0 ? 0 : Math.Pow(Norm(Difference(other + 1), length) / (other + 1), -1.0 / (other + 1));
            (best, growth) = allowed > growth ? (other, allowed) : (best, growth);
        }

        growth = Math.Min(Safety * growth, MostGrowth);
        if (best == order && growth is >= 1 and < LeastGrowth)
            return;
        order = best;
        Rescale(growth);
    }

    /// <summary>Changes the step, and the differences to those of the same polynomial at the new spacing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rescale(double factor)
    {
        Span<double> basis = stackalloc double[MaxOrder + 1], table = stackalloc double[MaxOrder + 1];
        basis.Fill(1);
        for (int degree = 1; degree <= order; degree++)
        {
            for (int back = 0; back <= order; back++)
                table[back] = basis[back] *= (degree - 1 - back * factor) / degree;
            for (int lower = 1; lower <= degree; lower++)
            {
                for (int back = 0; back <= order - lower; back++)
                    table[back] -= table[back + 1];
                double* source = Difference(degree);
                if (lower < degree)
                    Columns.AddScaled(Difference(lower), table[0], source, length);
                for (int i = 0; i < length && lower == degree; i++)
                    source[i] *= table[0];
            }
        }

        (step, equalSteps) = (step * factor, 0);
    }

    private readonly void Record(int output)
    {
        double x = (problem.Times[output] - time) / step, weight = 1;
        Columns.Copy(differences, predicted, length);
        for (int degree = 1; degree <= order; degree++)
            Columns.AddScaled(predicted, weight *= (x + degree - 1) / degree, Difference(degree), length);
        problem.Record(output, predicted);
    }
}
