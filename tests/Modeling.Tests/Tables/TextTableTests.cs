using System.Globalization;
using System.IO.Compression;
using System.Text;
using Catena.Modeling.Data;
using Catena.Modeling.Tables;
using Catena.Modeling.Text;
using CsCheck;

namespace Catena.Modeling.Tests.Tables;

public sealed class TextTableTests : TableTest
{
    private const string Two = "int N; vector[N] x; array[N] int y;", One = "int N; vector[N] x;";

    [Theory]
    [InlineData("x,y\n1.5,2\n-0.04,0\n3,1\n")]
    [InlineData("y,x\r\n2,1.5\r\n0,-4e-2\r\n1,3")]
    [InlineData("\"x\",\"y\"\r\"1.5\",\"2\"\r\"-.04\",\"0\"\r\"3.\",\"1\"\r")]
    [InlineData("x;y\n1,5;2\n-0,04;0\n3;1\n")]
    [InlineData("x;y\n1,500;2,000\n-0,040;0\n3,000;1\n")]
    [InlineData("x,y\n\"1,5\",2\n\"-0,04\",0\n3,1\n")]
    [InlineData("x|y\n1.5|2\n\u22120.04|FALSE\n+3|true\n")]
    [InlineData("sep=;\nx;y\n1.5;2\n-0.04;0\n3;1\n")]
    [InlineData("\"sep=:\"\nx:y\n1.5:2\n-0.04:0\n3:1\n")]
    [InlineData("x\tfull name\ty\n1,5\ta b\t2\n-0,04\t\t0\n3\tc\t1\n")]
    [InlineData("   x      y\n 1.5000 2.0000\n-0.0400      0\n 3.0000 1e+00\n")]
    [InlineData("  x\t\t\t  z   y\n 1.5\t 0\t 2\t\n -0.04\t 0\t 0\t\n 3\t 0\t 1\t\n")]
    [InlineData(" X\u00A0, \" Y \" \n 1.5 ,\t2 \n -0.04 , 0\0\n3, 1\n")]
    [InlineData("\"\",\"x\",\"y\"\n\"1\",1.5,2\n\"2\",-0.04,0\n\"5\",3,1\n")]
    [InlineData("\"x\" \"y\"\n\"a b\" 1.5 2\n\"2\" -0.04 0\n\"3\" 3 1\n")]
    [InlineData("\"x\",\"y\"\n\"7\",1.5,2\n\"2\",-0.04,0\n\"3\",3,1\n")]
    [InlineData("\n\nx,y,,\n,,,\n1.5,2,,\n  \n-0.04,0\n3,1,,\n\n\u001A")]
    [InlineData("x,y\n1.5,2,\n-0.04,0,\n3,1,\n")]
    [InlineData("Heights, 2024\n\nx,y\n1.5,2\n-0.04,0\n3,1\n")]
    [InlineData("x and y\nx y\n1.5 2\n-0.04 0\n3 1\n")]
    [InlineData("y;;\n2024;;\nx;y;z\n1,5;2;\n-0,04;0;\n3;1;\n")]
    [InlineData("n = 3\nx,y\n1.5,2\n-0.04,0\n3,1\n")]
    [InlineData("[draft]\nx,y\n1.5,2\n-0.04,0\n3,1\n")]
    [InlineData("# a,\"b\nx,y\n1.5,2\n# note, too\n#9,9\n-0.04,0\n3,1\n# end\n")]
    [InlineData("# made today\n# x y\n1.5 2\n-0.04 0\n3 1\n")]
    [InlineData("#x,y\n1.5,2\n-0.04,0\n3,1\n")]
    [InlineData("#,x,y\n1,1.5,2\n2,-0.04,0\n3,3,1\n")]
    [InlineData("colour,x,y\nred,1.5,2\n#ff0000,-0.04,0\n#N/A,3,1\n")]
    [InlineData("x,note,y\n1.5,\"a, \"\"b\"\"\n9,c,9\r\n\",2\n-0.04,5\" nail,0\n3,\"Big\" Ben,1\n")]
    [InlineData("\"x\" \"note\" \"y\"\n1.5 \"say \\\"a b\\\" c\" 2\n-0.04 \"5\\\"\" 0\n3 \"c:\\\" 1\n")]
    [InlineData("a,x,a,y,\nNA,1.5,\"1,2\",2,\n,-0.04,?,0,note\n1e999,3,1.2.3,1,\n")]
    [InlineData("kind,x,y\ntotal,1.5,2\npart,-0.04,0\ntotal,3,1\n")]
    [InlineData("PAR1,x,y\n0,1.5,2\n0,-0.04,0\n0,3,1\n")]
    public void ATableAsPeopleSaveItReadsAsTheCleanOne(string text)
    {
        foreach (Encoding encoding in new[] { new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode })
        {
            File.WriteAllText(Folder["saved"], text, encoding);
            Assert.Equal([1.5, 2, -0.04, 0, 3, 1], Read(Two, "", Folder["saved"]));
        }
    }

