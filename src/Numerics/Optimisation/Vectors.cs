namespace Catena.Numerics.Optimisation;

/// <summary>Arithmetic that returns new arrays, for searches whose time goes on the density.</summary>
internal static class Vectors
{
    /// <summary>x + a y.</summary>
    public static double[] Plus(this double[] x, double a, double[] y)
    {
        double[] sum = new double[x.Length];
        for (int i = 0; i < sum.Length; i++)
            sum[i] = x[i] + a * y[i];
        return sum;
    }

    public static double[] Minus(this double[] x, double[] y) => x.Plus(-1, y);

    public static double[] Times(this double[] x, double a) => Array.ConvertAll(x, value => a * value);

    public static double Dot(this double[] x, double[] y) => Lanes.Dot(x, y);

    public static double Norm(this double[] x) => Math.Sqrt(x.Dot(x));

    /// <summary>A copy, after an operation that works in place.</summary>
    public static double[] After(this double[] x, Action<Span<double>> change)
    {
        double[] copy = [.. x];
        change(copy);
        return copy;
    }

    /// <summary>The vector that is zero but for one element.</summary>
    public static double[] Axis(int dimension, int index, double length)
    {
        double[] axis = new double[dimension];
        axis[index] = length;
        return axis;
    }
}
