using System.Collections.Immutable;
using Catena.Modeling.Text;

namespace Catena.Modeling.Syntax;

// Types, variable declarations and function definitions.
internal sealed partial class Parser
{
    private static readonly Dictionary<string, TypeKeyword> TypeKeywords = new(StringComparer.Ordinal)
    {
        ["int"] = new(BaseType.Int, Structure.None, 0, 0),
        ["real"] = new(BaseType.Real, Structure.None, 0, 0),
        ["vector"] = new(BaseType.Vector, Structure.None, 1, 1),
        ["row_vector"] = new(BaseType.RowVector, Structure.None, 1, 1),
        ["matrix"] = new(BaseType.Matrix, Structure.None, 2, 2),
        ["complex"] = new(BaseType.Complex, Structure.None, 0, 0),
        ["complex_vector"] = new(BaseType.ComplexVector, Structure.None, 1, 1),
        ["complex_row_vector"] = new(BaseType.ComplexRowVector, Structure.None, 1, 1),
        ["complex_matrix"] = new(BaseType.ComplexMatrix, Structure.None, 2, 2),
        ["simplex"] = new(BaseType.Vector, Structure.Simplex, 1, 1),
        ["unit_vector"] = new(BaseType.Vector, Structure.UnitVector, 1, 1),
        ["sum_to_zero_vector"] = new(BaseType.Vector, Structure.SumToZeroVector, 1, 1),
        ["ordered"] = new(BaseType.Vector, Structure.Ordered, 1, 1),
        ["positive_ordered"] = new(BaseType.Vector, Structure.PositiveOrdered, 1, 1),
        ["cholesky_factor_corr"] = new(BaseType.Matrix, Structure.CholeskyFactorCorr, 1, 1),
        ["cholesky_factor_cov"] = new(BaseType.Matrix, Structure.CholeskyFactorCov, 1, 2),
        ["corr_matrix"] = new(BaseType.Matrix, Structure.CorrMatrix, 1, 1),
        ["cov_matrix"] = new(BaseType.Matrix, Structure.CovMatrix, 1, 1),
        ["column_stochastic_matrix"] = new(BaseType.Matrix, Structure.ColumnStochasticMatrix, 2, 2),
        ["row_stochastic_matrix"] = new(BaseType.Matrix, Structure.RowStochasticMatrix, 2, 2),
        ["sum_to_zero_matrix"] = new(BaseType.Matrix, Structure.SumToZeroMatrix, 2, 2),
    };

    private bool hasVariableNamedJacobian;

    private int tupleDepth;

    private static bool IsTypeWord(string word) => word is "array" or "tuple" || TypeKeywords.ContainsKey(word);

    private ImmutableArray<Declaration> Declarations(string block) => Braced<Declaration>(declarations =>
    {
        if (Accept(";"))
            return;
        if (!IsTypeWord(Current.Text))
            throw ExpectedType($"; the {block} block holds only declarations");
        foreach (Declaration declaration in DeclarationList())
        {
            declarations.Add(declaration.Initializer is not { } value ? declaration
                : throw new InputException(value.Span,
                    $"a variable of the {block} block cannot be given a value here; declare it in transformed {block}"));
        }
    });

    private List<Declaration> DeclarationList()
    {
        ImmutableArray<Expression> dimensions = Accept("array") ? Sizes("the array's sizes") : [];
        DeclaredType element = SizedType();
        List<Declaration> declarations = Separated(() =>
        {
            if (At("[") && element.Unsized.IsScalar)
                throw new InputException(Current.Span, $"an array is declared as in 'array[N] {element.Unsized} x'");
            Token name = Name("variable");
            hasVariableNamedJacobian |= name.Text == "jacobian";
            if (At("(") && element.Unsized.IsScalar)
                throw new InputException(name.Span, "a function can be defined only at the top level of the functions block");
            if (At("[") && !dimensions.IsEmpty)
                throw new InputException(Current.Span, "give all of an array's sizes in 'array[...]'");
            ImmutableArray<Expression> sizes = At("[") ? Sizes("the array's sizes") : dimensions;
            return new Declaration(name.Span, name.Text, element.Inside(sizes), Accept("=") ? Expression() : null);
        });
        EndStatement();
        return declarations;
    }

    private ImmutableArray<T> TupleMembers<T>(Func<T> readMember)
    {
        SourceSpan start = Previous.Span;
        if (++tupleDepth > MaxDimensions)
            throw new InputException(start, $"tuples may be nested at most {MaxDimensions} deep");
        Expect("(", " and the types of the tuple's members");
        T first = readMember();
        Expect(",", " after a tuple's first member");
        ImmutableArray<T> members = At(")") ? [first] : [first, .. Separated(readMember)];
        Expect(")", " or ',' after a member");
        tupleDepth--;
        return members;
    }

