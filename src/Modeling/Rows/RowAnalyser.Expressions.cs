using System.Collections.Immutable;
using System.Globalization;
using Catena.Modeling.Checking;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Rows;

internal sealed partial class RowAnalyser
{
    private Form Evaluate(Expression expression) => expression switch
    {
        IntLiteral or RealLiteral or TextLiteral => Form.Plain,
        Variable or Indexed => Read(expression),
        TargetValue => throw refuse.Target(expression.Span),
        ArrayLiteral or RowLiteral => Apply(expression, Literal),
        Unary unary => Apply(unary, x => RowRules.Of(unary.Operator, x[0])),
        Binary binary => Apply(binary, x => RowRules.Of(binary.Operator, x[0], x[1], binary.Type)),
        Conditional choice => Choose(choice),
        Call { Target.IsUserDefined: true } call => CallUser(call),
        Call { Callback: not null } call => Apply(call, static _ => null),
        Call call => CallLibrary(call),
        _ => throw new ArgumentException($"{expression.GetType().Name} cannot be analysed.", nameof(expression)),
    };

    private void RequirePlain(Expression expression)
    {
        if (Evaluate(expression) is { IsPlain: false } form)
            throw refuse.Misused(expression, form, inRowLoop);
    }

    private static Form? Literal(Argument[] elements) =>
        Array.TrueForAll(elements, element => element.Form.IsAdditive) ? Form.Sum
        : elements[0].Form is { Reach: Reach.Rows } form && Array.TrueForAll(elements, element => element.Form == form)
            ? Form.Rows(form.Axis + 1)
        : null;

    private Form Choose(Conditional choice)
    {
        RequirePlain(choice.Condition);
        return Either(Evaluate(choice.WhenTrue), Evaluate(choice.WhenFalse), choice.Span);
    }

    private Form CallLibrary(Call call)
    {
        string name = call.Target!.Name;
        if (inRowLoop && FunctionNames.Suffix(name) == "_rng")
            throw refuse.Random(call.Span);
        if (call.Arguments is [var measured] && RowRules.Measure(name, new Argument(Form.Plain, measured.Type)) is not null)
        {
            // A size does not depend on what the elements hold.
            Form form = measured is Variable variable ? frame.Facts![variable.Name].Form : Evaluate(measured);
            return RowRules.Measure(name, new Argument(form, measured.Type))!.Value;
        }

        return SubscriptsOf(call) is { } subscripts
            ? Select(Evaluate(call.Arguments[0]), subscripts, call.Span)
            : Apply(call, x => RowRules.Of(call.Target, x));
    }

    /// <summary>
    /// For a function that takes a part of its first argument, subscripts that depend on the rows in the same way. A length stands in for
    /// the end of a range, which it is in the one case that keeps all rows.
    /// </summary>
    private static ImmutableArray<Subscript>? SubscriptsOf(Call call) => (call.Target!.Name, call.Arguments) switch
    {
        ("row", [_, var i]) => [new PickSubscript(i)],
        ("col", [_, var j]) => [new RangeSubscript(null, null), new PickSubscript(j)],
        ("head" or "tail", [_, var length]) => [new RangeSubscript(null, length)],
        ("segment", [_, var i, var length]) => [new RangeSubscript(i, length)],
        ("sub_row", [_, var i, var j, var length]) => [new PickSubscript(i), new RangeSubscript(j, length)],
        ("sub_col", [_, var i, var j, var length]) => [new RangeSubscript(i, length), new PickSubscript(j)],
        ("block", [_, var i, var j, var rows, var columns]) => [new RangeSubscript(i, rows), new RangeSubscript(j, columns)],
        _ => null,
    };

    private Form Apply(Expression operation, Func<Argument[], Form?> rule)
    {
        Expression[] operands = [.. Subtrees.Of(operation)];
        Argument[] x = Array.ConvertAll(operands, operand => new Argument(Evaluate(operand), operand.Type));
        if (Array.TrueForAll(x, each => each.IsPlain))
            return Form.Plain;
        if (!inRowLoop && rule(x) is { } result)
            return result;

        int culprit = Array.FindIndex(x, each => !each.IsPlain && (inRowLoop || !each.Form.HasRows));
        if (culprit >= 0 && (operation is not Call { Type.Rank: > 0 } || x[culprit].Form != Form.Count || inRowLoop))
            throw refuse.Misused(operands[culprit], x[culprit].Form, inRowLoop);

        // The operation may be fine in itself, and lack only rows in one of its operands.
        for (int i = 0; i < x.Length; i++)
        {
            if (x[i] is { IsPlain: true, Type.Rank: > 0 }
                && rule([.. x[..i], x[i] with { Form = Form.Rows(0) }, .. x[(i + 1)..]]) is not null)
                throw refuse.SecondSize(operands[i].Span);
        }

        throw operation is Call call ? refuse.Function(call) : refuse.Mixes(operation.Span, "this operation");
    }

    private Form Read(Expression path)
    {
        Expression root = path;
        while (root is Indexed indexed)
            root = indexed.Container;
        if (root is not Variable variable)
            return Part(Evaluate(root), path);
        Fact fact = frame.Facts![variable.Name];
        return fact.Fresh is null || fact.Fresh.Contains(BoxOf(path, isWritten: false)!)
            ? Part(fact.Form, path)
            : throw refuse.Carried(variable, inRowLoop);
    }

    /// <summary>The form of what some brackets take from a value of the given form.</summary>
    private Form Part(Form whole, Expression path) =>
        path is Indexed indexed ? Select(Part(whole, indexed.Container), indexed.Subscripts, indexed.Span) : whole;

