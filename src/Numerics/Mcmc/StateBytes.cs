namespace Catena.Numerics.Mcmc;

/// <summary>Vectors in a checkpoint. <see cref="BinaryWriter"/> is little-endian on every platform.</summary>
internal static class StateBytes
{
    public static void WriteDoubles(this BinaryWriter writer, ReadOnlySpan<double> values)
    {
        foreach (double value in values)
            writer.Write(value);
    }

    /// <summary>Bytes after their number.</summary>
    public static void WriteCounted(this BinaryWriter writer, byte[] bytes)
    {
        writer.Write(bytes.Length);
        writer.Write(bytes);
    }

    public static byte[] ReadCounted(this BinaryReader reader) =>
        reader.ReadBytes((int)Math.Clamp(reader.ReadInt32(), 0, reader.BaseStream.Length));

    public static void ReadDoubles(this BinaryReader reader, Span<double> values)
    {
        foreach (ref double value in values)
            value = reader.ReadDouble();
    }

    /// <summary>Refuses a count that the remaining bytes cannot hold before it allocates.</summary>
    public static double[] ReadDoubles(this BinaryReader reader, int count)
    {
        if (count < 0 || count > (reader.BaseStream.Length - reader.BaseStream.Position) / sizeof(double))
            throw new EndOfStreamException();
        double[] values = new double[count];
        reader.ReadDoubles(values);
        return values;
    }

    /// <summary>A format version, followed by whatever is written.</summary>
    public static byte[] Save(int version, Action<BinaryWriter> write)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(version);
        write(writer);
        return bytes.ToArray();
    }

    /// <summary>Reads all the bytes of <see cref="Save"/>. <paramref name="subject"/> begins the sentence of an error.</summary>
    /// <exception cref="InvalidDataException">The bytes are damaged, or of another format version.</exception>
    public static T Restore<T>(byte[] bytes, int version, string subject, Func<BinaryReader, T> read)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes, writable: false));
        try
        {
            int found = reader.ReadInt32();
            if (found != version)
                throw new InvalidDataException($"{subject} has format {found}, and this build reads format {version}.");
            T value = read(reader);
            return reader.BaseStream.Position == bytes.Length ? value : throw new EndOfStreamException();
        }
        catch (Exception error) when (error is EndOfStreamException or ArgumentOutOfRangeException)
        {
            throw new InvalidDataException($"{subject} is damaged.", error);
        }
    }
}
