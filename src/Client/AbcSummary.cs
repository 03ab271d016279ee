using Catena.Numerics.Abc;

namespace Catena.Client;

/// <summary>What an ABC run says besides its parameters.</summary>
public sealed class AbcSummary
{
    internal AbcSummary(string? model, AbcReport? report) => (Model, Models, Validation) =
        (model, [.. report?.Models.Select(each => new ModelEstimate(each)) ?? []],
            [.. report?.Parameters.Select(each => new ParameterValidation(each)) ?? []]);

    /// <summary>The model whose parameters the summary has; null until the table has been analysed.</summary>
    public string? Model { get; }

    /// <summary>In the job's order.</summary>
    public IReadOnlyList<ModelEstimate> Models { get; }

    /// <summary>How well the method recovers each parameter from simulated data.</summary>
    public IReadOnlyList<ParameterValidation> Validation { get; }
}

/// <summary>One candidate model. A figure that the algorithm does not give is NaN.</summary>
public sealed class ModelEstimate
{
    private readonly ModelReport report;

    internal ModelEstimate(ModelReport report) => this.report = report;

    /// <summary>As the job or the table has it.</summary>
    public string Name => report.Name;

    /// <summary>Its simulations that could be used.</summary>
    public int Simulations => report.Simulations;

    /// <summary>How many of them were accepted.</summary>
    public int Accepted => report.Accepted;

    /// <summary>Its posterior probability by rejection.</summary>
    public double Rejection => report.Rejection;

    /// <summary>Its posterior probability by multinomial logistic regression.</summary>
    public double Logistic => report.Logistic;

    /// <summary>Its share of a random forest's votes.</summary>
    public double Forest => report.Forest;

    /// <summary>Of the data sets simulated from it, the share for which each model was chosen.</summary>
    public IReadOnlyList<double> Confusion => report.Confusion;
}

/// <summary>One parameter, estimated from data sets whose true value is known.</summary>
public sealed class ParameterValidation
{
    private readonly ParameterReport report;

    internal ParameterValidation(ParameterReport report) => this.report = report;

    /// <summary>As the job or the table has it.</summary>
    public string Name => report.Name;

    /// <summary>The mean squared error of its estimate over its prior variance: near one when the statistics say nothing of it.</summary>
    public double Error => report.Error;

    /// <summary>How often the central 50% interval held the true value.</summary>
    public double Coverage50 => report.Coverage50;

    /// <summary>How often the central 95% interval did.</summary>
    public double Coverage95 => report.Coverage95;
}

/// <summary>The simulations of an ABC run's table.</summary>
public sealed class SimulationCounts
{
    internal SimulationCounts()
    {
    }

    /// <summary>How many there are to be, at most.</summary>
    public long Target { get; internal init; }

    /// <summary>How many are stored, including the following.</summary>
    public long Done { get; internal init; }

    /// <summary>How many gave a statistic that is NaN or infinite.</summary>
    public long Undefined { get; internal init; }

    /// <summary>How many crashed, or were refused by the simulator.</summary>
    public long Failed { get; internal init; }

    /// <summary>How many outlasted the job's timeout.</summary>
    public long TimedOut { get; internal init; }
}
