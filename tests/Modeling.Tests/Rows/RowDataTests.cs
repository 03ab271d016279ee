using Catena.Modeling.Data;
using Catena.Modeling.Rows;
using Catena.Modeling.Tests.Compiler;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Rows;

public sealed class RowDataTests
{
    private const string Declarations = """
        data {
          int<lower=2> N; int<upper=N> J; array[N] int<lower=0> trials; array[N] int<lower=0, upper=trials> y;
          matrix<upper=J>[N, 2] X; array[N] simplex[2] share;
        }
        """;

    private const string Good = """
        {"N": 3, "J": 2, "trials": [5, 6, 7], "y": [1, 2, 3],
         "X": [[0.1, 0.2], [0.3, 0.4], [0.5, 0.6]], "share": [[1, 0], [0.5, 0.5], [0.25, 0.75]]}
        """;

    private static readonly RowProgram Program = Split(Declarations);

    [Theory]
    [InlineData("6, 7]", "6, -7]", "d.json:1:35, row 3: 'trials' is -7, but must be at least 0")]
    [InlineData("2, 3]", "2, 8]", "d.json:1:51, row 3: 'y' is 8, but must be at most 7")]
    [InlineData("0.4", "2.5", "d.json:2:26, row 2: element [2] of this row of 'X' is 2.5, but must be at most 2")]
    [InlineData("0.6", "NaN", "d.json:2:38, row 3: element [2] of this row of 'X' is nan, but must be at most 2")]
    [InlineData("0.75", "0.5", "d.json:2:76, row 3: this row does not fit 'share'")]
    public void ARowThatDoesNotFitIsShownWhereTheFileHasIt(string good, string bad, string message)
    {
        CheckAll(Good);
        InputException failure = Assert.Throws<InputException>(() => CheckAll(Good.Replace(good, bad, StringComparison.Ordinal)));
        Assert.Equal(message, failure.Message.Split('\n')[0]);

        static void CheckAll(string json)
        {
            DataSet data = TestModel.Values(json);
            using IRowReader reader = Program.RowsOf(data);
            for (RowBlock block = new(reader.Layout.Width, 2); reader.Read(block);)
                Program.Check(data, reader.Layout, block, default);
        }
    }

    [Fact]
    public void AFractionInAColumnOfIntegersIsRefused()
    {
        DataSet data = TestModel.Values(Good);
        using IRowReader reader = Program.RowsOf(data);
        RowBlock block = new(reader.Layout.Width, 3);
        reader.Read(block);
        block[1, 1] = 2.5;
        AssertFails("row 2: 'y' is 2.5, but is declared as an integer", () => Program.Check(data, reader.Layout, block, default));
        AssertFails("a row gives it 2.5", () => Program.BindRows(data, reader.Layout, 3, [block], 1, default));
    }

    [Fact]
    public void BoundsOnTheCountAndByItApplyToTheTotal()
    {
        DataSet values = TestModel.Values("""{"J": 5}""");
        Program.CheckCount(values, 5);
        AssertFails("N is 1, but must be at least 2", () => Program.CheckCount(values, 1));
        AssertFails("J is 5, but must be at most 4", () => Program.CheckCount(values, 4));
        AssertFails("outside the range of an int", () => Program.CheckCount(values, 3_000_000_000));
    }

    [Fact]
    public void ValuesWithoutRowsReadBackToTheSameBits()
    {
        RowProgram program = Split("data { int N; vector[N] y; matrix[2, 3] m; vector[0] none; real one; }");
        double[] numbers = [-0.0, double.Epsilon, 0.1 + 0.2, double.PositiveInfinity, double.NegativeInfinity, double.MaxValue];
        DataSet values = DataSet.Union(
        [
            TestModel.Values("""{"N": 1, "y": [4], "one": "NaN", "unused": 1}"""),
            new DataSet("more", new Dictionary<string, DataValue> { ["m"] = new([2, 3], numbers, null) }),
        ]);
        DataSet read = DataFile.Parse(program.WithoutRows(values));
        Assert.Equal(["m", "none", "one"], read.Variables.Order());
        Assert.Equal(
            numbers.Select(BitConverter.DoubleToInt64Bits),
            read.Require("m", [2, 3], false, default).Select(BitConverter.DoubleToInt64Bits));
        Assert.Equal([double.NaN], read.Require("one", [], false, default));
    }

