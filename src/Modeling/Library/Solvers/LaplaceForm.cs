using Catena.Modeling.Checking;
using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Library.Solvers;

/// <summary>
/// One of the embedded Laplace functions. Once checked, its arguments are those of the likelihood (one tuple, if that is the user's), the
/// block size, a call named <see cref="Spread"/> that gives the covariance, and perhaps the options.
/// </summary>
/// <param name="Name">The function's name.</param>
/// <param name="Result">Real for the log marginal likelihood, a vector for a draw, or a tuple of the mode and a Cholesky factor.</param>
/// <param name="Family">The built-in likelihood; null for the user's.</param>
/// <param name="HasOptions">Whether it is a <c>_tol</c> form.</param>
internal sealed record LaplaceForm(string Name, StanType Result, string? Family, bool HasOptions)
{
    /// <summary>A call of its callback on the members of its one argument. No program can write this name.</summary>
    public const string Spread = "spread tuple";

    private static readonly Dictionary<string, LaplaceForm> Table = All().ToDictionary(form => form.Name);

    public static IEnumerable<string> Names => Table.Keys;

    public static StanType Options =>
        StanType.TupleOf([StanType.Vector, StanType.Real, StanType.Int, StanType.Int, StanType.Int, StanType.Int]);

    /// <summary>What is written before the block size.</summary>
    public string[] Leading => Family switch
    {
        null => ["function likelihood", "tuple(...) likelihood_arguments"],
        "neg_binomial_2_log" => ["array[] int y", "array[] int y_index", "real eta", "vector m"],
        _ => ["array[] int y", "array[] int y_index", "vector m"],
    };

    public static LaplaceForm? Of(string name) => Table.GetValueOrDefault(FunctionNames.Normalized(name));

    public override string ToString() => $"{Result} {Name}({string.Join(", ", Leading)}, int hessian_block_size, function covariance, "
        + $"tuple(...) covariance_arguments{(HasOptions ? $", {Options} options" : "")})";

    public Operand Lower(Invocation call, Signature likelihood, UserFunctions functions)
    {
        (Builder builder, Containers containers) = (call.Builder, call.Containers);
        int block = call.Arguments.Length - (HasOptions ? 3 : 2);
        Operand prior = containers.Computed(call[block + 1]);
        Node n = containers.Match(prior.Sizes[0], prior.Sizes[1], call.Site, "the covariance matrix must be square, but is {} by {}");
        Operand[] options =
            (HasOptions ? containers.As(call[block + 2], Options) : call.Call("generate_laplace_options", Operand.Scalar(n))).Parts;
        containers.Match(options[0].Sizes[0], n, call.Site, "theta_init has {} elements, but the covariance matrix has {} rows");
        IEnumerable<Operand> passed = (Family is null ? call[0].Parts : call.Arguments[..block])
            .Zip(likelihood.Parameters.Skip(1), containers.As).SelectMany(argument => argument.Leaves);
        Slot[] slots =
        [
            new("theta_init", StanType.Vector), new("covariance", StanType.Matrix), new("hessian_block_size", StanType.Int),
            new("tol", StanType.Real), new("max_num_steps", StanType.Int),
        ];
        bool isMarginal = Result == StanType.Real;
        Operand solved = SolverCall.Lower(
            call with
            {
                Arguments = [options[0], prior, call[block], options[1], options[2], .. passed],
                Result = isMarginal ? StanType.Real : StanType.Vector.ArrayOf(),
            },
            new HigherOrderForm(Name, isMarginal ? Method.Marginal : Method.Conditional, slots, [StanType.Vector], StanType.Real),
            likelihood, functions);
        if (isMarginal)
            return solved;
        Storage storage = solved.Storage!;
        Operand mode = containers.View(storage.Buffer, storage.Start!, StanType.Vector, [n]);
        Operand covariance = containers.View(storage.Buffer, builder.Add(storage.Start!, n), StanType.Matrix, [n, n]);
        return Result == StanType.Vector
            ? call.Call("multi_normal_rng", mode, covariance)
            : Operand.Of(Result, mode, call.Call("cholesky_decompose", covariance));
    }

    private static IEnumerable<LaplaceForm> All()
    {
        foreach (string tol in new[] { "", "_tol" })
        {
            bool hasOptions = tol.Length > 0;
            yield return new($"laplace_marginal{tol}", StanType.Real, null, hasOptions);
            yield return new($"laplace_latent{tol}_rng", StanType.Vector, null, hasOptions);
            yield return new($"laplace_latent_solve{tol}", StanType.TupleOf([StanType.Vector, StanType.Matrix]), null, hasOptions);
            foreach (string family in new[] { "poisson_log", "bernoulli_logit", "neg_binomial_2_log" })
            {
                yield return new($"laplace_marginal{tol}_{family}_lpmf", StanType.Real, family, hasOptions);
                yield return new($"laplace_latent{tol}_{family}_rng", StanType.Vector, family, hasOptions);
            }
        }
    }
}
