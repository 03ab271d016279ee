using System.Reflection;
using Catena.Modeling.Execution;

namespace Catena.Modeling.Ir;

/// <summary>
/// A matrix routine with a written adjoint. Both are static and return false on failure. The forward routine takes a pointer to each
/// input and to the output, which it overwrites, then sizes. The reverse one takes the same pointers, then their adjoints (null where
/// none is wanted), then the sizes; it adds to the inputs' adjoints and zeroes the output's.
/// </summary>
/// <param name="owner">The class with the methods <c>Forward</c> and <c>Reverse</c>.</param>
/// <param name="lengths">From the sizes, the length of each input and of the output.</param>
internal sealed class Kernel(Type owner, Func<Builder, Node[], Node[]> lengths)
{
    /// <summary>If there is one, the forward routine takes its index among the executable's as a last argument.</summary>
    public IHostedRoutine? Hosted { get; init; }

    public MethodInfo Forward => owner.GetMethod(nameof(Forward))!;

    public MethodInfo Reverse => owner.GetMethod(nameof(Reverse))!;

    public Node[] Lengths(Builder builder, Node[] sizes) => lengths(builder, sizes);
}
