using Catena.Genetics.Variation;

namespace Catena.Genetics.Statistics;

/// <summary>
/// The chance that two different chromosomes of a group differ somewhere in a locus, among those that were called at all its sites.
/// </summary>
internal sealed class HaplotypeDiversity(Panel panel, int group) : LocusMeasure
{
    private const int Unknown = -1;

    private readonly int first = panel.IndividualsOf(group).First * panel.Ploidy;

    // Chromosomes with one label have been alike so far. Each site splits the labels by allele.
    private readonly int[] labels = new int[panel.ChromosomesOf(group)], scratch = new int[2 * panel.ChromosomesOf(group)];

    public override void Add(Site site)
    {
        if (site.Copies(group) == labels.Length && !site.Varies(group))
            return;
        ReadOnlySpan<ulong> called = site.Called, derived = site.CarriersOf(1);
        Array.Fill(scratch, Unknown);
        for (int i = 0, next = 0; i < labels.Length; i++)
        {
            if (labels[i] == Unknown || !Panel.Has(called, first + i))
            {
                labels[i] = Unknown;
                continue;
            }

            ref int label = ref scratch[2 * labels[i] + (Panel.Has(derived, first + i) ? 1 : 0)];
            labels[i] = label == Unknown ? label = next++ : label;
        }
    }

    protected override (double Top, double Bottom) Close(double length)
    {
        Array.Clear(scratch);
        double n = 0, alike = 0;
        foreach (int label in labels)
        {
            if (label != Unknown)
                (n, alike) = (n + 1, alike + scratch[label]++);
        }

        Array.Clear(labels);
        return n < 2 ? (0, 0) : (1 - 2 * alike / (n * (n - 1)), 1);
    }
}