    private DeclaredType SizedType()
    {
        if (Accept("tuple"))
        {
            ImmutableArray<DeclaredType> members = TupleMembers(() =>
            {
                ImmutableArray<Expression> dimensions = Accept("array") ? Sizes("the array's sizes") : [];
                return SizedType().Inside(dimensions);
            });
            return new DeclaredType(StanType.TupleOf(members.Select(member => member.Unsized)), [], Structure.None) { Members = members };
        }

        Token word = Current;
        TypeKeyword keyword = Keyword();
        var type = new DeclaredType(new StanType(keyword.Base), [], keyword.Structure);
        if (At("<"))
        {
            type = keyword.Structure == Structure.None && !type.Unsized.IsComplex
                ? Bounds(type)
                : throw new InputException(Current.Span, $"{word.Text} takes no bounds");
        }
        if (keyword.MostSizes == 0)
            return type;

        ImmutableArray<Expression> sizes = Sizes($"the size of the {word.Text}");
        if (sizes.Length < keyword.FewestSizes || sizes.Length > keyword.MostSizes)
        {
            string count = keyword.MostSizes == 1 ? "one size" : keyword.FewestSizes == 1 ? "one or two sizes" : "two sizes";
            throw new InputException(From(word.Span), $"{word.Text} takes {count}, not {sizes.Length}");
        }

        if (At("<"))
            throw new InputException(Current.Span, "bounds come before the size, as in 'vector<lower=0>[N]'");
        return type with { Sizes = sizes.Length < type.Unsized.Rank ? [sizes[0], sizes[0]] : sizes };
    }

    private TypeKeyword Keyword()
    {
        TypeKeyword keyword = TypeKeywords.GetValueOrDefault(Current.Text) ?? throw ExpectedType("");
        next++;
        return keyword;
    }

    private InputException ExpectedType(string otherwise) => Expected("a type", TypeSuggestion() ?? otherwise);

    private string? TypeSuggestion() => Current.Text switch
    {
        "double" or "float" or "numeric" => "; did you mean 'real'?",
        "integer" or "bool" or "long" => "; did you mean 'int'?",
        _ => Spelling.Suggestion(Current.Text, TypeKeywords.Keys.Append("array")) is { Length: > 0 } suggestion ? suggestion : null,
    };

    private ImmutableArray<Expression> Sizes(string what)
    {
        Expect("[", $" and {what}");
        List<Expression> sizes = Separated(Expression);
        Expect("]", " after the sizes");
        return sizes.Count <= MaxDimensions ? [.. sizes] : throw TooManyDimensions();
    }

    private DeclaredType Bounds(DeclaredType type)
    {
        SourceSpan start = Current.Span;
        Expect("<");
        do
        {
            Token key = Current;
            string[] keys = ["lower", "upper", "offset", "multiplier"];
            if (!keys.Contains(key.Text))
                throw Expected("'lower', 'upper', 'offset' or 'multiplier'", Spelling.Suggestion(key.Text, keys));
            next++;
            Expect("=", $" after '{key.Text}'");
            Expression value = Binary(Operators.Additive);
            type = key.Text switch
            {
                "lower" when type.Lower is null => type with { Lower = value },
                "upper" when type.Upper is null => type with { Upper = value },
                "offset" when type.Offset is null => type with { Offset = value },
                "multiplier" when type.Multiplier is null => type with { Multiplier = value },
                _ => throw new InputException(key.Span, $"'{key.Text}' is given twice"),
            };
        }
        while (Accept(","));
        Expect(">", " after the bounds");

        if ((type.Offset ?? type.Multiplier) is not null && ((type.Lower ?? type.Upper) is not null || type.Unsized == StanType.Int))
            throw new InputException(From(start), "offset and multiplier apply only to real values without bounds");
        return type;
    }

    private FunctionDefinition Function()
    {
        StanType result = Accept("void") ? StanType.Void : UnsizedType();
        Token name = Name("function");
        Expect("(", " and the function's arguments");
        ImmutableArray<FunctionParameter> parameters = At(")") ? [] : [.. Separated(Parameter)];
        Expect(")", " or ',' after an argument");
        return new FunctionDefinition(name.Span, name.Text, result, parameters, Accept(";") ? null : Statement());
    }

    private FunctionParameter Parameter()
    {
        bool isDataOnly = Accept("data");
        StanType type = isLibrary && Accept("string") ? StanType.Text : UnsizedType();
        Token name = Name("variable");
        return new FunctionParameter(name.Span, name.Text, type, isDataOnly);
    }

    private StanType UnsizedType()
    {
        int rank = Accept("array") ? UnsizedDimensions() : 0;
        if (Accept("tuple"))
            return StanType.TupleOf(TupleMembers(UnsizedType)).ArrayOf(rank);
        Token word = Current;
        TypeKeyword keyword = Keyword();
        if (keyword.Structure != Structure.None || At("<"))
        {
            throw new InputException(word.Span,
                $"a function's arguments and result have no constraints; write plain '{new StanType(keyword.Base)}'");
        }
        return new StanType(keyword.Base, rank == 0 && At("[") ? UnsizedDimensions() : rank);
    }

    private int UnsizedDimensions()
    {
        Expect("[");
        int rank = 1;
        while (Accept(","))
            rank++;
        if (!Accept("]"))
            throw Expected("']'", "; a function's arguments and result have no sizes");
        return rank <= MaxDimensions ? rank : throw TooManyDimensions();
    }

    private InputException TooManyDimensions() => new(Previous.Span, $"an array may have at most {MaxDimensions} dimensions");

    private sealed record TypeKeyword(BaseType Base, Structure Structure, int FewestSizes, int MostSizes);
}
