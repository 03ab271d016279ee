using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Catena.Modeling.Ir;
using Catena.Modeling.Models;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Execution;

/// <summary>
/// The memory in which one thread runs an <see cref="Executable"/>. Once the heap has grown to fit, a run allocates nothing.
/// </summary>
internal sealed unsafe partial class Machine : IDisposable
{
    private const int HeaderLength = MachineState.WorkspaceAt / sizeof(double);
    private const int FirstHeapLength = 1 << 14;

    private readonly Executable code;
    private readonly PinnedMemory memory;
    private readonly MachineState* state;
    private readonly PrintBuffer? printed;
    private readonly CancellationToken cancellation;
    private readonly CancellationTokenRegistration registration;
    private GCHandle printedHandle;
    private PinnedMemory? heap, heapAdjoint;
    private ExitCode exit;

    public Machine(Executable code, Action<string>? print, CancellationToken cancellation)
    {
        (this.code, this.print, this.cancellation) = (code, print, cancellation);
        routines = new IRoutineState?[code.Routines.Count];
        memory = Reserve(HeaderLength + code.WorkspaceLength);
        state = (MachineState*)memory.Address;
        if (code.Texts.Count > 0)
        {
            printed = new PrintBuffer(code.Texts, print);
            printedHandle = GCHandle.Alloc(printed, GCHandleType.Weak);
            state->Owner = GCHandle.ToIntPtr(printedHandle);
        }

        registration = cancellation.UnsafeRegister(static machine => Volatile.Write(ref ((Machine)machine!).state->Cancelled, 1), this);
    }

    /// <summary>The sum of the last run's terms.</summary>
    public double Target => state->Target;

    /// <summary>What the code is called with.</summary>
    public int Argument { get; set; }

    /// <summary>The stream that the code draws from.</summary>
    public ref Rng Rng => ref state->Rng;

    /// <summary>The address of the rows that the code reads, laid out as it was compiled for. The caller keeps them alive.</summary>
    public ref nint Rows => ref state->Rows;

    /// <summary>The fault that stopped the last run; null if none did.</summary>
    public Fault? Fault => exit > 0 ? code.Faults[(int)exit - 1] : null;

    /// <summary>That fault's message, with its place.</summary>
    public string? Failure => Fault is { } fault ? failedRoutine?.Failure ?? Describe(fault) : null;

    /// <summary>Undoes what a run changed outside the machine, before it is repeated on a larger heap.</summary>
    public Action? Undo { get; init; }

    /// <summary>Runs the code, which adds to <paramref name="output"/> or overwrites it; false if a check rejects the point.</summary>
    /// <param name="input">Of the length that the code was compiled for.</param>
    /// <param name="output">Likewise.</param>
    /// <param name="clearOutput">Zeroes the output first, for code that adds to it.</param>
    /// <exception cref="ModelException">A fatal check failed, or memory ran out.</exception>
    public bool Run(ReadOnlySpan<double> input, Span<double> output, bool clearOutput)
    {
        Rng before = state->Rng;
        for (bool isRepeat = false; ; isRepeat = true)
        {
            if (clearOutput)
                output.Clear();
            printed?.Start(isRepeat);
            state->Target = 0;
            state->HeapTop = 0;
            BeginHosting();
            fixed (double* inputs = input, outputs = output)
                exit = code.Entry((nint)state, (nint)inputs, (nint)outputs, Argument);
            EndHosting();
            if (exit == ExitCode.Done)
                return true;
            if (!Recover())
                return false;
            state->Rng = before;
            Undo?.Invoke();
        }
    }

    /// <summary>
    /// A bare run, for code that neither prints, draws nor uses the heap. If it is false, <see cref="Run"/> on other code must find out
    /// why.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryRun(double* input, double* output)
    {
        if ((exit = code.Entry((nint)state, (nint)input, (nint)output, 0)) == ExitCode.Done)
            return true;
        memory.Span[HeaderLength..].Clear();
        return false;
    }

    public void Dispose()
    {
        registration.Dispose();
        Array.ForEach(routines, routine => routine?.Dispose());
        if (printedHandle.IsAllocated)
            printedHandle.Free();
    }

    private static PinnedMemory Reserve(int length)
    {
        try
        {
            return new PinnedMemory(length);
        }
        catch (OutOfMemoryException)
        {
            throw new ModelException(
                string.Create(CultureInfo.InvariantCulture, $"the model needs {length / 131072} MiB of memory at once, which is not free"));
        }
    }

    /// <summary>Cleans up after a run that stopped early. True means that it should be run again.</summary>
    private bool Recover()
    {
        // Adjoints are zero between runs only if the reverse sweep finished.
        memory.Span[HeaderLength..].Clear();
        if (exit == ExitCode.HeapFull)
        {
            GrowHeap((long)state->HeapTop + (uint)state->Requested);
            return true;
        }

        heapAdjoint?.Span.Clear();
        thrown?.Throw();
        return exit switch
        {
            ExitCode.Cancelled => throw new OperationCanceledException(cancellation),
            ExitCode.StackFull => throw new ModelException("the model's functions call each other too deeply; does a recursion never end?"),
            _ when Fault!.IsFatal => throw new ModelException(Failure!),
            _ => false,
        };
    }

    private void GrowHeap(long needed)
    {
        if (needed > Buffer.MaxSize)
            throw new ModelException(
                "the model needs more than 2 GiB for one evaluation; does a loop never end, or is an array too large?");
        int length = (int)Math.Min(Buffer.MaxSize, Math.Max(needed + needed / 4, Math.Max(FirstHeapLength, 4L * state->HeapCapacity)));
        (heap, heapAdjoint) = (Reserve(length), Reserve(length));
        state->Heap = heap.Address;
        state->HeapAdjoint = heapAdjoint.Address;
        state->HeapCapacity = length;
    }

    private string Describe(Fault fault)
    {
        StringBuilder message = new(fault.IsPendingText ? printed?.Pending : fault.Parts[0]);
        int lane = BitOperations.TrailingZeroCount(state->FailedLanes);
        for (int i = 1; i < fault.Parts.Length; i++)
            PrintBuffer.Append(message, state->FaultValues[(i - 1) * MachineState.LaneCount + lane]).Append(fault.Parts[i]);
        return fault.At.Annotate(message.ToString());
    }
}
