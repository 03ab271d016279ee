using Catena.Modeling.Data;
using Catena.Modeling.Emission;
using Catena.Modeling.Library;
using Catena.Modeling.Models;
using Catena.Modeling.Rows;
using Catena.Modeling.Tests.Compiler;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;
using Catena.Numerics.Special;

namespace Catena.Modeling.Tests.Rows;

public sealed class ShardTests
{
    private const string Poisson = "model { s ~ exponential(1); vector[N] mu = X * b + e[g]; c ~ poisson_log(mu); }";

    private static readonly Lazy<SplitModel> Counts = new(() => new SplitModel(Poisson));

    [Fact]
    public void UnequalShardsLessTheSharedPartMakeTheWhole()
    {
        SplitModel model = Counts.Value;
        IModel shared = model.Split.BindShared(model.Values, model.Layout, 1, null, default);
        double[] position = TestModel.RandomPoint(shared.Dimension, 2);
        using IModelEvaluator once = shared.CreateEvaluator(null, default);
        double[] none = SplitModel.At(once, position), total = none;
        foreach ((int first, int count) in new[] { (0, 1), (1, 0), (1, 36) })
        {
            IEnumerable<RowBlock> blocks = model.Blocks(model.DataOf(Enumerable.Range(first, count)));
            using IModelEvaluator part =
                model.Split.BindRows(model.Values, model.Layout, count, blocks, 1, default).CreateEvaluator(null, default);
            total = [.. SplitModel.At(part, position).Select((value, i) => total[i] + value - none[i])];
        }

        SplitModel.AssertClose(model.Ordinary(Enumerable.Range(0, 37), position), total, "the sum");
    }

    [Theory]
    [InlineData(16)]
    [InlineData(37)]
    public void ManyPointsAtOnceGiveTheBitsOfEachAlone(int pageRows)
    {
        ShardModel shard = Counts.Value.Shard(pageRows);
        double[][] points = [.. Enumerable.Range(0, 3).Select(seed => TestModel.RandomPoint(shard.Dimension, seed))];
        Array.Fill(points[1], double.NaN);
        double[] densities = new double[3], gradients = new double[3 * shard.Dimension];
        using IShardEvaluator evaluator = shard.CreateShardEvaluator(default);
        evaluator.EvaluateMany([.. points.SelectMany(point => point)], densities, gradients);

        Assert.False(double.IsFinite(densities[1]));
        foreach (int i in (int[])[0, 2])
            Assert.Equal(SplitModel.At(evaluator, points[i]), gradients.Chunk(shard.Dimension).ElementAt(i).Prepend(densities[i]));
    }

    [Fact]
    public void AMinibatchChangesNoBitOfAFullPassAndNeitherAllocates()
    {
        ShardModel shard = Counts.Value.Shard(pageRows: 16);
        double[] position = TestModel.RandomPoint(shard.Dimension, 3), gradient = new double[shard.Dimension];
        using IModelEvaluator evaluator = shard.CreateEvaluator(null, default);
        double[] before = SplitModel.At(evaluator, position);
        using IBatchEvaluator batch = shard.CreateBatchEvaluator(5, default);
        Assert.Equal(before, SplitModel.At(evaluator, position));
        TestModel.AssertClose(before[0], evaluator.LogDensity(position), 1e-14);
        using IModelEvaluator ordinary =
            Counts.Value.Program.Bind(Counts.Value.Values, 1, null, CancellationToken.None).CreateEvaluator(null, default);
        TestModel.AssertClose(before[0], ordinary.LogDensity(position), 1e-13);
        TestModel.AssertClose(ordinary.LogDensityWithoutJacobian(position), evaluator.LogDensityWithoutJacobian(position), 1e-13);

        int[] rows = [36, 0, 7, 8, 20];
        long allocated = GC.GetAllocatedBytesForCurrentThread();
        batch.Select(rows);
        batch.Evaluate(position, gradient);
        evaluator.Evaluate(position, gradient);
        evaluator.LogDensity(position);
        Assert.Equal(allocated, GC.GetAllocatedBytesForCurrentThread());
        Assert.Throws<ArgumentOutOfRangeException>(() => batch.Select([0, 1, 2, 3, 37]));
        Assert.Throws<ArgumentOutOfRangeException>(() => batch.Select([0, 1]));
    }

    [Fact]
    public void ALargeShardNeedsLittleMoreMemoryThanTheRowsThatItReads()
    {
        const int Rows = 400_000;
        SplitModel model = new("transformed parameters { vector[N] mu = to_matrix(R) * b; } model { y ~ normal(mu, s); }", 1000, 9);
        RowBlock block = model.Blocks(model.Values, 1000).First();
        Pipeline pipeline = new(VectorApi.NativeBits, default);
        EmptyBinding empty = EmptyBinding.Of(model.Split.Plan, model.Values, 1, null, pipeline);
        double[] position = TestModel.RandomPoint(empty.Program.Dimension, 4);

        long before = GC.GetAllocatedBytesForCurrentThread();
        ShardModel shard = new(empty, model.Layout, Rows, Enumerable.Repeat(block, Rows / 1000), 1, pipeline);
        using IModelEvaluator evaluator = shard.CreateEvaluator(null, default);
        double[] whole = SplitModel.At(evaluator, position);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, Rows * 80L, Rows * 88L);

