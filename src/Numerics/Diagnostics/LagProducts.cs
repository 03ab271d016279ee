using System.Numerics;
using System.Runtime.CompilerServices;

namespace Catena.Numerics.Diagnostics;

/// <summary>Σ x[i] x[i + lag] over several series, for every lag at once, by the fast Fourier transform.</summary>
internal sealed class LagProducts
{
    private readonly int length;
    private readonly Complex[] roots;
    private readonly Complex[] work;
    private readonly double[] power;

    /// <param name="length">The length of each series.</param>
    public LagProducts(int length)
    {
        this.length = length;

        // Padding to twice the length keeps the circular products from wrapping round.
        int size = (int)BitOperations.RoundUpToPowerOf2(2 * (uint)length);
        work = new Complex[size];
        power = new double[size];
        roots = new Complex[size / 2];
        for (int k = 0; k < roots.Length; k++)
            roots[k] = Complex.FromPolarCoordinates(1, -2 * Math.PI * k / size);
    }

    /// <param name="series">An even number of series, one after another.</param>
    /// <param name="products">Receives the sum for each lag.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compute(ReadOnlySpan<double> series, Span<double> products)
    {
        // Two series ride in one complex one: the real part of its lag products is the sum of theirs.
        Array.Clear(power);
        for (int start = 0; start < series.Length; start += 2 * length)
        {
            for (int i = 0; i < length; i++)
                work[i] = new Complex(series[start + i], series[start + length + i]);
            work.AsSpan(length).Clear();
            Forward();
            for (int k = 0; k < work.Length; k++)
                power[k] += work[k].Real * work[k].Real + work[k].Imaginary * work[k].Imaginary;
        }

        for (int k = 0; k < work.Length; k++)
            work[k] = power[k];
        Backward();
        for (int lag = 0; lag < length; lag++)
            products[lag] = work[lag].Real / work.Length;
    }

    /// <summary>Leaves the frequencies in bit-reversed order, which is the order that <see cref="Backward"/> takes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward()
    {
        Complex[] x = work;
        for (int half = x.Length / 2, stride = 1; half >= 1; half /= 2, stride *= 2)
        {
            for (int start = 0; start < x.Length; start += 2 * half)
            {
                for (int k = 0, i = start; k < half; k++, i++)
                    (x[i], x[i + half]) = (x[i] + x[i + half], (x[i] - x[i + half]) * roots[k * stride]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Backward()
    {
        Complex[] x = work;
        for (int half = 1, stride = x.Length / 2; half < x.Length; half *= 2, stride /= 2)
        {
            for (int start = 0; start < x.Length; start += 2 * half)
            {
                for (int k = 0, i = start; k < half; k++, i++)
                {
                    Complex turned = x[i + half] * Complex.Conjugate(roots[k * stride]);
                    (x[i], x[i + half]) = (x[i] + turned, x[i] - turned);
                }
            }
        }
    }
}
