using Catena.Modeling.Text;
using Catena.Numerics.Diagnostics;

namespace Catena.Client;

/// <summary>A posterior in figures, with a verdict on whether to trust it. A figure that is undefined is NaN.</summary>
public sealed class Summary
{
    internal Summary()
    {
    }

    /// <summary>The run; null for draws read from files.</summary>
    public RunInfo? Run { get; internal init; }

    /// <summary>Whether the draws passed the diagnostics. There can be warnings either way.</summary>
    public bool Converged { get; internal init; }

    /// <summary>What is wrong or doubtful, and what to do about it.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>One for each element of each parameter, transformed parameter and generated quantity.</summary>
    public IReadOnlyList<Estimate> Variables { get; internal init; } = [];

    /// <summary>The number of chains that the figures rest on.</summary>
    public int Chains { get; internal init; }

    /// <summary>The number of draws of each that they rest on.</summary>
    public int DrawsPerChain { get; internal init; }

    /// <summary>The sampler's own checks, for each chain in order; empty for files without them.</summary>
    public IReadOnlyList<SamplerDiagnostics> Sampler { get; internal init; } = [];

    /// <summary>The figures behind the verdict that are particular to the algorithm, such as a merge's <c>pareto_k</c>.</summary>
    public IReadOnlyDictionary<string, double> Checks { get; internal init; } = new Dictionary<string, double>();

    /// <summary>For ABC, the candidate models and what cross-validation found; otherwise null.</summary>
    public AbcSummary? Abc { get; internal init; }

    /// <summary>R-hat and ESS as the chains grew; empty unless the summary is in detail.</summary>
    public IReadOnlyList<GrowthPoint> Growth { get; internal init; } = [];

    /// <summary>
    /// For a study of samplers, each in order; otherwise empty. <see cref="Variables"/> are then from its most precise fit.
    /// </summary>
    public IReadOnlyList<SamplerResult> Samplers { get; internal init; } = [];

    /// <summary>For a calibration study, each variable that the simulator draws; otherwise empty.</summary>
    public IReadOnlyList<CalibrationResult> Calibration { get; internal init; } = [];

    /// <summary>The time that reading the data and compiling the model took when the run was submitted.</summary>
    public double CompileSeconds { get; internal init; } = double.NaN;

    /// <summary>The time spent in warm-up and sampling, storing included, summed over the chains.</summary>
    public double ChainSeconds { get; internal init; } = double.NaN;

    /// <summary>The variable named like <c>mu</c> or <c>Sigma[1,2]</c>.</summary>
    /// <exception cref="KeyNotFoundException">There is none.</exception>
    public Estimate this[string name] => Variables.FirstOrDefault(variable => variable.Name == name) ?? throw new KeyNotFoundException(
        $"there is no variable {Printable.Quote(name)}{Spelling.Suggestion(name, Variables.Select(variable => variable.Name))}");
}

/// <summary>One variable over all chains, with the figures of R's posterior package.</summary>
public sealed class Estimate
{
    private readonly VariableSummary figures;

    internal Estimate(JudgedVariable variable) => (Name, figures) = (variable.Name, variable.Summary);

    /// <summary>Like <c>Sigma[1,2]</c>.</summary>
    public string Name { get; }

    /// <summary>The posterior mean.</summary>
    public double Mean => figures.Mean;

    /// <summary>The posterior standard deviation.</summary>
    public double Sd => figures.Sd;

    /// <summary>The Monte Carlo standard error of <see cref="Mean"/>.</summary>
    public double McseMean => figures.McseMean;

    /// <summary>The 2.5% quantile.</summary>
    public double LowQuantile => figures.LowQuantile;

    /// <summary>The 50% quantile.</summary>
    public double Median => figures.Median;

    /// <summary>The 97.5% quantile.</summary>
    public double HighQuantile => figures.HighQuantile;

    /// <summary>The start of the shortest interval that holds 95% of the draws.</summary>
    public double HpdLow => figures.HpdLow;

    /// <summary>The end of that interval.</summary>
    public double HpdHigh => figures.HpdHigh;

    /// <summary>The effective sample size for the centre of the distribution.</summary>
    public double EssBulk => figures.EssBulk;

    /// <summary>The lesser effective sample size of the 5% and 95% quantiles.</summary>
    public double EssTail => figures.EssTail;

    /// <summary>Rank-normalised split R-hat.</summary>
    public double Rhat => figures.Rhat;

    /// <summary>Nested R-hat, for a run in superchains.</summary>
    public double NestedRhat => figures.Nested?.Value ?? double.NaN;

    /// <summary>Null unless the summary is in detail.</summary>
    public ClassicDiagnostics? Classic => figures.Classic is { } classic ? new ClassicDiagnostics(classic) : null;
}

/// <summary>What the sampler says about one chain after warm-up. A run counts the iterations that thinning drops too.</summary>
public sealed class SamplerDiagnostics
{
    private readonly ChainHealth health;

    internal SamplerDiagnostics(ChainHealth health) => this.health = health;

    /// <summary>The iterations counted.</summary>
    public long Transitions => health.Transitions;

    /// <summary>How many diverged.</summary>
    public long Divergences => health.Divergences;

    /// <summary>How many reached the greatest tree depth allowed.</summary>
    public long MaxDepthHits => health.DepthHits;

    /// <summary>The energy Bayesian fraction of missing information; below 0.3 is a bad sign.</summary>
    public double Ebfmi => health.Ebfmi;
}
