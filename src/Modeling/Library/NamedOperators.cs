using Catena.Modeling.Checking;
using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using static Catena.Modeling.Library.Overload;
using static Catena.Modeling.Syntax.StanType;

namespace Catena.Modeling.Library;

/// <summary>The operators as functions, such as <c>add(a, b)</c> for <c>a + b</c>.</summary>
internal static class NamedOperators
{
    public static IEnumerable<Overload> Overloads() =>
    [
        Binary("add", BinaryOperator.Add), Binary("subtract", BinaryOperator.Subtract), Binary("multiply", BinaryOperator.Multiply),
        Binary("elt_multiply", BinaryOperator.ElementMultiply, (a, b) => TypeRules.Of(BinaryOperator.Add, a, b)),
        Binary("elt_divide", BinaryOperator.ElementDivide), Binary("modulus", BinaryOperator.Modulo),
        Binary("divide", BinaryOperator.ElementDivide, (a, b) =>
            a.Rank == 0 || b.Rank == 0 ? TypeRules.Of(BinaryOperator.ElementDivide, a, b) : null),
        Binary("logical_eq", BinaryOperator.Equal), Binary("logical_neq", BinaryOperator.NotEqual),
        Binary("logical_lt", BinaryOperator.Less), Binary("logical_lte", BinaryOperator.LessOrEqual),
        Binary("logical_gt", BinaryOperator.Greater), Binary("logical_gte", BinaryOperator.GreaterOrEqual),
        Logical("logical_and", 2, (b, x) => b.And(x[0], x[1])),
        Logical("logical_or", 2, (b, x) => b.Pure(Op.Or, x[0], x[1])),
        Logical("logical_negation", 1, (b, x) => b.Not(x[0])),
        Generic("plus", "T plus(T)", t => t is [{ IsArray: false } x] ? x : null, c => c[0]),
        Generic("minus", "T minus(T)", t => t is [var x] ? x : null, c =>
            c.Containers.Map(c.Result, [c[0]], c.Site, x => c.Builder.Negate(x[0]))),
    ];

    private static Overload Binary(string name, BinaryOperator binary, Func<StanType, StanType, StanType?>? result = null) => Generic(
        name, $"{name}(x, y), for the types that its operator takes",
        t => t is not [var a, var b] ? null : result is null ? TypeRules.Of(binary, a, b) : result(a, b),
        c => c.Lowerer.Operate(binary, c[0], c[1], c.Result, c.Site));

    /// <summary>Unlike the operators, these evaluate all their arguments.</summary>
    private static Overload Logical(string name, int arity, Func<Builder, Node[], Node> truth) =>
        Exact(name, [.. Enumerable.Repeat(Real, arity)], Int, c => Operand.Scalar(c.Builder.Convert(
            truth(c.Builder, Array.ConvertAll(c.Arguments, x => c.Builder.Convert(x.Value, ValueKind.Bool))), ValueKind.Int)));
}
