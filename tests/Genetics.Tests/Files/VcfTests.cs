using System.IO.Compression;
using System.Text;
using Catena.Genetics.Studies;
using Catena.Genetics.Tests.Studies;
using Catena.Modeling.Text;
using CsCheck;

namespace Catena.Genetics.Tests.Files;

public sealed class VcfTests : GenotypeTest
{
    private const string Map = "a\tX\nb\tY\nc\tX\nd\tY\n";

    private static readonly string Clean = Vcf(
        "a b c d", "1 5 T 0/1 0/0 1/1 0/1", "1 9 T,G 0/2 1/1 0/0 0/0", "1 12 AT 0/1 0/0 0/0 ./.", "1 20 . 0/0 0/0 0/0 0/0",
            "2 3 C . 0/1 0/1 1/1");

    public static TheoryData<string> Variants =>
    [
        Clean.Replace("\n", "\r\n"), Clean.Replace("\n", " \t\n\n"), Clean.Replace("\t", " \t "), Clean.Replace("\t", "  "),
            "\uFEFF" + Clean,
        Clean.TrimEnd(), Clean.Replace('/', '|'), Clean.Replace("T,G", "\"T,G\""), Clean.Replace("v4.2", "v4.4").Replace("\t0/", "\t|0/"),
        Clean.Replace("GT", "GT:DP").Replace("0/1", "0/1:7"), Clean.Replace("\t20\t.\tA\t.", "\t20\t.\tA\t<NON_REF>"),
        Clean.Replace("#CHROM", "##note=\"an open quote\n#CHROM"),
    ];

    public static TheoryData<string, string> Faults => new()
    {
        { Clean[..^2], "g:7: sample 'd' has the genotype '1/', so the file seems to be cut off" },
        { Clean[..^3], "g:7: the file seems to be cut off within the last genotype" },
        { Clean[..^5], "g:7: the record has 12 columns, but the header has 13; the file seems to be cut off" },
        { Clean[..20], "g:1: no #CHROM line follows" },
        { Vcf("a b"), "g:2: the file ends after its header" },
        { Vcf("a a", "1 5 T 0 0"), "g:2: there are two samples called 'a'" },
        { Vcf("a", "1 5 T 0/2"), "g:3: sample 'a' has the genotype '0/2', but the record's alleles are numbered up to 1" },
        { Vcf("a", "1 5 T 0/99999999999"), "numbered up to 1" },
        { Vcf("a", "1 5 T 01-Jan"), "where one such as 0/1" },
        { Vcf("a", "1 5e3 T 0/1"), "g:3: POS must be a whole number" },
        { Vcf("a", "1 5 T 0/1", "2 5 T 0/1", "1 6 T 0/1"), "g:5: the records of '1' are not together" },
        { Clean + Clean, "g:9: a second header" },
        { Clean.Replace("GT", "DP"), "g:3: FORMAT is 'DP'" },
        { Clean.Replace("v4.2", "v3.3"), "g:1: only VCF version 4" },
        { "x,y\n1,2\n", "neither VCF" },
    };

    [Theory]
    [InlineData(0, 5, 4, 0.5 + 0.5 + 0.5 + 1)]
    [InlineData(1, 2, 2, 0.5 + 1)]
    [InlineData(2, 1, 1, 0.5)]
    public void TheChoiceOfSitesAppliesWithinEachPopulation(int choice, int sites, int segregating, double pi)
    {
        FileStatistics statistics = Stats(Clean, Map, (SiteChoice)choice);
        Assert.Equal([sites, segregating, pi],
            ((string[])["sites", "segregating_sites", "pi_sum"]).Select(name => Value(statistics.Populations[0], name)));
        Assert.Equal(choice == 0 ? 5 : 2, Value(statistics.Populations[1], "sites"));
        Assert.Equal([4, 2, 2, 0, 5, 1, 1, 1], statistics.Contents.Select(each => each.Count));
    }

