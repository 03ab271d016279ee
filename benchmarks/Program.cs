using Catena.Benchmarks;
using Catena.Benchmarks.StanRace;

if (args is [var catena, "gradient" or "ess", var corpus, .. var choice] && File.Exists(catena) && Directory.Exists(corpus))
{
    await Race.Run(Path.GetFullPath(catena), isGradient: args[1] == "gradient", new Corpus(corpus), choice);
    return 0;
}

Dictionary<string, Func<Bench, Task>> benchmarks = new()
{
    ["recovery"] = Recovery.Run,
    ["soak"] = Soak.Run,
    ["overhead"] = Scaling.Overhead,
    ["scaling"] = Scaling.TwoSilos,
    ["chains"] = Sizes.ManyChains,
    ["variables"] = Sizes.ManyVariables,
    ["load"] = SegmentLoad.Run,
    ["rows"] = BigData.Growth,
    ["shards"] = BigData.Race,
    ["simulations"] = ManySimulations.Run,
    ["coalescent"] = ScrmRace.Run,
};
if (args is not [var program, .. var names] || !File.Exists(program) || !names.All(benchmarks.ContainsKey))
{
    Console.Error.WriteLine($"Give the path of a published catena, then any of: {string.Join(' ', benchmarks.Keys)} (by default all).");
    Console.Error.WriteLine($"Or, for a race with Stan: {Race.Usage}");
    return 2;
}

foreach (string name in names.Length > 0 ? names : [.. benchmarks.Keys])
{
    Console.WriteLine($"== {name}");
    await using TestCluster cluster = await TestCluster.Start();
    cluster.Shell.Program = Path.GetFullPath(program);
    await benchmarks[name](new Bench(cluster));
}

return 0;
