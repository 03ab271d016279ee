namespace Catena.Modeling.Tests.Compiler;

public sealed class LoopPassTests
{
    private const string Head = """
        transformed data {
          int N = 600; vector[N] x; array[N] int g;
          for (n in 1:N) { x[n] = sin(n); g[n] = n % 7 + 1; }
        }
        parameters { real a; vector[7] u; vector[N] v; }
        """;

    /// <summary>Without the check, the inner loop would never end.</summary>
    [Fact]
    public void ACheckStaysAheadOfALoopThatReliesOnIt()
    {
        using TestModel model = new($$"""
            {{Head}} model {
              for (n in 1:N) {
                if (exp(u[g[n]]) < 1) reject("negative");
                real t = exp(v[n]);
                while (t > 0.01) t /= exp(u[g[n]]);
                target += t;
              }
            }
            """);
        Assert.Equal(double.NegativeInfinity, model.Evaluate([.. Enumerable.Repeat(-1.0, model.Model.Dimension)]).Value);
        Assert.Contains("negative", model.Evaluator.LastRejection);
    }

    [Fact]
    public void ARejectedPointDoesNotMeetALaterIndexThatIsOutOfRange()
    {
        using TestModel model = new($$"""
            {{Head}} model {
              for (n in 1:N) {
                if (a * g[n] > 1) reject("too large");
                int j = a > 0.5 ? 9 : 1;
                vector[20] q;
                for (i in 1:20) q[i] = u[j] * i;
                target += q[g[n]] * v[n];
              }
            }
            """);
        Assert.Equal(double.NegativeInfinity, model.Evaluate([.. Enumerable.Repeat(1.0, model.Model.Dimension)]).Value);
        Assert.Contains("too large", model.Evaluator.LastRejection);
    }

    [Fact]
    public void ARejectionKeepsItsOwnNumbersBesideASumOfSquares()
    {
        using TestModel model = new($$"""
            {{Head}} model {
              for (n in 1:N) {
                real t = x[n], mu = sqrt(a) * t;
                if (!(mu == mu)) reject(t, " gives ", mu);
                target += -square(cos(n) - mu);
              }
            }
            """);
        Assert.Equal(double.NegativeInfinity, model.Evaluate([.. Enumerable.Repeat(-1.0, model.Model.Dimension)]).Value);
        Assert.Contains("0.841471 gives nan", model.Evaluator.LastRejection);
    }

    /// <summary>The body is emitted as several methods, and the column's offset is found in an earlier one than the last loop.</summary>
    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void AGatherFindsItsColumnInALongProcedure(int bits)
    {
        string between = string.Concat(Enumerable.Range(1, 150).Select(k => $"target += sin({k} * v[i]);"));
        string source = $$"""
            {{Head}} model {
              matrix[7, 7] m = to_matrix(v[1:49], 7, 7);
              for (i in 1:20) {
                int column = g[i];
                target += m[1, column] * (column > 3 * v[i] ? a : u[1]);
                {{between}}
                for (n in 1:N) target += sin(m[g[n], column] * v[n] * v[i]);
              }
            }
            """;
        using TestModel scalar = new(source, pipeline: new Pipeline(null, default)), lanes = new(source, pipeline: new(bits, default));
        double[] point = TestModel.RandomPoint(scalar.Model.Dimension, 1);
        TestModel.AssertClose(scalar.Evaluate(point).Value, lanes.Evaluate(point).Value, 1e-12);
        Assert.All(scalar.Evaluate(point).Gradient.Zip(lanes.Evaluate(point).Gradient), pair =>
            TestModel.AssertClose(pair.First, pair.Second, 1e-10));
    }
}
