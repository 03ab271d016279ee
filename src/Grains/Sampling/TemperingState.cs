using Catena.Numerics.Abc;
using Catena.Numerics.Kernels;
using Catena.Numerics.Mcmc;

namespace Catena.Grains.Sampling;

/// <summary>
/// What a tempered run keeps beside its user's chains, which are its first level. The bytes are part of the store format.
/// </summary>
/// <param name="Ladder">The temperatures.</param>
/// <param name="Points">By level and chain: where the next iteration starts. Empty before the first.</param>
/// <param name="Kernels">By level and chain, as each saves itself; empty for the first level, and before the first iteration.</param>
internal sealed record TemperingState(Ladder Ladder, double[][][] Points, byte[][][] Kernels)
{
    private const int FormatVersion = 1;

    public static TemperingState Fresh(int levels, int chains) => new(
        new Ladder(levels, chains),
        [.. Enumerable.Range(0, levels).Select(_ => Enumerable.Repeat<double[]>([], chains).ToArray())],
        [.. Enumerable.Range(0, levels).Select(_ => Enumerable.Repeat<byte[]>([], chains).ToArray())]);

    /// <summary>Null before the first commit.</summary>
    public static TemperingState? Restore(byte[] bytes) => bytes.Length == 0 ? null : StateBytes.Restore(
        bytes, FormatVersion, "The run's temperatures", reader => new TemperingState(
            Ladder.Load(reader), reader.ReadList(() => ReadPoints(reader)), reader.ReadList(() => reader.ReadList(reader.ReadCounted))));

    public static double[][] ReadPoints(BinaryReader reader) => reader.ReadList(() => reader.ReadDoubles(reader.ReadInt32()));

    public static void WritePoints(BinaryWriter writer, double[][] points) =>
        writer.WriteList(points, point => writer.WriteList(point, writer.Write));

    public byte[] Save() => StateBytes.Save(FormatVersion, writer =>
    {
        Ladder.Save(writer);
        writer.WriteList(Points, level => WritePoints(writer, level));
        writer.WriteList(Kernels, level => writer.WriteList(level, writer.WriteCounted));
    });
}
