using System.Text.Json;

namespace Catena.Cli.Tests;

public sealed class GeneticsTests : IDisposable
{
    private const string Simulate = "genetics simulate split.yaml --set t=20000 --seed 5 --samples A=6,B=4";

    private readonly Shell shell = new();

    public GeneticsTests() => shell.Write("split.yaml", """
        time_units: generations
        defaults: {epoch: {start_size: 5000}}
        demes: [{name: old, epochs: [{end_time: t}]}, {name: A, ancestors: [old]}, {name: B, ancestors: [old]}]
        """);

    public void Dispose() => shell.Dispose();

    [Fact]
    public async Task SimulatedSequencesFeedTheStatistics()
    {
        const string Sequences = $"{Simulate} --loci 200 --length 1000 --mutation-rate 1e-7";
        Assert.Equal(5, (await shell.Json($"{Sequences} --output s.vcf.gz --populations map.tsv")).GetProperty("seed").GetInt32());
        JsonElement statistics = await shell.Json("genetics stats s.vcf.gz --populations map.tsv --sites complete-snps");
        JsonElement first = statistics.GetProperty("populations")[0], pair = statistics.GetProperty("pairs")[0];
        Assert.Equal(
            "A 6 A B", $"{first.GetProperty("name")} {first.GetProperty("samples")} {pair.GetProperty("a")} {pair.GetProperty("b")}");

        // Theta is 2 at each locus, and Fst is t / (t + 2N). The ranges are about four standard errors.
        Assert.InRange(first.GetProperty("pi_sum").GetDouble(), 310, 490);
        Assert.InRange(first.GetProperty("segregating_sites").GetInt32(), 1000, 1420);
        Assert.InRange(first.GetProperty("tajima_d").GetDouble(), -0.35, 0.25);
        Assert.InRange(pair.GetProperty("fst_hudson").GetDouble(), 0.61, 0.72);
        Assert.InRange(pair.GetProperty("fst_weir_cockerham").GetDouble(), 0.61, 0.72);

        shell.Write("plain.vcf", (await shell.Run(Sequences)).Output);
        Assert.Equal(
            $"{statistics.GetProperty("pairs")}",
                $"{(await shell.Json("genetics stats plain.vcf --populations map.tsv")).GetProperty("pairs")}");
    }

    [Fact]
    public async Task SimulatedMicrosatellitesAreShownAsTables()
    {
        await shell.Run($"{Simulate} --microsatellites 5 --mutation-rate 5e-4 --output s.gen --populations map.tsv");
        Assert.Matches(
            @"(?s)population +samples +alleles +typed_loci +heterozygosity .*\nA +6 .*\na +b +fst_weir_cockerham .*\nB +locus5 ",
            (await shell.Run("genetics stats s.gen --populations map.tsv --motif 1 --by-locus")).Output);
    }

    [Theory]
    [InlineData("genetics stats", "FILE is missing; see 'catena genetics stats --help'")]
    [InlineData("genetics stat x", "did you mean 'stats'?")]
    [InlineData("genetics stats split.yaml", "split.yaml: this is neither VCF")]
    [InlineData("genetics simulate split.yaml --samples A=2 --snps 1", "'t' needs a value from --set NAME=VALUE")]
    [InlineData($"{Simulate} --length 100", "--mutation-rate is required")]
    [InlineData($"{Simulate} --snps 5 --length 100", "--length does not apply to --snps")]
    [InlineData($"{Simulate} --snps 5 --output split.yaml", "must be different files")]
    public async Task AMistakeGivesExitCodeTwo(string arguments, string message) =>
        Assert.Contains(message, (await shell.Run(arguments, 2)).Error);
}
