namespace Catena.Numerics.Subsampling;

/// <summary>
/// A log density that sums over rows of data, which may lie on other machines. A call costs a round trip, so it takes many points, one
/// after another in one span. It blocks until they are answered, and equal questions always get equal bits.
/// A point that the model rejects gives negative infinity, and its gradient is then meaningless. A result may also be NaN.
/// </summary>
internal interface IDataDensity
{
    int Dimension { get; }

    /// <summary>Zero when the model is not split into rows, and an estimate is then exact.</summary>
    long Rows { get; }

    /// <summary>The exact log density of each point and, unless that span is empty, its gradient. Each is a pass over all rows.</summary>
    void Evaluate(ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients);

    /// <summary>
    /// Unbiased estimates of the same, each from about <paramref name="batch"/> rows drawn without replacement; the prior is exact.
    /// A point's key decides its rows, and points that follow each other with one key share the cost of fetching them. Code is compiled
    /// for each size of batch, so use few. A batch of <see cref="Rows"/> or more is all of them.
    /// </summary>
    void Estimate(int batch, ReadOnlySpan<long> keys, ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients);
}
