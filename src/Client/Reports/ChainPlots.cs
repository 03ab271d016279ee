using Catena.Client.Results;
using Catena.Numerics.Diagnostics;
using static System.FormattableString;

namespace Catena.Client.Reports;

/// <summary>The pictures of Markov chains.</summary>
internal sealed class ChainPlots
{
    private const int PairedVariables = 4, PairDots = 1200, DivergentDots = 300, Lags = 40;

    private readonly RunView run;
    private readonly int[] lengths, numbers;
    private readonly int length;
    private readonly string[] names;

    public ChainPlots(RunView run)
    {
        (this.run, lengths, names) = (run, Summaries.EqualLengths(run), run.ColumnNames);
        (length, numbers) = (lengths.Max(), [.. Enumerable.Range(0, lengths.Length).Where(chain => lengths[chain] > 0)]);
    }

    public static Html ChainLegend(IEnumerable<int> chains) =>
        Page.Legend(chains.Select((chain, i) => (Plot.Colour(i), Invariant($"chain {chain + 1}"))));

    /// <summary>With the 95% interval shaded and the median marked.</summary>
    public static Plot Density(string title, Estimate variable, (double X, double Y)[] curve) =>
        new Plot(title, new Axis(), new Axis { HasTicks = false }).Level("rule", 0)
            .Under("c0", Array.FindAll(curve, point => point.X >= variable.LowQuantile && point.X <= variable.HighQuantile))
            .Line("c0", curve).Upright("c0 dashed", variable.Median);

    public async Task<double[]> Column(string name) =>
        Array.IndexOf(names, name) is >= 0 and var column ? (await run.DrawsUpTo(lengths).ReadColumns(column, 1))[0] : [];

    /// <param name="shown">The worst first.</param>
    /// <param name="summary">In detail.</param>
    /// <param name="cancellation">Is heeded between variables.</param>
    public async Task<Html> Sections(Estimate[] shown, Summary summary, CancellationToken cancellation)
    {
        List<Html> panels = [];
        foreach (Estimate variable in shown)
        {
            cancellation.ThrowIfCancellationRequested();
            panels.Add(Panel(variable, await Column(variable.Name)));
        }

        string choice = numbers.Length > Plot.Colours
            ? Invariant($" Of the {numbers.Length} chains, those with the most extreme means are drawn, and a few between.")
            : "";
        Html chains = Page.Section(
            "Chains",
            "Good chains overlap, have level ranks, lose their autocorrelation quickly, and have a CUSUM that is ragged and near zero."
                + choice,
            $"{panels}");
        return $"{chains}{await Pairs(shown)}{await Energy()}{Growth(summary)}";
    }

    private static Html Growth(Summary summary) => summary.Growth.Count < 2 ? Html.None : Page.Section(
        "As the chains grew",
        "R-hat should fall below the dashed limit. ESS should rise in proportion to the draws; if it stalls, more draws will not help.",
        Page.Grid(
        [
            new Plot("Greatest R-hat", new Axis("draws a chain"), new Axis()).Level("grey dashed", Verdict.RhatLimit).Level("rule", 1)
                .Line("c0", summary.Growth.Select(point => ((double)point.Draws, point.Rhat))),
            new Plot("Least ESS", new Axis("draws a chain"), new Axis()).Level("grey dashed", Verdict.EssPerChain * summary.Chains)
                .Level("rule", 0)
                .Line("c0", summary.Growth.Select(point => ((double)point.Draws, point.Ess))),
        ]));

    /// <summary>A positive variable that spans decades is drawn by its logarithm, which is where a funnel shows.</summary>
    private static Axis AxisFor(Estimate variable, double[] draws) =>
        new(variable.Name, variable.HighQuantile > 15 * variable.LowQuantile && Array.TrueForAll(draws, value => value > 0));

