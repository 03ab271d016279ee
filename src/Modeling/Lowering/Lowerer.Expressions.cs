using System.Collections.Immutable;
using Catena.Modeling.Ir;
using Catena.Modeling.Library;
using Catena.Modeling.Library.Composites;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

internal sealed partial class Lowerer
{
    public Operand Lower(Expression expression) => expression switch
    {
        IntLiteral literal => Operand.Scalar(Builder.Int(literal.Value)),
        RealLiteral literal => Operand.Scalar(Builder.Real(literal.Value)),
        ImaginaryLiteral literal =>
            Operand.Of(StanType.Complex, Operand.Scalar(Builder.Real(0)), Operand.Scalar(Builder.Real(literal.Value))),
        Composite composite => Operand.Of(composite.Type, [.. composite.Parts.Select(Lower)]),
        Member member => Lower(member.Tuple).Parts[member.Index],
        TextLiteral literal => Operand.OfText(literal.Value),
        Variable variable => Read(variable.Name),
        TargetValue => Operand.Scalar(Builder.Load(Containers.RunningTarget!)),
        ArrayLiteral array => LowerLiteral(array, array.Elements),
        RowLiteral row => LowerLiteral(row, row.Elements),
        Unary unary => LowerUnary(unary),
        Binary { Operator: BinaryOperator.And or BinaryOperator.Or } logical => LowerLogical(logical),
        Binary binary => Operate(binary.Operator, Lower(binary.Left), Lower(binary.Right), binary.Type, SiteOf(binary.Span)),
        Conditional conditional => LowerConditional(conditional),
        Call { Callback: { } callback } call => LowerHigherOrder(call, callback),
        Call call => LowerCall(call),
        Indexed indexed => Select(Lower(indexed.Container), indexed, copyIndices: false),
        _ => throw new ArgumentException($"{expression.GetType().Name} cannot be lowered.", nameof(expression)),
    };

    public Operand Read(string variable) =>
        Frame.Cells.TryGetValue(variable, out Buffer? cell) ? Operand.Scalar(Builder.Load(cell)) : Frame.Values[variable];

    /// <summary>A binary operator other than <c>&amp;&amp;</c> and <c>||</c>, whose result has the given type.</summary>
    public Operand Operate(BinaryOperator binary, Operand left, Operand right, StanType type, Site site) => binary switch
    {
        _ when left.Type.IsComplex || right.Type.IsComplex =>
            ComplexArithmetic.Operate(binary, new Invocation(this, site, [left, right], type)),
        BinaryOperator.Multiply when left.Rank > 0 && right.Rank > 0 => Algebra.Multiply(left, right, type, site),
        BinaryOperator.Divide when right.Rank > 0 => CallLibrary("mdivide_right", site, left, right),
        BinaryOperator.LeftDivide => Algebra.Solve(left, right, isLower: false, site),
        BinaryOperator.Power or BinaryOperator.ElementPower => CallLibrary("pow", site, left, right),
        _ => Containers.Map(type, [left, right], site, x => OnScalars(binary, x[0], x[1], site)),
    };

    private Node Condition(Expression expression) => Builder.Convert(Lower(expression).Value, ValueKind.Bool);

    private Node OnScalars(BinaryOperator binary, Node a, Node b, Site site)
    {
        ValueKind kind = a.Kind == ValueKind.Real || b.Kind == ValueKind.Real ? ValueKind.Real : ValueKind.Int;
        (a, b) = (Builder.Convert(a, kind), Builder.Convert(b, kind));
        if (kind == ValueKind.Int
            && binary is BinaryOperator.Divide or BinaryOperator.ElementDivide or BinaryOperator.IntegerDivide or BinaryOperator.Modulo)
            Builder.Check(Builder.Convert(b, ValueKind.Bool), site.Rejection("the integer {} is divided by zero"), a);
        return binary switch
        {
            BinaryOperator.Add => Builder.Add(a, b),
            BinaryOperator.Subtract => Builder.Subtract(a, b),
            BinaryOperator.Multiply or BinaryOperator.ElementMultiply => Builder.Multiply(a, b),
            BinaryOperator.Modulo => Builder.Pure(Op.Remainder, a, b),
            BinaryOperator.Less => Builder.Less(a, b),
            BinaryOperator.LessOrEqual => Builder.LessOrEqual(a, b),
            BinaryOperator.Greater => Builder.Less(b, a),
            BinaryOperator.GreaterOrEqual => Builder.LessOrEqual(b, a),
            BinaryOperator.Equal => Builder.Equal(a, b),
            BinaryOperator.NotEqual => Builder.Not(Builder.Equal(a, b)),
            _ => Builder.Divide(a, b),
        };
    }

    private Operand Truth(Node condition) => Operand.Scalar(Builder.Convert(condition, ValueKind.Int));

    private Operand LowerUnary(Unary unary) => unary.Operator switch
    {
        UnaryOperator.Plus => Lower(unary.Operand),
        UnaryOperator.Not => Truth(Builder.Not(Condition(unary.Operand))),
        UnaryOperator.Transpose => Algebra.Transpose(Lower(unary.Operand)),
        _ => Negate(Lower(unary.Operand), SiteOf(unary.Span)),
    };

