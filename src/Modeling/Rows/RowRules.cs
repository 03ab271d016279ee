using Catena.Modeling.Library;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Rows;

/// <summary>An operand's form and type.</summary>
internal sealed record Argument(Form Form, StanType Type)
{
    public bool IsPlain => Form.IsPlain;

    public bool IsSum => Form.Reach is Reach.Sum or Reach.Count;

    /// <summary>Whether it is a vector or a matrix with one row for each row of the data.</summary>
    public bool IsDown => Form == Form.Rows(0) && Type is { IsArray: false, Base: BaseType.Vector or BaseType.Matrix };

    /// <summary>Whether it is a row vector or a matrix with one column for each row of the data.</summary>
    public bool IsAcross => Form == Form.Rows(Type.Rank - 1) && Type is { IsArray: false, Base: BaseType.RowVector or BaseType.Matrix };

    public Argument Transposed => Type == StanType.Matrix
        ? this with { Form = Form.Reach == Reach.Rows ? Form.Rows(1 - Form.Axis) : Form }
        : this with { Type = Type == StanType.Vector ? StanType.RowVector : StanType.Vector };
}

/// <summary>
/// The form of the result of an operator or a library function, of which some operand is not plain. Null means that there is no rule,
/// and the model is then refused: so a function that is new to the library is safe before anyone thinks of rows.
/// </summary>
internal static class RowRules
{
    public static Form? Of(UnaryOperator unary, Argument x) => unary switch
    {
        _ when unary == UnaryOperator.Not || x.Form == Form.RowNumber => null,
        _ when x.IsSum => Form.Sum,
        UnaryOperator.Transpose => x.Transposed.Form,
        _ => x.Form,
    };

    public static Form? Of(BinaryOperator binary, Argument a, Argument b, StanType result) => binary switch
    {
        BinaryOperator.Add or BinaryOperator.Subtract when a.Form.IsAdditive && b.Form.IsAdditive => Form.Sum,
        BinaryOperator.Multiply or BinaryOperator.ElementMultiply when IsScaled(a, b) || IsScaled(b, a) => Form.Sum,
        BinaryOperator.Divide or BinaryOperator.ElementDivide when IsScaled(a, b) && result.Base != BaseType.Int => Form.Sum,
        BinaryOperator.LeftDivide when IsScaled(b, a) => Form.Sum,
        BinaryOperator.Multiply when a.Type.Rank > 0 && b.Type.Rank > 0 => Product(a, b, result),
        BinaryOperator.Divide when b.Type.Rank > 0 => b.IsPlain ? Product(a, b, result) : null,
        BinaryOperator.LeftDivide => a.IsPlain ? Product(a, b, result) : null,
        _ => Elementwise([a, b]),
    };

    /// <summary>The size that a function such as <c>rows</c> reads; null for any other function.</summary>
    public static Form? Measure(string name, Argument x) => name switch
    {
        not ("rows" or "cols" or "size" or "num_elements") => null,
        _ when !x.Form.HasRows => Form.Plain,
        _ when x.Form.Reach == Reach.Flat => Form.Sum,
        "rows" => x.IsDown ? Form.Count : Form.Plain,
        "cols" => x.IsAcross ? Form.Count : Form.Plain,
        "size" when x.Type.IsArray => x.Form.Axis == 0 ? Form.Count : Form.Plain,
        _ => x.Type.Rank == 1 ? Form.Count : Form.Sum,
    };

    public static Form? Of(Signature function, Argument[] x) => StandardLibrary.Instance.MappingOf(function) switch
    {
        Mapping.Elementwise => Elementwise(x),
        Mapping.Summed => Summed(Elementwise(x)),
        Mapping.SummedOverArrays => SummedOverArrays(x),
        Mapping.LinearModel => x[1].Type.Base == BaseType.Int ? LinearModel(x[2], [x[0], x[1], x[3]], [x[4]])
            : LinearModel(x[1], [x[0], x[2], .. x[4..]], [x[3]]),
        Mapping.CategoryModel => LinearModel(x[1], [x[0]], x[2..]),
        Mapping.Ordinal => x[..2].All(IsRowsOrScalar) ? SummedOverArrays([x[0], x[2]]) : null,
        _ => Reshaped(function, x) ?? Combined(function, x),
    };

    /// <summary>The form of elements that are mapped together: all containers have the same rows, and scalars are plain.</summary>
    public static Form? Elementwise(Argument[] x) =>
        x.Where(each => each.Type.Rank > 0 || !each.IsPlain).Select(each => each.Form).Distinct().ToArray() is [{ HasRows: true } form]
            ? form
            : null;

    private static bool IsScaled(Argument sum, Argument factor) => sum.IsSum && factor.IsPlain;

    private static Form? Summed(Form? elements) => elements is null ? null : Form.Sum;

    private static Form? SummedOverArrays(Argument[] x) =>
        Array.TrueForAll(x, each => each.Type.IsArray ? each.Form == Form.Rows(0) : each.IsPlain) ? Form.Sum : null;

    private static bool IsRowsOrScalar(Argument x) => x.Form == Form.Rows(0) || x is { IsPlain: true, Type.Rank: 0 };

