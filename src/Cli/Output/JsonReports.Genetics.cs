using System.Text.Json;
using Catena.Genetics.Studies;
using Catena.Grains.Jobs;

namespace Catena.Cli.Output;

internal static partial class JsonReports
{
    public static void Genotypes(FileStatistics statistics) => Print(json =>
    {
        json.WriteString("format", statistics.Format);
        foreach ((string name, long count) in statistics.Contents)
            json.WriteNumber(name, count);
        json.WriteStrings("warnings", statistics.Warnings);
        json.WriteObjects("populations", statistics.Populations, population => WriteFigures(json, population));
        json.WriteStartObject("overall");
        WriteFigures(json, statistics.Overall);
        json.WriteEndObject();
        json.WriteObjects("pairs", statistics.Pairs, pair => WriteFigures(json, pair));
    });

    public static void Simulated(IReadOnlyList<string> files, ulong seed) => Print(json =>
    {
        json.WriteStrings("files", files);
        json.WriteNumber("seed", seed);
    });

    private static void WriteFigures(Utf8JsonWriter json, Figures figures)
    {
        foreach ((string key, string name) in (figures.Names.Count == 1 ? ["name"] : (string[])["a", "b"]).Zip(figures.Names))
            json.WriteString(key, name);
        foreach ((string name, double value) in figures.Values)
            json.WriteReal(name, value);
        if (figures.Loci.Count == 0)
            return;
        json.WriteObjects("loci", figures.Loci, locus =>
        {
            json.WriteString("name", locus.Name);
            foreach ((string name, double value) in locus.Values)
                json.WriteReal(name, value);
            if (locus.Counts is null)
                return;
            json.WriteStartObject("counts");
            foreach ((string allele, int copies) in locus.Counts)
                json.WriteNumber(allele, copies);
            json.WriteEndObject();
        });
    }
}
