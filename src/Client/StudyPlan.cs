namespace Catena.Client;

/// <summary>Many fits in one run, which is spread, resumed and extended like any other. See <see cref="FitOptions.Study"/>.</summary>
public sealed class StudyPlan
{
    internal const int DefaultSeeds = 4, DefaultReplications = 200;

    private StudyPlan(IReadOnlyList<string> samplers, Model? simulator, int repeats) =>
        (Samplers, Simulator, Repeats) = (samplers, simulator, repeats);

    internal IReadOnlyList<string> Samplers { get; }

    internal Model? Simulator { get; }

    /// <summary>Seeds, or replications.</summary>
    internal int Repeats { get; }

    /// <summary>Fits the model with each sampler and seed. The result is <see cref="Summary.Samplers"/>.</summary>
    /// <param name="samplers">
    /// Each an algorithm and settings, such as <c>hmc steps=5,20 jitter=0</c>; a list of values makes a grid.
    /// </param>
    /// <param name="seeds">How many, counting up from the run's.</param>
    public static StudyPlan OfSamplers(IEnumerable<string> samplers, int seeds = DefaultSeeds)
    {
        ArgumentNullException.ThrowIfNull(samplers);
        return new StudyPlan([.. samplers], null, seeds);
    }

    /// <summary>
    /// Simulation-based calibration, with one chain for each replication. The result is <see cref="Summary.Calibration"/>.
    /// </summary>
    /// <param name="simulator">
    /// A Stan program whose generated quantities draw the model's parameters and data, under the same names.
    /// </param>
    /// <param name="replications">How many data sets to simulate and fit.</param>
    public static StudyPlan OfCalibration(Model simulator, int replications = DefaultReplications)
    {
        ArgumentNullException.ThrowIfNull(simulator);
        return new StudyPlan([], simulator, replications);
    }
}

/// <summary>One sampler of a study. A figure is the median over the seeds, and NaN if it is undefined.</summary>
public sealed class SamplerResult
{
    internal SamplerResult()
    {
    }

    /// <summary>The algorithm and its settings.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>How many seeds' fits have finished.</summary>
    public int Seeds => Fits.Count;

    /// <summary>How many of them passed the diagnostics.</summary>
    public int Converged => Fits.Count(fit => fit.Verdict.Converged);

    /// <summary>The greatest R-hat of any variable.</summary>
    public double Rhat => Median(fit => fit.Growth[^1].Rhat);

    /// <summary>The least bulk or tail effective sample size of any variable.</summary>
    public double Ess => Median(fit => fit.Ess);

    /// <summary>That for each second of the chains' time, warm-up included.</summary>
    public double EssPerSecond => Median(fit => fit.Ess / fit.Seconds);

    /// <summary>That for each gradient, or each density for a sampler that uses no gradient, warm-up included.</summary>
    public double EssPerEvaluation => Median(fit => fit.Ess / fit.Evaluations);

    /// <summary>The chains' time until R-hat and ESS were within their limits for good; infinite if they never were.</summary>
    public double SecondsToConverge => Median(fit => fit.SecondsToConverge);

    /// <summary>
    /// The greatest distance of any variable's mean, over the seeds, from that of the most precise sampler, in standard deviations.
    /// </summary>
    public double Disagreement { get; internal init; } = double.NaN;

    /// <summary>Whether some mean or standard deviation differs from that sampler's by more than chance explains.</summary>
    public bool Disagrees { get; internal init; }

    internal IReadOnlyList<Studies.StudyFit> Fits { get; init; } = [];

    private double Median(Func<Studies.StudyFit, double> figure) =>
        Fits.Select(figure).Where(value => !double.IsNaN(value)).Order().ToArray() is [_, ..] sorted
            ? (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2
            : double.NaN;
}

/// <summary>One variable of a calibration study.</summary>
public sealed class CalibrationResult
{
    internal CalibrationResult(string name, int[] ranks, double pValue) => (Name, Ranks, PValue) = (name, ranks, pValue);

    /// <summary>Like <c>theta[2]</c>; or <c>log_density__</c>, which depends on the parameters and the data together.</summary>
    public string Name { get; }

    /// <summary>For each replication, how many of 99 draws were below the simulated value.</summary>
    public IReadOnlyList<int> Ranks { get; }

    /// <summary>The chance that uniform ranks stray as far from their distribution function as these do.</summary>
    public double PValue { get; }
}
