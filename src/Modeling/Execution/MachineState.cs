using System.Runtime.InteropServices;
using Catena.Modeling.Ir;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Execution;

/// <summary>What generated code returns. A positive number is one more than the index of the fault that stopped it.</summary>
internal enum ExitCode
{
    Done = 0,
    Cancelled = -1,
    HeapFull = -2,
    StackFull = -3,
}

/// <summary>The memory that generated code and its <see cref="Machine"/> share. The workspace follows it.</summary>
[StructLayout(LayoutKind.Explicit, Size = WorkspaceAt)]
internal unsafe struct MachineState
{
    public const int LaneCount = 8;

    // Byte offsets, for the emitter.
    public const int ResultsAt = 0, HeapAt = 16, HeapAdjointAt = 24;
    public const int HeapTopAt = 32, HeapCapacityAt = 36, RequestedAt = 40, FailedLanesAt = 44;
    public const int CancelledAt = 48, OwnerAt = 56, RngAt = 64, RowsAt = 120, ScratchAt = 128, FaultValuesAt = 384, WorkspaceAt = 768;

    [FieldOffset(ResultsAt + Buffer.TargetSlot * sizeof(double))]
    public double Target;

    [FieldOffset(HeapAt)]
    public nint Heap;

    [FieldOffset(HeapAdjointAt)]
    public nint HeapAdjoint;

    [FieldOffset(HeapTopAt)]
    public int HeapTop;

    [FieldOffset(HeapCapacityAt)]
    public int HeapCapacity;

    /// <summary>The length that did not fit on the heap.</summary>
    [FieldOffset(RequestedAt)]
    public int Requested;

    /// <summary>A bit for each lane that failed the check.</summary>
    [FieldOffset(FailedLanesAt)]
    public int FailedLanes;

    [FieldOffset(CancelledAt)]
    public int Cancelled;

    /// <summary>A handle of the machine's <see cref="PrintBuffer"/>.</summary>
    [FieldOffset(OwnerAt)]
    public nint Owner;

    [FieldOffset(RngAt)]
    public Rng Rng;

    /// <summary>The address of the <see cref="Space.Rows"/>.</summary>
    [FieldOffset(RowsAt)]
    public nint Rows;

    /// <summary>The failed check's numbers, each in all its lanes.</summary>
    [FieldOffset(FaultValuesAt)]
    public fixed double FaultValues[Check.MaxValues * LaneCount];
}
