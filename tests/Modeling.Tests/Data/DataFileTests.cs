using System.Globalization;
using Catena.Modeling.Data;
using Catena.Modeling.Text;
using CsCheck;

namespace Catena.Modeling.Tests.Data;

public class DataFileTests
{
    private const double Inf = double.PositiveInfinity;

    private static readonly SourceSpan Declared = new(new SourceText("m.stan", "... x;"), 4, 1);
    private static readonly Snapshot Errors = new("Data/errors.snapshot");

    public static TheoryData<string> ErrorTitles => Errors.Titles;

    [Theory]
    [InlineData("""{"x": [[1, 2, 3], [4, 5, 6]]}""")]
    [InlineData("""  {"\u0078":[[1.0,2e0,0.3E+1],[4,5,6]]}  """)]
    [InlineData("x <- structure(c(1, 4, 2, 5, 3, 6), .Dim = c(2, 3))")]
    [InlineData("\"x\" <-\nstructure(c(1L, 4L, 2L, 5L, 3L,\n6L), dim = 2:3, dimnames = list(NULL, c(\"a)\", \"b\", \"c\")))\n")]
    [InlineData("# a comment\n`x` = structure(.Data = as.integer(c(1, 4, 2, 5, 3, 6)), # rows (\n .Dim = as.integer(c(2, 3)));")]
    [InlineData("x <- structure(c(0x1p+0, 0x1p+2, 0x2, 0x1.4p+2, 0x1.8p+1, 6), dim = c(2L, 3L))")]
    public void EveryFormOfAMatrixReadsLastIndexFastest(string text) =>
        Assert.Equal([1, 2, 3, 4, 5, 6], Require(text, [2, 3], isInteger: true));

    [Theory]
    [InlineData("""{"x": ["NaN", "Inf", "-Inf", "+inf", "Infinity", "-Infinity"]}""", double.NaN, Inf, -Inf, Inf, Inf, -Inf)]
    [InlineData("""{"x": [NaN, Inf, -Inf, +inf, Infinity, -Infinity]}""", double.NaN, Inf, -Inf, Inf, Inf, -Inf)]
    [InlineData("""{"x": [true, false]}""", 1.0, 0.0)]
    [InlineData("""{"x": 7}""", 7.0)]
    [InlineData("x <- c(NaN, Inf, -Inf, TRUE, F, 1e+05, -.5)", double.NaN, Inf, -Inf, 1.0, 0.0, 1e5, -0.5)]
    [InlineData("x <- c(-1:1, 3L:2L, - 4)", -1.0, 0.0, 1.0, 3.0, 2.0, -4.0)]
    [InlineData("x <- c(a = 1.5, `b c` = 2)", 1.5, 2.0)]
    [InlineData("x <- double(2)", 0.0, 0.0)]
    [InlineData("x <- structure(2:1, levels = c(\"a\", \"b\"), class = \"factor\")", 2.0, 1.0)]
    [InlineData("N<-1;x<-7 y<-2", 7.0)]
    public void ReadsEverySpellingOfANumber(string text, params double[] expected) =>
        Assert.Equal(expected, Require(text, [expected.Length]));

    [Theory]
    [InlineData("""{"x": []}""", 0, 0)]
    [InlineData("""{"x": []}""", 3, 0)]
    [InlineData("""{"x": [[], []]}""", 2, 0, 4)]
    [InlineData("{}", 0)]
    [InlineData("", 0)]
    [InlineData("x <- integer(0)", 0, 2)]
    [InlineData("x <- c()", 0)]
    [InlineData("x <- structure(numeric(0), .Dim = c(0L, 3L))", 0, 3)]
    public void AVariableWithoutElementsMayBeEmptyOrLeftOut(string text, params int[] shape) => Assert.Empty(Require(text, shape));

    [Theory]
    [InlineData("""{"a": "te\"xt", "b": {"1": [null, {}]}, "c": [[1], [2, 3], 4], "a": 1, "x": [3.0], "e": null}""")]
    [InlineData("a <- c(\"x <- 1\", 'y')\nb <- list(x = 1, NA)\nf <-\nfunction (x = 2) \n{\n x <- 1\n}\nx <- 3\nr <- "
    + "1:2000000000\nq <- 1/3\nn <- NULL")]
    public void UnusedVariablesMayHoldAnything(string text) => Assert.Equal([3], Require(text, [], isInteger: true));

