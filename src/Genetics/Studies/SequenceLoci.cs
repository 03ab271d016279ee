using Catena.Genetics.Files;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Genetics.Studies;

/// <summary>Cuts a VCF into loci, a contig or a window each, and supplies those that it omits because they do not vary.</summary>
/// <param name="section">Of the job.</param>
/// <param name="reader">Is followed, not moved.</param>
/// <param name="endLocus">Is given the length of each locus after its last record.</param>
internal sealed class SequenceLoci(Section section, VcfReader reader, Action<int> endLocus)
{
    /// <summary>A stretch with no record, where the file's density would put more SNPs than this, was probably not sequenced.</summary>
    private const int SuspiciousSnps = 100;

    private readonly HashSet<string> contigs = [];
    private (long Length, string Contig) longestGap;
    private string contig = "";
    private long length, done, lastPosition, bases;

    /// <summary>Ends the loci before the current record, and returns its position within its own.</summary>
    public int Place()
    {
        long before = section.Start - 1, position = reader.Site.Position - before;
        if (reader.StartsLocus)
        {
            if (!contigs.Add(reader.Locus))
                throw reader.ScatteredContig();
            Start(reader.Locus);
        }

        if (position < lastPosition && lastPosition > 0)
            throw reader.Error("POS goes backwards here; sort the file, as 'bcftools sort' does");
        if (position < 1 || position > length)
        {
            throw reader.Error(Invariant($"POS is {before + position}, but {Printable.Quote(contig)} is taken to run ")
                + Invariant($"from {before + 1} to {before + length}; ")
                + "'start' and 'length' give the part of each contig that was sequenced, and 'window' cuts contigs into loci");
        }

        MoveTo(position);
        return (int)(position - done);
    }

    /// <summary>Ends the remaining loci. Returns a doubt about them, if there is one.</summary>
    public string? Finish(long snps)
    {
        string[] omitted = [.. reader.Contigs.Keys.Where(name => !contigs.Contains(name))];
        if (section.Count is { } count)
        {
            if (count < contigs.Count)
                throw section.Loci.Require("count")
                    .Error(Invariant($"the file has records on {contigs.Count:N0} contigs, which is more than this"));
            if (section.Length is null && count != contigs.Count && count != contigs.Count + omitted.Length)
                throw section.Loci.Error("'length' is missing here, and the file does not say how long the loci without records are");
            omitted = omitted.Length == count - contigs.Count ? omitted : [.. Enumerable.Repeat("", count - contigs.Count)];
        }
        else if (contigs.Any(name => !reader.Contigs.ContainsKey(name)))
        {
            throw section.Loci.Error(
                "'count' is missing here. A VCF omits loci that do not vary, and this one's header does not declare its "
                + Invariant($"contigs; give the number that were sequenced, including the {contigs.Count:N0} that have records"));
        }

        foreach (string name in omitted)
            Start(name);
        EndContig();
        string where = longestGap.Contig == "" ? "a contig" : Printable.Quote(longestGap.Contig);
        return (double)longestGap.Length * snps / bases <= SuspiciousSnps ? null
            : Invariant($"{longestGap.Length:N0} bases of {where} have no record, and count as sequenced and invariant; if they were ")
                + "not sequenced, diversity is understated: correct 'start', 'length' and 'count', or use 'type: snp'";
    }

    private void Start(string name)
    {
        EndContig();
        length = section.Length ?? reader.Contigs.GetValueOrDefault(name) - (section.Start - 1)
            ?? throw section.Loci.Error($"'length' is missing here, and the file's header gives none for {Printable.Quote(name)}");
        if (length < 1)
            throw (section.Loci["start"] ?? section.Loci).Error($"{Printable.Quote(name)} ends before its start");
        if (length > int.MaxValue && section.Window is null)
            throw section.Loci.Error(
                Invariant($"{Printable.Quote(name)} is longer than the limit of {int.MaxValue:N0} bases; give a 'window'"));
        (contig, done, lastPosition, bases) = (name, 0, 0, bases + length);
    }

    private void EndContig()
    {
        if (length == 0)
            return;
        MoveTo(length);
        endLocus((int)(length - done));
    }

    private void MoveTo(long position)
    {
        if (position - lastPosition > longestGap.Length)
            longestGap = (position - lastPosition, contig);
        for (lastPosition = position; section.Window is { } window && position > done + window; done += window)
            endLocus(window);
    }
}
