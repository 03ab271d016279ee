using Catena.Grains.Jobs;
using Catena.Numerics.Abc;
using Catena.Numerics.Mcmc;

namespace Catena.Grains.Abc;

/// <summary>An analysis of a run's table, or for MCMC the check of its pilot. The bytes are part of the store format.</summary>
/// <param name="Target">The run's target when it was made.</param>
/// <param name="Simulations">How many it rests on.</param>
/// <param name="Model">The model whose parameters the user's chains have.</param>
/// <param name="Layout">The columns of those chains.</param>
/// <param name="Report">Its figures and verdict.</param>
internal sealed record AbcFindings(int Target, int Simulations, int Model, DrawLayout Layout, AbcReport Report)
{
    public const string WeightColumn = "weight__";

    private const int FormatVersion = 1;

    /// <summary>Null while there are none.</summary>
    public static AbcFindings? Restore(byte[] bytes) => bytes.Length == 0 ? null : StateBytes.Restore(
        bytes, FormatVersion, "The run's analysis",
        reader => new AbcFindings(
            reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32(), DrawLayout.FromJson(reader.ReadString()),
            AbcReport.Restore(reader.ReadCounted())));

    public byte[] Save() => StateBytes.Save(FormatVersion, writer =>
    {
        writer.Write(Target);
        writer.Write(Simulations);
        writer.Write(Model);
        writer.Write(Layout.ToJson());
        writer.WriteCounted(Report.Save());
    });
}
