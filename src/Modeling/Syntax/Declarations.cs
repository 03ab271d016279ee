using System.Collections.Immutable;
using Catena.Modeling.Text;

namespace Catena.Modeling.Syntax;

/// <summary>The constrained types that have a keyword of their own.</summary>
internal enum Structure
{
    None,
    Simplex,
    UnitVector,
    SumToZeroVector,
    Ordered,
    PositiveOrdered,
    CholeskyFactorCorr,
    CholeskyFactorCov,
    CorrMatrix,
    CovMatrix,
    ColumnStochasticMatrix,
    RowStochasticMatrix,
    SumToZeroMatrix,
}

/// <summary>A type as a declaration writes it.</summary>
/// <param name="Unsized">The type of the variable in expressions.</param>
/// <param name="Sizes">One for each index, array dimensions first. A square type such as <c>cov_matrix[K]</c> has its size twice.</param>
/// <param name="Structure">The constrained type's keyword, if any.</param>
internal sealed record DeclaredType(StanType Unsized, ImmutableArray<Expression> Sizes, Structure Structure)
{
    public Expression? Lower { get; init; }

    public Expression? Upper { get; init; }

    public Expression? Offset { get; init; }

    public Expression? Multiplier { get; init; }

    /// <summary>Of a tuple.</summary>
    public ImmutableArray<DeclaredType> Members { get; init; } = [];

    /// <summary>An array of this type.</summary>
    public DeclaredType Inside(ImmutableArray<Expression> dimensions) =>
        this with { Unsized = Unsized.ArrayOf(dimensions.Length), Sizes = [.. dimensions, .. Sizes] };
}

internal sealed record FunctionParameter(SourceSpan Span, string Name, StanType Type, bool IsDataOnly);

/// <summary>A function. A forward declaration has no body; the checker drops it.</summary>
internal sealed record FunctionDefinition(
    SourceSpan Span, string Name, StanType Result, ImmutableArray<FunctionParameter> Parameters, Statement? Body)
{
    public Signature ToSignature(bool isUserDefined) =>
        new(Name, [.. Parameters.Select(parameter => parameter.Type)], Result, isUserDefined);
}

/// <summary>A program. A block that is left out is empty.</summary>
internal sealed record ProgramSyntax(
    ImmutableArray<FunctionDefinition> Functions,
    ImmutableArray<Declaration> Data,
    ImmutableArray<Statement> TransformedData,
    ImmutableArray<Declaration> Parameters,
    ImmutableArray<Statement> TransformedParameters,
    ImmutableArray<Statement> Model,
    ImmutableArray<Statement> GeneratedQuantities)
{
    /// <summary>The removed syntax that the parser met.</summary>
    public ImmutableArray<OldForm> OldForms { get; init; } = [];
}
