using Catena.Modeling.Tests.Compiler;

namespace Catena.Modeling.Tests.Solvers;

/// <summary>Programs over a vector <c>p</c> of positive numbers, to hold a solver against a closed form.</summary>
internal static class Pair
{
    public static readonly double[] Point = [0.7, 1.3, 0.4, 1.9];

    public static TestModel Model(string functions, string body, CancellationToken cancellation = default) => new(
        $$"""
        functions { {{functions}} }
        transformed data { array[0] real x_r; array[0] int x_i; array[3] real ts = {1, 2.5, 4}; }
        parameters { vector[4] p; }
        model { {{body}} }
        """, cancellation: cancellation);

    /// <summary>The value and the gradient agree, at two points, and the value also when it is computed alone.</summary>
    public static void AssertSame(string functions, string solved, string exact, double tolerance)
    {
        using TestModel model = Model(functions, solved), expected = Model(functions, exact);
        foreach (double[] point in new[] { Point, [.. Point.Select(x => 1.1 * x)] })
        {
            (double value, double[] gradient) = model.Evaluate(point);
            Assert.Null(model.Evaluator.LastRejection);
            (double wanted, double[] slopes) = expected.Evaluate(point);
            Assert.True(double.IsFinite(wanted));
            TestModel.AssertClose(wanted, value, tolerance, "the value");
            TestModel.AssertClose(wanted, model.Evaluator.LogDensity(point), tolerance, "the value alone");
            for (int i = 0; i < point.Length; i++)
                TestModel.AssertClose(slopes[i], gradient[i], tolerance, $"coordinate {i}");
        }
    }

    public static void AssertRejected(string functions, string body, string message)
    {
        using TestModel model = Model(functions, body);
        Assert.Equal(double.NegativeInfinity, model.Evaluate(Point).Value);
        Assert.Contains(message, model.Evaluator.LastRejection, StringComparison.Ordinal);
    }
}
