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
        Model("normal_id_glm_lpdf", "normal_lpdf", "reals y", "reals sigma"),
        Model("bernoulli_logit_glm_lpmf", "bernoulli_logit_lpmf", "ints y", null),
        Model("poisson_log_glm_lpmf", "poisson_log_lpmf", "ints y", null),
        Model("neg_binomial_2_log_glm_lpmf", "neg_binomial_2_log_lpmf", "ints y", "reals phi"),
    ];

    private static Overload Model(string name, string density, string variate, string? scale) => Overload.Generic(
        name,
        $"real {name}({variate}, matrix or row_vector x, real or vector alpha, vector beta{(scale is null ? "" : $", {scale}")})",
        types => types.Length == (scale is null ? 4 : 5) && (types[1] == StanType.Matrix || types[1] == StanType.RowVector)
            && (types[2].IsScalar || types[2] == StanType.Vector) && types[3] == StanType.Vector
                ? StandardLibrary.Instance.Resolve(density, [types[0], StanType.Vector, .. types[4..]])?.Result
                : null,
        call =>
        {
            Operand slope = call.Algebra.Multiply(call[1], call[3], call[1].Rank == 2 ? StanType.Vector : StanType.Real, call.Site);
            Operand predictor = call.Lowerer.Operate(
                BinaryOperator.Add, call[2], slope, call[2].Rank + slope.Rank > 0 ? StanType.Vector : StanType.Real, call.Site);
            return call.Call(density, [call[0], predictor, .. call.Arguments[4..]]);
        });
}
