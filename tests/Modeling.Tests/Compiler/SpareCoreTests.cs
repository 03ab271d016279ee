using Catena.Modeling.Emission;
using Catena.Numerics.Threading;

namespace Catena.Modeling.Tests.Compiler;

public sealed class SpareCoreTests
{
    private const int Rows = 150_013;

    private static readonly string Head = $$"""
        transformed data {
          int N = {{Rows}}; vector[N] x; array[N] int g; matrix[15013, 40] X;
          for (n in 1:N) { x[n] = sin(n); g[n] = n % 7 + 1; }
          for (n in 1:15013) for (j in 1:40) X[n, j] = sin(n * j);
        }
        parameters { real a; vector[7] u; vector[40] beta; }
        """;

    [Fact]
    public void ALongLoopInPartsHasTheWholeSumAndGradient()
    {
        using TestModel model = new($"{Head} model {{ vector[7] v = a * u; target += -log1p_exp(v[g] + sin(a) * x); }}");
        Assert.Single(model.Model.Gradient.Routines);
        double[] point = TestModel.RandomPoint(model.Model.Dimension, 1);
        double expected =
            Enumerable.Range(1, Rows).Sum(n => -Math.Log(1 + Math.Exp(point[0] * point[1 + n % 7] + Math.Sin(point[0]) * Math.Sin(n))));
        TestModel.AssertClose(expected, model.Evaluate(point).Value, 1e-12);
        TestModel.AssertClose(expected, model.Evaluator.LogDensity(point), 1e-12);
        model.AssertGradientAt(point);
    }

    [Fact]
    public void AnArrayThatALongLoopOnlyComparesHasNoPartInTheGradient()
    {
        using TestModel model = new($$"""
            {{Head}} model {
              vector[7] least;
              for (j in 1:7) least[j] = log((j - 1) * exp(u[j])) - 2;
              for (n in 1:N) if (x[n] > least[g[n]]) target += -log1p_exp(a * x[n]);
            }
            """);
        Assert.Single(model.Model.Gradient.Routines);
        Assert.Equal(new double[7], model.Evaluate(TestModel.RandomPoint(model.Model.Dimension, 1)).Gradient[1..8]);
    }

    /// <summary>Any of the inner loops might be as long as the data, if one went by the least start and the greatest end.</summary>
    [Theory]
    [InlineData(5, 0)]
    [InlineData(500, 1)]
    public void RaggedLoopsAreCutByTheirTrueLength(int each, int cut)
    {
        using TestModel model = new($$"""
            transformed data { array[1001] int start; for (j in 1:1001) start[j] = 1 + (j - 1) * {{each}} + j % 2; }
            parameters { vector[1000] u; }
            model {
              for (j in 1:1000) {
                real total = 0;
                for (n in start[j]:start[j + 1] - 1) total += exp(u[j] / n);
                target += -log(total);
              }
            }
            """);
        Assert.Equal(cut, model.Model.Gradient.Routines.Count);
        static int Start(int j, int each) => 1 + (j - 1) * each + j % 2;
        double[] point = TestModel.RandomPoint(1000, 1);
        double expected = Enumerable.Range(1, 1000).Sum(j =>
            -Math.Log(Enumerable.Range(Start(j, each), Start(j + 1, each) - Start(j, each)).Sum(n => Math.Exp(point[j - 1] / n))));
        TestModel.AssertClose(expected, model.Evaluate(point).Value, 1e-12);
    }

    [Theory]
    [InlineData("target += -log1p_exp(u[g] + a * x);")]
    [InlineData("target += -log1p_exp(X * beta);")]
    public void SpareCoresChangeNoBitAndAreGivenBack(string statement)
    {
        using TestModel model = new($"{Head} model {{ {statement} }}", pipeline: new Pipeline(VectorApi.NativeBits, default));
        double[][] points = [.. Enumerable.Range(1, 60).Select(seed => TestModel.RandomPoint(model.Model.Dimension, seed))];
        double[] Answer(double[] point) => model.Evaluate(point) is var (value, gradient) ? [value, .. gradient] : null;
        double[][] alone = [.. points.Select(Answer)];
        SpareCores cores = new(4) { Demand = 1 };
        int most = 0;
        try
        {
            SpareCores.Current = cores;
            foreach ((double[] point, double[] expected) in points.Zip(alone))
            {
                Assert.Equal(expected, Answer(point));
                most = Math.Max(most, cores.Lent);
            }
        }
        finally
        {
            SpareCores.Current = null;
        }

        Assert.InRange(most, 1, 3);
        Assert.True(SpinWait.SpinUntil(() => cores.Lent == 0, TimeSpan.FromMinutes(1)));
    }

    [Fact]
    public void TheFirstRowToFailIsReportedAndTheNextPointIsClean()
    {
        using TestModel model = new($"{Head} model {{ for (n in 1:N) 1 ~ weibull(2 + x[n], a - n); }}");
        Assert.Single(model.Model.Gradient.Routines);
        double[] At(double a) => [a, .. new double[47]];
        (double value, double[] gradient) = model.Evaluate(At(2e5));
        Assert.Equal(double.NegativeInfinity, model.Evaluate(At(70_000)).Value);
        Assert.Contains("the scale must be positive and finite, but is 0\n", model.Evaluator.LastRejection);
        Assert.Equal(value, model.Evaluate(At(2e5)).Value);
        Assert.Equal(gradient, model.Evaluate(At(2e5)).Gradient);
    }
}