    [Theory]
    [InlineData("x\n1.5\n2\n\n")]
    [InlineData("Fish\n\nX\n1,5\n2\n")]
    [InlineData("\"x\"\n\"1\",1.5\n\"2\",2\n")]
    [InlineData("\"x\"\n\"1\" 1.5\n\"2\" 2\n")]
    public void OneColumnNeedsNoSeparator(string text) => Assert.Equal([1.5, 2], Read(One, "", Save(text)));

    [Theory]
    [InlineData("x,y\n1,2\n,3\n", "1.csv:3: data row 2, column 'x': the value is missing;")]
    [InlineData("x,y\nNA,NA\n1,3\n", "1.csv:2: data row 1, column 'x': the value is missing ('NA')")]
    [InlineData("x\ty\n1\t2\n3\t4\n\t5\n", "1.csv:4: data row 3, column 'x': the value is missing")]
    [InlineData("x,y\n1,2\n-nan,3\n", "1.csv:3: data row 2, column 'x': the value is missing")]
    [InlineData("x,y\n1,2\n#DIV/0!,3\n", "1.csv:3: data row 2, column 'x': the value is missing")]
    [InlineData("T\r\n\r\nx,n,y\r\n1,\"a\r\nb\",2\r\n\r\n3,,oops\r\n", "1.csv:7: data row 2, column 'y': expected a number for 'y'")]
    [InlineData("x,y\n1,yes\n", "bind 'y=yes'")]
    [InlineData("x,y\n1,2\n3,\u001B[2J\n", "found '\uFFFD[2J'")]
    [InlineData("x,y\n1,2.5\n", "1.csv:2: data row 1, column 'y': '2.5' is not a whole number")]
    [InlineData("x,y\n1,Inf\n", "'Inf' is not a whole number")]
    [InlineData("x,y\n1,3e9\n", "'3e9' is outside the range of an int")]
    [InlineData("x,y\n1e999,1\n", "'1e999', which is too large")]
    [InlineData("x,y\n12%,1\n", "without units")]
    [InlineData("x,y\n\"1,234.5\",1\n", "without thousands separators")]
    [InlineData("x;y\n1 234;1\n", "without thousands separators")]
    [InlineData("x,y\n999,1\n\"1,234\",1\n", "1.csv:3: data row 2, column 'x': the ',' in '1,234' could be a decimal mark or")]
    [InlineData("x\ty\n1,234\t1\n", "the ',' in '1,234' could be")]
    [InlineData("x,y\n\"1,234\",1\n0.5,1\n", "1.csv:2: data row 1, column 'x': the ',' in '1,234' could be")]
    [InlineData("x;y\n1.234;1\n", "the '.' in '1.234' could be")]
    [InlineData("x\ty\tz\n1.234\t1\t0,5\n", "the '.' in '1.234' could be")]
    [InlineData("x;y;z\n1,234;1;0.5\n", "the ',' in '1,234' could be")]
    [InlineData("x;y\n0,5;1\n1.234;1\n", "1.csv:3: data row 2, column 'x': '1.234' has '.' where earlier")]
    [InlineData("x,y\n1,5,2\n2,5,1\n7,5,1\n", "1.csv:2: data row 1: the row has 3 cells, but the header has 2")]
    [InlineData("x,y,note\n1,2,\n3,4,a\n1,234,5,\n", "1.csv:4: data row 3: the row has 4 cells, but the header has 3")]
    [InlineData("x,y,z\n1,2,3\n1,2,3\n4,5", "1.csv:4: data row 3, column 'z': the row ends after 2 of its 3 cells; the file seems")]
    [InlineData("x,y\n1,2\n3,4\nSource: a survey\n", "1.csv:4: data row 3, column 'y': the row ends after 1 of its 2 cells; if the line")]
    [InlineData("n,x,y\na,1,2\nb,3,4\nTotal,4,6\n\n", "1.csv:4: data row 3: this last row seems to sum up")]
    [InlineData("x,y\n1,2\nx,y\n3,4\n", "1.csv:3: data row 2: the header is repeated")]
    [InlineData("x,y\ncm,kg\n1,2\nx,y\n3,4\n", "1.csv:2: data row 1, column 'x': expected a number")]
    [InlineData("x,y,n\n1,2,\"a\n3,4,b\n", "1.csv:2: the quote that opens column 3 is never closed")]
    [InlineData("x,y,n\n1,2,\"a\n3,4,b\n5,6,\"c\"\n", "1.csv:2: the quote that opens column 3 is never closed")]
    [InlineData("x,y,x\n1,2,3\n", "1.csv: 'x' could be column 1, 'x', or 3, 'x', so rename")]
    [InlineData("1,2\n3,4\n", "1.csv:1: the table starts with numbers")]
    [InlineData("1.5 2\n3 4\n", "1.csv:1: the table starts with numbers")]
    [InlineData("x,y\n", "1.csv: the table has a header, but no rows")]
    [InlineData("PK\u0003\u0004", "1.csv: this is a zip archive or a spreadsheet, not a text file; save a sheet as CSV")]
    public void ABadTableIsRefusedWithItsPlaceAndCause(string text, string message) =>
        Assert.Contains(message, Refusal(Two, "", Save(text)));

