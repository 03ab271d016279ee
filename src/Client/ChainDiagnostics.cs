using Catena.Numerics.Diagnostics;

namespace Catena.Client;

/// <summary>The older diagnostics of one variable, as R's coda package defines them. A figure that is undefined is NaN.</summary>
public sealed class ClassicDiagnostics
{
    private readonly ClassicFigures figures;

    internal ClassicDiagnostics(ClassicFigures figures) => this.figures = figures;

    /// <summary>Gelman and Rubin's potential scale reduction factor, from whole chains.</summary>
    public double GelmanRubin => figures.GelmanRubin;

    /// <summary>The upper end of its 95% interval.</summary>
    public double GelmanRubinUpper => figures.GelmanRubinUpper;

    /// <summary>The standard error of the mean, from the means of batches of √n draws.</summary>
    public double BatchSe => figures.BatchSe;

    /// <summary>How many draws are worth one independent draw.</summary>
    public double Inefficiency => figures.Inefficiency;

    /// <summary>At lags 1, 5, 10 and 50, as a mean over the chains.</summary>
    public IReadOnlyList<double> Autocorrelations => figures.Autocorrelations;

    /// <summary>For each chain, the z score of its first tenth's mean against its last half's.</summary>
    public IReadOnlyList<double> Geweke => figures.Geweke;
}

/// <summary>The worst figures of any variable, had the chains stopped early.</summary>
public sealed class GrowthPoint
{
    internal GrowthPoint(Prefix prefix) => (Draws, Rhat, Ess) = prefix;

    /// <summary>How many draws of each chain count.</summary>
    public int Draws { get; }

    /// <summary>The greatest R-hat.</summary>
    public double Rhat { get; }

    /// <summary>The least bulk or tail effective sample size.</summary>
    public double Ess { get; }
}
