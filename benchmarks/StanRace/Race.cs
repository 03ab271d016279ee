using System.Globalization;
using System.Text.Json.Nodes;
using Catena.Numerics.Randomness;
using static System.FormattableString;

namespace Catena.Benchmarks.StanRace;

/// <summary>Catena beside Stan on posteriordb's models. It prints a Markdown table; docs/performance.md has the method.</summary>
internal sealed class Race(string catena, string folder, string model, string data, Peer peer)
{
    public const string Usage = "gradient|ess POSTERIORDB [POSTERIOR... | --lot SEED COUNT]";

    private const int Chains = 4, Seeds = 4, LeastEss = 50;

    /// <summary>One of each common shape of model.</summary>
    private static readonly string[] Shapes =
    [
        "eight_schools-eight_schools_noncentered", "kidiq-kidscore_momiq", "diamonds-diamonds", "wells_data-wells_dae_model",
        "radon_all-radon_hierarchical_intercept_noncentered", "irt_2pl-irt_2pl", "low_dim_gauss_mix-low_dim_gauss_mix", "arK-arK",
        "garch-garch11", "hmm_example-hmm_example", "gp_pois_regr-gp_pois_regr", "hudson_lynx_hare-lotka_volterra",
    ];

    public static async Task Run(string catena, bool isGradient, Corpus corpus, string[] choice)
    {
        (string[] names, int wanted) = choice is ["--lot", var seed, var count]
            ? (Lot(await corpus.Names(), ulong.Parse(seed, CultureInfo.InvariantCulture)), int.Parse(count, CultureInfo.InvariantCulture))
            : (choice.Length > 0 ? choice : Shapes, int.MaxValue);
        Console.WriteLine(isGradient
            ? "| Posterior | Stan, µs | Catena, µs | Ratio | Without data rewrites | Without AVX-512 |\n|---|---|---|---|---|---|"
            : "| Posterior | Stan, ESS/s | Catena, ESS/s | Ratio |\n|---|---|---|---|");
        List<double[]> ratios = [];
        foreach (string name in names.TakeWhile(_ => ratios.Count < wanted))
        {
            DirectoryInfo scratch = Directory.CreateTempSubdirectory("catena-race-");
            try
            {
                (string model, string data) = await corpus.Unpack(name, scratch.FullName);
                Race race = new(catena, scratch.FullName, model, data, await Peer.Build(model, data));
                (double theirs, double[] ours) = isGradient ? await race.Gradients() : await race.Rates();
                ratios.Add([.. ours.Select(figure => isGradient ? theirs / figure : figure / theirs)]);
                Console.WriteLine($"| `{name}` | {Cells([theirs, ours[0], .. ratios[^1]])} |");
            }
            catch (InvalidOperationException failure)
            {
                Console.Error.WriteLine($"{name} is left out. {failure.Message[..Math.Min(200, failure.Message.Length)]}");
            }
            finally
            {
                scratch.Delete(recursive: true);
            }
        }

        Assert.NotEmpty(ratios);
        double[][] columns = [.. ratios[0].Select((_, i) => ratios.Select(row => row[i]).Order().ToArray())];
        Console.WriteLine($"| Geometric mean | | | {Cells(columns.Select(x => Math.Exp(x.Average(Math.Log))))} |");
        Console.WriteLine($"| Median | | | {Cells(columns.Select(x => (x[(x.Length - 1) / 2] + x[x.Length / 2]) / 2))} |");
        Console.WriteLine($"| Worst | | | {Cells(columns.Select(x => x[0]))} |");
    }

    /// <summary>The other models in a seeded order, each with one of its sets of data.</summary>
    private static string[] Lot(string[] names, ulong seed)
    {
        Rng rng = Rng.ForStream(seed, StreamPurpose.Sampler, 0);
        return [.. names.OrderBy(_ => rng.NextUInt64()).ExceptBy(Shapes.Select(ModelOf), ModelOf)];

        static string ModelOf(string posterior) => posterior.Split('-')[^1];
    }

    /// <summary>To three digits.</summary>
    private static string Cells(IEnumerable<double> figures) => string.Join(" | ", figures.Select(figure =>
        double.Parse(Invariant($"{figure:G3}"), CultureInfo.InvariantCulture).ToString("#,0.#####", CultureInfo.InvariantCulture)));

    /// <summary>Microseconds, at a draw from a short chain.</summary>
    private async Task<(double Stan, double[] Catena)> Gradients()
    {
        string[] files = (await Fit(1, "--chains", "1", "--warmup", "100", "--draws", "1", "--max-depth", "6")).Files;
        string[][] rows = [.. File.ReadLines(files[0]).Where(line => !line.StartsWith('#')).Select(line => line.Split(','))];
        HashSet<string> parameters = await peer.Parameters();
        string point = Path.Combine(folder, "point.R");
        await File.WriteAllLinesAsync(point, RDump.OfDraw(rows[0].Zip(rows[1]).Where(column => parameters.Contains(column.First))));
        return (1e6 * await peer.GradientSeconds(point),
            [await Time(null), await Time("CATENA_DATA_REWRITES"), await Time("DOTNET_EnableAVX512")]);

        async Task<double> Time(string off) => 1e6 * (double)JsonNode.Parse(
            await Tool.Bytes(catena, ["density", model, "--data", data, "--at", point, "--time", "--json"], off))["seconds_per_gradient"];
    }

    private async Task<(double Stan, double[] Catena)> Rates() => (await Rate(Sample), [await Rate(seed => Fit(seed))]);

    /// <summary>
    /// The parameters' least bulk ESS for each second. A run with a stuck chain says nothing of speed, and gets another seed.
    /// </summary>
    private async Task<double> Rate(Func<int, Task<(string[] Files, double Seconds)>> run)
    {
        HashSet<string> parameters = await peer.Parameters();
        for (int seed = 1; seed <= Seeds; seed++)
        {
            (string[] files, double seconds) = await run(seed);
            double ess = JsonNode.Parse(await Tool.Text(catena, ["diagnose", .. files, "--json"]))["variables"].AsArray()
                .Where(each => parameters.Contains(((string)each["name"]).TrimEnd(']').Replace('[', '.').Replace(',', '.')))
                .Min(each => (double?)each["ess_bulk"]) ?? 0;
            if (ess >= LeastEss)
                return ess / seconds;
        }

        throw new InvalidOperationException($"No run of {Seeds} reached an ESS of {LeastEss}.");
    }

    private async Task<(string[] Files, double Seconds)> Sample(int seed)
    {
        string[] files = [.. Enumerable.Range(1, Chains).Select(chain => Path.Combine(folder, $"stan-{chain}.csv"))];
        double seconds = 0;
        for (int chain = 0; chain < Chains; chain++)
            seconds += await peer.ChainSeconds(seed, chain + 1, files[chain]);
        return (files, seconds);
    }

    private async Task<(string[] Files, double Seconds)> Fit(int seed, params string[] options)
    {
        string output = Path.Combine(folder, $"catena-{seed}");
        JsonNode summary = JsonNode.Parse(await Tool.Text(
            catena, ["fit", model, "--data", data, "--store", Path.Combine(folder, "store"), "--seed", $"{seed}", "--output", output,
                "--json", .. options]));
        return ([.. Directory.GetFiles(output, "chain-*.csv").Order()], (double)summary["timing"]["chain_seconds"]);
    }
}