    [Fact]
    public void TheLocaleChangesNothing()
    {
        CultureInfo before = CultureInfo.CurrentCulture, commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NumberGroupSeparator) = (",", ".");
        CultureInfo.CurrentCulture = commas;
        try
        {
            Assert.Contains("x is 1.5,", Assert.Throws<InputException>(() => Require("x <- 1.500", [], isInteger: true)).Message,
                StringComparison.Ordinal);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void BothFormatsGiveBackAnyArrayAndThePlaceOfEachElement()
    {
        var arrays = Gen.Int[1, 4].Array[3].SelectMany(shape =>
            Gen.Double.Array[shape[0] * shape[1] * shape[2]].Select(values => (shape, values)));
        foreach ((int[] shape, double[] values) in arrays.Cases(100))
        {
            string[] cells = [.. values.Select(value => value.ToString(CultureInfo.InvariantCulture))];
            static string Bracket(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";
            IEnumerable<string> byColumn =
                from k in Enumerable.Range(0, shape[2])
                from j in Enumerable.Range(0, shape[1])
                from i in Enumerable.Range(0, shape[0])
                select cells[(i * shape[1] + j) * shape[2] + k];
            string[] files =
            [
                $"{{\"x\": {Bracket(cells.Chunk(shape[2]).Select(Bracket).Chunk(shape[1]).Select(Bracket))}}}",
                $"x <- structure(c({string.Join(", ", byColumn)}), .Dim = c({string.Join(", ", shape)}))",
            ];
            foreach (string text in files)
            {
                DataSet data = Parse(text);
                Assert.Equal(values, data.Require("x", shape, isInteger: false, Declared));
                Assert.Equal(cells, cells.Select((_, i) => data.Locate("x", i).Value).Select(span => text[span.Start..span.End]));
            }
        }
    }

    /// <summary>The first line of a case is the declaration: <c>int</c> or <c>real</c>, the name, then the sizes.</summary>
    [Theory]
    [MemberData(nameof(ErrorTitles))]
    public void BadDataAreExplained(string title) => Errors.Verify(title, input =>
    {
        string[] parts = input.Split('\n', 2), words = parts[0].Split(' ');
        var at = new SourceSpan(new SourceText("m.stan", parts[0]), words[0].Length + 1, words[1].Length);
        int[] shape = [.. words[2..].Select(size => int.Parse(size, CultureInfo.InvariantCulture))];
        return Assert.Throws<InputException>(() => Parse(parts[1]).Require(words[1], shape, words[0] == "int", at)).Message;
    });

    [Theory]
    [InlineData("{\"x\": ", "[")]
    [InlineData("{\"x\": ", "{\"a\":")]
    [InlineData("x <- ", "c(")]
    [InlineData("x <- ", "structure(")]
    public void DeepNestingIsRefused(string start, string level) => Assert.Contains(
        "nested deeper than the limit of 100",
        Assert.Throws<InputException>(() => Parse(start + string.Concat(Enumerable.Repeat(level, 100_000)))).Message,
        StringComparison.Ordinal);

    [Theory]
    [InlineData("""{"a": "t\n", "x": [[1, 2.5], ["Inf", -4e2]], "b": {"c": null}}""")]
    [InlineData("a <- 'q' # c\n`x` <- structure(c(1:2, 0x1.8p1, -4L), .Dim = c(2, 2), n = list(1))\nb = integer(3);")]
    public void DamagedFilesAreReadOrRefusedAsBadInput(string text)
    {
        Exception[] outcomes = [.. Mutations.Of([.. text.Select(character => character.ToString())], 5000)
            .Select(copy => Record.Exception(() => Require(copy, [2, 2])))];
        Assert.Contains(null, outcomes);
        Assert.All(outcomes.OfType<Exception>(), error => Assert.True(error is InputException, error.ToString()));
    }

    private static DataSet Parse(string text) => DataFile.Parse(new SourceText("data", text));

    private static double[] Require(string text, int[] shape, bool isInteger = false) =>
        Parse(text).Require("x", shape, isInteger, Declared);
}