    private static Form? LinearModel(Argument design, Argument[] perRow, Argument[] shared) =>
        (design.IsDown || design is { IsPlain: true, Type.Rank: 1 }) && perRow.All(IsRowsOrScalar) && shared.All(each => each.IsPlain)
            ? Form.Sum
            : null;

    private static Form? Product(Argument a, Argument b, StanType result) =>
        a.IsDown && b.IsPlain ? Form.Rows(0)
        : a.IsPlain && b.IsAcross ? Form.Rows(result.Rank - 1)
        : a.IsAcross && b.IsDown ? Form.Sum
        : null;

    private static Form? Reshaped(Signature function, Argument[] x) => (function.Name, x) switch
    {
        ("to_vector" or "to_row_vector" or "to_array_1d" or "to_matrix" or "to_array_2d" or "diagonal", [{ IsSum: true }]) => Form.Sum,
        ("to_vector" or "to_row_vector" or "to_array_1d", [{ Type.Rank: 1 } v]) => v.Form,
        ("to_vector" or "to_row_vector" or "to_array_1d", [{ Type.IsArray: false } m]) => m.Form with { Reach = Reach.Flat },

        // An array's last index is its fastest, where a matrix's first is.
        ("to_array_1d", [{ Type.Rank: 2 } m]) => new Form(Reach.Flat, 1 - m.Form.Axis),
        ("to_matrix" or "to_array_2d", [{ Form.Reach: Reach.Rows } m]) => m.IsAcross ? Form.Rows(1) : m.Form,
        ("transpose", [var m]) => Of(UnaryOperator.Transpose, m),
        ("append_col", [{ IsDown: true }, { IsDown: true }]) => Form.Rows(0),
        ("append_row", [{ IsAcross: true }, { IsAcross: true }]) => Form.Rows(1),
        ("rep_matrix", [{ Type.Base: BaseType.Vector } v, var n]) =>
            Repeated(v, [n]) is { } form ? new Argument(form, StanType.Matrix).Transposed.Form : null,
        ("rep_vector" or "rep_row_vector" or "rep_matrix" or "rep_array", [var value, .. var sizes]) => Repeated(value, sizes),
        ("zeros_vector" or "zeros_row_vector" or "zeros_array" or "zeros_int_array", [{ Form.Reach: Reach.Count }]) => Form.Rows(0),
        ("ones_vector" or "ones_row_vector" or "ones_array" or "ones_int_array", [{ Form.Reach: Reach.Count }]) => Form.Rows(0),
        _ => null,
    };

    /// <summary>A value under new leading dimensions.</summary>
    private static Form? Repeated(Argument value, Argument[] sizes) => Array.FindAll(sizes, size => !size.IsPlain) switch
    {
        [] when value.IsSum => Form.Sum,
        [] when value.Form.Reach == Reach.Rows => Form.Rows(sizes.Length + value.Form.Axis),
        [{ Form.Reach: Reach.Count }] when value.IsPlain => Form.Rows(Array.FindIndex(sizes, size => !size.IsPlain)),
        _ => null,
    };

    private static Form? Combined(Signature function, Argument[] x) => (function.Name, x) switch
    {
        ("sum" or "trace", [{ IsSum: true }]) => Form.Sum,
        ("dot_product", [var a, var b]) when IsScaled(a, b) || IsScaled(b, a) => Form.Sum,
        ("quad_form", [var a, var b]) when IsScaled(a, b) => Form.Sum,
        ("sum" or "dot_self" or "norm1", [_]) or ("dot_product" or "squared_distance", [_, _]) => Summed(Elementwise(x)),
        ("categorical_lpmf" or "categorical_logit_lpmf", [_, _]) => SummedOverArrays(x),
        ("rows_dot_product" or "rows_dot_self", _) => AlongRows(x),
        ("columns_dot_product" or "columns_dot_self", _) => AlongRows(Array.ConvertAll(x, each => each.Transposed)),
        ("crossprod", [{ IsDown: true }]) or ("tcrossprod", [{ IsAcross: true }]) => Form.Sum,
        ("diag_pre_multiply", [{ Form.Reach: Reach.Rows }, { IsDown: true }]) => Form.Rows(0),
        ("diag_pre_multiply", [{ IsPlain: true }, { IsAcross: true }]) => Form.Rows(1),
        ("diag_post_multiply", [{ IsAcross: true }, { Form.Reach: Reach.Rows }]) => Form.Rows(1),
        ("diag_post_multiply", [{ IsDown: true }, { IsPlain: true }]) => Form.Rows(0),
        ("mdivide_left" or "mdivide_left_tri_low", [var a, var b]) => Of(BinaryOperator.LeftDivide, a, b, function.Result),
        ("mdivide_right", [var a, var b]) => Of(BinaryOperator.Divide, a, b, function.Result),
        _ => null,
    };

    /// <summary>A sum within each row of matrices.</summary>
    private static Form? AlongRows(Argument[] x) =>
        Array.TrueForAll(x, each => each.IsDown) ? Form.Rows(0) : Array.TrueForAll(x, each => each.IsAcross) ? Form.Sum : null;
}