    private Html Panel(Estimate variable, double[] draws)
    {
        double[][] all = [.. draws.Chunk(length)];
        int[] byMean = [.. Enumerable.Range(0, all.Length).OrderBy(chain => all[chain].Average())];
        int[] picked = [.. Curves.Spaced(all.Length, Plot.Colours).Select(place => byMean[place]).Order()];
        double[] sorted = Curves.Sorted(draws);
        Plot ByChain(string title, string across, double level, Func<double[], IEnumerable<(double, double)>> curve) =>
            new Plot(title, new Axis(across), new Axis()).Level("grey dashed", level).Lines("", picked.Select(chain => curve(all[chain])));
        Plot[] plots =
        [
            new Plot("Trace", new Axis("draw"), new Axis()).Lines("thin", picked.Select(chain => Curves.Trace(all[chain], 0))),
            ByChain("Ranks", "rank among all draws", 1, chain => Curves.Ranks(chain, sorted)).Level("rule", 0).Level("rule", 2),
            Density("Density, median and 95% interval", variable, Curves.Density(draws)),
            ByChain("Autocorrelation", "lag", 0, chain => Curves.Autocorrelations(chain, Lags)),
            ByChain("Running mean", "draw", variable.Mean, chain =>
                Curves.Cumulative(chain, 0).Where(at => 50 * at.Draws >= length).Select(at => (at.Draws, at.Sum / at.Draws))),
            ByChain("CUSUM, in standard deviations", "draw", 0, chain =>
                Curves.Cumulative(chain, variable.Mean).Select(at => (at.Draws, at.Sum / variable.Sd))),
        ];
        string figures = $"R-hat {Words.Fixed(variable.Rhat, 3)}, bulk ESS {Words.Fixed(variable.EssBulk, 0)}, "
            + $"tail ESS {Words.Fixed(variable.EssTail, 0)}";
        return $"<h3>{variable.Name}<small>{figures}</small></h3>{ChainLegend(picked.Select(chain => numbers[chain]))}{Page.Grid(plots)}";
    }

    private async Task<Html> Pairs(Estimate[] shown)
    {
        List<(Estimate Variable, double[] Draws)> columns = [];
        foreach (Estimate variable in shown.Take(PairedVariables))
            columns.Add((variable, await Column(variable.Name)));
        int[] divergent = [.. (await Column("divergent__")).Index().Where(draw => draw.Item > 0).Select(draw => draw.Index)];
        Plot[] plots = [.. columns.SelectMany((y, row) => columns.Skip(row + 1).Select(x =>
            new Plot($"{y.Variable.Name} against {x.Variable.Name}", AxisFor(x.Variable, x.Draws), AxisFor(y.Variable, y.Draws))
                .Dots("c0 dots", Curves.Spaced(x.Draws.Length, PairDots).Select(i => (x.Draws[i], y.Draws[i])))
                .Dots("bad marks",
                    Curves.Spaced(divergent.Length, DivergentDots).Select(i => (x.Draws[divergent[i]], y.Draws[divergent[i]])))))];
        return plots.Length == 0 ? Html.None : Page.Section(
            "Pairs",
            divergent.Length == 0
                ? ""
                : "Divergences, in red, gather where the posterior is too narrow for the sampler's steps, as in the neck of a funnel.",
            Page.Grid(plots));
    }

    private async Task<Html> Energy()
    {
        double[][] chains = [.. (await Column("energy__")).Chunk(length)];
        if (chains.Length == 0 || length < 2)
            return Html.None;
        (double X, double Y)[] levels =
            Curves.Density([.. chains.SelectMany(chain => Curves.Centred(chain))]);
        (double X, double Y)[] jumps =
            Curves.Density([.. chains.SelectMany(chain => chain.Skip(1).Zip(chain, (next, last) => next - last))]);
        Plot plot = new Plot("Energy", new Axis(), new Axis { HasTicks = false }).Under("c0", levels).Line("c0", levels).Under("c1", jumps)
            .Line("c1", jumps);
        return Page.Section(
            "Energy", "If the changes are much narrower than the levels, the sampler is slow to reach the tails.",
            $"{Page.Legend([("c0", "level"), ("c1", "change from one stored draw to the next")])}{Page.Grid([plot])}");
    }
}
