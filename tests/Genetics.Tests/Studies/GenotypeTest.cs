using Catena.Genetics.Files;
using Catena.Genetics.Studies;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;

namespace Catena.Genetics.Tests.Studies;

/// <summary>A folder of genotype files, and the ways to read them.</summary>
public abstract class GenotypeTest : IDisposable
{
    private protected TemporaryFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Each record is a contig, a position, ALT and the genotypes, separated by spaces.</summary>
    protected static string Vcf(string samples, params IEnumerable<string> records) =>
        $"##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT {samples}\n".Replace(' ', '\t') + string.Concat(
            records.Select(record => record.Split(' ', 4)).Select(
                cells => $"{cells[0]} {cells[1]} . A {cells[2]} . . . GT {cells[3]}\n".Replace(' ', '\t')));

    protected static void Close(double expected, double actual, string what = "") => Assert.True(
        double.IsNaN(expected) ? double.IsNaN(actual) : Math.Abs(expected - actual) <= 1e-10 * (Math.Abs(expected) + 1e-3),
        $"{what}: expected {expected}, but got {actual}");

    private protected static YamlValue Yaml(string text) => YamlFile.Parse(new SourceText("job.yaml", text));

    private protected static void Refused(string message, Func<object> action) =>
        Assert.Contains(message, Assert.Throws<InputException>(action).Message);

    private protected static double Value(Figures figures, string name) => figures.Values.Single(value => value.Name == name).Value;

    private protected static string Text(FileStatistics statistics) => string.Join('\n', statistics.Populations.Concat(statistics.Pairs)
        .Select(figures => $"{string.Join(' ', figures.Names)} {string.Join(' ', figures.Values)}").Concat(statistics.Warnings));

    private protected GeneticObservation Observe(string section) =>
        GeneticStudy.Observe(Yaml(section), name => Folder[name.AsText()], CancellationToken.None);

    private protected FileStatistics Stats(string genotypes, string map = null, SiteChoice sites = SiteChoice.All, int? motif = null) =>
        FileStatistics.Of(
            new GenotypeSource(
                genotypes is null ? Folder["g"] : Folder.Write("g", genotypes),
                map is null ? null : Folder.Write("map", map),
                MotifOf: motif is null ? null : _ => motif.Value),
            sites, byLocus: true, CancellationToken.None);
}
