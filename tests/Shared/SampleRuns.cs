using Catena.Client;

namespace Catena.Testing;

/// <summary>One small run of each kind that has pictures, with markup wherever a user can put text.</summary>
internal static class SampleRuns
{
    public const string Markup = "<img src=x onerror=alert(1)>\"'&amp;</svg></pre><script>alert(2)</script>";

    /// <summary>By name: the headings that the run's report must have.</summary>
    public static async Task<Dictionary<string, string[]>> Make(CatenaClient client, TemporaryFolder folder)
    {
        FitOptions small = new() { Seed = 1, Chains = 2, Warmup = 150, Draws = 200 };
        Model regression = Model.FromText(
            $"// {Markup}\ndata {{ int N; vector[N] y; }} parameters {{ real mu; real<lower=0> sd; }} model {{ y ~ normal(mu, sd); }}");
        ModelData rows =
            ModelData.FromFile(folder.Write("rows.csv", $"y\n{string.Join('\n', Enumerable.Range(0, 90).Select(i => i * i % 17))}\n"));
        await client.FitAsync(regression, rows, small with { Name = Markup });
        await client.FitAsync(regression, rows, small with { Name = "merged", Shards = 3, Merge = "consensus" });
        await client.FitAsync(regression, rows, small with { Name = "samplers", Study = StudyPlan.OfSamplers(["nuts", "mala"], 2) });
        await client.FitAsync(
            Model.FromText("data { real y; } parameters { real mu; } model { mu ~ normal(0, 1); y ~ normal(mu, 1); }"), null,
            small with
            {
                Name = "calibration",
                Study = StudyPlan.OfCalibration(
                Model.FromText("generated quantities { real mu = normal_rng(0, 1); real y = normal_rng(mu, 1); }"), 20)
            });

        string quoted = $"\"{Markup.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        IEnumerable<string> table =
            Enumerable.Range(0, 2000).Select(i => $"{(i % 2 == 0 ? quoted : "other")},{i % 101},{i % 101 + i * i % 13 + 9 * (i % 2)}");
        await client.AbcAsync(
            AbcJob.FromTable(folder.Write("table.csv", $"model,{quoted},s\n{string.Join('\n', table)}\n"), Markup),
            new AbcOptions
            {
                Name = "abc",
                Seed = 1,
                Observed = folder.Write("observed.csv", "s\n50\n"),
                Tolerance = 0.2,
                CrossValidations =
                20
            });
        return new()
        {
            [Markup] = ["Summary", "Chains", "Pairs", "Energy", "As the chains grew", "To repeat this run"],
            ["merged"] = ["Summary", "Shards", "Chains", "Pairs", "As the chains grew", "To repeat this run"],
            ["samplers"] = ["Samplers", "As the chains grew", "Summary", "To repeat this run"],
            ["calibration"] = ["Ranks", "To repeat this run"],
            ["abc"] = ["Summary", "Models", "Prior and posterior", "On simulated data", "Observed among simulated statistics", "Tolerance",
                "To repeat this run"],
        };
    }
}
