using System.CommandLine;
using Catena.Cli.Output;
using Catena.Client;
using Catena.Genetics.Files;
using Catena.Genetics.Studies;
using Catena.Modeling.Text;

namespace Catena.Cli.Commands;

internal static class GeneticsCommand
{
    public static Command Build() => new("genetics", "Summarise or simulate genotypes") { Stats(), new GeneticsSimulation().Build() };

    private static Command Stats()
    {
        Argument<string> file = new("FILE") { Description = "VCF, plain or packed with gzip or bgzip, or Genepop" };
        Option<string> map = new("--populations") { Description = "A table of samples and their populations", HelpName = "MAP" };
        Option<string> sites = new("--sites")
        {
            Description = "Every record, SNPs with two alleles, or those with no missing call [default: all]",
            HelpName = "all|snps|complete-snps",
        };
        Option<int?> motif =
            SharedOptions.Number<int>("--motif", "Bases in a repeat, if Genepop's codes are lengths; adds size statistics");
        Option<bool> byLocus = new("--by-locus") { Description = "Also give each population's figures at each locus" };
        return new Command("stats", "Diversity within populations, and Fst between them") { file, map, sites, motif, byLocus }.Does(
            async (parsed, cancellation) =>
            {
                SiteChoice choice = parsed.GetValue(sites) switch
                {
                    null or "all" => SiteChoice.All,
                    "snps" => SiteChoice.Snps,
                    "complete-snps" => SiteChoice.CompleteSnps,
                    var other => throw new InvalidInputException($"--sites takes all, snps or complete-snps, not {Printable.Quote(other)}"),
                };
                GenotypeSource source = new(parsed.GetRequiredValue(file), parsed.GetValue(map), MotifOf: parsed.GetValue(motif) switch
                {
                    null => null,
                    >= 1 and <= 100 and int bases => _ => bases,
                    _ => throw new InvalidInputException("--motif takes a number of bases from 1 to 100"),
                });
                FileStatistics statistics = await CatenaException.Guard(
                    () => Task.FromResult(FileStatistics.Of(source, choice, parsed.GetValue(byLocus), cancellation)), cancellation);
                foreach (string warning in statistics.Warnings)
                    Terminal.Say($"warning: {warning}");
                return parsed.Present(statistics, JsonReports.Genotypes, GeneticsReport.Lines);
            });
    }
}
