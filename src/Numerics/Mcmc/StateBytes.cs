namespace Catena.Numerics.Mcmc;

/// <summary>Vectors in a checkpoint. <see cref="BinaryWriter"/> is little-endian on every platform.</summary>
internal static class StateBytes
{
    public static void WriteDoubles(this BinaryWriter writer, ReadOnlySpan<double> values)
    {
        foreach (double value in values)
            writer.Write(value);
    }

    public static void ReadDoubles(this BinaryReader reader, Span<double> values)
    {
        foreach (ref double value in values)
            value = reader.ReadDouble();
    }
}
