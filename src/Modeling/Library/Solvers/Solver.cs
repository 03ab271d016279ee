using System.Text;
using Catena.Modeling.Execution;
using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Solvers;

namespace Catena.Modeling.Library.Solvers;

/// <summary>
/// Runs one <see cref="SolverCall"/> for one thread: checks its arguments, and fills the output of <see cref="SolverKernel"/>.
/// </summary>
internal sealed unsafe class Solver(SolverCall call, Machine owner) : IRoutineState
{
    /// <summary>An explicit method that needs more steps than this between two output times has probably met stiff equations.</summary>
    private const int StepsBeforeSwitching = 2000;

    private const double RootOfEpsilon = 1.4901161193847656e-8;

    private readonly CompiledEquations equations = new(call, owner);
    private readonly HigherOrderForm form = call.Form;
    private readonly Dictionary<string, int> slots = call.Form.Slots.Index().ToDictionary(each => each.Item.Name, each => each.Index);

    public string Failure => equations.Failure is { } message
        ? call.Site.At.Annotate(call.Site.Prefix + message.Replace(
            "{}", PrintBuffer.Append(new StringBuilder(), equations.FailureValue).ToString(), StringComparison.Ordinal))
        : equations.Rejection!;

    public bool Run(double* input, Span<double> output, int resultLength)
    {
        equations.Unpack(input);
        output.Clear();
        int columns = output.Length / (resultLength + 1) - 3, times = slots.GetValueOrDefault("times", -1);
        (output[^3], output[^1]) = (columns, equations.Count);
        output[^2] = times >= 0 && equations.Varies(times) ? equations.StartOf(times) : -1;

        // The parameters of the user's function come first, then the solver's own.
        int place = (columns + 2) * resultLength;
        for (int pass = 0; pass < 2; pass++)
        {
            for (int i = 0; i < call.Arguments.Length; i++)
            {
                bool isNext = equations.Varies(i) && call.Arguments[i].IsPassed == (pass == 0) && call.HasColumns(i);
                for (int k = 0; isNext && k < equations[i].Length; k++)
                    output[place++] = equations.StartOf(i) + k;
            }
        }

        fixed (double* result = output)
        {
            return form.Method switch
            {
                Method.Root => FindRoot(result),
                Method.DoubleExponential or Method.Gauss => Integrate(result),
                Method.Marginal or Method.Conditional => Approximate(result),
                _ => SolveInTime(result, columns),
            };
        }
    }

    public void Dispose() => equations.Dispose();

    private double Setting(string name, double otherwise) => slots.TryGetValue(name, out int slot) ? equations[slot][0] : otherwise;

    private bool Require(bool holds, string message, double value) => holds || equations.Fail(message, value);

    private bool AreFinite(ReadOnlySpan<double> values, string message)
    {
        foreach (double value in values)
        {
            if (!double.IsFinite(value))
                return equations.Fail(message, value);
        }

        return true;
    }

    private bool FindRoot(double* result)
    {
        double relative = Setting("rel_tol", 0), tolerance = Setting("f_tol", 1e-6), steps = Setting("max_num_steps", 1000);
        return AreFinite(equations[0], "the guess must be finite, but holds {}")
            && Require(relative >= 0, "the first tolerance must not be negative, but is {}", relative)
            && Require(tolerance >= 0, "the function tolerance must not be negative, but is {}", tolerance)
            && Require(steps >= 1, "max_num_steps must be positive, but is {}", steps)
            && (equations.Count == 0 || new RootFinder(equations, result).Solve(equations.AddressOf(0), tolerance, steps));
    }

    private bool Approximate(double* result)
    {
        int n = equations.Variables, block = (int)Setting("hessian_block_size", 1);
        double tolerance = Setting("tol", 0), steps = Setting("max_num_steps", 0);
        Span<double> prior = equations[1];
        bool holds = AreFinite(equations[0], "theta_init must be finite, but holds {}")
            && AreFinite(prior, "the covariance matrix must be finite, but holds {}")
            && Require(block > 0 && n % block == 0, "the Hessian's block size, {}, must divide the number of latent variables", block)
            && Require(tolerance >= 0, "the tolerance must not be negative, but is {}", tolerance)
            && Require(steps >= 1, "max_num_steps must be positive, but is {}", steps);
        for (int i = 0; i < prior.Length && holds; i++)
        {
            holds = Require(Math.Abs(prior[i] - prior[i / n + i % n * n]) <= 1e-8 * Math.Max(1, Math.Abs(prior[i])),
                "the covariance matrix must be symmetric, but is not in column {}", i / n + 1);
        }

        if (!holds)
            return false;
        LatentGaussian latent = new(equations, equations.AddressOf(1), block);
        if (!latent.FindMode(equations.AddressOf(0), tolerance, steps, out double logMarginal))
            return false;
        if (form.Method == Method.Conditional)
        {
            latent.Describe(result);
            return true;
        }

        result[0] = logMarginal;
        double* covariance = equations.Varies(1) ? result + 1 + equations.Parameters : null;
        return (covariance == null && equations.Parameters == 0) || latent.Differentiate(result + 1, covariance);
    }

