using Catena.Genetics.Variation;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Genetics.Files;

/// <summary>A genotype file, and what is known about it from elsewhere.</summary>
/// <param name="Path">A VCF or Genepop file.</param>
/// <param name="Map">The file that gives each sample's population.</param>
/// <param name="BlockNames">Instead of a map, the names of a Genepop file's populations in order.</param>
/// <param name="MotifOf">The bases in a repeat of a named microsatellite. Without it, allele codes are mere labels.</param>
internal sealed record GenotypeSource(
    string Path, string? Map = null, IReadOnlyList<string>? BlockNames = null, Func<string, int>? MotifOf = null);

internal enum RecordKind
{
    /// <summary>One allele.</summary>
    Invariant,

    /// <summary>Two alleles, which in a VCF are single bases.</summary>
    Snp,

    Other,
}

/// <summary>
/// Gives a file's records as sites, one after another. Populations are in the order of their first samples in the file, whatever the order
/// of the map. Every fault is an <see cref="InputException"/>.
/// </summary>
internal abstract class GenotypeReader(GenotypeLines lines) : IDisposable
{
    protected const string CutOff = "; the file seems to be cut off";

    private bool[] gaps = [];

    public List<string> Warnings { get; } = [];

    public IReadOnlyList<Population> Populations { get; private set; } = [];

    /// <summary>
    /// The current record. It is another object, with another panel, after a record with a higher ploidy than any before.
    /// </summary>
    public Site Site { get; protected set; } = null!;

    /// <summary>The contig, or Genepop's locus.</summary>
    public string Locus { get; protected set; } = "";

    /// <summary>Whether the record before was of another locus.</summary>
    public bool StartsLocus { get; protected set; }

    public RecordKind Kind { get; protected set; }

    public long Records { get; protected set; }

    /// <summary>So far, the genotypes in which some copy is missing.</summary>
    public long MissingGenotypes { get; private set; }

    /// <summary>The lowest ploidy of any genotype so far that has no missing copy.</summary>
    public int LeastPloidy { get; private set; } = int.MaxValue;

    /// <summary>False for a pipe.</summary>
    public bool CanReopen => lines.CanReopen;

    protected GenotypeLines Lines => lines;

    /// <summary>For each sample in the file, its population and its number in the panel; -1 for one that is left out.</summary>
    protected (int Population, int Individual)[] Places { get; private set; } = [];

    /// <param name="source">The file.</param>
    /// <param name="cancellation">Looked at on each line.</param>
    /// <param name="ploidy">The panel has at least this.</param>
    public static GenotypeReader Open(GenotypeSource source, CancellationToken cancellation, int ploidy = 1)
    {
        GenotypeLines lines = new(source.Path, cancellation);
        try
        {
            if (!lines.Next())
                throw new InputException($"{Printable.Of(source.Path)}: the file is empty");
            ReadOnlySpan<char> first = lines.Text.TrimStart('"');
            if (first.StartsWith("BCF\u0002"))
                throw new InputException($"{Printable.Of(source.Path)}: this is BCF; convert it to VCF with 'bcftools view'");
            return (first.StartsWith("##") && first.Contains('=')) || first.StartsWith("#CHROM", StringComparison.OrdinalIgnoreCase)
                ? new VcfReader(lines, source, ploidy)
                : new GenepopReader(lines, source);
        }
        catch
        {
            lines.Dispose();
            throw;
        }
    }

    public abstract bool Next();

    /// <summary>Whether the group has a missing call in this record. A lower ploidy is not one.</summary>
    public bool HasGap(int group) => gaps[group];

    /// <summary>About the line that was read last.</summary>
    public InputException Error(string message) => lines.Record.Error(message);

    public InputException ScatteredContig() =>
        Error($"the records of {Printable.Quote(Locus)} are not together; sort the file, as 'bcftools sort' does");

    public void Dispose() => lines.Dispose();

    protected void StartSite(int alleles)
    {
        Site.Clear(alleles);
        Array.Clear(gaps);
    }

    /// <param name="sample">Of the file.</param>
    /// <param name="alleles">Of each copy; negative when missing.</param>
    protected void Call(int sample, ReadOnlySpan<int> alleles)
    {
        (int population, int individual) = Places[sample];
        bool isWhole = true;
        for (int copy = 0; copy < alleles.Length; copy++)
        {
            if (alleles[copy] >= 0)
                Site.Call(individual * Site.Panel.Ploidy + copy, alleles[copy]);
            else
                isWhole = false;
        }

        if (isWhole)
            LeastPloidy = Math.Min(LeastPloidy, alleles.Length);
        else
            (gaps[population], gaps[^1], MissingGenotypes) = (true, true, MissingGenotypes + 1);
    }

    /// <summary>The population of each sample by a map, with a warning about those that it leaves out.</summary>
    protected string?[] Assign(IReadOnlyList<string> samples, string map)
    {
        IReadOnlyDictionary<string, string> populations = PopulationMap.Read(map, samples, lines.Name, Warnings);
        if (samples.Where(sample => !populations.ContainsKey(sample)).ToList() is [_, ..] others)
        {
            Warnings.Add(Invariant($"{others.Count} of the {samples.Count} samples in {Printable.Of(lines.Name)} are left out, ")
                + $"since {Printable.Of(map)} does not list them: {Printable.List(others, 5)}");
        }

        return [.. samples.Select(populations.GetValueOrDefault)];
    }

    /// <param name="populationOf">For each sample; null leaves it out.</param>
    /// <param name="ploidy">Of the first panel.</param>
    protected void Arrange(string?[] populationOf, int ploidy)
    {
        if (populationOf.Length > Panel.MaxIndividuals)
            throw Error(Invariant($"there are more samples than the limit of {Panel.MaxIndividuals:N0}"));
        IGrouping<string, int>[] groups = [.. Enumerable.Range(0, populationOf.Length)
            .Where(sample => populationOf[sample] is not null).GroupBy(sample => populationOf[sample]!)];
        if (groups.Length > Panel.MaxPopulations)
        {
            throw new InputException($"{Printable.Of(lines.Name)}: "
                + Invariant($"there are {groups.Length:N0} populations, and the limit is {Panel.MaxPopulations}"));
        }

        Places = [.. populationOf.Select(_ => (-1, -1))];
        for (int population = 0, individual = 0; population < groups.Length; population++)
        {
            foreach (int sample in groups[population])
                Places[sample] = (population, individual++);
        }

        Populations = [.. groups.Select(group => new Population(group.Key, group.Count()))];
        Site = new Site(new Panel(Populations, ploidy));
        gaps = new bool[Site.Panel.Pooled + 1];
    }
}
