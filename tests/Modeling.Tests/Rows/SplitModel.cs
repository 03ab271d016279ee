using System.Text.Json;
using Catena.Modeling.Data;
using Catena.Modeling.Emission;
using Catena.Modeling.Models;
using Catena.Modeling.Rows;
using Catena.Modeling.Tests.Compiler;
using Catena.Modeling.Text;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Tests.Rows;

/// <summary>A program over one set of made-up data, split by N. Its blocks may leave out the data, and add to the parameters.</summary>
internal sealed class SplitModel
{
    public const string Data = """
        data {
          int<lower=1> N; int K; int J;
          vector[N] y; vector<lower=0>[N] w; array[N] int<lower=0, upper=1> z; array[N] int<lower=0> c; array[N] int<lower=1, upper=J> g;
          matrix[N, K] X; array[N] row_vector[K] R; array[N] vector[K] V; array[N] matrix[2, K] M; vector[J] u;
        }
        """;

    public const string Parameters = "parameters { real a; real<lower=0> s; vector[K] b; vector[J] e; simplex[J] p; }";

    private readonly int columns;

    public SplitModel(string source, int rows = 37, int columns = 3)
    {
        this.columns = columns;
        Program = Parse(source);
        Split = RowProgram.Split(Program, "N");
        Values = DataOf(Enumerable.Range(0, rows));
        using IRowReader reader = Split.RowsOf(Values);
        Layout = reader.Layout;
    }

    public StanProgram Program { get; }

    public RowProgram Split { get; }

    public DataSet Values { get; }

    public RowLayout Layout { get; }

    /// <summary>The source with the data and the parameters put in, each on a line before the rest, unless it has its own.</summary>
    public static StanProgram Parse(string source)
    {
        int Before(params string[] blocks) =>
            blocks.Select(block => source.IndexOf(block, StringComparison.Ordinal)).Where(at => at >= 0).Append(source.Length).Min();
        bool Has(string block) =>
            source.Replace("transformed " + block, "", StringComparison.Ordinal).Contains(block, StringComparison.Ordinal);
        if (!Has("parameters {"))
            source = source.Insert(Before("transformed parameters {", "model {", "generated quantities {"), Parameters + "\n");
        if (!Has("data {"))
            source = source.Insert(Before("transformed data {", "parameters {"), Data.ReplaceLineEndings(" ") + "\n");
        return StanProgram.Parse(new SourceText("m.stan", source));
    }

    /// <summary>The log density, then its gradient.</summary>
    public static double[] At(ILogDensity density, double[] position)
    {
        double[] result = new double[1 + position.Length];
        result[0] = density.Evaluate(position, result.AsSpan(1));
        return result;
    }

    public static void AssertClose(double[] expected, double[] actual, string what)
    {
        Assert.All(expected, value => Assert.True(double.IsFinite(value), what));
        foreach ((double wanted, double found) in expected.Zip(actual))
            TestModel.AssertClose(wanted, found, 1e-9, what);
    }

    /// <summary>Data for the rows with these numbers. A row's values depend on its number alone.</summary>
    public DataSet DataOf(IEnumerable<int> rows)
    {
        int[] chosen = [.. rows];
        T[] Each<T>(int variable, Func<Func<double>, T> make) => Array.ConvertAll(chosen, row =>
        {
            Rng rng = Rng.ForStream((ulong)variable, StreamPurpose.RowCheck, row);
            return make(() => rng.NextUniform());
        });
        double[] Row(Func<double> next) => [.. Enumerable.Range(0, columns).Select(_ => next() - 0.5)];
        return TestModel.Values(JsonSerializer.Serialize(new Dictionary<string, object>
        {
            ["N"] = chosen.Length,
            ["K"] = columns,
            ["J"] = 4,
            ["u"] = new[] { 0.5, -1, 2, 0.25 },
            ["y"] = Each(0, next => 4 * next() - 2),
            ["w"] = Each(1, next => 0.5 + next()),
            ["z"] = Each(2, next => (int)(2 * next())),
            ["c"] = Each(3, next => (int)(9 * next())),
            ["g"] = Each(4, next => 1 + (int)(4 * next())),
            ["X"] = Each(5, Row),
            ["R"] = Each(6, Row),
            ["V"] = Each(7, Row),
            ["M"] = Each(8, next => new[] { Row(next), Row(next) }),
        }));
    }

    /// <summary>The rows in blocks that reuse one instance.</summary>
    public IEnumerable<RowBlock> Blocks(DataSet data, int capacity = 7)
    {
        using IRowReader reader = Split.RowsOf(data);
        for (RowBlock block = new(Layout.Width, capacity); reader.Read(block);)
            yield return block;
    }

    /// <summary>A shard of all the rows, with pages of the given size or of the usual one.</summary>
    public ShardModel Shard(int? pageRows = null)
    {
        Pipeline pipeline = new(VectorApi.NativeBits, default);
        return new ShardModel(
            EmptyBinding.Of(Split.Plan, Values, 1, null, pipeline), Layout, Values.LengthOf("y"), Blocks(Values), 1, pipeline, pageRows);
    }

    /// <summary>The answer of the program compiled in the ordinary way, for the rows with these numbers.</summary>
    public double[] Ordinary(IEnumerable<int> rows, double[] position)
    {
        using IModelEvaluator evaluator = Program.Bind(DataOf(rows), 1, null, CancellationToken.None).CreateEvaluator(null, default);
        return At(evaluator, position);
    }
}
