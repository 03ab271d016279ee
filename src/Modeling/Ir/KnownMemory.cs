using System.Collections.Immutable;

namespace Catena.Modeling.Ir;

/// <summary>
/// What a loop is about to change. Unless <paramref name="IsComplete"/>, only the cells are listed and any other buffer may change.
/// </summary>
internal sealed record LoopWrites(HashSet<Buffer> Buffers, bool IsComplete)
{
    public static LoopWrites Cells(params IEnumerable<Buffer> cells) => new([.. cells], IsComplete: false);

    public bool MayInclude(Buffer buffer) => Buffers.Contains(buffer) || !(IsComplete || buffer.IsCell || buffer.IsImmutable);
}

/// <summary>The values that places in memory are known to hold at one point of a procedure.</summary>
internal sealed class KnownMemory
{
    /// <summary>Bounds the cost of a store, which looks at everything known of its buffer.</summary>
    private const int MaxPerBuffer = 64;

    private readonly ImmutableDictionary<Buffer, Entry[]> cells;
    private readonly ImmutableDictionary<Buffer, Entry[]> others;

    private KnownMemory(ImmutableDictionary<Buffer, Entry[]> cells, ImmutableDictionary<Buffer, Entry[]> others) =>
        (this.cells, this.others) = (cells, others);

    public static KnownMemory Nothing { get; } = new([], []);

    public Node? Find(Buffer buffer, Node index) => Array.Find(EntriesOf(buffer), entry => entry.Index == index)?.Value;

    public KnownMemory With(Buffer buffer, Node index, Node value) =>
        Set(buffer, [new Entry(index, value), .. EntriesOf(buffer).Take(MaxPerBuffer - 1)]);

    public KnownMemory AfterWrite(Buffer buffer, Node index) =>
        Set(buffer, Array.FindAll(EntriesOf(buffer), entry => Differ(entry.Index, index)));

    public KnownMemory Without(LoopWrites writes) =>
        new(cells.RemoveRange(writes.Buffers), writes.IsComplete ? others.RemoveRange(writes.Buffers) : []);

    /// <summary>What holds after a branch: this, as it was before, except that of a written buffer only what both arms agree on.</summary>
    public KnownMemory Join(KnownMemory afterThen, KnownMemory afterElse, IEnumerable<Buffer> written)
    {
        KnownMemory joined = this;
        foreach (Buffer buffer in written)
            joined =
                joined.Set(buffer, Array.FindAll(afterThen.EntriesOf(buffer), entry => afterElse.Find(buffer, entry.Index) == entry.Value));
        return joined;
    }

    private static bool Differ(Node a, Node b) =>
        a != b && (BaseOf(a) == BaseOf(b) || a.Range.High < b.Range.Low || b.Range.High < a.Range.Low);

    private static Node BaseOf(Node index) => index.Op == Op.Add && index[1] is Constant ? index[0] : index;

    private Entry[] EntriesOf(Buffer buffer) => (buffer.IsCell ? cells : others).GetValueOrDefault(buffer) ?? [];

    private KnownMemory Set(Buffer buffer, Entry[] entries) =>
        buffer.IsCell ? new(cells.SetItem(buffer, entries), others) : new(cells, others.SetItem(buffer, entries));

    private sealed record Entry(Node Index, Node Value);
}
