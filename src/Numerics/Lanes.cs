using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Catena.Numerics;

/// <summary>
/// Eight doubles worked on together, for sums that give the same bits on every processor: element i goes to lane i mod 8, and the lanes
/// are added in one fixed order. The runtime splits the 512 bits into narrower vectors where it must, and never fuses a multiplication
/// with an addition unasked. Without any vector unit its own fallback is very slow, so plain scalars stand in.
/// </summary>
internal readonly struct Lanes
{
    public const int Count = 8;

    private readonly Vector512<double> vector;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes(Vector512<double> vector) => this.vector = vector;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator +(Lanes left, Lanes right)
    {
        if (Vector128.IsHardwareAccelerated)
            return new(left.vector + right.vector);
        Scalars x = Unsafe.BitCast<Lanes, Scalars>(left), y = Unsafe.BitCast<Lanes, Scalars>(right);
        return Of(x.A + y.A, x.B + y.B, x.C + y.C, x.D + y.D, x.E + y.E, x.F + y.F, x.G + y.G, x.H + y.H);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator -(Lanes left, Lanes right)
    {
        if (Vector128.IsHardwareAccelerated)
            return new(left.vector - right.vector);
        Scalars x = Unsafe.BitCast<Lanes, Scalars>(left), y = Unsafe.BitCast<Lanes, Scalars>(right);
        return Of(x.A - y.A, x.B - y.B, x.C - y.C, x.D - y.D, x.E - y.E, x.F - y.F, x.G - y.G, x.H - y.H);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator *(Lanes left, Lanes right)
    {
        if (Vector128.IsHardwareAccelerated)
            return new(left.vector * right.vector);
        Scalars x = Unsafe.BitCast<Lanes, Scalars>(left), y = Unsafe.BitCast<Lanes, Scalars>(right);
        return Of(x.A * y.A, x.B * y.B, x.C * y.C, x.D * y.D, x.E * y.E, x.F * y.F, x.G * y.G, x.H * y.H);
    }

    /// <summary>The value in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Of(double value) =>
        Vector128.IsHardwareAccelerated ? new(Vector512.Create(value)) : Of(value, value, value, value, value, value, value, value);

    /// <summary>The whole blocks of eight; the caller sees to what is left over.</summary>
    public static Span<Lanes> Blocks(Span<double> values) => MemoryMarshal.Cast<double, Lanes>(values);

    /// <summary>Sums the whole blocks in lanes, then adds what is left over one by one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Sum(ReadOnlySpan<double> values)
    {
        Lanes lanes = default;
        foreach (Lanes block in MemoryMarshal.Cast<double, Lanes>(values))
            lanes += block;
        double sum = lanes.Total();
        for (int i = values.Length & -Count; i < values.Length; i++)
            sum += values[i];
        return sum;
    }

    /// <summary>The inner product of two spans of one length, in the order of <see cref="Sum"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        ReadOnlySpan<Lanes> a = MemoryMarshal.Cast<double, Lanes>(left), b = MemoryMarshal.Cast<double, Lanes>(right);
        Lanes lanes = default;
        for (int i = 0; i < a.Length; i++)
            lanes += a[i] * b[i];
        double sum = lanes.Total();
        for (int i = left.Length & -Count; i < left.Length; i++)
            sum += left[i] * right[i];
        return sum;
    }

    /// <summary>((0 + 4) + (2 + 6)) + ((1 + 5) + (3 + 7)). The order of <see cref="Vector512.Sum"/> is not promised.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Total()
    {
        if (Vector128.IsHardwareAccelerated)
        {
            Vector256<double> four = vector.GetLower() + vector.GetUpper();
            Vector128<double> two = four.GetLower() + four.GetUpper();
            return two.ToScalar() + two.GetElement(1);
        }

        Scalars x = Unsafe.BitCast<Lanes, Scalars>(this);
        return ((x.A + x.E) + (x.C + x.G)) + ((x.B + x.F) + (x.D + x.H));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Of(double a, double b, double c, double d, double e, double f, double g, double h) =>
        Unsafe.BitCast<Scalars, Lanes>(new Scalars { A = a, B = b, C = c, D = d, E = e, F = f, G = g, H = h });

    private struct Scalars
    {
        public double A, B, C, D, E, F, G, H;
    }
}
