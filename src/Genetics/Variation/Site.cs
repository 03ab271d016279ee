using System.Numerics;

namespace Catena.Genetics.Variation;

/// <summary>How a group's called copies at a site are spread over its individuals.</summary>
/// <param name="Individuals">Those with any call.</param>
/// <param name="SquaredCopies">The sum of k², where an individual has k called copies.</param>
/// <param name="Identity">The sum of x² / k over individuals and alleles, where x of the k copies are that allele.</param>
internal readonly record struct IndividualSums(int Individuals, double SquaredCopies, double Identity);

/// <summary>
/// The calls at one site or microsatellite, observed or simulated: all that a statistic ever sees. It is filled again and again. A
/// microsatellite's alleles are numbered by their repeats, from the shortest, so some may have no carrier.
/// </summary>
internal sealed class Site(Panel panel)
{
    public const int MaxAlleles = 1000;

    private const ulong EvenBits = 0x5555555555555555;

    private readonly int groups = panel.Pooled + 1, words = panel.Words;
    private readonly ulong[] called = new ulong[panel.Words];
    private readonly (int Copies, long Squares, bool IsLeftOut)[] totals = new (int, long, bool)[panel.Pooled + 1];
    private readonly IndividualSums?[] sums = new IndividualSums?[panel.Pooled + 1];
    private ulong[] carriers = new ulong[2 * panel.Words];
    private int[] counts = new int[2 * (panel.Pooled + 1)];

    public Panel Panel => panel;

    /// <summary>In bases, from 1.</summary>
    public long Position { get; set; }

    public int Alleles { get; private set; }

    public ReadOnlySpan<ulong> Called => called;

    public ReadOnlySpan<ulong> CarriersOf(int allele) => carriers.AsSpan(allele * words, words);

    /// <summary>The group's copies of each allele.</summary>
    public ReadOnlySpan<int> Counts(int group) => counts.AsSpan(group * Alleles, Alleles);

    /// <summary>The group's called copies.</summary>
    public int Copies(int group) => totals[group].Copies;

    /// <summary>The sum of the squares of <see cref="Counts"/>.</summary>
    public long Squares(int group) => totals[group].Squares;

    public bool Varies(int group) => Squares(group) < (long)Copies(group) * Copies(group);

    public bool IsLeftOut(int group) => totals[group].IsLeftOut;

    /// <summary>Starts a site with no calls. <see cref="Call"/> adds them, and <see cref="Count"/> finishes it.</summary>
    public void Clear(int alleles)
    {
        Alleles = alleles;
        if (counts.Length < alleles * groups)
            (carriers, counts) = (new ulong[2 * alleles * words], new int[2 * alleles * groups]);
        Array.Clear(carriers, 0, alleles * words);
        Array.Clear(called);
    }

    public void Call(int chromosome, int allele)
    {
        carriers[allele * words + (chromosome >> 6)] |= 1UL << chromosome;
        called[chromosome >> 6] |= 1UL << chromosome;
    }

    /// <summary>A site with the calls so far, and room for more copies in each individual.</summary>
    public Site WithPloidy(int ploidy)
    {
        Site wider = new(new Panel(panel.Populations, ploidy));
        wider.Clear(Alleles);
        for (int allele = 0; allele < Alleles; allele++)
        {
            for (int chromosome = 0; chromosome < panel.Chromosomes; chromosome++)
            {
                if (Panel.Has(CarriersOf(allele), chromosome))
                    wider.Call(chromosome / panel.Ploidy * ploidy + chromosome % panel.Ploidy, allele);
            }
        }

        return wider;
    }

    /// <summary>A whole site of two alleles, of which only some calls are seen.</summary>
    public void Fill(ReadOnlySpan<ulong> derived, ReadOnlySpan<ulong> seen)
    {
        Alleles = 2;
        for (int word = 0; word < words; word++)
            (called[word], carriers[word], carriers[words + word]) = (seen[word], seen[word] & ~derived[word], seen[word] & derived[word]);
        Count();
    }

    /// <summary>A whole microsatellite, of which only some calls are seen.</summary>
    public void Fill(ReadOnlySpan<int> repeats, ReadOnlySpan<ulong> seen)
    {
        int least = int.MaxValue, most = int.MinValue;
        for (int chromosome = 0; chromosome < repeats.Length; chromosome++)
        {
            if (Panel.Has(seen, chromosome))
                (least, most) = (Math.Min(least, repeats[chromosome]), Math.Max(most, repeats[chromosome]));
        }

        Clear(most < least ? 0 : most - least + 1);
        for (int chromosome = 0; chromosome < repeats.Length; chromosome++)
        {
            if (Panel.Has(seen, chromosome))
                Call(chromosome, repeats[chromosome] - least);
        }

        Count();
    }

    public void Count()
    {
        for (int group = 0; group < groups; group++)
        {
            (int copies, long squares) = (0, 0);
            for (int allele = 0; allele < Alleles; allele++)
            {
                int count = counts[group * Alleles + allele] = panel.Count(CarriersOf(allele), group);
                (copies, squares) = (copies + count, squares + (long)count * count);
            }

            (totals[group], sums[group]) = ((copies, squares, false), null);
        }
    }

    /// <summary>Makes the counted site one at which this group has no calls. The other groups are as they were.</summary>
    public void LeaveOut(int group)
    {
        totals[group] = (0, 0, true);
        Array.Clear(counts, group * Alleles, Alleles);
    }

    public IndividualSums SumsOf(int group) => sums[group] ??= panel.Ploidy == 2 ? DiploidSums(group) : AnySums(group);

    private IndividualSums DiploidSums(int group)
    {
        (int first, ulong[] members) = panel.MembersOf(group);
        int pairs = 0, homozygotes = 0, copies = Copies(group);
        for (int word = 0; word < members.Length; word++)
        {
            pairs += Both(called[first + word] & members[word]);
            for (int allele = 0; allele < Alleles; allele++)
                homozygotes += Both(carriers[allele * words + first + word] & members[word]);
        }

        return new IndividualSums(copies - pairs, copies + 2 * pairs, copies - pairs + homozygotes);

        static int Both(ulong bits) => BitOperations.PopCount(bits & bits >> 1 & EvenBits);
    }

    private IndividualSums AnySums(int group)
    {
        (int first, int end) = panel.IndividualsOf(group);
        (int individuals, double squared, double identity) = (0, 0, 0);
        for (int individual = first; individual < end; individual++)
        {
            int copies = Dose(called, individual), squares = 0;
            if (copies == 0)
                continue;
            for (int allele = 0; allele < Alleles; allele++)
            {
                int dose = Dose(CarriersOf(allele), individual);
                squares += dose * dose;
            }

            (individuals, squared, identity) = (individuals + 1, squared + copies * copies, identity + (double)squares / copies);
        }

        return new IndividualSums(individuals, squared, identity);
    }

    private int Dose(ReadOnlySpan<ulong> set, int individual)
    {
        int dose = 0;
        for (int copy = 0; copy < panel.Ploidy; copy++)
            dose += Panel.Has(set, individual * panel.Ploidy + copy) ? 1 : 0;
        return dose;
    }
}
