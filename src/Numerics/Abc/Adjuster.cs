using Catena.Numerics.Optimisation;

namespace Catena.Numerics.Abc;

/// <summary>
/// Regression adjustment (Beaumont, Zhang and Balding, 2002), with the heteroscedastic correction of Blum and François (2010).
/// </summary>
internal sealed class Adjuster
{
    /// <summary>The logarithm of the most that a residual is stretched or shrunk, which keeps a wild extrapolation finite.</summary>
    private const double GreatestStretch = 20;

    private readonly double[] importance;
    private readonly bool heteroscedastic;
    private readonly LocalRegression? regression;

    /// <param name="offsets">For each statistic, the accepted rows' scaled differences from the observed value.</param>
    /// <param name="distances">Of at least one row.</param>
    /// <param name="importance">The rows' weights before the kernel. They sum to one.</param>
    /// <param name="settings">Which adjustment.</param>
    public Adjuster(double[][] offsets, double[] distances, double[] importance, AnalysisSettings settings)
    {
        (this.importance, heteroscedastic, Weights) = (importance, settings.Heteroscedastic, importance);
        double reach = distances.Max();
        if (settings.Adjust == Adjustment.None || reach == 0)
            return;

        // Epanechnikov's kernel leaves no weight at all if every row is equally far.
        double[] kernel = [.. distances.Select((distance, row) => importance[row] * (1 - distance / reach * (distance / reach)))];
        Weights = Lanes.Sum(kernel) is > 0 and var total ? kernel.Times(1 / total) : importance;
        regression =
            new LocalRegression(offsets, Weights, settings.Adjust == Adjustment.Ridge) { IsSceptical = settings.AdjustsClearTrendsOnly };
    }

    public double[] Weights { get; }

    /// <summary>The columns of a model that are to be estimated and can be.</summary>
    public static int[] Estimated(SimulationRows rows, IReadOnlyList<Transform?> transforms, ReportBuilder report)
    {
        ILookup<bool, int> columns = Enumerable.Range(0, transforms.Count).Where(column => transforms[column] is not null)
            .ToLookup(column => SimulationRows.IsDefined(rows.Parameter(column)));
        report.Note(
            columns[false].Select(column => rows.Table.Parameters[column]),
            names =>
                $"Some simulations have no finite value for {names}, which leaves its figures undefined. Mend the table or the prior.");
        return [.. columns[true]];
    }

    /// <summary>The posterior that accepted rows give, of which there is at least one.</summary>
    public static AbcPosterior Posterior(
        Accepted accepted, double[] importance, Ruler ruler, AnalysisSettings settings, ReportBuilder report)
    {
        (SimulationRows rows, IReferenceTable table) = (accepted.Rows, accepted.Rows.Table);
        IReadOnlyList<Transform?> transforms = settings.Transforms[rows.Model(0)];
        Adjuster adjuster = new(ruler.Offsets(rows), accepted.Distances, importance, settings);
        int width = table.Parameters.Count;
        double[] points = new double[rows.Count * width];
        for (int row = 0; row < rows.Count; row++)
            rows.Parameters(row).CopyTo(points.AsSpan(row * width));
        List<string> unbounded = [];
        foreach (int column in Estimated(rows, transforms, report))
        {
            double[] values = adjuster.Adjust(rows.Parameter(column), transforms[column]!, out bool fits);
            for (int row = 0; row < values.Length; row++)
                points[row * width + column] = values[row];
            if (!fits)
                unbounded.Add(table.Parameters[column]);
        }

        report.Note(unbounded, names => $"Some values of {names} are outside the bounds of the transform, so the adjustment was made "
            + "without it. Use a `--transform` whose bounds hold the whole prior.");
        adjuster.Explain(table, report);
        return new AbcPosterior(
            rows.Model(0), [.. Enumerable.Range(0, rows.Count).Select(rows.Number)], accepted.Distances, adjuster.Weights, points);
    }

    /// <param name="values">One parameter's.</param>
    /// <param name="transform">The scale to adjust on.</param>
    /// <param name="fits">False if the values are outside its bounds, and were adjusted on their own scale.</param>
    public double[] Adjust(double[] values, Transform transform, out bool fits)
    {
        fits = true;
        if (regression is null || !values.AsSpan().ContainsAnyExcept(values[0]))
            return values;
        double[]? scaled = transform.Apply(values);
        fits = scaled is not null;
        double[] adjusted = (scaled ?? values).Minus(regression.Trend(scaled ?? values));
        if (heteroscedastic)
            EvenSpread(adjusted, regression);
        return fits ? Array.ConvertAll(adjusted, transform.Undo) : adjusted;
    }

    private void EvenSpread(double[] adjusted, LocalRegression fit)
    {
        double centre = Lanes.Dot(adjusted, importance);
        double[] squares = Array.ConvertAll(adjusted, value => (value - centre) * (value - centre));

        // A residual of exactly zero has no logarithm.
        double floor = Math.Max(double.Epsilon, 1e-20 * Lanes.Dot(squares, importance));
        double[] trend = fit.Trend(Array.ConvertAll(squares, square => Math.Log(Math.Max(square, floor))));
        for (int row = 0; row < adjusted.Length; row++)
            adjusted[row] = centre + (adjusted[row] - centre) * Math.Exp(Math.Clamp(-0.5 * trend[row], -GreatestStretch, GreatestStretch));
    }

    private void Explain(IReferenceTable table, ReportBuilder report)
    {
        if (regression?.Design is not { } design)
            return;
        if (design.IsCrowded)
        {
            report.Note("There are too few accepted simulations for a regression on so many statistics, so its slopes were shrunk as by "
                + $"`--adjust ridge`. {Accepted.Advice}");
        }

        report.Note(
            table.Statistics.Where((_, statistic) => !design.Kept.Contains(statistic)),
            names => $"The adjustment left out {names}. Such a statistic is constant among the accepted simulations or follows from the "
                + "others, so nothing is lost.");
    }
}
