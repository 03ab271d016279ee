using Catena.Client.Running;
using Catena.Grains.Compute;
using Catena.Modeling;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Client;

/// <summary>The text of a Stan program.</summary>
public sealed class Model
{
    private Model(SourceText source) => Source = source;

    internal SourceText Source { get; }

    /// <summary>Reads a program now, in whatever encoding it was saved, with the files beside it that it includes.</summary>
    /// <exception cref="InvalidInputException">A file cannot be found, or read as text.</exception>
    public static Model FromFile(string path) => FromFile(path, []);

    /// <summary>The same, with further folders in which to look for included files.</summary>
    /// <inheritdoc cref="FromFile(string)" path="/exception"/>
    public static Model FromFile(string path, IEnumerable<string> includePaths)
    {
        ArgumentNullException.ThrowIfNull(includePaths);
        return new(ModelData.Read(path, file => Includes.Expand(TextFile.Read(file, Parser.MaxSourceCharacters), includePaths)));
    }

    /// <summary>A program from memory. Messages, and runs that are given no name, call it <paramref name="name"/>.</summary>
    public static Model FromText(string text, string name = "model")
    {
        ArgumentNullException.ThrowIfNull(text);
        ArgumentException.ThrowIfNullOrEmpty(name);
        return new Model(new SourceText(name, text.Replace("\r\n", "\n", StringComparison.Ordinal)));
    }

    /// <summary>Checks syntax, names and types, without data, and returns any warnings.</summary>
    /// <exception cref="InvalidInputException">The program has an error.</exception>
    public Task<IReadOnlyList<string>> CheckAsync(CancellationToken cancellation = default) =>
        CatenaException.Guard(() => Task.FromResult(StanProgram.Parse(Source).Warnings), cancellation);

    /// <summary>The log density and its gradient at one point.</summary>
    /// <param name="data">Null for a model without data.</param>
    /// <param name="point">Every parameter, on its declared, constrained scale.</param>
    /// <param name="time">Whether to measure the time of a gradient, which takes about a second.</param>
    /// <param name="observer">Receives printed lines and warnings.</param>
    /// <param name="cancellation">Stops even an endless loop in the model.</param>
    /// <exception cref="InvalidInputException">The program, the data or the point cannot be used.</exception>
    public Task<Density> EvaluateAsync(
        ModelData? data, ModelData point, bool time = false, RunObserver? observer = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(point);
        return CatenaException.Guard(
            () => ComputePool.RunAlone(() => DensityProbe.Evaluate(this, data, point, time, observer, cancellation)), cancellation);
    }
}

/// <summary>A model's log density at one point.</summary>
public sealed class Density
{
    internal Density(double logDensity, double[] gradient, double? secondsPerGradient) =>
        (LogDensity, Gradient, SecondsPerGradient) = (logDensity, gradient, secondsPerGradient);

    /// <summary>With every constant, and without the Jacobian of the constraints.</summary>
    public double LogDensity { get; }

    /// <summary>Of the density that is sampled: unconstrained, with the Jacobian. NaN where the density is zero.</summary>
    public IReadOnlyList<double> Gradient { get; }

    /// <summary>The best of seven rounds of a tenth of a second on one thread; null unless it was asked for.</summary>
    public double? SecondsPerGradient { get; }
}
