using Catena.Client.Abc;
using Catena.Client.Results;
using Catena.Grains.Abc;
using Catena.Grains.Compute;
using Catena.Numerics.Abc;
using Catena.Numerics.Diagnostics;
using static System.FormattableString;

namespace Catena.Client.Reports;

/// <summary>The pictures of an ABC run that has been analysed.</summary>
internal static class AbcPlots
{
    private const int MostSimulations = 5000, MostValues = 4 << 20, MostStatistics = 12, LeastAccepted = 20;

    public static async Task<Html> Sections(RunView run, Summary summary, Estimate[] shown, CancellationToken cancellation)
    {
        AbcSettings settings = run.Job.Abc!;
        double[][] prior = await ComputePool.RunAlone(() => PriorRows(run, cancellation));
        ChainPlots posterior = new(run);
        double[] distances = await posterior.Column("distance__");
        double[]? weights = await posterior.Column(AbcFindings.WeightColumn) is [_, ..] stored ? stored : null;
        List<Plot> learnt = [], tolerances = [];
        foreach (Estimate variable in shown)
        {
            int column = SimulationLayout.FirstParameter + settings.Parameters.ToList().IndexOf(variable.Name);
            double[] draws = await posterior.Column(variable.Name);
            learnt.Add(ChainPlots.Density(variable.Name, variable, Curves.Density(draws, weights))
                .Line("grey", Curves.Density([.. prior.Select(row => row[column])])));
            if (Array.Exists(distances, distance => distance > 0))
                tolerances.Add(Tolerances(variable.Name, draws, weights, distances));
        }

        Html parameters = learnt.Count == 0 ? Html.None : Page.Section(
            "Prior and posterior", "A posterior that follows its prior means that the statistics say little of that parameter.",
            $"{Page.Legend([("grey", "prior"), ("c0", "posterior, with its median and 95% interval")])}{Page.Grid(learnt)}");
        Html validation = summary.Abc!.Validation.Count == 0 ? Html.None : Page.Section(
            "On simulated data",
            "An error near 1 means that the statistics say little. An interval should cover the truth as often as its name says.",
            Html.Table(SummaryTables.Validation(summary)));
        Html narrower = tolerances.Count == 0 ? Html.None : Page.Section(
            "Tolerance",
            "The median and 95% interval of the accepted simulations within each distance. "
                + "If they change steadily towards the left, the tolerance is too wide.",
            Page.Grid(tolerances));
        return $"{Models(summary)}{parameters}{validation}{Statistics(settings, prior)}{narrower}";
    }

    /// <summary>
    /// Simulations of the chosen model from its prior, which under SMC are the first. None if they were another run's, now deleted.
    /// </summary>
    private static double[][] PriorRows(RunView run, CancellationToken cancellation)
    {
        AbcSettings settings = run.Job.Abc!;
        int most = Math.Min(MostSimulations, MostValues / new SimulationLayout(settings).Columns + 1);
        int count = AbcProgress.Readable(run.Job, run.Slots);
        if (settings.Method == AbcMethod.Smc)
            count = Math.Min(count, SmcPopulation.FirstGeneration * settings.Particles);
        if (settings.Borrowed is { } borrowed && run.Store.GetRun(borrowed.Run).Block(cancellation) is null)
            return [];

        // A table made elsewhere may be sorted, so it is sampled from end to end.
        count = settings.Batches > 0 ? Math.Min(count, most * settings.Models.Count) : count;
        int stride = Math.Max(1, count / settings.Models.Count / most), seen = 0;
        List<double[]> rows = [];
        StoredTable.Of(run.Store, run.Record.Id, run.Job, count, [], cancellation).ScanRows(0, count, (_, row) =>
        {
            if ((int)row[SimulationLayout.ModelColumn] == run.Analysis!.Model && seen++ % stride == 0)
                rows.Add([.. row]);
        });
        return [.. rows];
    }

    private static Html Models(Summary summary)
    {
        if (summary.Abc!.Models is not { Count: > 1 } models)
            return Html.None;
        (string Name, Func<ModelEstimate, double> Figure)[] methods =
            [("rejection", model => model.Rejection), ("logistic regression", model => model.Logistic),
                ("forest votes", model => model.Forest)];
        methods = Array.FindAll(methods, method => models.Any(model => method.Figure(model) > 0));
        Plot plot = new Plot("Posterior probability", new Axis(), new Axis { Names = [.. models.Select(model => model.Name)] })
            .Upright("rule", 0).Upright("rule", 1);
        foreach ((int i, (_, Func<ModelEstimate, double> figure)) in methods.Index())
            plot.Dots($"{Plot.Colour(i)} spots", models.Select((model, row) => (figure(model), (double)-row)));
        Html legend = Page.Legend(methods.Select((method, i) => (Plot.Colour(i), method.Name)));
        return Page.Section(
            "Models", summary.Variables.Count == 0 ? "" : $"The parameters in this report are those of '{summary.Abc.Model}'.",
            $"{Html.Table(SummaryTables.Models(summary))}{legend}{Page.Grid([plot])}");
    }

    private static Html Statistics(AbcSettings settings, double[][] prior)
    {
        int first = new SimulationLayout(settings).FirstStatistic;
        (int Index, double[] Values, double Share)[] all = [.. settings.Used.Select(index =>
        {
            (double[] values, double observed) = (Curves.Sorted(prior.Select(row => row[first + index])), settings.Observed[index]);
            return (index, values,
                0.5 * (Curves.Below(values, observed) + Curves.Below(values, Math.BitIncrement(observed))) / values.Length);
        })];
        IEnumerable<Plot> plots = all.OrderByDescending(each => Math.Abs(each.Share - 0.5)).Take(MostStatistics).Select(each =>
        {
            (double X, double Y)[] curve = Curves.Density(each.Values);
            return new Plot(Invariant($"{settings.Statistics[each.Index]}: above {100 * each.Share:0.#}% of simulations"), new Axis(),
                new Axis { HasTicks = false })
                .Under("grey", curve).Line("grey", curve).Upright("c5", settings.Observed[each.Index]);
        });
        return prior.Length == 0 ? Html.None : Page.Section(
            "Observed among simulated statistics",
            (all.Length > MostStatistics ? Invariant($"The {MostStatistics} most extreme of {all.Length}. ") : "")
                + "A model that seldom simulates what was observed does not fit, whatever its posterior.",
            $"{Page.Legend([("grey", "simulated from the prior"), ("c5", "observed")])}{Page.Grid(plots)}");
    }

    private static Plot Tolerances(string name, double[] draws, double[]? weights, double[] distances)
    {
        int[] order = [.. Enumerable.Range(0, draws.Length).OrderBy(i => distances[i])];
        VariableSummary Of(int[] kept) => WeightedSummary.Of([.. kept.Select(i => draws[i])], [.. kept.Select(i => weights?[i] ?? 1)]);
        IEnumerable<int> ends = Curves.Spaced(order.Length, 16).Where(last => last >= LeastAccepted);
        (double Distance, VariableSummary Figures)[] steps = [.. ends.Select(last => (distances[order[last]], Of(order[..(last + 1)])))];
        return new Plot(name, new Axis("distance"), new Axis())
            .Line("c0 area", steps.Select(step => (step.Distance, step.Figures.LowQuantile))
                .Concat(steps.Reverse().Select(step => (step.Distance, step.Figures.HighQuantile))))
            .Line("c0", steps.Select(step => (step.Distance, step.Figures.Median)));
    }
}
