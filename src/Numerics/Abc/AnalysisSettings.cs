namespace Catena.Numerics.Abc;

/// <summary>The log density of the free parameters, up to a constant; negative infinity outside the prior. For one thread.</summary>
internal delegate double LogPrior(ReadOnlySpan<double> free);

/// <summary>How accepted parameters are corrected for the gap between their statistics and the observed ones.</summary>
internal enum Adjustment
{
    None,
    Linear,
    Ridge,
}

/// <summary>How a reference table is analysed.</summary>
internal sealed record AnalysisSettings
{
    public bool Forest { get; init; }

    /// <summary>The share of the defined simulations to accept, unless there is a <see cref="Distance"/>.</summary>
    public double Share { get; init; } = 0.01;

    /// <summary>The greatest distance to accept, in median absolute deviations.</summary>
    public double? Distance { get; init; }

    public Adjustment Adjust { get; init; }

    public bool Heteroscedastic { get; init; } = true;

    /// <summary>
    /// At a small tolerance there may be no trend left to remove, and the noise in the slopes would only blur narrow modes.
    /// </summary>
    public bool AdjustsClearTrendsOnly { get; init; }

    /// <summary>Whose parameters to estimate; null for the most probable.</summary>
    public int? Model { get; init; }

    /// <summary>How many simulations of each model stand in for the observed data.</summary>
    public int CrossValidations { get; init; } = 200;

    public int Trees { get; init; } = 500;

    /// <summary>The models' prior weights; null to take their shares of the table for the prior.</summary>
    public IReadOnlyList<double>? ModelWeights { get; init; }

    /// <summary>By model and then by parameter; null for a column that is not estimated, but copied through.</summary>
    public IReadOnlyList<IReadOnlyList<Transform?>> Transforms { get; init; } = [];
}