    [Fact]
    public void ALowerPloidyIsNotAMissingCallEvenWhenItComesFirst()
    {
        Figures all = Stats(Vcf("a b c", "X 1 T 1 0 0", "X 2 T 1 0/1 0/0/0", "X 3 T 1 ./0 0"), sites: SiteChoice.CompleteSnps).Overall;
        Assert.Equal(2, Value(all, "sites"));
        Close(2.0 / 3 + 8.0 / 15, Value(all, "pi_sum"));
    }

    [Fact]
    public void TajimasDWithAFixedSizeDiffersOnlyWhereCallsAreMissing()
    {
        Figures all = Stats(Vcf("a b c", "1 1 T 0/1 0/0 0/0", "2 1 T 0/1 0/0 ./.")).Overall;
        double[] Both(int locus) =>
            [.. all.Loci[locus].Values.Where(each => each.Name.Contains("tajima")).Select(each => Math.Round(each.Value, 4))];
        Assert.Equal([-0.9330, -0.9330], Both(0));
        Assert.Equal([-0.6124, 0.1074], Both(1));
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void HowTheFileWasSavedChangesNothing(string variant) => Assert.Equal(Text(Stats(Clean, Map)), Text(Stats(variant, Map)));

    [Theory]
    [MemberData(nameof(Faults))]
    public void AFaultIsNamedWithItsLine(string text, string message) => Refused(message, () => Stats(text));

    [Fact]
    public void FailedFiltersAreReported() =>
        Assert.StartsWith("5 records did not pass", Stats(Clean.Replace(".\t.\tGT", "q10\t.\tGT")).Warnings.Single());

    [Fact]
    public void BgzipIsReadAcrossBlocksAndMustHaveItsLast()
    {
        string expected = Text(Stats(Clean, Map));
        byte[][] blocks = [.. Clean.Split('\n')[..^1].Select(line => Block(line + "\n"))];
        byte[] last = Convert.FromHexString("1f8b08040000000000ff0600424302001b0003000000000000000000");
        File.WriteAllBytes(Folder["g"], [.. blocks.SelectMany(block => block), .. last]);
        Assert.Equal(expected, Text(Stats(null, Map)));
        File.WriteAllBytes(Folder["g"], [.. blocks[..^1].SelectMany(block => block)]);
        Refused("g:6: the file is cut short after this line", () => Stats(null, Map));
    }

    [Fact]
    public void GzipThatIsCutShortIsRefusedWithALine()
    {
        File.WriteAllBytes(Folder["g"], Gzip(Vcf("a", Enumerable.Range(1, 20_000).Select(i => $"1 {i} T 0/1")))[..^2000]);
        Assert.Matches(@"g:1\d{4}: the gzip data are damaged or cut short", Assert.Throws<InputException>(() => Stats(null)).Message);
    }

    [Fact]
    public void ADamagedFileGivesFiguresOrAMessage()
    {
        string[] files = [Clean, GenepopTests.Clean];
        Exception[] outcomes =
            [.. Gen.Select(Gen.Int[0, 1], Gen.Int[0, 999], Gen.Int[0, 6], Gen.String[Gen.Char["\t\n ,.:/|019#\"Pop"], 0, 3]).Cases(400)
            .Select(edit => (Text: files[edit.Item1], At: edit.Item2 % (files[edit.Item1].Length - 6), edit.Item3, edit.Item4))
            .Select(edit => Record.Exception(() => Stats(edit.Text.Remove(edit.At, edit.Item3).Insert(edit.At, edit.Item4))))];
        Assert.All(outcomes.OfType<Exception>(), error => Assert.IsType<InputException>(error));
        Assert.Contains(null, outcomes);
    }

    private static byte[] Gzip(string text)
    {
        using MemoryStream bytes = new();
        using (GZipStream packer = new(bytes, CompressionLevel.Optimal))
            packer.Write(Encoding.UTF8.GetBytes(text));
        return bytes.ToArray();
    }

    /// <summary>A gzip member whose extra field holds its size.</summary>
    private static byte[] Block(string text) =>
        Gzip(text) is var plain
            ? [.. plain[..3], 4, .. plain[4..10], 6, 0, .. "BC"u8, 2, 0, (byte)(plain.Length + 7), 0, .. plain[10..]]
            : [];
}
