using System.Numerics;
using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// The discrete Fourier transform of each column of an n by k complex matrix, in n log n steps for any n. The output holds the real
/// parts, the imaginary parts, then room to work. The adjoint is the same transform with the two parts exchanged.
/// </summary>
internal static unsafe class FourierTransform
{
    /// <summary>A padded length is below 4n: two sequences and half a circle of that length, and n chirps, all complex.</summary>
    public const int WorkPerRow = 22;

    public static bool Forward(double* re, double* im, double* result, int n, int k)
    {
        Columns.Clear(result, 2 * n * k);
        Add(re, im, result, result + n * k, (Complex*)(result + 2 * n * k), n, k);
        return true;
    }

    public static bool Reverse(double* re, double* im, double* result, double* dRe, double* dIm, double* dResult, int n, int k)
    {
        _ = re;
        _ = im;
        _ = result;
        Add(dResult + n * k, dResult, dIm, dRe, (Complex*)(dResult + 2 * n * k), n, k);
        Columns.Clear(dResult, n * (2 * k + WorkPerRow));
        return true;
    }

    /// <summary>Adds to the outputs that are not null. Unless n is a power of two, the transform is Bluestein's convolution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(double* re, double* im, double* toRe, double* toIm, Complex* work, int n, int k)
    {
        if (n == 0)
            return;
        int m = BitOperations.IsPow2(n) ? n : (int)BitOperations.RoundUpToPowerOf2((uint)(2 * n - 1));
        Complex* x = work, filter = x + m, circle = filter + m, chirp = circle + m / 2;
        for (int i = 0; i < m / 2; i++)
            circle[i] = Turn(2.0 * i / m);
        if (m != n)
        {
            new Span<Complex>(filter, m).Clear();
            for (int i = 0; i < n; i++)
                filter[i] = filter[(m - i) % m] = Complex.Conjugate(chirp[i] = Turn((double)((long)i * i % (2L * n)) / n));
            InPlace(filter, circle, m);
        }

        for (int first = 0; first < n * k; first += n)
        {
            for (int i = 0; i < n; i++)
                x[i] = new Complex(re[first + i], im[first + i]);
            if (m == n)
                InPlace(x, circle, m);
            else
                Convolve(x, filter, circle, chirp, n, m);
            for (int i = 0; i < n && toRe != null; i++)
                toRe[first + i] += x[i].Real;
            for (int i = 0; i < n && toIm != null; i++)
                toIm[first + i] += x[i].Imaginary;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Convolve(Complex* x, Complex* filter, Complex* circle, Complex* chirp, int n, int m)
    {
        for (int i = 0; i < m; i++)
            x[i] = i < n ? x[i] * chirp[i] : Complex.Zero;
        InPlace(x, circle, m);
        for (int i = 0; i < m; i++)
            x[i] = Complex.Conjugate(x[i] * filter[i]);
        InPlace(x, circle, m);
        for (int i = 0; i < n; i++)
            x[i] = Complex.Conjugate(x[i]) * chirp[i] * (1.0 / m);
    }

    private static Complex Turn(double halfTurns) => new(double.CosPi(halfTurns), -double.SinPi(halfTurns));

    /// <summary>Radix 2, after the elements are put in bit-reversed order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void InPlace(Complex* x, Complex* circle, int m)
    {
        for (int i = 1, j = 0; i < m; i++)
        {
            int bit = m / 2;
            for (; (j & bit) != 0; bit /= 2)
                j ^= bit;
            j ^= bit;
            if (i < j)
                (x[i], x[j]) = (x[j], x[i]);
        }

        for (int half = 1, step = m / 2; half < m; half *= 2, step /= 2)
        {
            for (Complex* low = x; low < x + m; low += 2 * half)
            {
                for (int i = 0; i < half; i++)
                {
                    Complex turned = low[half + i] * circle[i * step];
                    (low[i], low[half + i]) = (low[i] + turned, low[i] - turned);
                }
            }
        }
    }
}
