using Catena.Modeling.Text;
using Catena.Numerics.Randomness;
using Catena.Numerics.Special;

namespace Catena.Modeling.Tests.Compiler;

public sealed class LaneTests
{
    private static readonly int[] Widths = [128, 256, 512];

    /// <summary>Consecutive, strided and gathered access, a branch, and a function with no vector form, at every short length.</summary>
    [Fact]
    public void LanesAgreeWithScalarCodeAtEveryLength()
    {
        const string Source = """
            data { int N; }
            transformed data { array[N] int g; for (n in 1:N) g[n] = (7 * n) % 3 + 1; }
            parameters { vector[N] x; array[N] vector[2] pairs; vector[3] level; }
            model {
              array[N] vector[2] out;
              for (n in 1:N) {
                if (x[n] > 0) out[n, 1] = exp(x[n]) * level[g[n]]; else out[n, 1] = lgamma(2 + pairs[n, 2]);
                out[n, 2] = n * pairs[N + 1 - n, 1];
              }
              for (n in 1:N) target += out[n, 1] * sin(out[n, 2]);
            }
            """;
        foreach (int length in Enumerable.Range(0, 19).Concat([23, 24, 25, 31, 32, 33]))
        {
            using TestModel scalar = new(Source, $$"""{"N": {{length}}}""", new Pipeline(null, default));
            using TestModel lanes = new(Source, $$"""{"N": {{length}}}""", new Pipeline(Widths[length % 3], default));
            double[] point = TestModel.RandomPoint(scalar.Model.Dimension, length);
            TestModel.AssertClose(scalar.Evaluate(point).Value, lanes.Evaluate(point).Value, 1e-13);
            Assert.All(scalar.Evaluate(point).Gradient.Zip(lanes.Evaluate(point).Gradient), pair =>
                TestModel.AssertClose(pair.First, pair.Second, 1e-13));
        }
    }

    [Theory]
    [InlineData("exp")]
    [InlineData("log")]
    [InlineData("log1p")]
    public void VectorFunctionsAreWithinTwoUlpsAndTheSameAtEveryWidth(string name)
    {
        Func<double, double> scalar = name switch { "exp" => Math.Exp, "log" => Math.Log, _ => SpecialFunctions.Log1p };
        Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, 0);
        double[] edges =
        [
            0, -0.0, 1, -1, 2, 0.5, double.Epsilon, 2.2250738585072014e-308, double.MaxValue,
            double.NaN, double.PositiveInfinity, double.NegativeInfinity,
            709.78, 709.79, -708.4, -745.1, -745.2, -1e300, 1 - 1e-16, 1 + 2e-16, Math.Sqrt(0.5), Math.Sqrt(2), -1 + 1e-16,
        ];
        double[] x = [.. edges.Concat(Enumerable.Range(0, 200_000).Select(i => (i % 4) switch
        {
            0 => BitConverter.UInt64BitsToDouble(rng.NextUInt64()),
            1 => 1500 * (rng.NextUniform() - 0.5),
            2 => 4 * rng.NextUniform() - 1,
            _ => Math.Pow(10, -20 * rng.NextUniform()) * (rng.NextUniform() - 0.5),
        })).Where(value => name != "log1p" || !(value < -1))];
        double[][] results = [.. Widths.Select(bits =>
        {
            using TestModel model = new(
                $"parameters {{ vector[{x.Length}] x; }} generated quantities {{ vector[{x.Length}] y = {name}(x); }}",
                pipeline: new Pipeline(bits, default));
            return model.Draw(x)["y"];
        })];
        Assert.Equal(results[0], results[1]);
        Assert.Equal(results[0], results[2]);
        foreach ((double argument, double actual) in x.Zip(results[0]))
        {
            double expected = scalar(argument), ulp = Math.BitIncrement(Math.Abs(expected)) - Math.Abs(expected);
            Assert.True(
                expected.Equals(actual) || Math.Abs(expected - actual) <= 2 * ulp, $"{name}({argument:R}) is {expected:R}, not {actual:R}");
        }

        // Identical results would mean that the scalar function was called after all.
        Assert.NotEqual(x.Select(scalar), results[0]);
    }

    /// <summary>
    /// The range check negates a compound condition, where on AVX-512 hardware the JIT sets mask bits beyond a narrow vector.
    /// </summary>
    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void ACheckFailsOnlyInTheLaneThatBreaksIt(int bits)
    {
        static string Source(int last) =>
            $"parameters {{ vector[27] v; }} model {{ for (i in 1:{last}) for (j in 2:27) target += sum(v[j:(i % 29 + 1)]); }}";
        using TestModel valid = new(Source(26), pipeline: new Pipeline(bits, default));
        Assert.Equal(26, valid.Evaluate(new double[27]).Gradient[^1]);
        InputException failure = Assert.Throws<InputException>(() => new TestModel(Source(27), pipeline: new Pipeline(bits, default)));
        Assert.Contains("the range 2:28 is out of range", failure.Message);

        using TestModel model = new("parameters { vector[40] s; } model { 0 ~ normal(0, s); }", pipeline: new Pipeline(bits, default));
        for (int bad = 0; bad < 40; bad++)
        {
            Assert.Equal(double.NegativeInfinity, model.Evaluate([.. Enumerable.Range(0, 40).Select(i => i < bad ? 1.0 : -1.0 - i)]).Value);
            Assert.Contains($"the scale must be positive, but is {-1 - bad}\n", model.Evaluator.LastRejection);
        }
    }
}