        using IModelEvaluator shared = shard.ModelOf(0, default).CreateEvaluator(null, default);
        double[] none = SplitModel.At(shared, position), once = model.Ordinary(Enumerable.Range(0, 1000), position);
        SplitModel.AssertClose([.. once.Zip(none, (all, prior) => prior + Rows / 1000 * (all - prior))], whole, "repeated rows");
        Assert.Contains("use more shards", Assert.Throws<InputException>(
            () => model.Split.BindRows(model.Values, model.Layout, 30_000_000, [], 1, default)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void RememberedLogFactorialsHaveTheSameBits()
    {
        double[] arguments = [-1, 0, 1, 2, 2.5, 3, 1023, 1024, 4294967299, double.NaN];
        Assert.All([.. arguments, .. arguments], x => Assert.Equal(SpecialFunctions.LogGamma(x), LogFactorials.LogGamma(x)));
    }

    [Fact]
    public void DrawsLeaveOutWhatDependsOnRows()
    {
        SplitModel model = new("""
            transformed data { real first = y[1]; int wide = cols(X); }
            transformed parameters { vector[N] mu = X * b; real twice = 2 * a; }
            model { y ~ normal(mu + twice, s); }
            generated quantities {
              array[N] real y_rep = normal_rng(mu, s); real top = max(y_rep); real per_row = a / N; real lead = first;
              real kept; real last = 0; int before = 0; int width = wide + cols(X);
              for (k in 1:3) { real t = k * twice; kept = t; last += mu[k]; }
              for (k in 1:3) { real t = y[k]; if (t > 0) break; before += 1; }
            }
            """);
        Assert.Equal(["mu", "y_rep", "top", "per_row", "lead", "last", "before"], model.Split.Omitted);
        IModel shared = model.Split.BindShared(model.Values, model.Layout, 1, null, default);
        Assert.Equal(["a", "s", "b", "e", "p", "twice", "kept", "width"], shared.Variables.Select(variable => variable.Name));
        using IModelEvaluator evaluator = shared.CreateEvaluator(null, default);
        double[] position = new double[shared.Dimension], draw = new double[shared.Variables.Sum(variable => variable.Length)];
        evaluator.Unconstrain(TestModel.Values("""{"a": 1.5}"""), position);
        Rng rng = default;
        Assert.True(evaluator.WriteDraw(position, ref rng, draw));
        Assert.Equal([3, 9, 6], draw[^3..]);
    }

    [Fact]
    public void ARowThatRejectsAPointRejectsItForTheShardAndSaysWhy()
    {
        ShardModel shard = new SplitModel("model { for (n in 1:N) if (y[n] > 1.5 + a) reject(\"too far\"); }", rows: 32).Shard(8);
        using IModelEvaluator evaluator = shard.CreateEvaluator(null, default);
        double[] position = new double[shard.Dimension];
        Assert.Equal(double.NegativeInfinity, SplitModel.At(evaluator, position)[0]);
        Assert.Contains("too far", evaluator.LastRejection, StringComparison.Ordinal);
        Assert.Contains("too far", evaluator.Explain(position), StringComparison.Ordinal);
        position[0] = 1;
        Assert.Null(evaluator.Explain(position));
    }

    [Theory]
    [InlineData("model { y ~ normal(b[g], s); }", "the index 4 is out of range; the size is 3")]
    [InlineData("model { c ~ bernoulli(p[1]); }", "bernoulli_lpmf: ")]
    [InlineData("transformed data { vector<lower=0>[N] x = y; } model { x ~ normal(a, s); }", "but must be at least 0")]
    [InlineData("transformed data { for (v in y) if (v < 0) reject(\"negative\"); } model { w ~ normal(a, s); }", "negative")]
    public void RowsThatNoParametersCouldSuitStopTheLoading(string source, string message)
    {
        SplitModel model = new(source);
        InputException failure = Assert.Throws<InputException>(
            () => model.Split.BindRows(model.Values, model.Layout, 37, model.Blocks(model.Values), 1, default));
        Assert.Contains(message, failure.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("y ~ normal(a + X * b, s); target += N * a;", null)]
    [InlineData("y ~ normal(a, s); a ~ normal(0, 1 / sqrt(N + 1));", "log density")]
    [InlineData("for (n in 2:N) y[n] ~ normal(a * y[n - 1], s);", "log density")]
    public void TheNumericalCheckStandsWithoutTheAnalysis(string statements, string? difference)
    {
        SplitModel model = new("model { y ~ normal(X * b, s); }");
        RowPlan plan = model.Split.Plan;
        plan = plan with { Shared = plan.Shared with { Model = SplitModel.Parse($"model {{ {statements} }}").Syntax.Model } };
        Exception? failure = Record.Exception(() => RowVerifier.Verify(
            plan, model.Values, model.Layout, model.Blocks(model.Values, 100).First(), 1, new Pipeline(VectorApi.NativeBits, default)));
        if (difference is null)
            Assert.Null(failure);
        else
            Assert.Contains($"on 37 of them its {difference} is", Assert.IsType<InputException>(failure).Message, StringComparison.Ordinal);
    }
}
