using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// A = Q R by reflections, for A of m by n and Q of m by k, where k is m or the smaller of m and n. R's diagonal is not negative. The
/// result holds Q, R, and then workspace of m k + 2 m n + n.
/// </summary>
internal static unsafe class QrFactors
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Forward(double* a, double* q, int m, int n, int k)
    {
        double* r = q + m * k, u = r + k * n, w = u + m * n, images = w + m * n + m * k;
        int steps = Math.Min(m, n);
        Columns.Copy(a, w, m * n);
        for (int j = 0; j < steps; j++)
        {
            images[j] = Reflection.Onto(w + j + j * m, u + j + j * m, m - j);
            for (int column = j + 1; column < n; column++)
                Reflection.Apply(u + j + j * m, w + j + column * m, m - j);
        }

        Columns.Clear(q, m * k + k * n);
        for (int i = 0; i < k; i++)
        {
            double sign = q[i + i * m] = i < steps && images[i] < 0 ? -1 : 1;
            for (int j = Math.Min(i, steps - 1); j >= 0; j--)
                Reflection.Apply(u + j + j * m, q + j + i * m, m - j);
            for (int column = i; column < n; column++)
                r[i + column * k] = sign * (column == i ? images[i] : w[i + column * m]);
        }

        return true;
    }

    /// <summary>Undoes the reflections one by one, which serves every shape, and the columns of Q that A does not span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Reverse(double* a, double* q, double* da, double* dq, int m, int n, int k)
    {
        _ = a;
        double* r = q + m * k, u = r + k * n, w = u + m * n, basis = w + m * n, images = basis + m * k;
        double* dr = dq + m * k, du = dr + k * n, dw = du + m * n;
        int steps = Math.Min(m, n);
        Columns.Copy(q, basis, m * k);
        Columns.Clear(w, m * n);
        for (int i = 0; i < k; i++)
        {
            for (int j = 0; j <= Math.Min(i, steps - 1); j++)
                Reflection.Undo(u + j + j * m, du + j + j * m, basis + j + i * m, dq + j + i * m, m - j);
            for (int column = i; column < n; column++)
            {
                double sign = images[i] < 0 ? -1 : 1;
                (w[i + column * m], dw[i + column * m]) = (sign * r[i + column * k], sign * dr[i + column * k]);
            }
        }

        for (int j = steps - 1; j >= 0; j--)
        {
            int corner = j + j * m, length = m - j;
            for (int column = j; column < n; column++)
                Reflection.Undo(u + corner, du + corner, w + j + column * m, dw + j + column * m, length);
            if (images[j] == 0)
                continue;

            // u is the direction of x − image e₁, whose length is 2 u·x.
            Columns.AddScaled(du + corner, -Columns.Dot(u + corner, du + corner, length), u + corner, length);
            double inverse = 0.5 / Columns.Dot(u + corner, w + corner, length);
            Columns.AddScaled(dw + corner, inverse, du + corner, length);
            Columns.AddScaled(dw + corner, -du[corner] * inverse / images[j], w + corner, length);
        }

        if (da != null)
            Columns.AddScaled(da, 1, dw, m * n);
        Columns.Clear(dq, m * k + k * n + 2 * m * n);
        return true;
    }
}
