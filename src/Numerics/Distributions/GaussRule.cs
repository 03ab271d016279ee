using MathNet.Numerics.Integration;

namespace Catena.Numerics.Distributions;

/// <summary>The Gauss-Legendre rule on the unit interval that distributions without a closed form are integrated by.</summary>
internal static class GaussRule
{
    public const int Points = 32;

    private static readonly GaussLegendreRule Rule = new(0, 1, Points);

    /// <summary>
    /// A node by its index from zero. Generated code passes numbers as doubles, and may ask for one that it does not use.
    /// </summary>
    public static double Node(double index) => Rule.GetAbscissa(Place(index));

    public static double Weight(double index) => Rule.GetWeight(Place(index));

    private static int Place(double index) => Math.Clamp((int)index, 0, Points - 1);
}