    [Theory]
    [InlineData("x\n1\n\n2\n", "1.csv:3: data row 2, column 'x': in a table of one column, a blank line could be")]
    [InlineData("x\n1\n\"\"\n", "1.csv:3: data row 2, column 'x': the value is missing")]
    [InlineData("x\n1,5\n2,7\n3,1\n", "could be decimal marks, or follow row numbers")]
    public void OneColumnHasItsOwnDoubts(string text, string message) => Assert.Contains(message, Refusal(One, "", Save(text)));

    [Fact]
    public void ALateNumberSettlesTheDecimalMark() => Assert.Equal(
        [.. Enumerable.Repeat(1.234, 500), 0.5], Read(One, "", Save($"x\n{string.Concat(Enumerable.Repeat("1,234\n", 500))}0,5\n")));

    [Fact]
    public void UnquotedRowNamesAreAGuessThatIsSaid()
    {
        using OpenedData opened = Sources("", Save("x y\n4 1.5 2\n7 3 1\n")).Open(Declare(Two), null);
        Assert.Equal([1.5, 2, 3, 1], Numbers(opened.Rows));
        Assert.Contains("taken as the row's name", Assert.Single(opened.Warnings));
    }

    [Fact]
    public void ALegacyCodePageKeepsNamesAndLevels()
    {
        File.WriteAllBytes(Folder["old"], Encoding.Latin1.GetBytes("Größe;Ort\n1,5;Köln\n2;Zürich\n"));
        Assert.Equal([1.5, 0, 2, 1], Read(Two, "x=größe & y=Ort=Zürich", Folder["old"]));
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("# a\n {\"N\": 1}", true)]
    [InlineData("[1, 2]", true)]
    [InlineData("\"a b\" <-\nc(1)", true)]
    [InlineData("y = c(1, # (\n2)\n\nN =\n2\nz<-1", true)]
    [InlineData("list(N = 1)", true)]
    [InlineData("a=b,c\n1,2", false)]
    [InlineData("\"a<-b\",c\n1,2", false)]
    public void ValuesAreToldFromTables(string text, bool isValues) => Assert.Equal(isValues, DataFile.IsStartOfValues(text));

