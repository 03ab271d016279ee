using Catena.Numerics.Importance;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Abc;

/// <summary>Random-forest ABC: model choice after Pudlo and others (2016), and parameters after Raynal and others (2019).</summary>
internal static class ForestAnalysis
{
    private const int MostRows = 100_000, Trials = 2000, Draws = 2000;

    /// <summary>
    /// With fewer rows than this for each statistic, a linear fit would leak the rows' own labels into the out-of-bag error.
    /// </summary>
    private const int RowsPerStatistic = 50;

    /// <summary>The models' shares of the votes, and for each the models that its own simulations were put down to out of bag.</summary>
    /// <param name="sample">Defined simulations.</param>
    /// <param name="observed">For each statistic.</param>
    /// <param name="worth">What a row of each model counts for. Rows are dropped until all count alike.</param>
    /// <param name="trees">In each forest.</param>
    /// <param name="workers">Threads.</param>
    /// <param name="report">Takes the error and the probability.</param>
    public static (double[]? Votes, int[][] Choices) ChooseModel(
        SimulationRows sample, double[] observed, double[] worth, int trees, Workers workers, ReportBuilder report)
    {
        double most = worth.Max(), thinning =
            Math.Min(1, MostRows / Enumerable.Range(0, sample.Count).Sum(row => worth[sample.Model(row)] / most));
        SimulationRows rows =
            sample.Pick([.. Enumerable.Range(0, sample.Count).Where(row => Lots.IsAmong(row, thinning * worth[sample.Model(row)] / most))]);
        if (rows.Count < ReportBuilder.LeastEss)
            report.Fault($"There are too few simulations for a forest to tell the models apart. {ReportBuilder.MoreSimulations}.");
        if (rows.Count == 0)
            return (null, [.. worth.Select(_ => Array.Empty<int>())]);

        int[] labels = [.. Enumerable.Range(0, rows.Count).Select(rows.Model)];
        double[][] statistics = Predictors(rows, observed);
        Forest forest = new([.. statistics, .. Discriminants(statistics, labels, worth.Length)], trees, workers);
        int[][] votes = forest.Classify(labels, worth.Length);
        int[] chosen = [.. labels.Select((_, row) => ModelChoice.Best(Array.ConvertAll(votes[row], vote => (double)vote), row))];
        double[] wrong = [.. labels.Select((label, row) => chosen[row] == label ? 0.0 : 1)];
        report.Figure("oob_error", wrong.Average());
        report.Figure(
            "forest_probability", Math.Max(0, 1 - Lanes.Dot(forest.Regress(wrong, AnalysisStream.ErrorForest, 0, 0).Weights, wrong)));
        return (
            Array.ConvertAll(votes[^1], vote => (double)vote / trees),
            [.. worth.Select((_, model) => chosen.Where((_, row) => labels[row] == model).ToArray())]);
    }

    /// <summary>Equally weighted draws of each parameter by itself, from one or more rows of one model.</summary>
    public static AbcPosterior Estimate(
        SimulationRows sample, double[] observed, AnalysisSettings settings, Workers workers, ReportBuilder report)
    {
        SimulationRows rows = sample.AtMost(MostRows);
        Forest forest = new(Predictors(rows, observed), settings.Trees, workers);
        int width = rows.Table.Parameters.Count, model = rows.Model(0);
        double[] points = [.. Enumerable.Repeat(double.NaN, Draws * width)];
        List<(ParameterReport, int)> recoveries = [];
        double ess = double.NaN;
        foreach (int column in Adjuster.Estimated(rows, settings.Transforms[model], report))
        {
            double[] target = rows.Parameter(column);
            (double[] weights, Recovery[] trials) = forest.Regress(target, AnalysisStream.ParameterForest, column, Trials);
            recoveries.Add(Recovery.Summarise(rows.Table.Parameters[column], trials, target));
            ess = double.MinNumber(ess, ParetoWeights.EssOf(weights));
            double[] draws = ShuffledQuantiles(target, weights, workers.Stream(AnalysisStream.Shuffle, column));
            for (int draw = 0; draw < Draws; draw++)
                points[draw * width + column] = draws[draw];
        }

        const string Advice = $"{ReportBuilder.MoreSimulations}, grow more trees, or use `--algorithm rejection`.";
        report.JudgeEss(ess, Advice);
        report.JudgeRecovery(recoveries, Advice);
        if (recoveries.Count > 1)
        {
            report.Note("A forest estimates each parameter by itself, so the draws say nothing of how parameters vary together. Make any "
                + "function of several a derived quantity, or use `--algorithm rejection`.");
        }

        return new AbcPosterior(
            model, [.. Enumerable.Repeat(-1, Draws)], [.. Enumerable.Repeat(double.NaN, Draws)], Design.EqualWeights(Draws), points);
    }

    private static double[][] Predictors(SimulationRows rows, double[] observed) =>
        [.. observed.Select(double[] (own, statistic) => [.. rows.Statistic(statistic), own])];

    /// <summary>Least-squares fits of the models' indicators, which span the axes of linear discriminant analysis.</summary>
    private static double[][] Discriminants(double[][] statistics, int[] labels, int models)
    {
        if (statistics.Length == 1 || labels.Length < RowsPerStatistic * statistics.Length)
            return [];
        LocalRegression regression = new(statistics, [.. Design.EqualWeights(labels.Length), 0], ridge: false);
        return [.. Enumerable.Range(0, models == 2 ? 1 : models)
            .Select(model => regression.Trend([.. labels.Select(label => label == model ? 1.0 : 0), 0]))];
    }

    private static double[] ShuffledQuantiles(double[] values, double[] weights, Rng rng)
    {
        int[] order = [.. Enumerable.Range(0, values.Length).Where(row => weights[row] > 0).OrderBy(row => values[row])];
        int[] chosen = new ParetoWeights([.. order.Select(row => weights[row])], double.NaN).Resample(Draws, 0.5);
        return [.. chosen.Select(at => (Value: values[order[at]], Key: rng.NextUInt64())).OrderBy(draw => draw.Key)
            .Select(draw => draw.Value)];
    }
}
