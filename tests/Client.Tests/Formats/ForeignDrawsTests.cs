using System.Text;
using Catena.Client.Formats;
using Catena.Modeling.Text;
using Catena.Numerics.Diagnostics;
using CsCheck;

namespace Catena.Client.Tests.Formats;

public sealed class ForeignDrawsTests : IDisposable
{
    private const string Clean = "mu,b.1.2\n1.5,-2\n3,4e-2\n";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Clean)]
    [InlineData("mu,b[1,2]\r\n1.5,-2\r\n3,4e-2")]
    [InlineData("\"mu\",\"b[1,2]\"\r\"1.5\",\"-2\"\r\"3\",\"0.04\"\r")]
    [InlineData("mu;b[1,2]\n1,5;-2\n3;0,04\n")]
    [InlineData("mu,b.1.2\n\"1,5\",-2\n3,\"0,04\"\n")]
    [InlineData("# mu b.1.2\n1.5e+00 -2.0e+00\n3.0e+00 4.0e-02\n")]
    [InlineData("sep=;\nmu;b.1.2\n1.5;\u22122\n3;4E-02\n")]
    [InlineData("mu\tb[1,2]\n1,5\t-2\n3\t0,04\n")]
    [InlineData("  mu   b.1.2\n  1.5  -2\n 3 0.04\n")]
    [InlineData(" mu , b.1.2 \n 1.5 ,\t-2 \n +3 , .04 \n")]
    [InlineData("\"\",\"mu\",\"b.1.2\"\n\"1\",1.5,-2\n\"2\",3,0.04\n")]
    [InlineData("\"mu\" \"b.1.2\"\n\"1\" 1.5 -2\n\"2\" 3 0.04\n")]
    [InlineData("\tmu\tb.1.2\nrow one\t1.5\t-2\nrow two\t3\t0.04\n")]
    [InlineData("\n\nmu,b.1.2,,\n,,,\n1.5,-2,,\n  \n3,0.04,,\n\n\u001A")]
    [InlineData("Draws of 2024,\n\nmu,b.1.2\n1.5,-2\n3,0.04\n")]
    [InlineData("mu,b.1.2,.chain,.iteration,.draw\n1.5,-2,1,1,1\n3,0.04,1,2,2\n")]
    [InlineData("#     num_warmup = 3\n# save_warmup = true\n# thin = 2\nlp__,mu,b.1.2\n0,9,9\n0,9,9\n0,1.5,-2\n0,3,0.04\n")]
    [InlineData("# iter=3\n# warmup=1\n# save_warmup=1\n# thin=1\nlp__,mu,b.1.2\n0,9,9\n# Adaptation terminated\n0,1.5,-2\n0,3,0.04\n# \n")]
    [InlineData("# num_warmup = 1000 (Default)\n# save_warmup = false (Default)\n# thin = 1\nmu,b.1.2\n1.5,-2\n3,0.04\n")]
    [InlineData("# num_warmup = 9\n# save_warmup = 1\n# thin = 1\n# algorithm = fixed_param\nmu,b.1.2\n1.5,-2\n3,0.04\n")]
    [InlineData("# num_warmup = 1;\n\"# save_warmup = 1\";\n# thin = 1;\nmu;b.1.2\n9;9\n1,5;-2\n3;0,04\n")]
    public void ATableAsPeopleSaveItReadsAsTheCleanOne(string text)
    {
        foreach (Encoding encoding in new[] { new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode })
        {
            string path = folder["saved.csv"];
            File.WriteAllText(path, text, encoding);
            ForeignDraws draws = ForeignDraws.Read([path]);
            Assert.Equal(["mu", "b[1,2]"], draws.Names);
            Assert.Equal([1.5, 3, -2, 0.04], [.. Values(draws, 0), .. Values(draws, 1)]);
            Assert.Empty(draws.Warnings);
        }
    }

    [Theory]
    [InlineData("", "1.csv: the file holds no table")]
    [InlineData("a,b\n", "1.csv: the file holds no draws")]
    [InlineData("1,2\n3,4\n", "1.csv:1:1: the table starts with numbers")]
    [InlineData("a,b\n1,2\n3", "1.csv:3:2: the row ends without a value for 'b'; the file seems to be cut off")]
    [InlineData("# thin = 1\na,b\n1,2\n3,4.1", "1.csv:4:6: the row has no line break")]
    [InlineData("a,b\r\n\r\n1,2\r\n3,oops\r\n", "1.csv:4:3: expected a number for 'b', but found 'oops'")]
    [InlineData("a,b\n1,&amp;\n3,4\n", "1.csv:2:3: expected a number for 'b', but found '&amp;'")]
    [InlineData("a,b\nx,y\n3,4\n", "1.csv:2:1: expected a number for 'a', but found 'x'")]
    [InlineData("a,b\n1,2\n,4\n", "1.csv:3:1: expected a number for 'a', but found an empty cell")]
    [InlineData("a,b\n1,2\n#N/A,4\n", "1.csv:3:1: expected a number for 'a', but found '#N/A'")]
    [InlineData("a,b\n1,2\n3,\u001B[2J\n", "found '\uFFFD[2J'")]
    [InlineData("a,b\n1.5,2,3\n", "1.csv:2:7: the row has 3 cells, but the header has 2")]
    [InlineData("a,,b\n1,2,3\n", "1.csv:2:3: this column has a value, but no name")]
    [InlineData("a.1,a[1]\n1,2\n", "1.csv:1:5: two columns are named 'a[1]'")]
    [InlineData("a;b\n1,5;1.234\n", "1.csv:2:5: '1.234' has '.' where earlier numbers have ','")]
    [InlineData("lp__\n1\n", "only the sampler's columns")]
    [InlineData("# method = variational\nlp__,a\n0,1\n", "Stan's variational method")]
    [InlineData("# num_warmup = 9\n# save_warmup = 1\na\n1\n", "only warm-up draws")]
    public void ABadFileIsRefusedWithItsPlaceAndCause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text)).Message);

    [Fact]
    public void AnyDamageGivesDrawsOrAMessage()
    {
        const string Sample = "# thin = 1\n\"\",mu,b[1,2]\n1,1.5,-2\n2,3,4e-2\n";
        int refused = 0;
        foreach (var edits
            in Gen.Select(Gen.Int[0, Sample.Length - 12], Gen.Int[0, 2], Gen.Char[",;\t \"[]#\n\r.1e|"]).Array[1, 5].Cases(1500))
        {
            string text =
                edits.Aggregate(Sample, (edited, edit) => edited.Remove(edit.Item1, edit.Item2).Insert(edit.Item1, $"{edit.Item3}"));
            if (Record.Exception(() => Read(text)) is { } error)
            {
                Assert.Contains("1.csv", Assert.IsType<InputException>(error).Message);
                refused++;
            }
        }

        Assert.InRange(refused, 100, 1400);
    }

    [Fact]
    public void WordsForNumbersAreRead() => Assert.Equal(
        [double.NaN, double.NaN, double.NaN, double.PositiveInfinity, double.NegativeInfinity, double.PositiveInfinity, 1, 1.5],
        Values(Read("x\nnan\n-nan\nNA\n+inf\n-Inf\nInfinity\nTRUE\n1,5\n"), 0));

    [Fact]
    public void ColumnsAreMatchedByNameAndChainsCutToTheShortest()
    {
        ForeignDraws draws = Read("a,b\n1,2\n3,4\n5,6\n", "# num_samples = 9\nb,a\n7,8\n9,10\n");
        Assert.Equal([1, 3, 8, 10], Values(draws, 0));
        Assert.Collection(
            draws.Warnings, w => Assert.Contains("2.csv holds 2 of the 9 draws", w), w => Assert.Contains("first 2 draws", w));
    }

    [Fact]
    public void FilesWhoseColumnsDisagreeAreNamed()
    {
        Assert.Matches(
            "2.csv lacks the column 'b' that .*1.csv has", Assert.Throws<InputException>(() => Read("a,b\n1,2\n", "a\n1\n")).Message);
        Assert.Matches(
            "1.csv lacks the column 'b' that .*2.csv has", Assert.Throws<InputException>(() => Read("a\n1\n", "a,b\n1,2\n")).Message);
    }

    [Fact]
    public void AChainGivenTwiceIsNoticed() => Assert.Contains("hold the same draws", Assert.Single(Read(Clean, Clean).Warnings));

    [Theory]
    [InlineData("z.real", "z.real")]
    [InlineData("z[2,1].imag", "z.2.1.imag")]
    [InlineData("t[1]:2:1[3].real", "t.1:2:1.3.real")]
    public void PartsOfTuplesAndComplexValuesHaveStansNames(string name, string column)
    {
        Assert.Equal(column, ColumnNames.ToStanCsv(name));
        Assert.Equal(name, ColumnNames.FromStanCsv(column));
    }

    [Fact]
    public void AChainColumnSplitsAPlainTable()
    {
        ForeignDraws draws = Read("chain,draw,step,Sepal.Length\n0,0,5,1\n1,0,5,2\n0,1,4,3\n1,1,4,4\n");
        Assert.Equal(["step", "Sepal.Length"], draws.Names);
        Assert.Equal([1, 3, 2, 4], Values(draws, 1));
    }

    [Theory]
    [InlineData("#   max_depth = 4 (Default)")]
    [InlineData("# max_treedepth=4")]
    public void TheSamplersColumnsGiveTheChainsHealth(string comment)
    {
        ForeignDraws draws = Read($"{comment}\nlp__,treedepth__,divergent__,energy__,x\n0,4,0,1,1\n0,3,1,3,2\n0,4,0,2,3\n0,2,0,6,4\n");
        Assert.Equal(["x"], draws.Names);
        Assert.Equal([new ChainHealth(4, 1, 2, 1.5)], draws.Health);
    }

    [Theory]
    [InlineData("x,DIVERGENT__\n1,0\n2,1\n")]
    [InlineData("x,diverging\n1,False\n2,True\n")]
    public void DivergencesAreCountedUnderOtherNames(string text) => Assert.Equal(1, Read(text).Health[0].Divergences);

    [Fact]
    public void TheLimitCountsAllFiles()
    {
        string[] paths = Save(Clean, Clean);
        Assert.Equal(2, ForeignDraws.Read(paths, 4 * ForeignDraws.LeastRowCost).Chains);
        Assert.Contains("2.csv:3:1: the files hold more", Assert.Throws<InputException>(
            () => ForeignDraws.Read(paths, 3 * ForeignDraws.LeastRowCost)).Message);
    }

    private static double[] Values(ForeignDraws draws, int variable)
    {
        double[] values = new double[draws.Chains * draws.DrawsPerChain];
        draws.CopyVariable(variable, values);
        return values;
    }

    private ForeignDraws Read(params string[] texts) => ForeignDraws.Read(Save(texts));

    private string[] Save(params string[] texts) => [.. texts.Select((text, index) => folder.Write($"{index + 1}.csv", text))];
}
