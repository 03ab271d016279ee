namespace Catena.Numerics.Special;

/// <summary>
/// The generalised hypergeometric function of p and q parameters and z. The result is its value, then 2 (p + q) of workspace.
/// </summary>
internal static unsafe class HypergeometricKernel
{
    /// <summary>False if the value cannot be computed.</summary>
    public static bool Forward(double* a, double* b, double* z, double* result, int p, int q) =>
        !double.IsNaN(*result = Evaluate(a, b, *z, result + 1, p, q, along: -1, shift: 0).Value);

    public static bool Reverse(
        double* a, double* b, double* z, double* result, double* da, double* db, double* dz, double* adjoint, int p, int q)
    {
        double ratio = 1;
        for (int i = 0; i < p + q; i++)
        {
            ratio = i < p ? ratio * a[i] : ratio / b[i - p];
            if ((i < p ? da : db) != null)
                *(i < p ? da + i : db + i - p) += *adjoint * Evaluate(a, b, *z, result + 1, p, q, along: i, shift: 0).Slope;
        }

        if (dz != null && ratio != 0)
            *dz += *adjoint * ratio * Evaluate(a, b, *z, result + 1, p, q, along: -1, shift: 1).Value;
        *adjoint = 0;
        return true;
    }

    private static Dual Evaluate(double* a, double* b, double z, double* work, int p, int q, int along, int shift)
    {
        Span<Dual> parameters = new(work, p + q);
        for (int i = 0; i < p + q; i++)
            parameters[i] = new Dual((i < p ? a[i] : b[i - p]) + shift, i == along ? 1 : 0);
        return SpecialFunctions.Hypergeometric(parameters[..p], parameters[p..], z);
    }
}
