using System.Numerics;
using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// The loops that the matrix routines are made of. Matrices are stored by columns, and no result depends on the vector width.
/// </summary>
internal static unsafe class Columns
{
    /// <summary>The distance from 1 to the next double.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    /// <summary>y += a x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(double* y, double a, double* x, int length)
    {
        int i = 0;
        for (; i <= length - Vector<double>.Count; i += Vector<double>.Count)
            (Vector.Load(y + i) + Vector.Load(x + i) * a).Store(y + i);
        for (; i < length; i++)
            y[i] += x[i] * a;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(double* x, double* y, int length)
    {
        if (length >= 2 * Lanes.Count)
            return Lanes.Dot(new ReadOnlySpan<double>(x, length), new ReadOnlySpan<double>(y, length));
        double sum = 0;
        for (int i = 0; i < length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    /// <summary>(x, y) becomes (c x + s y, c y − s x).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Rotate(double* x, double* y, double c, double s, int length)
    {
        int i = 0;
        for (; i <= length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector<double> first = Vector.Load(x + i), second = Vector.Load(y + i);
            (first * c + second * s).Store(x + i);
            (second * c - first * s).Store(y + i);
        }

        for (; i < length; i++)
            (x[i], y[i]) = (x[i] * c + y[i] * s, y[i] * c - x[i] * s);
    }

    /// <summary>The largest magnitude; NaN if any element is.</summary>
    public static double Largest(double* x, int length)
    {
        double largest = 0;
        for (int i = 0; i < length; i++)
            largest = Math.Max(largest, Math.Abs(x[i]));
        return largest;
    }

    public static void Scale(double* x, double factor, int length)
    {
        for (int i = 0; i < length; i++)
            x[i] *= factor;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Divide(double* x, double divisor, int length)
    {
        int i = 0;
        for (; i <= length - Vector<double>.Count; i += Vector<double>.Count)
            (Vector.Load(x + i) / divisor).Store(x + i);
        for (; i < length; i++)
            x[i] /= divisor;
    }

    public static void Swap(double* x, double* y, int length)
    {
        for (int i = 0; i < length; i++)
            (x[i], y[i]) = (y[i], x[i]);
    }

    public static void Clear(double* x, int length) => new Span<double>(x, length).Clear();

    public static void Copy(double* from, double* to, int length) => new Span<double>(from, length).CopyTo(new Span<double>(to, length));
}
