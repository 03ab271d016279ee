namespace Catena.Modeling.Syntax;

/// <summary>The expressions directly inside a node, in source order.</summary>
internal static class Subtrees
{
    public static IEnumerable<Expression> Of(Expression expression) => expression switch
    {
        ArrayLiteral array => array.Elements,
        RowLiteral row => row.Elements,
        Composite composite => composite.Parts,
        Member member => [member.Tuple],
        Unary unary => [unary.Operand],
        Binary binary => [binary.Left, binary.Right],
        Conditional conditional => [conditional.Condition, conditional.WhenTrue, conditional.WhenFalse],
        Call call => call.Arguments,
        Indexed indexed => [indexed.Container, .. indexed.Subscripts.SelectMany(Of)],
        _ => [],
    };

    public static IEnumerable<Expression> Of(Subscript subscript) => subscript switch
    {
        PickSubscript pick => [pick.Index],
        RangeSubscript range => new[] { range.From, range.To }.OfType<Expression>(),
        _ => [],
    };
}