    private Operand Negate(Operand value, Site site) => value.Type.IsComplex
        ? value.MapParts(value.Type, (part, _) => Negate(part, site))
        : Containers.Map(value.Type, [value], site, x => Builder.Negate(x[0]));

    private Operand LowerLogical(Binary logical)
    {
        bool isAnd = logical.Operator == BinaryOperator.And;
        Node left = Condition(logical.Left);
        if (SyntaxQueries.IsHarmless(logical.Right))
            return Truth(Builder.Pure(isAnd ? Op.And : Op.Or, left, Condition(logical.Right)));
        Buffer result = Builder.Cell("truth", ValueKind.Bool);
        Builder.Store(result, left);
        Builder.If(isAnd ? left : Builder.Not(left), () => Builder.Store(result, Condition(logical.Right)));
        return Truth(Builder.Load(result));
    }

    private Operand LowerConditional(Conditional conditional)
    {
        Node condition = Condition(conditional.Condition);
        Operand Arm(bool holds) => Containers.As(Lower(holds ? conditional.WhenTrue : conditional.WhenFalse), conditional.Type);
        if (condition is Constant)
            return Arm(condition.Is(1));

        // An arm that computes a real keeps its branch: unchosen, its zero adjoint could still meet an infinite partial.
        bool IsReady(Expression arm) =>
            arm.Type.Base == BaseType.Int ? SyntaxQueries.IsHarmless(arm) : arm.Type.IsScalar && arm is Variable or RealLiteral;
        if (IsReady(conditional.WhenTrue) && IsReady(conditional.WhenFalse))
            return Operand.Scalar(Builder.Select(condition, Arm(true).Value, Arm(false).Value));
        Junction result = new(Builder, Containers, conditional.Type);
        Builder.If(condition, () => result.Set(Arm(true)), () => result.Set(Arm(false)));
        return result.Value;
    }

    private Operand LowerLiteral(Expression literal, ImmutableArray<Expression> elements) =>
        Stack([.. elements.Select(Lower)], literal.Type, SiteOf(literal.Span));

    private Operand Stack(Operand[] values, StanType type, Site site)
    {
        if (type.IsComposite)
        {
            Operand[] whole =
                Array.ConvertAll(values, value => Containers.As(value, type.IsTuple ? type.ArrayOf(-1) : value.Type.AsComplex));
            return Operand.Of(type, [.. type.Parts.Select((part, i) => Stack([.. whole.Select(value => value.Parts[i])], part, site))]);
        }

        Node[] inner = values.Select(value => value.Sizes).DefaultIfEmpty([])
            .Aggregate((a, b) =>
                [.. a.Zip(b, (x, y) => Containers.Match(x, y, site, "the elements must have equal sizes, but have {} and {}"))]);
        Operand result =
            Containers.Allocate("literal", type, Containers.CheckedSizes([Builder.Int(values.Length), .. inner], site));
        for (int i = 0; i < values.Length; i++)
        {
            if (inner.Length == 0)
                Builder.Store(result.Storage!.Buffer, result.Storage.IndexOf([Builder.Int(i)]), values[i].Value);
            else
                Containers.Copy(Indexing.Element(result, Builder.Int(i)), values[i]);
        }

        return result;
    }

    /// <summary>How many integers there are from the first to the last. One that was never set is the most negative.</summary>
    private Node Count(Node first, Node last, Site site)
    {
        Node zero = Builder.Int(0), count = Builder.Add(Builder.Subtract(last, first), Builder.Int(1));
        if (count is Constant && last is not Constant)
            return Builder.Max(count, zero);
        Node isEmpty = Builder.Less(last, first);
        if (last.Range.High - first.Range.Low >= int.MaxValue)
        {
            Fault fault = site.Fatal("the range {}:{} is too long; was its start never set?");
            Builder.Check(Builder.Pure(Op.Or, isEmpty, Builder.Less(zero, count)), fault, first, last);
        }

        bool mayWrap = last.Range.Low - first.Range.High < int.MinValue;
        return mayWrap ? Builder.Select(isEmpty, zero, count) : Builder.Max(count, zero);
    }

    private Operand Select(Operand container, Indexed indexed, bool copyIndices) =>
        Indexing.Apply(container, Selections(container, indexed, copyIndices), indexed.Type);

    private Selection[] Selections(Operand container, Indexed indexed, bool copyIndices)
    {
        Site site = SiteOf(indexed.Span);
        Selection[] selections = [.. indexed.Subscripts.Select((subscript, d) =>
        {
            Node size = container.Sizes[d];
            if (subscript is PickSubscript pick)
                return Indexing.Pick(copyIndices ? Containers.CopyOf(Lower(pick.Index)) : Lower(pick.Index), size, site);
            RangeSubscript range = (RangeSubscript)subscript;
            if (range is { From: null, To: null })
                return Selection.All(size);
            Node first = range.From is null ? Builder.Int(1) : Lower(range.From).Value;
            Node last = range.To is null ? size : Lower(range.To).Value;
            return Indexing.Run(first, Count(first, last, site), size, site);
        })];

        // Repeated indices can make the result larger than its source.
        if (!Array.TrueForAll(selections, selection => selection.IsRun))
            Containers.CheckedSizes(
                [.. selections.Select(selection => selection.Count).OfType<Node>(), .. container.Sizes.Skip(selections.Length)], site);
        return selections;
    }
}
