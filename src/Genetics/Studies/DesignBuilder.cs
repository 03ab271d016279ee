using System.Runtime.InteropServices;
using Catena.Genetics.Variation;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Genetics.Studies;

/// <summary>
/// Notes the missing calls of observed records. A simulated site lies somewhere else, and takes those of the nearest record in its locus.
/// The loci with no record take those of the others in turn.
/// </summary>
/// <param name="panel">Of the records.</param>
/// <param name="error">Makes a message at the record in hand.</param>
internal sealed class DesignBuilder(Panel panel, Func<string, InputException> error)
{
    public const int MaxMegabytes = 100;

    private readonly OrderedDictionary<ulong[], int> patterns = new(new SameBits());
    private readonly List<Stretch> stretches = [];
    private readonly List<LocusDesign> loci = [];
    private ulong[] spare = new ulong[panel.Words];
    private int firstStretch, lastPosition;

    /// <param name="position">Within the locus, ascending from 1.</param>
    /// <param name="called">The record's chromosomes.</param>
    public void Add(int position, ReadOnlySpan<ulong> called)
    {
        called.CopyTo(spare);
        if (!patterns.TryGetValue(spare, out int pattern))
        {
            patterns.Add(spare, pattern = patterns.Count);
            spare = new ulong[panel.Words];
        }

        if (stretches.Count == firstStretch)
            stretches.Add(new Stretch(1, pattern));
        else if (stretches[^1].Pattern != pattern)
            stretches.Add(new Stretch(lastPosition + (position - lastPosition + 1) / 2, pattern));
        lastPosition = position;
        if (sizeof(ulong) * ((long)patterns.Count * panel.Words + stretches.Count) > MaxMegabytes * 1_000_000)
            throw error(
                Invariant($"the missing calls up to here take more than the limit of {MaxMegabytes} MB to describe; use fewer sites"));
    }

    public void EndLocus(int length)
    {
        if (loci.Count == Section.MaxLoci)
            throw error(Invariant($"there are more loci than the limit of {Section.MaxLoci:N0}"));
        loci.Add(new LocusDesign(length, firstStretch, stretches.Count - firstStretch));
        firstStretch = stretches.Count;
    }

    /// <summary>Some locus must have had a record.</summary>
    public StudyDesign Build()
    {
        LocusDesign[] donors = [.. loci.Where(locus => locus.Stretches > 0)];
        int turn = 0;
        return new StudyDesign(panel, [.. patterns.Keys], [.. stretches],
            [.. loci.Select(locus => locus.Stretches > 0 ? locus : donors[turn++ % donors.Length] with { Length = locus.Length })]);
    }

    private sealed class SameBits : IEqualityComparer<ulong[]>
    {
        public bool Equals(ulong[]? x, ulong[]? y) => x.AsSpan().SequenceEqual(y);

        public int GetHashCode(ulong[] obj)
        {
            HashCode hash = default;
            hash.AddBytes(MemoryMarshal.AsBytes(obj.AsSpan()));
            return hash.ToHashCode();
        }
    }
}
