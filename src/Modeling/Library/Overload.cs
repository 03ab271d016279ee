using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Library;

/// <summary>One form of a library function: which arguments it takes, and how a call is lowered.</summary>
/// <param name="Name">The function's name.</param>
/// <param name="Form">The form as messages show it.</param>
/// <param name="Accepts">The result of a call with arguments of these types; null if they do not fit.</param>
/// <param name="Lower">Generates a call's code.</param>
internal sealed record Overload(string Name, Func<string> Form, Func<StanType[], Fit?> Accepts, Func<Invocation, Operand> Lower)
{
    /// <summary>What this form does with containers.</summary>
    public Mapping Mapping { get; init; }

    /// <summary>Other forms are never offered a tuple or a complex value.</summary>
    public bool TakesComposites { get; init; }

    /// <summary>A form with fixed types. Integer arguments are promoted before it sees them.</summary>
    public static Overload Exact(string name, StanType[] parameters, StanType result, Func<Invocation, Operand> lower)
    {
        Signature signature = new(name, [.. parameters], result, IsUserDefined: false);
        return new Overload(
            name,
            signature.ToString,
            types => signature.Promotions(types) is { } promotions
                ? new Fit(result, promotions + (Array.Exists(parameters, type => type.IsComplex) ? Fit.Complex : 0))
                : null,
            call => lower(call with { Arguments = [.. call.Arguments.Zip(parameters, call.Containers.As)] }))
        {
            TakesComposites = true,
        };
    }

    /// <summary>A form for many types. It gives way to any exact one.</summary>
    public static Overload Generic(string name, string form, Func<StanType[], StanType?> result, Func<Invocation, Operand> lower) =>
        new(
            name, () => form,
            types => result(types) is { } type && Array.TrueForAll(types, each => each.IsNumeric) ? new Fit(type, Fit.Generic) : null,
            lower);
}

/// <summary>How a function treats the elements of its arguments, as far as it treats them apart.</summary>
internal enum Mapping
{
    /// <summary>Nothing is known.</summary>
    Whole,

    /// <summary>Each element of the result comes from the same element of each container.</summary>
    Elementwise,

    /// <summary>The sum of such elements.</summary>
    Summed,

    /// <summary>A sum over the elements of its arrays, with the other arguments repeated.</summary>
    SummedOverArrays,

    /// <summary>Of (y, x, alpha, beta, ...) or (y, trials, x, alpha, beta), a sum over the rows of x.</summary>
    LinearModel,

    /// <summary>Of (y, x, ...), a sum over the rows of x, which all share the later arguments.</summary>
    CategoryModel,

    /// <summary>Of (y, eta, cutpoints), a sum over y. A scalar eta, or a single vector of cutpoints, is repeated.</summary>
    Ordinal,
}

/// <summary>An overload accepts a call. Of several that do, the one with the lowest cost is chosen.</summary>
internal sealed record Fit(StanType Result, int Cost)
{
    public const int Generic = 100;

    /// <summary>Real arguments are made complex only if no real form takes them.</summary>
    public const int Complex = 10_000;
}

/// <summary>A call of a library function that is being lowered.</summary>
internal sealed record Invocation(Lowerer Lowerer, Site Site, Operand[] Arguments, StanType Result)
{
    public Builder Builder => Lowerer.Builder;

    public Containers Containers => Lowerer.Containers;

    public Indexing Indexing => Lowerer.Indexing;

    public Algebra Algebra => Lowerer.Algebra;

    public Operand this[int argument] => Arguments[argument];

    public Operand Call(string name, params Operand[] arguments) => Lowerer.CallLibrary(name, Site, arguments);

    /// <summary>The arguments from <paramref name="first"/> on, checked as sizes.</summary>
    public Node[] Sizes(int first) => Containers.CheckedSizes([.. Arguments.Skip(first).Select(argument => argument.Value)], Site);
}
