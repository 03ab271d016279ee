using Catena.Modeling.Checking;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Library.Composites;

/// <summary>The forms for tuples and complex values that follow from a function's real forms, applied to the parts.</summary>
internal static class PartwiseFunctions
{
    /// <summary>They pick or repeat the elements of an array, whatever those are.</summary>
    private static readonly string[] OfArrays = ["head", "tail", "segment", "reverse", "rep_array"];

    /// <summary>They are linear in their first argument, and take only integers after it.</summary>
    private static readonly string[] Linear =
    [
        "row", "col", "sub_row", "sub_col", "block", "diagonal", "transpose", "to_vector", "to_row_vector", "to_array_1d", "to_array_2d",
        "to_matrix", "rep_vector", "rep_row_vector", "rep_matrix", "diag_matrix", "symmetrize_from_lower_tri", "sum", "trace",
        "cumulative_sum", "minus", "plus",
    ];

    /// <summary>They are linear in the pair of their arguments.</summary>
    private static readonly string[] Joining = ["append_row", "append_col", "append_array", "add_diag"];

    private static readonly string[] Products = ["columns_dot_product", "rows_dot_product", "diag_pre_multiply", "diag_post_multiply"];

    public static IEnumerable<Overload> Overloads() =>
    [
        .. OfArrays.Concat(Linear).Select(name => Form(name, t => OfFirst(name, t), c => OnParts(c, name, 1))),
        .. Joining.Select(name => Form(name, t => OfBoth(name, t), c => OnParts(c, name, 2))),
        .. Products.Select(name => Form(name, t => OfBoth(name, t), c => ComplexArithmetic.Product(c, (a, b) => c.Call(name, a, b)))),

        // As in Stan, this product conjugates a first vector, though not an array, and those of a value with itself are squared lengths.
        Form("dot_product", t => OfBoth("dot_product", t), c => ComplexArithmetic.Product(
            c with { Arguments = [c[0].Type.IsArray ? c[0] : c.Call("conj", c[0]), c[1]] }, (a, b) => c.Call("dot_product", a, b))),
        .. ((string[])["", "columns_", "rows_"]).Select(prefix => Form(
            $"{prefix}dot_self", t => t is [{ IsComplex: true }] ? Real($"{prefix}dot_self", t)?.AsComplex : null,
            c => c.Lowerer.Operate(
                BinaryOperator.Add, c.Call($"{prefix}dot_self", c[0].Parts[0]), c.Call($"{prefix}dot_self", c[0].Parts[1]),
                c.Result.RealPart, c.Site))),
        .. ((string[])["rows", "cols", "size", "dims", "num_elements"]).Select(name => Form(
            name, t => t is [var x] && (x.IsComplex || (x.IsArray && name == "size")) ? Real(name, [x.Leaves.First()]) : null,
            c => c.Call(name, c[0].Leaves.First()))),
    ];

    /// <summary>A form that is considered only when some argument is a tuple or complex.</summary>
    public static Overload Form(string name, Func<StanType[], StanType?> result, Func<Invocation, Operand> lower) => new(
        name, () => $"{name} of complex values",
        types => Array.Exists(types, type => type.IsComposite) && result(types) is { } type ? new Fit(type, 2 * Fit.Complex) : null, lower)
    {
        TakesComposites = true,
    };

    private static StanType? Real(string name, IEnumerable<StanType> types) =>
        StandardLibrary.Instance.Resolve(name, [.. types.Select(type => type.RealPart)])?.Result;

    private static StanType? OfFirst(string name, StanType[] types) =>
        !types.Skip(1).All(type => type == StanType.Int) ? null
        : types[0].IsComplex ? Real(name, types)?.AsComplex
        : OfArrays.Contains(name) && Real(name, [StanType.Real.ArrayOf(types[0].ArrayRank), .. types[1..]]) is { } array
            ? types[0] with { ArrayRank = array.ArrayRank }
            : null;

    private static StanType? OfBoth(string name, StanType[] types) =>
        types is not [var a, var b] ? null
        : !a.IsTuple && !b.IsTuple ? Real(name, types)?.AsComplex
        : name == "append_array" && a.IsArray ? TypeRules.Common(a, b)
        : null;

    /// <summary>Calls the function for each part of the first <paramref name="count"/> arguments.</summary>
    private static Operand OnParts(Invocation c, string name, int count)
    {
        Operand[] wholes = [.. c.Arguments.Take(count).Select(each =>
            c.Containers.As(each, each.Type.IsTuple && count > 1 ? c.Result : each.Type.AsComplex))];
        return Operand.Of(c.Result, [.. c.Result.Parts.Select((_, i) =>
            c.Call(name, [.. wholes.Select(whole => whole.Parts[i]), .. c.Arguments[count..]]))]);
    }
}
