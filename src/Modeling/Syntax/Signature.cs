using System.Collections.Immutable;

namespace Catena.Modeling.Syntax;

/// <summary>One overload of a function.</summary>
/// <param name="Name">The name it is defined by: a call of <c>normal_lupdf</c> resolves to <c>normal_lpdf</c>.</param>
/// <param name="Parameters">The types that arguments are promoted to.</param>
/// <param name="Result">The type of a call.</param>
/// <param name="IsUserDefined">Whether the program's functions block defines it.</param>
internal sealed record Signature(string Name, ImmutableArray<StanType> Parameters, StanType Result, bool IsUserDefined)
{
    /// <summary>How many promotions the arguments need; null when the arguments do not fit.</summary>
    public int? Promotions(IReadOnlyList<StanType> arguments) =>
        arguments.Count == Parameters.Length && arguments.Zip(Parameters).All(pair => pair.First.Fits(pair.Second))
            ? arguments.Zip(Parameters).Sum(pair => pair.First.Promotions(pair.Second))
            : null;

    public bool Equals(Signature? other) =>
        other is not null && Name == other.Name && IsUserDefined == other.IsUserDefined && Parameters.SequenceEqual(other.Parameters);

    public override int GetHashCode() => HashCode.Combine(Name, Parameters.Length);

    public override string ToString() => $"{Result} {Name}({string.Join(", ", Parameters)})";
}
