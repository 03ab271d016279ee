using Catena.Genetics.Studies;
using Catena.Genetics.Tests.Studies;

namespace Catena.Genetics.Tests.Files;

public sealed class GenepopTests : GenotypeTest
{
    public const string Clean =
        "Cats, by colony\nL1\nL2\nPop\na, 0102 101103\nnorth, 0101 000000\nPop\nb, 0203 103107\nsouth, 0303 107107\n";

    public static TheoryData<string> Variants =>
    [
        Clean.Replace("\n", " \r\n"), Clean.Replace("L1\nL2", "L1, L2"), Clean.Replace("Pop", "POP"), Clean.Replace("Pop", "pop\t\t"),
        Clean.Replace(", 0", " ,\t0"), Clean.Replace(" 10", "\n  10"), Clean.Replace("Cats, by colony", ""), "\n" + Clean,
        Clean.Replace("000000", "0"), Clean.TrimEnd(),
    ];

    public static TheoryData<string, string> Faults => new()
    {
        { Clean[..^8], "g:9: 'south' has 1 genotypes, but 2 loci are named; the file seems to be cut off" },
        { Clean[..^3], "g:9: expected a genotype of 6 digits, like those above it, but found '1071'; the file seems to be cut off" },
        { Clean.Replace("0203", "203"), "g:8: expected a genotype of 4 digits" },
        { Clean.Replace("0102", "01/02"), "g:5: expected a genotype of two or three digits for each allele" },
        { Clean.Replace("b,", "b"), "g:8: expected 'Pop', or an individual's name and a comma" },
        { Clean[16..], "g:4: 'a' has 2 genotypes, but 1 loci are named after the first line, which is the title" },
        { Clean + "Pop\n", "g:10: nobody follows 'Pop'" },
    };

    [Fact]
    public void AllelesAreCountedAmongTypedCopies()
    {
        FileStatistics statistics = Stats(Clean);
        Assert.Equal(["north", "south"], statistics.Populations.Select(population => population.Names[0]));
        Assert.Equal((0.5 + 1) / 2, Value(statistics.Populations[0], "heterozygosity"));
        Assert.Equal([("01", 3), ("02", 1)], statistics.Populations[0].Loci[0].Counts);
        Assert.Equal([("101", 1), ("103", 2), ("107", 3)], statistics.Overall.Loci[1].Counts);
        Assert.DoesNotContain("size_variance", Text(statistics));
    }

    [Fact]
    public void HaploidsAndRepeatedLabelsAreRead()
    {
        FileStatistics statistics = Stats("title\nmt\nPop\n, 01\n, 02\n, 02\nPop\n, 03\n");
        Assert.Equal(["pop1", "pop2"], statistics.Pairs[0].Names);
        Close(2.0 / 3, Value(statistics.Populations[0], "heterozygosity"));
        Close(double.NaN, Value(statistics.Populations[1], "heterozygosity"));
    }

    [Fact]
    public void AMapRegroupsTheIndividuals() =>
        Assert.Equal([3, 1], Stats(Clean, "a X\nb X\nnorth Y\nsouth X\n").Populations.Select(population => Value(population, "samples")));

    [Theory]
    [InlineData(4, "rounded to whole repeats")]
    [InlineData(1, "would all fit a longer one")]
    [InlineData(2, null)]
    public void AMotifThatDoesNotFitTheAllelesIsReported(int motif, string? warning) => Assert.Equal(
        warning is null ? [] : [true],
        Stats("title\nL\nPop\na, 101103\nb, 105107\nc, 111111\n", motif: motif).Warnings.Select(text => text.Contains(warning)));

    [Theory]
    [MemberData(nameof(Variants))]
    public void HowTheFileWasSavedChangesNothing(string variant) => Assert.Equal(Text(Stats(Clean)), Text(Stats(variant)));

    [Theory]
    [MemberData(nameof(Faults))]
    public void AFaultIsNamedWithItsLine(string text, string message) => Refused(message, () => Stats(text));
}