    [Fact]
    public void RowsOfAnyContentSurviveTheBuffersAndGzip()
    {
        (double X, string Note)[] rows = Gen.Select(Gen.Double[-1e6, 1e6], Gen.String[Gen.Char[",;\t\"\r\n#é 1\\"], 0, 30]).Cases(6000);
        foreach ((string separator, string ending) in new[] { (",", "\n"), (";", "\r\n"), ("\t", "\r"), ("  ", "\r\n") })
        {
            string text = $"note{separator}x{ending}" + string.Concat(rows.Select(
                row => string.Create(CultureInfo.InvariantCulture, $"\"{row.Note.Replace("\"", "\"\"")}\"{separator}{row.X:R}{ending}")));
            File.WriteAllBytes(Folder["packed"], Gzip(text));
            Assert.Equal(rows.Select(row => row.X), Read(One, "", Folder["packed"]));
            int lines = text.ReplaceLineEndings("\n").Count('\n');
            Assert.StartsWith($"1.csv:{lines + 1}: data row 6001,", Refusal(One, "", Save($"{text}a{separator}b")));
        }
    }

    [Fact]
    public void AGzipFileThatIsCutShortIsRefused()
    {
        byte[] packed = Gzip("x\n" + string.Join('\n', Enumerable.Range(0, 50_000)));
        foreach (int length in new[] { 20, packed.Length / 2, packed.Length - 4 })
        {
            File.WriteAllBytes(Folder["cut"], packed[..length]);
            Assert.Equal("cut: the gzip data are damaged or cut short", Refusal(One, "", Folder["cut"]));
        }
    }

    [Fact]
    public void ARowBeyondTheLimitIsRefused() => Assert.Contains(
        "1.csv:202: the row is longer than the limit",
        Refusal(One, "", Save($"x,n\n{string.Concat(Enumerable.Repeat("1,a\n", 200))}1,{new string('a', RecordReader.MaxLength)}\n")));

    [Fact]
    public void RowsStreamWithoutAllocatingAndCanBeLocated()
    {
        string rows = string.Concat(Enumerable.Repeat("0.12345678901234567,\"no\"\n\n2,yes\n", 20_000));
        DataSources sources = Sources("y=kind=yes", Save($"x,kind\n{rows}"));
        using OpenedData opened = sources.Open(Declare(Two), null);
        RowBlock block = new(2, 10_000);
        Assert.True(opened.Rows.Read(block));
        Assert.InRange(opened.Rows.Progress, 0.25, 0.5);

        long before = GC.GetAllocatedBytesForCurrentThread();
        bool hasRows = opened.Rows.Read(block) && opened.Rows.Read(block);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000);
        Assert.True(hasRows);
        Assert.EndsWith("1.csv:30004: data row 20002, column 'kind'", block.Locate(1, 1));

        using OpenedData again = sources.Open(Declare(Two), null);
        Assert.Equal(80_000, Numbers(again.Rows).Length);
    }

    [Fact]
    public void AnyDamageGivesRowsOrAMessage()
    {
        const string Sample = "# c\n\"\",x,y\n1,1.5,2\n2,\"3\",4\n3,5,6\n";
        int refused = 0;
        foreach (var edits
            in Gen.Select(Gen.Int[0, Sample.Length - 12], Gen.Int[0, 2], Gen.Char[",;\t \"\\#\n\r.1e|="]).Array[1, 5].Cases(1500))
        {
            string text = edits.Aggregate(Sample, (old, edit) => old.Remove(edit.Item1, edit.Item2).Insert(edit.Item1, $"{edit.Item3}"));
            if (Record.Exception(() => Read(Two, "x=x", Save(text))) is { } error)
            {
                Assert.Contains("1.csv", Assert.IsType<InputException>(error).Message);
                refused++;
            }
        }

        Assert.InRange(refused, 100, 1400);
    }

    private static byte[] Gzip(string text)
    {
        using MemoryStream bytes = new();
        using (GZipStream packer = new(bytes, CompressionLevel.Fastest))
            packer.Write(Encoding.UTF8.GetBytes(text));
        return bytes.ToArray();
    }
}
