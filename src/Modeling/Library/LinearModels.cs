using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Library;

/// <summary>
/// Stan's generalised linear models. They need no code of their own: the density of <c>alpha + x * beta</c> compiles to one loop anyway.
/// </summary>
internal static class LinearModels
{
    public static IEnumerable<Overload> Overloads() => Models().Select(model => model with { Mapping = Mapping.LinearModel });

    private static IEnumerable<Overload> Models() =>
    [
        Model("normal_id_glm_lpdf", "normal_lpdf", ["reals y"], ["reals sigma"]),
        Model("bernoulli_logit_glm_lpmf", "bernoulli_logit_lpmf", ["ints y"], []),
        Model("binomial_logit_glm_lpmf", "binomial_logit_lpmf", ["ints y", "ints trials"], []),
        Model("poisson_log_glm_lpmf", "poisson_log_lpmf", ["ints y"], []),
        Model("neg_binomial_2_log_glm_lpmf", "neg_binomial_2_log_lpmf", ["ints y"], ["reals phi"]),
    ];

    /// <summary>The density's other parameters come before and after the three that make its predictor.</summary>
    private static Overload Model(string name, string density, string[] before, string[] after)
    {
        int x = before.Length, alpha = x + 1, beta = x + 2, rest = x + 3;
        return Overload.Generic(
            name,
            $"real {name}({string.Join(", ", [.. before, "matrix or row_vector x", "real or vector alpha", "vector beta", .. after])})",
            types => types.Length == rest + after.Length && (types[x] == StanType.Matrix || types[x] == StanType.RowVector)
                && (types[alpha].IsScalar || types[alpha] == StanType.Vector) && types[beta] == StanType.Vector
                    ? StandardLibrary.Instance.Resolve(density, [.. types[..x], StanType.Vector, .. types[rest..]])?.Result
                    : null,
            call =>
            {
                Operand slope = call.Algebra.Multiply(call[x], call[beta], call[x].Rank == 2 ? StanType.Vector : StanType.Real, call.Site);
                Operand predictor = call.Lowerer.Operate(
                    BinaryOperator.Add, call[alpha], slope, call[alpha].Rank + slope.Rank > 0 ? StanType.Vector : StanType.Real, call.Site);
                return call.Call(density, [.. call.Arguments[..x], predictor, .. call.Arguments[rest..]]);
            });
    }
}
