namespace Catena.Numerics.Mcmc;

/// <summary>The latest draws of a warm-up, with their gradients.</summary>
internal sealed class DrawHistory(int capacity, int dimension)
{
    private readonly LaneMatrix positions = new(capacity, dimension), gradients = new(capacity, dimension);
    private int oldest;

    public int Count { get; private set; }

    /// <summary>Counted from the oldest.</summary>
    public LaneVector Position(int draw) => positions[(oldest + draw) % capacity];

    public LaneVector Gradient(int draw) => gradients[(oldest + draw) % capacity];

    public void Add(Point draw)
    {
        KeepLast(capacity - 1);
        Position(Count).CopyFrom(draw.Position);
        Gradient(Count++).CopyFrom(draw.Gradient);
    }

    public void KeepLast(int count)
    {
        if (Count > count)
            (oldest, Count) = (count == 0 ? 0 : (oldest + Count - count) % capacity, count);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Count);
        for (int draw = 0; draw < Count; draw++)
        {
            writer.WriteDoubles(Position(draw).Values);
            writer.WriteDoubles(Gradient(draw).Values);
        }
    }

    public void Load(BinaryReader reader)
    {
        (oldest, Count) = (0, reader.ReadInt32());
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)Count, (uint)capacity);
        for (int draw = 0; draw < Count; draw++)
        {
            reader.ReadDoubles(Position(draw).Values);
            reader.ReadDoubles(Gradient(draw).Values);
        }
    }
}
