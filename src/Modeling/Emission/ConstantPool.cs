using Catena.Modeling.Ir;

namespace Catena.Modeling.Emission;

/// <summary>
/// The constants of vector code. Each use reads a copy of its own: the JIT would give every repeated constant a variable, and then spill
/// the values that matter.
/// </summary>
internal sealed class ConstantPool
{
    private const int BlockLength = 512;

    private int used = BlockLength;

    /// <summary>These must live as long as the code.</summary>
    public List<PinnedMemory> Blocks { get; } = [];

    /// <summary>The address of new copies of the number. All calls must ask for equally many, a power of two.</summary>
    public nint Add(double value, int copies)
    {
        if (used == BlockLength)
        {
            Blocks.Add(new PinnedMemory(BlockLength));
            used = 0;
        }

        Blocks[^1].Span.Slice(used, copies).Fill(value);
        used += copies;
        return Blocks[^1].Address + (used - copies) * sizeof(double);
    }
}