    private Form Select(Form container, ImmutableArray<Subscript> subscripts, SourceSpan at)
    {
        if (container.Reach == Reach.Flat)
            throw refuse.SomeRows(at);
        int? axis = null;
        int kept = 0;
        foreach ((int d, Subscript subscript) in subscripts.Index())
        {
            if (container == Form.Rows(d))
            {
                axis = KeepsRows(subscript, at) ? kept : null;
            }
            else
            {
                foreach (Expression index in Subtrees.Of(subscript))
                {
                    Form form = Evaluate(index);
                    if (form == Form.Rows(0) && container.IsPlain && axis is null)
                        axis = kept;
                    else if (form.HasRows)
                        throw refuse.Mixes(at, "this indexing");
                    else if (!form.IsPlain)
                        throw form == Form.Sum ? refuse.Nonlinear(index) : refuse.SecondSize(at);
                }
            }

            kept += TypeRules.IsSingle(subscript) ? 0 : 1;
        }

        if (container.HasRows && container.Axis >= subscripts.Length)
            axis = kept + container.Axis - subscripts.Length;
        return axis is { } found ? Form.Rows(found) : container.HasRows ? Form.Plain : container;
    }

    /// <summary>True for a subscript that takes all the rows, and false for one that takes the current row.</summary>
    private bool KeepsRows(Subscript subscript, SourceSpan at)
    {
        if (subscript is RangeSubscript { From: null or IntLiteral { Value: 1 } } range
            && (range.To is null || Evaluate(range.To) == Form.Count))
            return true;
        if (subscript is PickSubscript { Index: not Binary } pick && Evaluate(pick.Index) == Form.RowNumber)
            return false;
        if (subscript is RangeSubscript || Subtrees.Of(subscript).Any(IsShifted))
            throw inRowLoop ? refuse.TimeSeries(at) : refuse.SomeRows(at);
        throw subscript is PickSubscript { Index: IntLiteral } || Subtrees.Of(subscript).Any(MentionsCount)
            ? refuse.SomeRows(at)
            : refuse.OtherRows(at);
    }

    private bool IsShifted(Expression index) => index is Variable variable
        ? frame.Facts![variable.Name].Form == Form.RowNumber
        : index is not Indexed && Subtrees.Of(index).Any(IsShifted);

    /// <summary>A box that holds all the elements that are read, or only elements that are written; null if there is none.</summary>
    private Interval?[]? BoxOf(Expression path, bool isWritten)
    {
        Slot slot = frame.Slots[SyntaxQueries.RootOf(path)];
        List<Subscript> subscripts = [];
        for (; path is Indexed indexed; path = indexed.Container)
        {
            // Later brackets then index this one's result, not the variable's next dimensions.
            if (!indexed.Subscripts.All(TypeRules.IsSingle))
                subscripts.Clear();
            subscripts.InsertRange(0, indexed.Subscripts);
        }

        var box = new Interval?[slot.Sizes.Length];
        foreach ((int d, Subscript subscript) in subscripts.Index().Where(each => each.Item is not RangeSubscript(null, null)))
        {
            (Expression? first, Expression? last) = subscript is RangeSubscript range
                ? (range.From, range.To)
                : (((PickSubscript)subscript).Index, ((PickSubscript)subscript).Index);
            Symbol? from = first is null ? Symbol.One : SymbolOf(first, slot.Depth);
            Symbol? to = last is null ? slot.Sizes[d] : SymbolOf(last, slot.Depth);
            if (from is not null && to is not null)
                box[d] = new Interval(from, to);
            else if (isWritten)
                return null;
        }

        return box;
    }

    /// <summary>Null unless the integer keeps its value for as long as a variable that is declared inside so many loops lives.</summary>
    private Symbol? SymbolOf(Expression expression, int depth) => expression switch
    {
        { Type.Rank: > 0 } => null,
        IntLiteral literal => new Symbol("", literal.Value),
        Binary { Operator: BinaryOperator.Add, Right: IntLiteral step } sum => SymbolOf(sum.Left, depth)?.Plus(step.Value),
        Binary { Operator: BinaryOperator.Subtract, Right: IntLiteral step } sum => SymbolOf(sum.Left, depth)?.Plus(-step.Value),
        Call { Name: "size" or "num_elements", Target.IsUserDefined: false, Arguments: [Variable sequence] }
            when frame.Slots[sequence.Name].Sizes is [{ } size] => size,
        _ => NameOf(expression, depth) is { } text ? new Symbol(text, 0) : null,
    };

    private string? NameOf(Expression expression, int depth)
    {
        string? head = expression switch
        {
            IntLiteral literal => literal.Value.ToString(CultureInfo.InvariantCulture),
            Variable { Name: var name } when !frame.Assigned.Contains(name) && frame.Slots[name].Depth <= depth => frame.Slots[name].Symbol,
            Binary binary => Operators.Symbol(binary.Operator),
            Indexed indexed when indexed.Subscripts.All(TypeRules.IsSingle) => "[]",
            Call { Name: "rows" or "cols" or "size" or "num_elements", Target.IsUserDefined: false } call => call.Name,
            _ => null,
        };
        string?[] parts = head is null ? [] : [.. Subtrees.Of(expression).Select(part => NameOf(part, depth))];
        return parts.Length == 0 ? head : parts.Contains(null) ? null : $"{head}({string.Join(',', parts)})";
    }
}
