using Catena.Numerics.Mcmc;

namespace Catena.Numerics.Abc;

/// <summary>One of several models. A figure that the method does not give is NaN.</summary>
/// <param name="Name">The table's.</param>
/// <param name="Simulations">Undefined ones included.</param>
/// <param name="Accepted">How many were among the nearest of the whole table.</param>
/// <param name="Rejection">Its probability by that count.</param>
/// <param name="Logistic">Its probability by multinomial logistic regression.</param>
/// <param name="Forest">Its share of the trees' votes.</param>
/// <param name="Confusion">The shares of its own simulations that were put down to each model; empty if none was tried.</param>
internal sealed record ModelReport(
    string Name, int Simulations, int Accepted, double Rejection, double Logistic, double Forest, IReadOnlyList<double> Confusion);

/// <summary>How well a parameter is recovered from simulated data, by cross-validation or out of bag.</summary>
/// <param name="Name">The table's.</param>
/// <param name="Error">The mean squared error of the posterior mean, over the prior variance.</param>
/// <param name="Coverage50">How often the central 50% interval held the true value.</param>
/// <param name="Coverage95">How often the central 95% interval did.</param>
internal sealed record ParameterReport(string Name, double Error, double Coverage50, double Coverage95);

/// <summary>The verdict and figures of an ABC analysis. Its bytes are part of the store format.</summary>
internal sealed record AbcReport
{
    private const int Version = 1;

    /// <summary>False when some warning is grave. There can be warnings when it is true.</summary>
    public bool IsTrustworthy { get; init; }

    /// <summary>Whole sentences, the grave ones first.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>All finite. The names are those of the JSON output.</summary>
    public IReadOnlyList<(string Name, double Value)> Figures { get; init; } = [];

    /// <summary>Empty when there is only one.</summary>
    public IReadOnlyList<ModelReport> Models { get; init; } = [];

    public IReadOnlyList<ParameterReport> Parameters { get; init; } = [];

    public static AbcReport Restore(byte[] bytes) => StateBytes.Restore(bytes, Version, "The report of an ABC run", reader => new AbcReport
    {
        IsTrustworthy = reader.ReadBoolean(),
        Warnings = reader.ReadList(reader.ReadString),
        Figures = reader.ReadList(() => (reader.ReadString(), reader.ReadDouble())),
        Models = reader.ReadList(() => new ModelReport(
            reader.ReadString(), reader.ReadInt32(), reader.ReadInt32(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble(),
            reader.ReadList(reader.ReadDouble))),
        Parameters = reader.ReadList(
            () => new ParameterReport(reader.ReadString(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble())),
    });

    public byte[] Save() => StateBytes.Save(Version, writer =>
    {
        writer.Write(IsTrustworthy);
        writer.WriteList(Warnings, writer.Write);
        writer.WriteList(Figures, figure =>
        {
            writer.Write(figure.Name);
            writer.Write(figure.Value);
        });
        writer.WriteList(Models, model =>
        {
            writer.Write(model.Name);
            writer.Write(model.Simulations);
            writer.Write(model.Accepted);
            writer.WriteDoubles([model.Rejection, model.Logistic, model.Forest]);
            writer.WriteList(model.Confusion, writer.Write);
        });
        writer.WriteList(Parameters, parameter =>
        {
            writer.Write(parameter.Name);
            writer.WriteDoubles([parameter.Error, parameter.Coverage50, parameter.Coverage95]);
        });
    });
}
