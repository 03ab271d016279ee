namespace Catena.Numerics.Abc;

/// <summary>The posterior for one simulated data set, beside the value that made it.</summary>
/// <param name="Miss">The posterior mean less the true value.</param>
/// <param name="Below">The posterior's weight below the true value.</param>
/// <param name="Above">Its weight above.</param>
internal readonly record struct Recovery(double Miss, double Below, double Above)
{
    public static Recovery Of(double truth, double[] values, double[] weights)
    {
        double below = 0, above = 0;
        for (int i = 0; i < values.Length; i++)
        {
            below += values[i] < truth ? weights[i] : 0;
            above += values[i] > truth ? weights[i] : 0;
        }

        return new Recovery(Lanes.Dot(values, weights) - truth, below, above);
    }

    /// <summary>Of trials for one parameter, given its values under the prior.</summary>
    public static (ParameterReport Report, int Trials) Summarise(string name, IReadOnlyList<Recovery> trials, double[] prior)
    {
        double Mean(Func<Recovery, double> figure) => trials.Sum(figure) / trials.Count;
        double Coverage(double level) => Mean(trial => Math.Max(trial.Below, trial.Above) <= 0.5 + level / 2 ? 1 : 0);
        double sd =
            prior.AsSpan().ContainsAnyExcept(prior[0]) ? Design.Standardise(prior, Design.EqualWeights(prior.Length)).Sd : double.NaN;
        return (new ParameterReport(name, Mean(trial => trial.Miss / sd * (trial.Miss / sd)), Coverage(0.5), Coverage(0.95)), trials.Count);
    }
}
