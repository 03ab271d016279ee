using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Tests.Compiler;

/// <summary>Where two of the compiler's mechanisms meet, and values at the edges of their ranges.</summary>
public sealed class EdgeCaseTests
{
    private const string Data = """
        transformed data { vector[5] d = [1, 2, 3, 4, 5]'; array[5] int g = {1, 2, 3, 4, 200000000}; int far = g[5]; }
        parameters { real x; }
        """;

    [Fact]
    public void TransformedDataChangeOnceAlthoughTheHeapGrows()
    {
        using TestModel model = new("""
            functions { int depth(int n) { return n == 0 ? 0 : 1 + depth(n - 1); } }
            transformed data {
              vector[2] v = [1, 2]';
              vector[depth(2)] w;
              v *= 2;
              int n = depth(3);
            }
            generated quantities { vector[2] result = v; }
            """);
        Assert.Equal([2, 4], model.Draw()["result"]);
    }

    [Fact]
    public void CallsThatAreNotDifferentiatedGiveTheirMemoryBack()
    {
        // The 4,095 calls ask for 4 GB in all.
        using TestModel model = new("""
            functions {
              int leaves(int n) {
                array[130000] int counts;
                counts[n + 1] = n == 0 ? 1 : leaves(n - 1) + leaves(n - 1);
                return counts[1] > 0 ? 1 : counts[n + 1];
              }
            }
            generated quantities { int count = leaves(11); }
            """);
        Assert.Equal([2048], model.Draw()["count"]);
    }

    [Theory]
    [InlineData("add_lp(x, 3); target += target();", 24, 24)]
    [InlineData("target += x * x; double_lp(2);", 16, 16)]
    [InlineData("for (i in 1:9) add_lp(x, 1); target += target();", 72, 72)]
    public void TheRunningTargetPassesThroughRecursiveFunctions(string statements, double value, double slope)
    {
        using TestModel model = new($$"""
            functions {
              void add_lp(real x, int n) { if (n > 0) { target += x * x; add_lp(x, n - 1); } }
              void double_lp(int n) { if (n > 0) { target += target(); double_lp(n - 1); } }
            }
            parameters { real x; } model { {{statements}} }
            """);
        (double actual, double[] gradient) = model.Evaluate(2);
        Assert.Equal((value, slope), (actual, gradient[0]));
    }

    [Theory]
    [InlineData("for (i in 1:5) target += x * exp(head(d, n)[g[i]]);", "the index 200000000 is out of range; the size is 5")]
    [InlineData("for (i in 1:5) target += x * exp(d[1:n][i * 10000000 - 9999999]);", "the index 10000001 is out of range")]
    [InlineData("target += x * (to_matrix(d)[:, 1:(n - 4)] * rep_matrix(1, 900000, 2));", "they are 1 and 900000")]
    [InlineData("target += (rep_matrix(x, n, 50000) + rep_matrix(x, 50000, n)) \\ rep_vector(1, 50000);", "are 5 and 50000")]
    public void DataAreNotReadAheadOfACheckThatDependsOnParameters(string statements, string message)
    {
        using TestModel model = new($"{Data} model {{ int n = x > 0 ? 5 : 4; {statements} }}");
        Assert.Contains(message, Assert.Throws<ModelException>(() => model.Evaluate(1)).Message);
    }

    [Theory]
    [InlineData("if (far > 5) reject(\"too far: \", g); target += x * d[far];")]
    [InlineData("for (i in 1:9) { int k = x > 0 ? far : 1; print(i); if (!(k > 0 && k <= 5)) reject(\"too far\"); target += x * d[k]; }")]
    public void ARejectionGuardsTheIndexAfterIt(string statements)
    {
        using TestModel model = new($"{Data} model {{ {statements} }}");
        Assert.Equal(double.NegativeInfinity, model.Evaluate(1).Value);
        Assert.Contains("too far", model.Evaluator.LastRejection);
    }

    [Fact]
    public void ARejectionInGeneratedQuantitiesGuardsTheIndexAfterIt()
    {
        using TestModel model = new(Data + """generated quantities { if (far > 5) reject("too far"); real y = d[far]; }""");
        Rng rng = default;
        Assert.False(model.Evaluator.WriteDraw([1], ref rng, new double[2]));
        Assert.Contains("too far", model.Evaluator.LastRejection);
    }

