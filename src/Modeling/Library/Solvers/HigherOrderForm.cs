using Catena.Modeling.Syntax;

namespace Catena.Modeling.Library.Solvers;

/// <summary>What a higher-order function does with the user's function.</summary>
internal enum Method
{
    ReduceSum,
    MapRect,
    NonStiff,
    Stiff,

    /// <summary>Non-stiff, and stiff if that takes too many steps.</summary>
    Switching,
    Dae,
    DoubleExponential,
    Gauss,
    Root,

    /// <summary>Laplace's approximation of a marginal likelihood.</summary>
    Marginal,

    /// <summary>The mode and then the rows of the covariance of that approximation.</summary>
    Conditional,
}

/// <summary>An argument of a higher-order function.</summary>
internal sealed record Slot(string Name, StanType Type, bool IsData = false)
{
    /// <summary>Whether it is only handed on to the user's function.</summary>
    public bool IsPassed { get; init; }

    public override string ToString() => $"{(IsData ? "data " : "")}{Type} {Name}";
}

/// <summary>One form of a function whose first argument names a function of the user's.</summary>
/// <param name="Name">The function's name.</param>
/// <param name="Method">What it does.</param>
/// <param name="Slots">The arguments after the first. Unless some are passed on, any number that are may follow.</param>
/// <param name="Variables">The first arguments of the user's function, which the method supplies.</param>
/// <param name="Returns">The result of the user's function.</param>
internal sealed record HigherOrderForm(string Name, Method Method, Slot[] Slots, StanType[] Variables, StanType Returns)
{
    private static readonly ILookup<string, HigherOrderForm> Table = All().ToLookup(form => form.Name);

    public static IEnumerable<string> Names => Table.Select(forms => forms.Key);

    public bool IsVariadic => !Array.Exists(Slots, slot => slot.IsPassed);

    public bool HasTimes => IndexOf("times") >= 0;

    public StanType Result => HasTimes ? Returns.ArrayOf() : Returns;

    public static IEnumerable<HigherOrderForm> Named(string name) => Table[name];

    /// <summary>The form for so many arguments after the first; null if there is none.</summary>
    public static HigherOrderForm? Of(string name, int arguments) =>
        Table[name].FirstOrDefault(form => form.IsVariadic ? arguments >= form.Slots.Length : arguments == form.Slots.Length);

    public int IndexOf(string slot) => Array.FindIndex(Slots, each => each.Name == slot);

    /// <summary>Those of the arguments after the first that go on to the user's function.</summary>
    public T[] Passed<T>(IEnumerable<T> arguments) => [.. arguments.Where((_, i) => i >= Slots.Length || Slots[i].IsPassed)];

    public override string ToString() => Method == Method.ReduceSum
        ? $"real {Name}(function f, array[] T x, int grainsize, ...)"
        : $"{Result} {Name}(function f, {string.Join<Slot>(", ", Slots)}{(IsVariadic ? ", ..." : "")})";

    private static IEnumerable<HigherOrderForm> All()
    {
        StanType real = StanType.Real, integer = StanType.Int, vector = StanType.Vector, reals = real.ArrayOf();
        Slot relative = new("rel_tol", real, true), absolute = new("abs_tol", real, true), function = new("f_tol", real, true);
        Slot steps = new("max_num_steps", integer), realSteps = new("max_num_steps", real, true);
        Slot state = new("initial_state", vector), guess = new("y_guess", vector);
        Slot[] times = [new("initial_time", real), new("times", reals)], limits = [new("a", real), new("b", real)];
        static Slot[] Packed(StanType theta, int rank) =>
        [
            new("theta", theta) { IsPassed = true },
            new("x_r", StanType.Real.ArrayOf(rank), true) { IsPassed = true },
            new("x_i", StanType.Int.ArrayOf(rank)) { IsPassed = true },
        ];

        // The checker puts the type of the sliced array in place of these arrays of reals.
        foreach (string name in new[] { "reduce_sum", "reduce_sum_static" })
            yield return new(name, Method.ReduceSum, [new("x", reals), new("grainsize", integer)], [reals, integer, integer], real);
        yield return new("map_rect", Method.MapRect, [new("phi", vector), .. Packed(vector.ArrayOf(), 2)], [vector], vector);

        foreach ((string name, Method method) in new[]
        {
            ("ode_rk45", Method.NonStiff), ("ode_ckrk", Method.NonStiff), ("ode_adams", Method.Switching), ("ode_bdf", Method.Stiff),
        })
        {
            yield return new(name, method, [state, .. times], [real, vector], vector);
            yield return new($"{name}_tol", method, [state, .. times, relative, absolute, steps], [real, vector], vector);
            if (name == "ode_ckrk")
                continue;
            Slot[] old = [state with { Type = reals }, .. times, .. Packed(reals, 1)];
            yield return new($"integrate_{name}", method, old, [real, reals], reals);
            yield return new($"integrate_{name}", method, [.. old, relative, absolute, realSteps], [real, reals], reals);
            if (name == "ode_rk45")
                yield return new("integrate_ode", method, old, [real, reals], reals);
        }

        yield return new("ode_adjoint_tol_ctl", Method.Switching,
        [
            state, .. times, relative, absolute with { Type = vector }, new("rel_tol_backward", real, true),
            new("abs_tol_backward", vector, true), new("rel_tol_quadrature", real, true), new("abs_tol_quadrature", real, true), steps,
            new("num_steps_between_checkpoints", integer), new("interpolation_polynomial", integer), new("solver_forward", integer),
            new("solver_backward", integer),
        ], [real, vector], vector);

        Slot[] dae = [state, new("initial_state_derivative", vector), .. times.Select(slot => slot with { IsData = true })];
        yield return new("dae", Method.Dae, dae, [real, vector, vector], vector);
        yield return new("dae_tol", Method.Dae, [.. dae, relative, absolute, steps], [real, vector, vector], vector);

        yield return new("integrate_1d", Method.DoubleExponential, [.. limits, .. Packed(reals, 1)], [real, real], real);
        yield return new("integrate_1d", Method.DoubleExponential, [.. limits, .. Packed(reals, 1), relative], [real, real], real);
        foreach ((string name, Method method) in new[]
        {
            ("integrate_1d_double_exponential", Method.DoubleExponential), ("integrate_1d_gauss_kronrod", Method.Gauss),
        })
        {
            yield return new(name, method, limits, [real, real], real);
            yield return new($"{name}_tol", method, [.. limits, relative, absolute, new("max_refinements", integer)], [real, real], real);
        }

        foreach ((string name, string old) in new[] { ("solve_newton", "algebra_solver_newton"), ("solve_powell", "algebra_solver") })
        {
            yield return new(name, Method.Root, [guess], [vector], vector);
            yield return new($"{name}_tol", Method.Root, [guess, relative, function, steps], [vector], vector);
            yield return new(old, Method.Root, [guess, .. Packed(vector, 1)], [vector], vector);
            yield return new(old, Method.Root, [guess, .. Packed(vector, 1), relative, function, realSteps], [vector], vector);
        }
    }
}
