using Catena.Genetics.Tests.Studies;

namespace Catena.Genetics.Tests.Files;

public sealed class PopulationMapTests : GenotypeTest
{
    private static readonly string Genotypes = Vcf("cat1 cat2 cat3", "1 5 T 0/1 0/0 1/1");

    [Theory]
    [InlineData("cat2\tY\r\n\r\n cat3 \t pop \r\ncat1\tpop")]
    [InlineData("sample,pop\ncat1,pop\ncat2,Y\ncat3,pop\n")]
    [InlineData("Our cats, 2020\n\nSample ID;Latitude;Population\ncat1;4,5;pop\ncat2;4,6;Y\ncat3;4,7;pop\n")]
    [InlineData("Population\tIndividual\npop\tcat1\nY\tcat2\npop\tcat3\n")]
    [InlineData("\"id\" \"sex\" \"pop\"\n\"1\" \"cat1\" \"F\" \"pop\"\n\"2\" \"cat2\" \"F\" \"Y\"\n\"3\" \"cat3\" \"M\" \"pop\"\n")]
    [InlineData("# id sex pop\ncat1 F pop\n#cat2 F Z\n# cat3 M Z\ncat2 F Y\ncat3 M pop\n")]
    [InlineData("cat1 cat1 pop\ncat2 cat2 Y\ncat3 cat3 pop\n")]
    [InlineData("cat1\t\tpop\ncat2   Y\ncat3\tpop\ncat1 pop\n")]
    public void HowTheMapWasSavedChangesNothing(string map) =>
        Assert.Equal(Text(Stats(Genotypes, "cat1\tpop\ncat2\tY\ncat3\tpop\n")), Text(Stats(Genotypes, map)));

    [Theory]
    [InlineData("cat1 X\ncat2 X\ndog X\n", "map:3: there is no sample 'dog' in")]
    [InlineData("CAT1 x\ncat2 X\ncat3 X\n", "map:1: there is no sample 'CAT1' in")]
    [InlineData("cat1,X\ncat2,\n", "map:2: sample 'cat2' has no population")]
    [InlineData("cat1 X\ncat1 Y\n", "map:2: sample 'cat1' is in 'X' above")]
    [InlineData("cat1 east\ncat2 East\n", "map:2: 'East' is spelt 'east' above")]
    [InlineData("cat1 North\ncat2 North East\n", "map:2: the lines differ in their number of words")]
    [InlineData("cat1\ncat2\n", "no line has both a sample of")]
    public void AFaultIsNamedWithItsLine(string map, string message) => Refused(message, () => Stats(Genotypes, map));

    [Theory]
    [InlineData("cat1 X\ncat2 X\n", "does not list them: 'cat3'")]
    [InlineData("Katze Ort\ncat1 X\ncat2 X\ncat3 X\n", "map:1: this line is taken as a header")]
    [InlineData("cat1 X F\ncat2 X F\ncat3 X M\n", "column 2 is taken as the population")]
    [InlineData("cat1 Ré\ncat2 Re\u0301\ncat3 Ｒé.\n", "look alike")]
    public void ADoubtIsReported(string map, string warning) => Assert.Contains(warning, Stats(Genotypes, map).Warnings.Single());
}
