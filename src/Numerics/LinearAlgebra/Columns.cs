using System.Numerics;
using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// The two loops that the matrix routines are made of. Matrices are stored by columns, and no result depends on the vector width.
/// </summary>
internal static unsafe class Columns
{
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

    public static void Clear(double* x, int length) => new Span<double>(x, length).Clear();

    public static void Copy(double* from, double* to, int length) => new Span<double>(from, length).CopyTo(new Span<double>(to, length));
}
