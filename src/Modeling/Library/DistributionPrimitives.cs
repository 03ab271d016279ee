using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using Catena.Numerics.Distributions;

namespace Catena.Modeling.Library;

/// <summary>The <see cref="Primitives"/> that only distributions use.</summary>
internal static class DistributionPrimitives
{
    public static IEnumerable<Overload> Overloads() =>
    [
        Of("raw_log_mills", NormalTails.LogMills),
        Of("raw_hazard_excess", NormalTails.HazardExcess),
        Of("raw_log_skew_normal_cdf", NormalTails.LogSkewCdf),
        Of("raw_von_mises_log_area", VonMises.LogArea),
        Of("raw_von_mises_log_area_dkappa", VonMises.LogAreaDerivativeKappa),
        Of("draw_von_mises", new Primitive.Draw1(VonMises.Draw)),
        Of("raw_gauss_node", GaussRule.Node),
        Of("raw_gauss_weight", GaussRule.Weight),
        Overload.Exact("gauss_points", [], StanType.Int, call => Operand.Scalar(call.Builder.Int(GaussRule.Points))),
    ];

    private static Overload Of(string name, Delegate method)
    {
        Primitive function = new(name, method);
        return Overload.Exact(name, [.. Enumerable.Repeat(StanType.Real, function.Arity)], StanType.Real, call =>
            Operand.Scalar(call.Builder.Apply(function, Array.ConvertAll(call.Arguments, argument => argument.Value))));
    }
}
