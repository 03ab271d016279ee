using Catena.Client.Results;
using Catena.Genetics.Studies;
using static System.FormattableString;

namespace Catena.Cli.Output;

/// <summary>The statistics of a genotype file, for people.</summary>
internal static class GeneticsReport
{
    /// <summary>These are for comparing with other programs, and would make the tables too wide.</summary>
    private static readonly string[] OnlyInJson =
        ["undefined_sites", "tajima_d_fixed_n", "heterozygosity_uncorrected", "gene_copies", "fst_weir_cockerham_site_mean"];

    public static IEnumerable<string> Lines(FileStatistics statistics)
    {
        Figures[] groups = [.. statistics.Populations.Union([statistics.Overall])];
        return
        [
            string.Join(", ", statistics.Contents.Where(each => each.Count > 0)
                .Select(each => Invariant($"{each.Name.Replace('_', ' ')}: {each.Count}"))),
            .. Table(["population"], groups.Select(group => (group.Names, group.Values))),
            .. Table(["a", "b"], statistics.Pairs.Select(pair => (pair.Names, pair.Values))),
            .. statistics.Pairs.Count < 2 ? [] : statistics.Overall.Values.Where(value => value.Name == "fst_weir_cockerham")
                .Select(fst => $"\nfst_weir_cockerham among all: {Show(fst.Value)}"),
            .. Table(["population", "locus"], groups.SelectMany(group => group.Loci.Select(
                locus => ((IReadOnlyList<string>)[group.Names[0], locus.Name], locus.Values.AsEnumerable())))),
        ];
    }

    private static string Show(double value) => Words.Fixed(value, double.IsInteger(value) ? 0 : 4);

    private static string[] Table(
        string[] headings, IEnumerable<(IReadOnlyList<string> Names, IEnumerable<(string Name, double Value)> Values)> rows)
    {
        if (rows.FirstOrDefault().Values is not { } first)
            return [];
        string[] columns = [.. first.Select(value => value.Name).Except(OnlyInJson)];
        return ["", .. Words.Table(
            [
                [.. headings, .. columns],
                .. rows.Select(string[] (row) =>
                    [.. row.Names, .. row.Values.Where(value => columns.Contains(value.Name)).Select(value => Show(value.Value))]),
            ],
            headings.Length)];
    }
}
