using static System.FormattableString;

namespace Catena.Modeling.Models;

/// <summary>A parameter's stretch of the unconstrained coordinates.</summary>
/// <param name="Name">As it is declared.</param>
/// <param name="Length">How many coordinates it has.</param>
/// <param name="IsList">Whether it has one index, and a coordinate for each element.</param>
internal sealed record FreeParameter(string Name, int Length, bool IsList)
{
    /// <summary>What a message calls a coordinate.</summary>
    public static string NameOf(IEnumerable<FreeParameter> parameters, int coordinate)
    {
        FreeParameter owner = parameters.First(parameter => (coordinate -= parameter.Length) < 0);
        return owner.IsList ? Invariant($"{owner.Name}[{coordinate + owner.Length + 1}]")
            : owner.Length == 1 ? owner.Name
            : $"a part of {owner.Name}";
    }
}
