using Catena.Modeling.Syntax;

namespace Catena.Modeling.Checking;

/// <summary>The built-in functions, as the checker sees them.</summary>
internal interface IFunctionLibrary
{
    IEnumerable<string> Names { get; }

    bool Contains(string name);

    /// <summary>The best overload for the arguments, or null when none fits.</summary>
    Signature? Resolve(string name, IReadOnlyList<StanType> arguments);

    /// <summary>The forms that a function accepts, one a line, for messages.</summary>
    IReadOnlyList<string> Describe(string name);
}