    [Theory]
    [InlineData("target += x * d[k:3];")]
    [InlineData("for (i in k:3) target += x * d[i];")]
    public void AStartThatWasNeverSetIsReported(string statements) => Assert.Contains(
        "the range -2147483648:3 is too long",
        Assert.Throws<InputException>(() => new TestModel($"{Data} model {{ int k; {statements} }}")).Message);

    [Theory]
    [InlineData("-zeros[i]")]
    [InlineData("zeros[i] * (i - 20)")]
    public void AnIntegerZeroHasNoSignInLanes(string zero)
    {
        using TestModel model = new($$"""
            transformed data { array[16] int zeros = rep_array(0, 16); }
            generated quantities { array[16] int k; for (i in 1:16) k[i] = {{zero}}; }
            """);
        Assert.All(model.Draw()["k"], k => Assert.Equal(double.PositiveInfinity, 1 / k));
    }

    [Theory]
    [InlineData("log_mix(x, 1, 2)", 0, 2, 0.36787944117144233 - 1)]
    [InlineData("log_mix(x, 1, 2)", 1, 1, 1 - Math.E)]
    [InlineData("log_mix(0.5, x, negative_infinity())", 1, 1 - 0.6931471805599453, 1)]
    [InlineData("append_array(rep_array([1, 2, 3], 0), {[x, 1]})[1] + append_array({[x, 1]}, rep_array([1], 0))[1]", 3, 8, 2)]
    [InlineData("sd([x])", 3, 0, 0)]
    [InlineData("distance([x, 0], [0, 4])", 3, 5, 0.6)]
    [InlineData("distance([x, 0]', [0, 4]) + distance([x, 0], [0, 4]')", 3, 10, 1.2)]
    [InlineData("squared_distance([x, 0], [0, 4]) + squared_distance([x]', [1]) + squared_distance([x], [1]')", 3, 33, 14)]
    [InlineData("columns_dot_self([x, 1]')[1] + columns_dot_self([x, 1])[1]", 3, 19, 12)]
    [InlineData("rows_dot_self([x, 1]')[1] + rows_dot_self([x, 1])[1]", 3, 19, 12)]
    [InlineData("columns_dot_product([x, 1]', [2, 5]')[1] + columns_dot_product([x, 1], [2, 5])[2]", 3, 16, 2)]
    [InlineData("rows_dot_product([x, 1]', [2, 5]')[2] + rows_dot_product([x, 1], [2, 5])[1]", 3, 16, 2)]
    public void AFunctionHasItsValueAndSlope(string expression, double x, double value, double slope)
    {
        using TestModel model = new($"parameters {{ real x; }} model {{ target += {expression}; }}");
        (double actual, double[] gradient) = model.Evaluate(x);
        TestModel.AssertClose(value, actual, 1e-14);
        TestModel.AssertClose(slope, gradient[0], 1e-14);
    }

    [Theory]
    [InlineData("ordered[N]", 0)]
    [InlineData("positive_ordered[N]", 0)]
    [InlineData("simplex[N]", 1)]
    [InlineData("unit_vector[N]", 1)]
    [InlineData("sum_to_zero_vector[N]", 0)]
    [InlineData("sum_to_zero_matrix[N, 2]", 0)]
    [InlineData("sum_to_zero_matrix[2, N]", 0)]
    [InlineData("row_stochastic_matrix[N, 1]", 0)]
    [InlineData("column_stochastic_matrix[1, N]", 0)]
    [InlineData("corr_matrix[N]", 0)]
    [InlineData("cov_matrix[N]", 0)]
    [InlineData("cholesky_factor_corr[N]", 0)]
    [InlineData("cholesky_factor_cov[2, N]", 0)]
    public void TheSmallestConstrainedValuesMeetTheirConstraints(string type, int least)
    {
        for (int n = least; n <= 2; n++)
        {
            using TestModel model = new($$"""
                transformed data { int N = {{n}}; }
                parameters { {{type}} y; array[0] {{type}} none; }
                transformed parameters { {{type}} checked = y; }
                model { target += sum(sin(checked)); }
                """);
            model.AssertGradientAt(TestModel.RandomPoint(model.Model.Dimension, n), $"{type} with N = {n}");
        }
    }
}
