namespace Catena.Numerics.Special;

internal static partial class SpecialFunctions
{
    /// <summary>Owen's T: the integral of exp(-h² (1 + x²) / 2) / (2π (1 + x²)) from 0 to a.</summary>
    public static double OwensT(double h, double a)
    {
        h = Math.Abs(h);
        if (h == 0)
            return Math.Atan(a) / (2 * Math.PI);
        if (h > 40)
            return double.IsNaN(a) ? a : 0;
        if (Math.Abs(a) > 1)
        {
            double far = Math.Abs(a) * h, nearTail = NormalCdf(-h), farTail = NormalCdf(-far);
            return Math.CopySign(0.5 * (nearTail + farTail) - nearTail * farTail - OwensT(far, 1 / Math.Abs(a)), a);
        }

        // Nothing is left of the integrand beyond nine standard deviations.
        double end = Math.Min(Math.Abs(a), 9 / h), sum = 0;
        foreach ((double node, double weight) in Legendre.PositiveHalf)
        {
            double square = end * node * (end * node);
            sum += weight * Math.Exp(-0.5 * h * h * square) / (1 + square);
        }

        return Math.CopySign(sum * end / (2 * Math.PI) * ExpOfSquare(h, -0.5), a);
    }

    /// <summary>The Gauss-Legendre rule, of which an even integrand needs half.</summary>
    private static class Legendre
    {
        public static readonly (double Node, double Weight)[] PositiveHalf = [.. Enumerable.Range(0, Order / 2).Select(Root)];

        private const int Order = 48;

        private static (double Node, double Weight) Root(int index)
        {
            double x = Math.Cos(Math.PI * (index + 0.75) / (Order + 0.5)), slope = 0;
            for (int step = 0; step < 6; step++)
            {
                double previous = 1, current = x;
                for (int k = 2; k <= Order; k++)
                    (previous, current) = (current, ((2 * k - 1) * x * current - (k - 1) * previous) / k);
                slope = Order * (previous - x * current) / ((1 - x) * (1 + x));
                x -= current / slope;
            }

            return (x, 2 / ((1 - x) * (1 + x) * slope * slope));
        }
    }
}
