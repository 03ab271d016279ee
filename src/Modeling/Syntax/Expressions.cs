using System.Collections.Immutable;
using Catena.Modeling.Text;

namespace Catena.Modeling.Syntax;

internal abstract record Expression(SourceSpan Span)
{
    /// <summary>Set by the checker.</summary>
    public StanType Type { get; init; }
}

internal sealed record IntLiteral(SourceSpan Span, int Value) : Expression(Span);

internal sealed record RealLiteral(SourceSpan Span, double Value) : Expression(Span);

internal sealed record ImaginaryLiteral(SourceSpan Span, double Value) : Expression(Span);

/// <summary><c>(a, b)</c>. The checker also writes any tuple or complex variable as this, of the variables that hold its parts.</summary>
internal sealed record Composite(SourceSpan Span, ImmutableArray<Expression> Parts) : Expression(Span)
{
    public bool IsVariable { get; init; }

    /// <summary>A typed variable, as its parts if it has any.</summary>
    public static Expression Of(Variable variable) => variable.Type is { IsComposite: true } type
        ? new Composite(variable.Span, [.. type.Parts.Select((part, i) =>
            Of(new Variable(variable.Span, type.NameOfPart(variable.Name, i)) { Type = part }))])
        {
            Type = type,
            IsVariable = true,
        }
        : variable;
}

/// <summary><c>t.1</c>, whose <paramref name="Index"/> is 0.</summary>
internal sealed record Member(SourceSpan Span, Expression Tuple, int Index) : Expression(Span);

internal sealed record TextLiteral(SourceSpan Span, string Value) : Expression(Span);

/// <summary>A variable. Stan forbids shadowing, so the name identifies it within its function or program.</summary>
internal sealed record Variable(SourceSpan Span, string Name) : Expression(Span);

/// <summary><c>target()</c>.</summary>
internal sealed record TargetValue(SourceSpan Span) : Expression(Span);

/// <summary><c>{a, b}</c>.</summary>
internal sealed record ArrayLiteral(SourceSpan Span, ImmutableArray<Expression> Elements) : Expression(Span);

/// <summary><c>[a, b]</c>: a row vector of scalars, or a matrix of row vectors.</summary>
internal sealed record RowLiteral(SourceSpan Span, ImmutableArray<Expression> Elements) : Expression(Span);

internal enum UnaryOperator
{
    Plus,
    Minus,
    Not,
    Transpose,
}

internal sealed record Unary(SourceSpan Span, UnaryOperator Operator, Expression Operand) : Expression(Span);

internal enum BinaryOperator
{
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    IntegerDivide,
    LeftDivide,
    Power,
    ElementMultiply,
    ElementDivide,
    ElementPower,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

internal sealed record Binary(SourceSpan Span, BinaryOperator Operator, Expression Left, Expression Right) : Expression(Span);

internal sealed record Conditional(SourceSpan Span, Expression Condition, Expression WhenTrue, Expression WhenFalse) : Expression(Span);

/// <summary>A call. <paramref name="HasBar"/> is true for <c>f(y | a)</c>.</summary>
internal sealed record Call(SourceSpan Span, string Name, ImmutableArray<Expression> Arguments, bool HasBar) : Expression(Span)
{
    /// <summary>Set by the checker.</summary>
    public Signature? Target { get; init; }

    /// <summary>The user's function that a higher-order function is given. The checker moves it here from the arguments.</summary>
    public Signature? Callback { get; init; }
}

internal sealed record Indexed(SourceSpan Span, Expression Container, ImmutableArray<Subscript> Subscripts) : Expression(Span);

internal abstract record Subscript;

/// <summary>An integer, which removes the dimension, or an array of integers, which picks from it.</summary>
internal sealed record PickSubscript(Expression Index) : Subscript;

/// <summary><c>a:b</c>, with either or both ends left out.</summary>
internal sealed record RangeSubscript(Expression? From, Expression? To) : Subscript;
