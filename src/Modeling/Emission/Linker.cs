using System.Reflection.Emit;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;
using Catena.Modeling.Models;

namespace Catena.Modeling.Emission;

/// <summary>Emits a procedure and its callees as IL, and keeps what their methods share: the workspace, faults and texts.</summary>
internal sealed class Linker
{
    private readonly Dictionary<Procedure, DynamicMethod> methods = [];
    private readonly Dictionary<object, int> places = [];
    private readonly HashSet<PinnedMemory> constants = [];
    private readonly List<Fault> faults = [];
    private readonly List<string> texts = [];
    private readonly List<IHostedRoutine> routines = [];
    private int workspaceLength;

    private Linker(int? vectorBits, bool isDensity) =>
        (Vectors, IsDensity) = (vectorBits is { } bits ? VectorApi.Of(bits) : null, isDensity);

    /// <summary>
    /// Whether lanes may round otherwise than the program says: fuse products with sums, multiply for logarithms, and more.
    /// </summary>
    public bool IsDensity { get; }

    /// <summary>Null when no loop is to run in lanes.</summary>
    public VectorApi? Vectors { get; }

    public ConstantPool Pool { get; } = new();

    /// <param name="procedure">Differentiated, so without terms.</param>
    /// <param name="vectorBits">The width of the vectors that make up the eight lanes; null for scalar code.</param>
    /// <param name="isDensity">See <see cref="IsDensity"/>.</param>
    public static Executable Link(Procedure procedure, int? vectorBits, bool isDensity)
    {
        Linker linker = new(vectorBits, isDensity);
        List<Procedure> procedures = procedure.WithCallees();
        foreach (Procedure each in procedures)
            linker.methods[each] = NewMethod(each.Name);
        foreach (Procedure each in procedures)
            new MethodEmitter(linker, new MethodLayout(each, linker.Vectors), linker.methods[each]).EmitProcedure(each);
        Executable.EntryPoint entry = linker.methods[procedure].CreateDelegate<Executable.EntryPoint>();
        return new Executable(entry, linker.workspaceLength, linker.faults, linker.texts, [.. linker.constants, .. linker.Pool.Blocks])
        {
            Routines = linker.routines,
            VectorBits = vectorBits,
        };
    }

    public static DynamicMethod NewMethod(string name)
    {
        Type[] parameters = [typeof(nint), typeof(nint), typeof(nint), typeof(int)];
        return new(name, typeof(ExitCode), parameters, typeof(Linker).Module, skipVisibility: true) { InitLocals = false };
    }

    public DynamicMethod MethodOf(Procedure procedure) => methods[procedure];

    public int ExitCodeOf(Fault fault)
    {
        faults.Add(fault);
        return faults.Count;
    }

    public int IndexOf(string text)
    {
        texts.Add(text);
        return texts.Count - 1;
    }

    public int IndexOf(IHostedRoutine routine)
    {
        routines.Add(routine);
        return routines.Count - 1;
    }

    public nint AddressOf(PinnedMemory memory)
    {
        constants.Add(memory);
        return memory.Address;
    }

    /// <summary>The offset in bytes, from the machine state, of a workspace buffer or of a value that methods share.</summary>
    public long PlaceOf(object item)
    {
        if (!places.TryGetValue(item, out int start))
        {
            int length = item is Buffer buffer ? Math.Max(buffer.Size, 1) : 1;
            int alignment = length > 4 ? MachineState.LaneCount : 1;
            places[item] = start = (workspaceLength + alignment - 1) / alignment * alignment;
            if ((long)start + length > Buffer.MaxSize)
                throw new ModelException("the model's variables need more than 2 GiB for one evaluation");
            workspaceLength = start + length;
        }

        return MachineState.WorkspaceAt + (long)start * sizeof(double);
    }
}
