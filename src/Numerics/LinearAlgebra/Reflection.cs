using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>Householder's H = I − 2 u uᵀ, for a u of length 1; a u of zeros stands for the identity.</summary>
internal static unsafe class Reflection
{
    /// <summary>Finds the u that takes x to the first axis, on the side away from x, and returns where on that axis x lands.</summary>
    public static double Onto(double* x, double* u, int length)
    {
        double scale = Columns.Largest(x, length);
        for (int i = 0; i < length; i++)
            u[i] = scale == 0 ? 0 : x[i] / scale;
        if (scale == 0)
            return 0;
        double norm = Math.Sqrt(Columns.Dot(u, u, length)), image = *u >= 0 ? -norm : norm;
        *u -= image;
        Columns.Scale(u, 1 / Math.Sqrt(-2 * image * *u), length);
        return image * scale;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(double* u, double* x, int length) => Columns.AddScaled(x, -2 * Columns.Dot(u, x, length), u, length);

    /// <summary>Turns H x and its adjoint back into x and its adjoint, and adds to u's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Undo(double* u, double* du, double* x, double* dx, int length)
    {
        double along = Columns.Dot(u, x, length), adjointAlong = Columns.Dot(u, dx, length);
        Columns.AddScaled(x, -2 * along, u, length);
        Columns.AddScaled(du, 2 * along, dx, length);
        Columns.AddScaled(du, -2 * adjointAlong, x, length);
        Columns.AddScaled(dx, -2 * adjointAlong, u, length);
    }
}
