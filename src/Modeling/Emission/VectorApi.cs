using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Catena.Modeling.Execution;

namespace Catena.Modeling.Emission;

/// <summary>
/// The runtime's vector methods at one width. Generated code calls them directly: the JIT expands them as intrinsics, whereas
/// wrappers would depend on its inlining budget.
/// </summary>
internal sealed class VectorApi
{
    private static readonly ConcurrentDictionary<int, VectorApi> ByBits = [];

    private readonly ConcurrentDictionary<string, MethodInfo> methods = [];
    private readonly Type functions;
    private readonly Type? masking;

    private VectorApi(int bits)
    {
        Width = bits / 64;
        (functions, Doubles, Longs, masking) = bits switch
        {
            512 => (typeof(Vector512), typeof(Vector512<double>), typeof(Vector512<long>), Avx512F.IsSupported ? typeof(Avx512F) : null),
            256 => (typeof(Vector256), typeof(Vector256<double>), typeof(Vector256<long>), Avx.IsSupported ? typeof(Avx) : null),
            _ => (typeof(Vector128), typeof(Vector128<double>), typeof(Vector128<long>), null),
        };
    }

    /// <summary>The widest vectors that this processor runs at full speed.</summary>
    public static int NativeBits => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    /// <summary>Doubles in a vector.</summary>
    public int Width { get; }

    /// <summary>Vectors in eight lanes.</summary>
    public int Parts => MachineState.LaneCount / Width;

    public Type Doubles { get; }

    public Type Longs { get; }

    /// <summary>Whether the processor can load and store chosen lanes without touching the others' memory.</summary>
    public bool HasMaskedMemory => masking is not null;

    public bool IsAvx512 => masking == typeof(Avx512F);

    /// <summary>Takes the address and the mask, and at 512 bits the value for the other lanes.</summary>
    public MethodInfo MaskLoad =>
        Find(masking!, nameof(Avx.MaskLoad), Width == 8 ? [typeof(double*), Doubles, Doubles] : [typeof(double*), Doubles]);

    public MethodInfo MaskStore => Find(masking!, nameof(Avx.MaskStore), [typeof(double*), Doubles, Doubles]);

    public static VectorApi Of(int bits) => ByBits.GetOrAdd(bits, static bits => new VectorApi(bits));

    /// <summary>An operator of the vector type, or a function of its static class, by the types of its parameters.</summary>
    public MethodInfo Method(string name, params Type[] parameters) =>
        Find(name.StartsWith("op_", StringComparison.Ordinal) ? parameters[0] : functions, name, parameters);

    /// <summary>An x86 instruction at this width. There are some if <see cref="HasMaskedMemory"/>.</summary>
    public MethodInfo Instruction(string name, Type[] parameters) => Find(masking!, name, parameters);

    private MethodInfo Find(Type owner, string name, Type[] parameters) =>
        methods.GetOrAdd($"{name} {parameters.Length} {parameters[0] == Longs} {parameters[0] == typeof(long)}", _ =>
            owner.GetMethod(name, 0, BindingFlags.Public | BindingFlags.Static | BindingFlags.ExactBinding, parameters)
            ?? owner.GetMember(name).OfType<MethodInfo>()
                .First(method => method.IsGenericMethod && method.GetParameters().Length == parameters.Length)
                .MakeGenericMethod(parameters[0].GenericTypeArguments));
}
