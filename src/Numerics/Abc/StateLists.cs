namespace Catena.Numerics.Abc;

/// <summary>Lists in a checkpoint, each after its length.</summary>
internal static class StateLists
{
    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyList<T> items, Action<T> write)
    {
        writer.Write(items.Count);
        foreach (T item in items)
            write(item);
    }

    /// <summary>Refuses a length that the remaining bytes cannot hold before it allocates.</summary>
    public static T[] ReadList<T>(this BinaryReader reader, Func<T> read)
    {
        int count = reader.ReadInt32();
        if (count < 0 || count > reader.BaseStream.Length - reader.BaseStream.Position)
            throw new EndOfStreamException();
        return [.. Enumerable.Range(0, count).Select(_ => read())];
    }
}
