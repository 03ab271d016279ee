using System.Collections.Immutable;
using System.Diagnostics;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Checking;

internal sealed partial class Checker
{
    /// <summary>An expression whose value is numbers.</summary>
    private Expression CheckExpression(Expression expression)
    {
        Expression result = CheckTextOrExpression(expression);
        return result.Type != StanType.Text
            ? result
            : throw new InputException(result.Span, "text is allowed only in print, reject and fatal_error");
    }

    private Expression CheckTextOrExpression(Expression expression) => expression switch
    {
        IntLiteral => expression with { Type = StanType.Int },
        RealLiteral => expression with { Type = StanType.Real },
        TextLiteral => expression with { Type = StanType.Text },
        ImaginaryLiteral => expression with { Type = StanType.Complex },
        Variable variable => Composite.Of(variable with { Type = Lookup(variable).Type }),
        Composite tuple => CheckTuple(tuple),
        Member member => CheckMember(member),
        TargetValue => CheckTargetValue(expression),
        ArrayLiteral array => CheckArray(array),
        RowLiteral row => CheckRow(row),
        Unary unary => CheckUnary(unary),
        Binary binary => TypeBinary(binary with { Left = CheckExpression(binary.Left), Right = CheckExpression(binary.Right) }),
        Conditional conditional => CheckConditional(conditional),
        Call call when CheckOldCall(call) is { } modern => modern,
        Call call => CheckCall(call) is { Type.Base: not BaseType.Void } result ? result
            : throw new InputException(call.Span, $"'{call.Name}' returns nothing, so it cannot be used as a value"),
        Indexed indexed => CheckIndexed(indexed),
        _ => throw new UnreachableException(),
    };

    private Symbol Lookup(Variable variable)
    {
        string name = variable.Name;
        if (scopes.Find(name) is { } symbol)
            return symbol;

        string advice = name switch
        {
            "lp__" => "; use 'target +=' and 'target()'",
            _ when scopes.FindEnded(name) is { } ended
                && (ended.Block != ProgramBlock.Functions || ended.At.Start > function?.Span.Start) =>
                $"; the one on line {ended.At.Line} is local and has gone out of scope",
            _ when Spelling.Suggestion(name, scopes.Names) is { Length: > 0 } suggestion => suggestion,
            _ when function is not null => "; a function sees only its arguments and its own variables",
            _ when name.Length > 1 && IsDefined(name) => $"; to call the function, write '{name}(...)'",
            _ => "",
        };
        throw new InputException(variable.Span, $"{Printable.Quote(name)} is not declared{advice}");
    }

    private Expression CheckInteger(Expression expression, string role)
    {
        Expression result = CheckExpression(expression);
        return result.Type == StanType.Int ? result : throw new InputException(result.Span, $"{role} must be int, not {result.Type}");
    }

    /// <summary>Older programs test a real directly, which means <c>x != 0</c>.</summary>
    private Expression CheckCondition(Expression expression)
    {
        Expression result = CheckExpression(expression);
        var zero = new IntLiteral(result.Span, 0) { Type = StanType.Int };
        return result.Type == StanType.Int ? result
            : result.Type == StanType.Real ? TypeBinary(new Binary(result.Span, BinaryOperator.NotEqual, result, zero))
            : throw new InputException(result.Span, $"a condition must be int, not {result.Type}");
    }

    private Expression CheckTargetValue(Expression target)
    {
        RequireLpAccess(target.Span, "target()");
        return target with { Type = StanType.Real };
    }

    private ArrayLiteral CheckArray(ArrayLiteral array)
    {
        ImmutableArray<Expression> elements = [.. array.Elements.Select(CheckExpression)];
        StanType type = elements[0].Type;
        foreach (Expression element in elements)
        {
            type = TypeRules.Common(type, element.Type) ?? throw new InputException(element.Span,
                $"the elements of an array must have one type, but this is {element.Type} and the first is {elements[0].Type}");
        }
        return type.ArrayRank < Parser.MaxDimensions ? array with { Elements = elements, Type = type.ArrayOf() }
            : throw new InputException(array.Span, $"an array may have at most {Parser.MaxDimensions} dimensions");
    }

