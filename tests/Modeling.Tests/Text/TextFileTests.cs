using System.IO.Compression;
using System.IO.Pipes;
using System.Text;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Text;

public class TextFileTests
{
    private const string Clean = "// Müller’s model, 5 €\ndata {\n  int N;\n}\n";

    public static IEnumerable<object[]> Savings =>
        from encoding in (string[])["utf-8", "utf-16LE", "utf-16BE", "utf-32LE", "utf-32BE", "windows-1252"]
        from mark in (bool[])[false, true]
        from newline in (string[])["\n", "\r\n", "\r"]
        select new object[] { encoding, mark, newline };

    [Theory]
    [MemberData(nameof(Savings))]
    public void EveryWayOfSavingGivesTheSameText(string encodingName, bool mark, string newline)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(encodingName) ?? Encoding.GetEncoding(encodingName);
        byte[] bytes = [.. mark ? encoding.Preamble : [], .. encoding.GetBytes(Clean.ReplaceLineEndings(newline))];
        Assert.Equal(Clean, TextFile.Decode("m", bytes).Text);
        Assert.Equal(Clean, TextFile.Decode("m", Gzip(bytes)).Text);
    }

    [Fact]
    public void CharactersSurviveBufferBoundariesAndALateLegacyByte()
    {
        string text = string.Concat(Enumerable.Repeat("é€𝜎\r\n", 40_000));
        Assert.Equal(text.ReplaceLineEndings("\n") + "é", TextFile.Decode("m", [.. Encoding.UTF8.GetBytes(text), 0xE9]).Text);
    }

    [Fact]
    public void AStrayNulDoesNotMakeAFileBinary() =>
        Assert.Equal(Clean + "// \0", TextFile.Decode("m", Encoding.UTF8.GetBytes(Clean + "// \0")).Text);

    [Fact]
    public void ReadsLinesFromAPipe()
    {
        var writer = new AnonymousPipeServerStream(PipeDirection.Out);
        var pipe = new AnonymousPipeClientStream(PipeDirection.In, writer.ClientSafePipeHandle);
        using (writer)
            writer.Write(Gzip(Encoding.Unicode.GetBytes("a,b\r\n1,2")));
        using TextReader reader = TextFile.Open("pipe", pipe);
        Assert.Equal(("a,b", "1,2", null), (reader.ReadLine(), reader.ReadLine(), reader.ReadLine()));
    }

    [Fact]
    public void SaysWhyAPathCannotBeRead()
    {
        using var folder = new TemporaryFolder();
        Assert.Equal(Clean, TextFile.Read(folder.Write("m.stan", Clean)).Text);
        Assert.Equal($"{folder["none"]}: no such file", Refusal(() => TextFile.Read(folder["none"])));
        Assert.Equal($"{folder.Root}: this is a folder, not a file", Refusal(() => TextFile.Read(folder.Root)));
        Assert.Equal("the file name is empty", Refusal(() => TextFile.Read("")));
    }

    [Fact]
    public void SaysWhyBytesAreNotText()
    {
        Assert.Equal("m: this is a binary file, not a text file",
            Refusal(() => TextFile.Decode("m", [.. Enumerable.Range(0, 999).Select(i => (byte)(i * 7))])));
        Assert.Equal(
            "m: this is a zip archive or a spreadsheet, not a text file; save a sheet as CSV, or unpack an archive",
            Refusal(() => TextFile.Decode("m", [.. "PK\u0003\u0004"u8])));
        Assert.Equal("m: this is R's binary format (.RData or .rds), not a text file",
            Refusal(() => TextFile.Decode("m", Gzip([.. "RDX3\nX\n"u8]))));
        Assert.Equal(
            "m: the gzip data are damaged or cut short", Refusal(() => TextFile.Decode("m", Gzip(Encoding.UTF8.GetBytes(Clean))[..^12])));
    }

    [Fact]
    public void TheLimitAppliesAfterUnpacking()
    {
        byte[] packed = Gzip([.. Enumerable.Repeat((byte)'1', 100_000)]);
        Assert.Equal(100_000, TextFile.Decode("m", packed, 100_000).Text.Length);
        Assert.Equal("m: the file is longer than the limit of 99,999 characters", Refusal(() => TextFile.Decode("m", packed, 99_999)));
    }

    private static string Refusal(Func<SourceText> read) => Assert.Throws<InputException>(read).Message;

    private static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(bytes);
        return packed.ToArray();
    }
}
