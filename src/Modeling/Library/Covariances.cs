using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using static Catena.Modeling.Library.Overload;
using static Catena.Modeling.Syntax.StanType;

namespace Catena.Modeling.Library;

/// <summary>The forms of the stationary covariance functions in <c>covariances.stan</c>.</summary>
internal static class Covariances
{
    public static IEnumerable<Overload> Overloads() =>
        [Stationary("exp_quad", 2), Stationary("exponential", 2), Stationary("matern32", 2), Stationary("matern52", 2),
            Stationary("periodic", 3)];

    /// <summary>One or two arrays of points, and then the settings: the magnitude, the length scale and perhaps the period.</summary>
    private static Overload Stationary(string kernel, int settings) => Generic(
        $"gp_{kernel}_cov",
        $"matrix gp_{kernel}_cov(one or two of array[] real or array[] vector, real, real"
            + (settings == 2 ? "), or for vectors with an array[] real last" : ", real)"),
        types => Fits(types, settings) ? Matrix : null,
        c =>
        {
            Operand[] rest = c.Arguments[^settings..], points = Array.ConvertAll(c.Arguments[..^settings], x =>
                c.Containers.Computed(c.Containers.As(x, (x.Rank == 1 ? Real : Vector).ArrayOf())));
            if (rest[1].Rank == 1)
                (points, rest[1]) =
                    (Array.ConvertAll(points, x => c.Call("rescaled_points", x, rest[1])), Operand.Scalar(c.Builder.Real(1)));
            return c.Call($"{kernel}_kernel", [c.Call("squared_distances", points[0], points[^1]), .. rest]);
        });

    private static bool Fits(StanType[] types, int settings)
    {
        if (types.Length - settings is not (1 or 2) || types[0].Promoted != types[^(settings + 1)].Promoted)
            return false;
        bool isOfVectors = types[0].ArrayRank == 1 && ContainerForms.IsOfVectors(types[0]);
        bool hasScales = isOfVectors && settings == 2 && types[^1].Fits(Real.ArrayOf());
        return (isOfVectors || types[0].Fits(Real.ArrayOf())) && types[^settings..^(hasScales ? 1 : 0)].All(type => type.Fits(Real));
    }
}
