using Catena.Modeling.Models;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Merging;
using Catena.Numerics.Subsampling;
using Catena.Storage.Runs;

namespace Catena.Grains.Sharding;

/// <summary>What work in rounds has found out about the run as a whole. The bytes are part of the store format.</summary>
/// <param name="Parameters">Names the unconstrained coordinates, for a client that has not compiled the model.</param>
/// <param name="Plan">For stochastic gradients.</param>
/// <param name="Check">For a merge of sub-posteriors.</param>
internal sealed record Findings(IReadOnlyList<FreeParameter> Parameters, StochasticPlan? Plan, MergeCheck? Check)
{
    private const int FormatVersion = 1;

    /// <summary>Null while there are none.</summary>
    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    public static Findings? Restore(byte[] bytes) =>
        bytes.Length == 0 ? null : StateBytes.Restore(bytes, FormatVersion, "The run's checkpoint", Read);

    public string NameOf(int coordinate) => FreeParameter.NameOf(Parameters, coordinate);

    /// <summary>Ready to be committed.</summary>
    public (Checkpoint From, Segment To) After(Checkpoint from) =>
        (from, new Segment(from.Progress, StateBytes.Save(FormatVersion, Write), []));

    private static Findings Read(BinaryReader reader)
    {
        List<FreeParameter> parameters = [];
        for (int left = reader.ReadInt32(); left > 0; left--)
            parameters.Add(new FreeParameter(reader.ReadString(), reader.ReadInt32(), reader.ReadBoolean()));
        return new Findings(
            parameters,
            reader.ReadCounted() is { Length: > 0 } plan ? StochasticPlan.Restore(plan) : null,
            reader.ReadBoolean() ? MergeCheck.Read(reader) : null);
    }

    private void Write(BinaryWriter writer)
    {
        writer.Write(Parameters.Count);
        foreach (FreeParameter parameter in Parameters)
        {
            writer.Write(parameter.Name);
            writer.Write(parameter.Length);
            writer.Write(parameter.IsList);
        }

        writer.WriteCounted(Plan?.Save() ?? []);
        writer.Write(Check is not null);
        Check?.Write(writer);
    }
}