    [Fact]
    public void ATableIsCompletedFromTheValues()
    {
        RowProgram program = Split("data { int N; vector[N] w; matrix[N, 2] X; }");
        IRowReader Completed(string json) => program.Complete(Table(), TestModel.Values(json));
        using IRowReader rows = Completed("""{"w": [7, 8, 9]}""");
        RowBlock block = new(3, 2);
        Assert.True(rows.Read(block) && rows.Read(block));
        Assert.Equal([9, 5, 6], Enumerable.Range(0, 3).Select(column => block[0, column]));
        Assert.False(rows.Read(block));

        AssertFails("'w' needs a value for each row, but t.json lacks it", () => Completed("{}"));
        AssertFails("'w' has 2 rows in d.json, but t.json has more", () => DataSet.Empty.With(Completed("""{"w": [7, 8]}""")));
        AssertFails("'w' has 4 rows in d.json, but t.json has 3", () => DataSet.Empty.With(Completed("""{"w": [7, 8, 9, 1]}""")));
        AssertFails("with 3 numbers in each row", () => Split("data { int N; matrix[N, 3] X; }").Complete(Table(), DataSet.Empty));
        AssertFails("its first size is not N", () => Split("data { int N; vector[N] w; }").Complete(Table(), DataSet.Empty));
    }

    [Fact]
    public void AWholeTableJoinsOtherValues()
    {
        DataSet data = TestModel.Values("""{"K": 2}""").With(Table());
        void Bind(string declaration) => Parse($"data {{ {declaration} }}").Bind(data, 1, null, CancellationToken.None);
        Assert.Equal([1, 2, 3, 4, 5, 6], data.Require("X", [3, 2], false, default));
        Assert.Equal([3], data.Require("N", [], true, default));
        AssertFails("in data row 3 of t.json, X[3,1] is 5", () => Bind("matrix<upper=4>[3, 2] X;"));
        AssertFails("'y' is missing from d.json and t.json", () => Bind("real y;"));
        AssertFails("'X' is given twice, in d.json and in t.json", () => TestModel.Values("""{"X": 2}""").With(Table()));
        AssertFails("'N' is not the number of rows in t.json", () => TestModel.Values("""{"N": 2}""").With(Table()));
    }

    [Theory]
    [InlineData("int N; int J; vector[N] y; vector[J] u;", "vector[J] a;", "y ~ normal(sum(a .* u), 1);", "N")]
    [InlineData("int N; int M; vector[N] y; vector[M] unseen;", "real a;", "y ~ normal(a, 1);", "N")]
    [InlineData("int N; int M; vector[N] y; vector[M] z;", "real a;", "y ~ normal(a, 1); z ~ normal(a, 1);", null)]
    [InlineData("int N; vector[N] y;", "real a;", "y[2:N] ~ normal(a * y[1:N - 1], 1);", null)]
    public void TheCountIsGuessedOnlyWhenOneSizeWillDo(string data, string parameters, string model, string? count) =>
        Assert.Equal(count, RowProgram.Guess(Parse($"data {{ {data} }} parameters {{ {parameters} }} model {{ {model} }}"))?.Count);

    [Fact]
    public void ACountMustBeAnIntegerThatSizesData()
    {
        StanProgram program = Parse("data { int N; int K; vector[N] y; }");
        AssertFails("has no 'n' to count the rows; the first sizes of its data are N", () => RowProgram.Split(program, "n"));
        AssertFails("'y' cannot count the rows", () => RowProgram.Split(program, "y"));
        AssertFails("'K' counts no rows", () => RowProgram.Split(program, "K"));
    }

    private static StanProgram Parse(string source) => StanProgram.Parse(new SourceText("m.stan", source));

    private static RowProgram Split(string source) => RowProgram.Split(Parse(source), "N");

    private static IRowReader Table() => Split("data { int N; matrix[N, 2] X; }")
        .RowsOf(DataFile.Parse(new SourceText("t.json", """{"N": 3, "X": [[1, 2], [3, 4], [5, 6]]}""")));

    private static void AssertFails(string message, Action action) =>
        Assert.Contains(message, Assert.Throws<InputException>(action).Message, StringComparison.Ordinal);
}
