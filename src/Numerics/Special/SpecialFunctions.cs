namespace Catena.Numerics.Special;

/// <summary>
/// Special functions of doubles. None allocates or throws: NaN, or an argument outside the domain, gives NaN. Results are good to
/// about 1e-14 relative, tails included, unless a function says otherwise.
/// </summary>
internal static partial class SpecialFunctions
{
    private const double LogSqrtTwoPi = 0.9189385332046728;
    private const double SqrtTwoPi = 2.5066282746310007;

    /// <summary>Series stop when a term is this small a share of the sum.</summary>
    private const double Negligible = 1e-17;

    /// <summary>log(1 + x). The platform's own rounds 1 + x first.</summary>
    public static double Log1p(double x)
    {
        // The quotient puts back what rounding the sum lost.
        double sum = 1 + x;
        return sum == 1 ? x : sum is > 0 and < 1e16 ? Math.Log(sum) + (x - (sum - 1)) / sum : Math.Log(sum);
    }

    /// <summary>exp(x) - 1. The platform's own cancels near zero.</summary>
    public static double Expm1(double x)
    {
        // Kahan's device: the rounding error of the exponential cancels between numerator and denominator.
        double power = Math.Exp(x);
        return power == 1 ? x : Math.Abs(x) < 0.7 ? (power - 1) * x / Math.Log(power) : power - 1;
    }

    /// <summary>Horner's rule, highest power first.</summary>
    private static double Polynomial(ReadOnlySpan<double> coefficients, double x)
    {
        double sum = 0;
        foreach (double coefficient in coefficients)
            sum = Math.FusedMultiplyAdd(sum, x, coefficient);
        return sum;
    }
}
