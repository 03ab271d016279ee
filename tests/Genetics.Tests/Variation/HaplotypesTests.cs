using Catena.Genetics.Variation;

namespace Catena.Genetics.Tests.Variation;

public sealed class HaplotypesTests
{
    [Fact]
    public void ASiteThatIsUsedAgainStartsEmpty()
    {
        Haplotypes locus = new(65);
        for (int site = 0; site < 20; site++)
            locus.Add(site).Fill(1);
        locus.Clear();

        Assert.Equal([0UL, 0], locus.Add(3).ToArray());
        Assert.Equal([3.0], locus.Positions.ToArray());
    }
}
