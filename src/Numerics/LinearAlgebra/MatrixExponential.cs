using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// exp(A) for A of n by n: a Padé approximant of degree 9 to exp(A / 2ˢ), squared s times (Higham, 2005). The result holds exp(A), and
/// then workspace; a matrix that is not finite gives NaN.
/// </summary>
internal static unsafe class MatrixExponential
{
    /// <summary>The result's length is this many matrices, then n, then <see cref="LuSolve.HeaderLength"/>.</summary>
    public const int Matrices = Solution + 2;

    // The places of the matrices in the result. The even powers 2, 4, 6 and 8 follow the scaled matrix, and the odd part is the scaled
    // matrix times a polynomial in those.
    private const int Scaled = 1, EvenPowers = 4, Polynomial = 6, Odd = 7, Numerator = 8, Denominator = 9, Spare = 10, Solution = 12;

    /// <summary>Up to this 1-norm the approximant is exact to rounding.</summary>
    private const double Reach = 2;

    private static ReadOnlySpan<double> Coefficients =>
        [17643225600, 8821612800, 2075673600, 302702400, 30270240, 2162160, 110880, 3960, 90, 1];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Forward(double* a, double* result, int n)
    {
        int size = n * n, squarings = Squarings(a, n);
        double* scaled = result + Scaled * size, polynomial = result + Polynomial * size, odd = result + Odd * size;
        double* numerator = result + Numerator * size, denominator = result + Denominator * size, spare = result + Spare * size;
        Columns.Clear(result, Spare * size);
        Columns.AddScaled(scaled, Math.ScaleB(1, -squarings), a, size);
        for (int i = 0; i < size; i += n + 1)
            (numerator[i], polynomial[i]) = (Coefficients[0], Coefficients[1]);
        for (int k = 1; k <= EvenPowers; k++)
        {
            double* power = scaled + k * size;
            MatrixProduct.Forward(power - size, k == 1 ? scaled : scaled + size, power, n, n, n);
            Columns.AddScaled(numerator, Coefficients[2 * k], power, size);
            Columns.AddScaled(polynomial, Coefficients[2 * k + 1], power, size);
        }

        MatrixProduct.Forward(scaled, polynomial, odd, n, n, n);
        for (int i = 0; i < size; i++)
            (numerator[i], denominator[i]) = (numerator[i] + odd[i], numerator[i] - odd[i]);
        LuSolve.Forward(denominator, numerator, result + Solution * size, n, n);
        Columns.Copy(result + Solution * size + LuSolve.HeaderLength, result, size);
        for (int k = 0; k < squarings; k++)
            Square(result, spare, n);
        return true;
    }

    /// <summary>The squares commute with each other, so their adjoints may be taken first to last, and none has to be kept.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Reverse(double* a, double* result, double* da, double* adjoint, int n)
    {
        int size = n * n, squarings = Squarings(a, n);
        double* square = result + Spare * size, solution = result + Solution * size, dSolution = adjoint + Solution * size;
        double* scaled = result + Scaled * size, dScaled = adjoint + Scaled * size, dSquare = adjoint + Spare * size;
        double* dPolynomial = adjoint + Polynomial * size, dOdd = adjoint + Odd * size;
        double* dNumerator = adjoint + Numerator * size, dDenominator = adjoint + Denominator * size;
        Columns.Copy(solution + LuSolve.HeaderLength, square, size);
        for (int k = 0; k < squarings; k++)
        {
            MatrixProduct.Reverse(square, square, null, dSquare, dSquare, adjoint, n, n, n);
            Columns.Swap(dSquare, adjoint, size);
            Square(square, square + size, n);
        }

        Columns.Swap(adjoint, dSolution + LuSolve.HeaderLength, size);
        LuSolve.Reverse(null, null, solution, dDenominator, dNumerator, dSolution, n, n);
        for (int i = 0; i < size; i++)
            (dOdd[i], dNumerator[i]) = (dNumerator[i] - dDenominator[i], dNumerator[i] + dDenominator[i]);
        MatrixProduct.Reverse(scaled, result + Polynomial * size, null, dScaled, dPolynomial, dOdd, n, n, n);
        for (int k = EvenPowers; k >= 1; k--)
        {
            double* dPower = dScaled + k * size;
            int factor = k == 1 ? 0 : size;
            Columns.AddScaled(dPower, Coefficients[2 * k], dNumerator, size);
            Columns.AddScaled(dPower, Coefficients[2 * k + 1], dPolynomial, size);
            MatrixProduct.Reverse(scaled + (k - 1) * size, scaled + factor, null, dPower - size, dScaled + factor, dPower, n, n, n);
        }

        if (da != null)
            Columns.AddScaled(da, Math.ScaleB(1, -squarings), dScaled, size);
        Columns.Clear(adjoint, Solution * size);
        return true;
    }

    private static void Square(double* x, double* spare, int n)
    {
        MatrixProduct.Forward(x, x, spare, n, n, n);
        Columns.Copy(spare, x, n * n);
    }

    private static int Squarings(double* a, int n)
    {
        double norm = 0;
        for (int j = 0; j < n; j++)
        {
            double sum = 0;
            for (int i = 0; i < n; i++)
                sum += Math.Abs(a[i + j * n]);
            norm = Math.Max(norm, sum);
        }

        return norm > Reach && double.IsFinite(norm) ? Math.ILogB(norm / Reach) + 1 : 0;
    }
}
