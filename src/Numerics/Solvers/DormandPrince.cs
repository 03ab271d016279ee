using System.Numerics;
using System.Runtime.CompilerServices;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Numerics.Solvers;

/// <summary>
/// Dormand and Prince's explicit Runge-Kutta pair of orders 5 and 4, with its continuous extension for the output times. The first step
/// and the rule for later ones are those of Stan's <c>ode_rk45</c>, so that loose tolerances give the same density as they do there.
/// </summary>
internal static unsafe class DormandPrince
{
    private const int Stages = 7;
    private const double FirstStep = 0.1, Safety = 0.9, MostShrinkage = 0.2, SmallestError = 1.0 / 3125;

    private static ReadOnlySpan<double> Nodes => [0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1];

    /// <summary>The rows of the tableau, one after another. The last gives the solution.</summary>
    private static ReadOnlySpan<double> Tableau =>
    [
        0.2,
        3.0 / 40, 9.0 / 40,
        44.0 / 45, -56.0 / 15, 32.0 / 9,
        19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729,
        9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656,
        35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84,
    ];

    private static ReadOnlySpan<double> ErrorWeights =>
        [71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Solve(in InitialValueProblem problem)
    {
        Equations equations = problem.Equations;

        // States are padded with zeros to whole vectors.
        int length = (problem.StateLength + Vector<double>.Count - 1) & -Vector<double>.Count;
        double* tolerances = equations.Take(length);
        new Span<double>(tolerances, length).Fill(1);
        Columns.Copy(problem.AbsoluteTolerances, tolerances, problem.StateLength);
        double* state = equations.Take(length), next = equations.Take(length), spare = equations.Take(length);
        double* slopes = equations.Take((long)Stages * length), jacobian = equations.Take((long)equations.Count * equations.Width);
        double time = problem.Start, step = Math.Max(FirstStep, 100 * InitialValueProblem.ShortestStep(time));
        Columns.Copy(problem.Initial, state, problem.StateLength);
        if (!problem.Slope(time, state, slopes, jacobian))
            return false;
        for (int output = 0, steps = 0; output < problem.TimeCount;)
        {
            bool isLast = time + step >= problem.End;
            step = isLast ? problem.End - time : step;
            for (int stage = 1; stage < Stages; stage++)
            {
                Combine(state, step, Tableau.Slice(stage * (stage - 1) / 2, stage), slopes, next, length);
                if (!problem.Slope(time + Nodes[stage] * step, next, slopes + stage * length, jacobian))
                    return false;
            }

            double error = ErrorOf(state, slopes, step, tolerances, problem.RelativeTolerance, length);
            if (!(error <= 1))
            {
                step *= double.IsNaN(error) ? MostShrinkage : Math.Max(Safety / Math.Cbrt(error), MostShrinkage);
                if (step < InitialValueProblem.ShortestStep(time))
                    return equations.Fail(InitialValueProblem.StepVanished, time);
                continue;
            }

            if (++steps > problem.MaxSteps)
                return equations.Fail(InitialValueProblem.TooManySteps, time);
            double reached = isLast ? problem.End : time + step;
            for (; output < problem.TimeCount && problem.Times[output] <= reached; steps = 0)
            {
                Interpolate(state, step, (problem.Times[output] - time) / step, slopes, spare, length);
                problem.Record(output++, spare);
            }

            Columns.Copy(next, state, length);
            Columns.Copy(slopes + (Stages - 1) * length, slopes, length);
            time = reached;
            step *= error < 0.5 ? Safety * Math.Pow(Math.Max(error, SmallestError), -0.2) : 1;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Combine(double* state, double step, ReadOnlySpan<double> weights, double* slopes, double* result, int length)
    {
        for (int i = 0; i < length; i += Vector<double>.Count)
            (Vector.Load(state + i) + Weighted(weights, slopes + i, length) * step).Store(result + i);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Weighted(ReadOnlySpan<double> weights, double* slopes, int length)
    {
        Vector<double> sum = default;
        for (int stage = 0; stage < weights.Length; stage++, slopes += length)
            sum += Vector.Load(slopes) * weights[stage];
        return sum;
    }

    /// <summary>The largest error, in tolerances; NaN if any is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double ErrorOf(double* state, double* slopes, double step, double* absolute, double relative, int length)
    {
        Vector<double> errors = default;
        for (int i = 0; i < length; i += Vector<double>.Count)
        {
            Vector<double> size = Vector.Abs(Vector.Load(state + i)) + Vector.Abs(Vector.Load(slopes + i)) * step;
            errors = Vector.Max(
                errors, Vector.Abs(Weighted(ErrorWeights, slopes + i, length) * step) / (Vector.Load(absolute + i) + size * relative));
        }

        return Columns.Largest((double*)&errors, Vector<double>.Count);
    }

    /// <summary>The state a fraction x of the way through a step: Hermite's cubic, and a correction that vanishes at both ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Interpolate(double* state, double step, double x, double* slopes, double* result, int length)
    {
        ReadOnlySpan<double> b = Tableau[^(Stages - 1)..];
        double rise = x * x * (3 - 2 * x), bump = x * x * (x - 1) * (x - 1);
        ReadOnlySpan<double> weights =
        [
            rise * b[0] - bump * (2558722523 - 31403016 * x) * (5.0 / 11282082432) + x * (x - 1) * (x - 1),
            0,
            rise * b[2] + bump * (882725551 - 15701508 * x) * (100.0 / 32700410799),
            rise * b[3] - bump * (443332067 - 31403016 * x) * (25.0 / 1880347072),
            rise * b[4] + bump * (23143187 - 3489224 * x) * (32805.0 / 199316789632),
            rise * b[5] - bump * (29972135 - 7076736 * x) * (55.0 / 822651844),
            x * x * (x - 1) + bump * (7414447 - 829305 * x) * (10.0 / 29380423),
        ];
        Combine(state, step, weights, slopes, result, length);
    }
}
