using System.Collections.Immutable;
using Catena.Modeling.Text;

namespace Catena.Modeling.Syntax;

internal abstract record Statement(SourceSpan Span);

/// <summary>One declared variable; <c>real a, b;</c> is parsed into two.</summary>
internal sealed record Declaration(SourceSpan Span, string Name, DeclaredType Type, Expression? Initializer) : Statement(Span)
{
    /// <summary>The checker declares a tuple or a complex variable as one variable for each leaf. This is then what was written.</summary>
    public Declaration? Whole { get; init; }
}

/// <summary>
/// <c>x = e</c>, or <c>x += e</c> and its like when <paramref name="Operator"/> is set. <paramref name="Destination"/> is a
/// <see cref="Variable"/> under any number of <see cref="Indexed"/> and <see cref="Member"/>, or a <see cref="Composite"/> of
/// destinations. The checker rewrites the second form as <c>x = x + e</c>.
/// </summary>
internal sealed record Assignment(SourceSpan Span, Expression Destination, BinaryOperator? Operator, Expression Value) : Statement(Span);

/// <summary>
/// <c>y ~ normal(a, b)</c>. The checker rewrites it as the <see cref="TargetIncrement"/> of <c>normal_lpdf(y | a, b)</c>.
/// </summary>
internal sealed record Sampling(SourceSpan Span, Expression Variate, Call Distribution, Truncation? Truncation) : Statement(Span);

/// <summary><c>T[a, b]</c>, with either or both ends left out.</summary>
internal sealed record Truncation(Expression? Lower, Expression? Upper);

internal sealed record TargetIncrement(SourceSpan Span, Expression Value) : Statement(Span)
{
    /// <summary>Whether it is <c>jacobian +=</c>.</summary>
    public bool IsJacobian { get; init; }

    /// <summary>For a part of a truncation, the density that it belongs to, which decides whether it is prior or likelihood.</summary>
    public Expression? Like { get; init; }
}

internal sealed record CallStatement(SourceSpan Span, Call Call) : Statement(Span);

/// <summary>Statements in braces. An empty statement and a <c>profile</c> section are parsed as this too.</summary>
internal sealed record Compound(SourceSpan Span, ImmutableArray<Statement> Statements) : Statement(Span);

internal sealed record IfStatement(SourceSpan Span, Expression Condition, Statement Then, Statement? Else) : Statement(Span);

internal sealed record ForStatement(SourceSpan Span, string Variable, Expression From, Expression To, Statement Body) : Statement(Span);

internal sealed record ForEachStatement(SourceSpan Span, string Variable, Expression Container, Statement Body) : Statement(Span);

internal sealed record WhileStatement(SourceSpan Span, Expression Condition, Statement Body) : Statement(Span);

internal sealed record BreakStatement(SourceSpan Span) : Statement(Span);

internal sealed record ContinueStatement(SourceSpan Span) : Statement(Span);

internal sealed record ReturnStatement(SourceSpan Span, Expression? Value) : Statement(Span);

internal enum MessageKind
{
    Print,
    Reject,
    FatalError,
}

internal sealed record MessageStatement(SourceSpan Span, MessageKind Kind, ImmutableArray<Expression> Parts) : Statement(Span);