    private RowLiteral CheckRow(RowLiteral row)
    {
        ImmutableArray<Expression> elements = [.. row.Elements.Select(CheckExpression)];
        bool isMatrix = elements.Length > 0 && elements[0].Type.RealPart == StanType.RowVector;
        if (elements.FirstOrDefault(element => !element.Type.RealPart.Fits(isMatrix ? StanType.RowVector : StanType.Real)) is { } misfit)
            throw new InputException(misfit.Span, $"[...] holds only scalars, or only row vectors, but this is {misfit.Type}");
        StanType type = isMatrix ? StanType.Matrix : StanType.RowVector;
        return row with { Elements = elements, Type = elements.Any(element => element.Type.IsComplex) ? type.AsComplex : type };
    }

    private Unary CheckUnary(Unary unary)
    {
        Expression operand = CheckExpression(unary.Operand);
        StanType type = TypeRules.Of(unary.Operator, operand.Type)
            ?? throw new InputException(unary.Span, $"the operator {Operators.Symbol(unary.Operator)} does not apply to {operand.Type}");
        return unary with { Operand = operand, Type = type };
    }

    /// <summary>Types a node whose operands are checked already.</summary>
    private Binary TypeBinary(Binary binary)
    {
        StanType left = binary.Left.Type, right = binary.Right.Type;
        if (binary.Operator == BinaryOperator.Power && left.RealPart == StanType.Matrix && right.IsScalar)
            Warn(binary.Span, "^ raises each element to the power; write .^ if that is meant, or use matrix_power");
        BinaryOperator meant = TypeRules.OnContainers(binary.Operator, left, right);
        StanType type = TypeRules.Of(meant, left, right) ?? throw new InputException(binary.Span,
            $"the operator {Operators.Symbol(binary.Operator)} does not apply to {left} and "
            + $"{right}{TypeRules.OperatorAdvice(binary.Operator, left, right)}");
        BinaryOperator plain = left.Rank + right.Rank == 0 ? TypeRules.OnScalars(meant) : meant;
        if (plain == BinaryOperator.Divide && type == StanType.Int)
        {
            Warn(binary.Span,
                "dividing two integers drops the remainder; write %/% if that is meant, or make one of them real, as in 1.0 * a / b");
        }
        return binary with { Operator = plain, Type = type };
    }

    private Conditional CheckConditional(Conditional conditional)
    {
        Expression condition = CheckCondition(conditional.Condition);
        Expression whenTrue = CheckExpression(conditional.WhenTrue), whenFalse = CheckExpression(conditional.WhenFalse);
        StanType type = TypeRules.Common(whenTrue.Type, whenFalse.Type)
            ?? throw new InputException(conditional.Span,
                $"both results of ?: must have one type, but they are {whenTrue.Type} and {whenFalse.Type}");
        return new Conditional(conditional.Span, condition, whenTrue, whenFalse) { Type = type };
    }

    private Indexed CheckIndexed(Indexed indexed)
    {
        Expression container = CheckExpression(indexed.Container);
        int rank = container.Type.Rank;
        if (indexed.Subscripts.Length > rank)
        {
            string takes = rank switch { 0 => "no index", 1 => "one index", _ => $"at most {rank} indices" };
            throw new InputException(indexed.Span,
                $"{(container is Variable variable ? $"'{variable.Name}'" : "this")} is {container.Type}, which takes {takes}");
        }

        ImmutableArray<Subscript> subscripts = [.. indexed.Subscripts.Select(CheckSubscript)];
        return new Indexed(indexed.Span, container, subscripts) { Type = TypeRules.Of(container.Type, subscripts) };
    }

    private Subscript CheckSubscript(Subscript subscript)
    {
        if (subscript is RangeSubscript(var from, var to))
        {
            return new RangeSubscript(
                from is null ? null : CheckInteger(from, "the start of a range"),
                to is null ? null : CheckInteger(to, "the end of a range"));
        }

        Expression index = CheckExpression(((PickSubscript)subscript).Index);
        return index.Type is { Base: BaseType.Int, ArrayRank: <= 1 } ? new PickSubscript(index)
            : throw new InputException(index.Span, $"an index must be int or array[] int, not {index.Type}");
    }
}
