using Catena.Numerics.Randomness;

namespace Catena.Numerics.Abc;

/// <summary>Repeats an analysis with one simulation after another left out of the table and taken for the observed data.</summary>
internal sealed class CrossValidation
{
    private const int MostRows = 100_000, MostValues = 4_000_000, MostAccepted = 2500;

    /// <summary>
    /// A sample of a table accepts the same share as the whole, unless that is so few that it would itself spoil the result.
    /// </summary>
    private const int LeastAccepted = 200, LeastAcceptedPerStatistic = 20;

    private readonly SimulationRows rows;
    private readonly double[][] columns;
    private readonly int count;
    private readonly AnalysisSettings settings;
    private readonly Workers workers;

    /// <param name="sample">The defined simulations, or a sample of them.</param>
    /// <param name="ruler">That of the analysis.</param>
    /// <param name="accepted">How many it accepted; one or more.</param>
    /// <param name="defined">Of how many.</param>
    /// <param name="settings">Its settings.</param>
    /// <param name="workers">Its threads.</param>
    public CrossValidation(SimulationRows sample, Ruler ruler, int accepted, int defined, AnalysisSettings settings, Workers workers)
    {
        (double share, int statistics) = ((double)accepted / defined, ruler.Scales.Length);
        rows = sample.AtMost(Math.Min(Math.Min(MostRows, MostValues / statistics), MostAccepted / share));
        int least = Math.Min(accepted, Math.Max(LeastAccepted, LeastAcceptedPerStatistic * statistics));
        count = Math.Min(rows.Count - 1, Math.Max(Accepted.CountFor(share, rows.Count), least));
        (columns, this.settings, this.workers) = (ruler.Offsets(rows), settings, workers);
    }

    /// <summary>For rows of one model.</summary>
    public (ParameterReport Report, int Trials)[] Parameters(int[] estimated, IReadOnlyList<Transform?> transforms)
    {
        int[] tried = Choose([.. Enumerable.Range(0, rows.Count)], workers.Stream(AnalysisStream.ParameterTrials));
        if (tried.Length == 0)
            return [];
        double[][] values = [.. estimated.Select(rows.Parameter)];
        Recovery[][] trials = workers.Map<Recovery[]>(tried.Length, trial =>
        {
            int row = tried[trial];
            (int[] near, double[] distances) = Neighbours.Of(columns, row, count);
            double[][] offsets = [.. columns.Select(column => Array.ConvertAll(near, other => column[other] - column[row]))];
            Adjuster adjuster = new(offsets, distances, Design.EqualWeights(near.Length), settings);
            return [.. values.Select((own, j) => Recovery.Of(
                own[row], adjuster.Adjust(Array.ConvertAll(near, other => own[other]), transforms[estimated[j]]!, out _),
                    adjuster.Weights))];
        });
        return [.. estimated.Select(
            (column, j) => Recovery.Summarise(rows.Table.Parameters[column], [.. trials.Select(trial => trial[j])], values[j]))];
    }

    /// <summary>The models that rejection chooses for simulations of one, given what a row of each model counts for.</summary>
    public int[] Choices(int model, double[] worth)
    {
        int[] own = [.. Enumerable.Range(0, rows.Count).Where(row => rows.Model(row) == model)];
        int[] tried = Choose(own, workers.Stream(AnalysisStream.ModelTrials, model));
        return workers.Map(tried.Length, trial =>
        {
            double[] votes = new double[worth.Length];
            foreach (int row in Neighbours.Of(columns, tried[trial], count).Rows)
                votes[rows.Model(row)] += worth[rows.Model(row)];
            return ModelChoice.Best(votes, tried[trial]);
        });
    }

    private int[] Choose(int[] candidates, Rng rng) => count < 1 ? []
        : [.. new Subsets(candidates.Length, Math.Min(candidates.Length, settings.CrossValidations)).Draw(rng).ToArray()
            .Select(at => candidates[at])];
}
