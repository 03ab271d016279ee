namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// The indices, from 1, that put n numbers in ascending order, with equal ones as they came. Workspace of n follows them.
/// </summary>
internal static unsafe class SortOrder
{
    public static bool Forward(double* x, double* result, int n)
    {
        Span<double> indices = new(result, n), keys = new(result + n, n);
        for (int i = 0; i < n; i++)
            (indices[i], keys[i]) = (i + 1, x[i]);
        keys.Sort(indices);
        for (int start = 0, end = 1; start < n; start = end++)
        {
            while (end < n && keys[end].Equals(keys[start]))
                end++;
            indices[start..end].Sort();
        }

        return true;
    }

    /// <summary>Indices pass no gradient on.</summary>
    public static bool Reverse(double* x, double* result, double* dx, double* adjoint, int n)
    {
        _ = x;
        _ = result;
        _ = dx;
        Columns.Clear(adjoint, n);
        return true;
    }
}