    private bool Integrate(double* result)
    {
        (double a, double b) = (equations[0][0], equations[1][0]);
        double relative = Setting("rel_tol", RootOfEpsilon), absolute = Setting("abs_tol", 0), levels = Setting("max_refinements", 15);
        if (!Require(a < b || (a == b && double.IsFinite(a)), "the lower limit, {}, must be less than the upper one", a)
            || !Require(relative >= 0 && absolute >= 0, "a tolerance must not be negative, but is {}", Math.Min(relative, absolute))
            || !Require(levels >= 0, "the number of refinements must not be negative, but is {}", levels))
            return false;
        Quadrature quadrature = new(equations, relative, absolute, (int)levels, result);
        if (a < b && !(form.Method == Method.Gauss ? quadrature.Gauss(a, b) : quadrature.DoubleExponential(a, b)))
            return false;

        // Leibniz's rule.
        double* column = result + 1 + equations.Parameters;
        for (int limit = 0; limit < 2; limit++)
        {
            if (!equations.Varies(limit))
                continue;
            equations.Point[0] = equations[limit][0];
            equations.Point[1] = form.Method == Method.Gauss || double.IsInfinity(b - a) ? double.NaN : 0;
            if (double.IsFinite(equations[limit][0]) && !equations.Evaluate(column))
                return false;
            *column++ *= limit == 0 ? -1 : 1;
        }

        return true;
    }

    private bool SolveInTime(double* result, int columns)
    {
        int n = equations.Count, start = slots["initial_time"], times = slots["times"], length = n * (1 + columns);
        bool isExplicit = form.Method == Method.NonStiff;
        InitialValueProblem problem = new()
        {
            Equations = equations,
            Sensitivities = columns,
            Start = equations[start][0],
            Initial = equations.Take(length),
            InitialSlope = form.Method == Method.Dae ? equations.AddressOf(1) : null,
            Times = equations.AddressOf(times),
            TimeCount = equations[times].Length,
            RelativeTolerance = Setting("rel_tol", isExplicit ? 1e-6 : 1e-10),
            AbsoluteTolerances = equations.Take(length),
            MaxSteps = Setting("max_num_steps", isExplicit ? 1e6 : 1e8),
            Solution = result,
        };
        ReadOnlySpan<double> absolute = slots.TryGetValue("abs_tol", out int slot) ? equations[slot] : [isExplicit ? 1e-6 : 1e-10];
        for (int i = 0; i < length; i++)
            problem.AbsoluteTolerances[i] = absolute[i % absolute.Length];
        if (!IsWellPosed(problem))
            return false;

        Columns.Copy(equations.AddressOf(0), problem.Initial, n);
        for (int i = 0; i < n && equations.Varies(0); i++)
            problem.Initial[(1 + equations.Parameters + i) * n + i] = 1;

        // Starting later is like starting a little way back along the solution.
        if (equations.Varies(start) && form.Method != Method.Dae)
        {
            if (!SlopeAt(problem.Start, problem.Initial, problem.Initial + length - n))
                return false;
            for (int i = length - n; i < length; i++)
                problem.Initial[i] *= -1;
        }

        if (!Advance(problem))
            return false;
        for (int time = 0; time < problem.TimeCount && equations.Varies(times) && form.Method != Method.Dae; time++)
        {
            if (!SlopeAt(problem.Times[time], result + time * n, result + length * problem.TimeCount + time * n))
                return false;
        }

        return true;
    }

    private bool Advance(in InitialValueProblem problem)
    {
        if (form.Method is Method.Stiff or Method.Dae || Setting("solver_forward", 1) == 2)
            return Bdf.Solve(problem);
        if (form.Method == Method.NonStiff)
            return DormandPrince.Solve(problem);
        if (DormandPrince.Solve(problem with { MaxSteps = Math.Min(problem.MaxSteps, StepsBeforeSwitching) }))
            return true;
        equations.Forgive();
        return Bdf.Solve(problem);
    }

    private bool SlopeAt(double time, double* state, double* slope)
    {
        equations.Point[0] = time;
        Columns.Copy(state, equations.Point + 1, equations.Count);
        return equations.Evaluate(slope);
    }

    private bool IsWellPosed(in InitialValueProblem problem)
    {
        ReadOnlySpan<double> times = new(problem.Times, problem.TimeCount);
        bool holds = AreFinite(equations[0], "the initial state must be finite, but holds {}")
            && AreFinite(equations[1], "the initial time and derivative must be finite, but there is {}")
            && AreFinite(times, "the output times must be finite, but one is {}")
            && AreFinite(new ReadOnlySpan<double>(equations.Point, equations.Width), "the parameters must be finite, but one is {}")
            && Require(times[0] > problem.Start, "the first output time, {}, must be later than the initial time", times[0])
            && IsTolerance(problem.RelativeTolerance)
            && Require(problem.MaxSteps >= 1, "max_num_steps must be positive, but is {}", problem.MaxSteps);
        for (int i = 0; i < equations.Count && holds; i++)
            holds = IsTolerance(problem.AbsoluteTolerances[i]);
        for (int i = 1; i < times.Length && holds; i++)
            holds = Require(times[i] >= times[i - 1], "the output times must be in order, but {} follows a later one", times[i]);
        return holds;
    }

    private bool IsTolerance(double value) =>
        Require(value > 0 && double.IsFinite(value), "a tolerance must be positive and finite, but is {}", value);
}
