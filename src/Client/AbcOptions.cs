namespace Catena.Client;

/// <summary>Settings of an ABC run. Each that is given overrides the job's, or those of the run whose table is used.</summary>
public sealed record AbcOptions
{
    /// <summary>The run's name in the store. By default that of its file or source, with a number if that is taken.</summary>
    public string? Name { get; init; }

    /// <summary>By default a random one, which is recorded with the run.</summary>
    public ulong? Seed { get; init; }

    /// <summary><c>rejection</c> (the default), <c>forest</c>, <c>smc</c> or <c>mcmc</c>.</summary>
    public string? Algorithm { get; init; }

    /// <summary>Of all models together: the size of the table, the budget of SMC, or the pilot of MCMC.</summary>
    public int? Simulations { get; init; }

    /// <summary>A file of observed statistics: a table with a row of them, or JSON or YAML.</summary>
    public string? Observed { get; init; }

    /// <summary>Which row of that table, if it has several: a label in it, or a number from 1.</summary>
    public string? Row { get; init; }

    /// <summary>The share of the simulations to accept.</summary>
    public double? Tolerance { get; init; }

    /// <summary>Instead, the greatest distance to accept, with each statistic scaled by its median absolute deviation.</summary>
    public double? Distance { get; init; }

    /// <summary><c>none</c> (the default), <c>linear</c> or <c>ridge</c>.</summary>
    public string? Adjust { get; init; }

    /// <summary>Whether an adjustment also corrects the spread, as it does by default.</summary>
    public bool? Heteroscedastic { get; init; }

    /// <summary>Scales to adjust on: <c>none</c>, <c>log</c> or <c>logit(LOW, HIGH)</c>, after <c>NAME=</c> unless it is for all.</summary>
    public IReadOnlyList<string> Transforms { get; init; } = [];

    /// <summary>The model whose parameters to estimate. By default the most probable.</summary>
    public string? Model { get; init; }

    /// <summary>How many simulations stand in for the observed data, to check the method; zero for none.</summary>
    public int? CrossValidations { get; init; }

    /// <summary>For MCMC, as in <see cref="FitOptions"/>.</summary>
    public int? Chains { get; init; }

    /// <inheritdoc cref="Chains"/>
    public int? Warmup { get; init; }

    /// <inheritdoc cref="Chains"/>
    public int? Draws { get; init; }

    /// <inheritdoc cref="Chains"/>
    public int? Thin { get; init; }
}
