namespace Catena.Numerics.Mcmc;

/// <summary>A log density over unconstrained coordinates. An instance has scratch memory, so one thread uses it at a time.</summary>
internal interface ILogDensity
{
    int Dimension { get; }

    /// <summary>
    /// Returns the log density and overwrites <paramref name="gradient"/>. A point that the model rejects gives negative infinity,
    /// and the gradient is then meaningless. The result may also be NaN.
    /// </summary>
    double Evaluate(ReadOnlySpan<double> position, Span<double> gradient);
}
