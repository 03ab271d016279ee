namespace Catena.Numerics.Diagnostics;

/// <summary>The summary of one variable over all chains. A figure that is undefined is NaN.</summary>
internal sealed record VariableSummary
{
    public double Mean { get; init; } = double.NaN;

    public double Sd { get; init; } = double.NaN;

    /// <summary>The Monte Carlo standard error of <see cref="Mean"/>.</summary>
    public double McseMean { get; init; } = double.NaN;

    /// <summary>The 2.5% quantile.</summary>
    public double LowQuantile { get; init; } = double.NaN;

    public double Median { get; init; } = double.NaN;

    /// <summary>The 97.5% quantile.</summary>
    public double HighQuantile { get; init; } = double.NaN;

    /// <summary>The start of the shortest interval that holds 95% of the draws.</summary>
    public double HpdLow { get; init; } = double.NaN;

    public double HpdHigh { get; init; } = double.NaN;

    public double EssBulk { get; init; } = double.NaN;

    /// <summary>The lesser effective sample size of the 5% and 95% quantiles.</summary>
    public double EssTail { get; init; } = double.NaN;

    /// <summary>The greater rank-normalised split R-hat of the draws and of their distances from the median.</summary>
    public double Rhat { get; init; } = double.NaN;

    /// <summary>
    /// The effective sample size of the distances from the median, which under NUTS is often the least of all. It is found only when
    /// their R-hat is over the limit, to judge whether chance explains that.
    /// </summary>
    public double EssFolded { get; init; } = double.NaN;

    /// <summary>3 for a normal.</summary>
    public double Kurtosis { get; init; } = double.NaN;

    /// <summary>How many draws are NaN or infinite.</summary>
    public int NonFiniteDraws { get; init; }

    /// <summary>Whether all draws are one finite number, give or take rounding, like the diagonal of a correlation matrix.</summary>
    public bool IsConstant { get; init; }

    /// <summary>Whether some chain holds exactly one value from start to end.</summary>
    public bool HasConstantChain { get; init; }

    /// <summary>The chains, from zero, that hold one value for a long stretch.</summary>
    public int[] StuckChains { get; init; } = [];

    /// <summary>Where the chains sit, if they sit apart.</summary>
    public Mode[] Modes { get; init; } = [];

    /// <summary>Null unless the chains are in superchains.</summary>
    public NestedRhat? Nested { get; init; }

    /// <summary>Null unless they were asked for.</summary>
    public ClassicFigures? Classic { get; init; }

    /// <summary>
    /// The lesser of the bulk and tail sizes that are defined. A variable with few values, such as an indicator, has no tail size.
    /// </summary>
    public double LeastEss => double.MinNumber(EssBulk, EssTail);
}
