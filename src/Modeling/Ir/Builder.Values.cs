namespace Catena.Modeling.Ir;

// Pure values: constants are folded, identities applied, repeats shared, and each value is placed outside every loop it can leave.
internal sealed partial class Builder
{
    private readonly Dictionary<ValueKey, Node> values = [];

    public Constant Int(int value) => Number(ValueKind.Int, value);

    public Constant Real(double value) => Number(ValueKind.Real, value);

    public Constant Bool(bool value) => Number(ValueKind.Bool, value ? 1 : 0);

    public Constant Number(ValueKind kind, double value)
    {
        ValueKey key = new(Op.Constant, kind, [], null, BitConverter.DoubleToInt64Bits(value));
        if (!values.TryGetValue(key, out Node? node))
            values[key] = node = new Constant(kind, value) { Range = kind == ValueKind.Int ? new((long)value, (long)value) : IntRange.Any };
        return (Constant)node;
    }

    public Node Add(Node a, Node b) => Pure(Op.Add, a, b);

    public Node Subtract(Node a, Node b) => Pure(Op.Subtract, a, b);

    public Node Multiply(Node a, Node b) => Pure(Op.Multiply, a, b);

    public Node Divide(Node a, Node b) => Pure(Op.Divide, a, b);

    public Node Negate(Node a) => Pure(Op.Negate, a);

    public Node Min(Node a, Node b) => Pure(Op.Min, a, b);

    public Node Max(Node a, Node b) => Pure(Op.Max, a, b);

    public Node Less(Node a, Node b) => Pure(Op.Less, a, b);

    public Node LessOrEqual(Node a, Node b) => Pure(Op.LessOrEqual, a, b);

    public Node Equal(Node a, Node b) => Pure(Op.Equal, a, b);

    public Node And(Node a, Node b) => Pure(Op.And, a, b);

    public Node Not(Node a) => Pure(Op.Not, a);

    public Node Select(Node condition, Node whenTrue, Node whenFalse) => Pure(Op.Select, condition, whenTrue, whenFalse);

    /// <summary>The value as another kind. A real becomes an integer by truncation, and a number is true unless it is zero.</summary>
    public Node Convert(Node value, ValueKind kind) => (value.Kind, kind) switch
    {
        _ when value.Kind == kind => value,
        (ValueKind.Bool, _) => Select(value, Number(kind, 1), Number(kind, 0)),
        (_, ValueKind.Bool) => Not(Equal(value, Number(value.Kind, 0))),
        (_, ValueKind.Real) => Pure(Op.ToReal, value),
        _ => Pure(Op.ToInt, value),
    };

    public Node Apply(Primitive function, params Node[] arguments)
    {
        if (function.IsRandom)
            return Append(new Apply(function, arguments));
        return AsNumbers(arguments) is { } numbers
            ? Real(function.Evaluate(numbers))
            : Share(Op.Apply, ValueKind.Real, arguments, function);
    }

    /// <summary>A pure operation on arguments of matching kinds.</summary>
    public Node Pure(Op op, params Node[] arguments)
    {
        ValueKind kind = op switch
        {
            >= Op.Less and <= Op.Not => ValueKind.Bool,
            Op.ToReal => ValueKind.Real,
            Op.ToInt => ValueKind.Int,
            _ => arguments[^1].Kind,
        };
        if (AsNumbers(arguments) is { } numbers)
            return Number(kind, Arithmetic.Evaluate(op, kind, numbers));
        if (op is Op.Add or Op.Multiply or Op.And or Op.Or or Op.Equal && arguments[0] is Constant)
            arguments = [arguments[1], arguments[0]];
        return Identity(op, arguments)
            ?? (arguments[0].Kind == ValueKind.Int ? IntegerIdentity(op, arguments[0], arguments[^1]) : null)
            ?? Share(op, kind, arguments, null);
    }

    private static double[]? AsNumbers(Node[] arguments) =>
        Array.TrueForAll(arguments, argument => argument is Constant)
            ? Array.ConvertAll(arguments, argument => ((Constant)argument).Value)
            : null;

    /// <summary>Rewrites that are exact, the sign of a zero aside.</summary>
    private Node? Identity(Op op, Node[] x) => op switch
    {
        Op.Add or Op.Subtract when x[1].Is(0) => x[0],
        Op.Add when x[1].Op == Op.Negate => Subtract(x[0], x[1][0]),
        Op.Subtract when x[0].Is(0) => Negate(x[1]),
        Op.Subtract when x[1].Op == Op.Negate => Add(x[0], x[1][0]),
        Op.Multiply or Op.Divide when x[1].Is(1) => x[0],
        Op.Multiply when x[1].Is(-1) => Negate(x[0]),
        Op.Multiply when x[1].Kind == ValueKind.Real && x[0].Op == Op.Negate => Negate(Multiply(x[0][0], x[1])),
        Op.Multiply when x[1].Kind == ValueKind.Real && x[1].Op == Op.Negate => Negate(Multiply(x[0], x[1][0])),
        Op.Negate or Op.Not when x[0].Op == op => x[0][0],
        Op.And when x[1] is Constant => x[1].Is(1) ? x[0] : x[1],
        Op.Or when x[1] is Constant => x[1].Is(1) ? x[1] : x[0],
        Op.Select when x[0] is Constant => x[0].Is(1) ? x[1] : x[2],
        Op.Select when x[1] == x[2] => x[1],
        Op.Select when x[0].Op == Op.Not => Select(x[0][0], x[2], x[1]),
        Op.Equal when x[0].Op == Op.Select && x[1] is Constant c && x[0][1] is Constant a && x[0][2] is Constant b && a.Value != b.Value =>
            a.Value == c.Value ? x[0][0] : b.Value == c.Value ? Not(x[0][0]) : Bool(false),
        Op.ToReal when x[0].Op == Op.ToInt && x[0][0] is Access { Buffer.Kind: ValueKind.Int } stored => stored,
        Op.ToReal when x[0].Op == Op.Select && x[0][1] is Constant a && x[0][2] is Constant b =>
            Select(x[0][0], Real(a.Value), Real(b.Value)),
        Op.ToInt when x[0].Op == Op.ToReal => x[0][0],
        Op.Chain when x[0] is Constant && x.Where((_, i) => i % 2 == 1).All(input => input is Constant) => x[0],
        _ => null,
    };

    /// <summary>Moves constants outwards, so that an index is a shared base plus an offset, and settles comparisons by range.</summary>
    private Node? IntegerIdentity(Op op, Node a, Node b) => op switch
    {
        Op.Subtract when a == b => Int(0),
        Op.Subtract when b is Constant => Add(a, Negate(b)),
        Op.Subtract when a.Op == Op.Add && (a[0] == b || a[1] == b) => a[0] == b ? a[1] : a[0],
        Op.Add when HasOffset(a) && b is Constant => Add(a[0], Add(a[1], b)),
        Op.Add or Op.Subtract when HasOffset(a) => Add(Pure(op, a[0], b), a[1]),
        Op.Add or Op.Subtract when HasOffset(b) => Pure(op, Pure(op, a, b[0]), b[1]),
        Op.Multiply when b.Is(0) => b,
        Op.Multiply when HasOffset(a) && b is Constant => Add(Multiply(a[0], b), Multiply(a[1], b)),
        Op.Min or Op.Max when a.Range.High <= b.Range.Low => op == Op.Min ? a : b,
        Op.Min or Op.Max when b.Range.High <= a.Range.Low => op == Op.Min ? b : a,
        Op.Less when a.Range.High < b.Range.Low => Bool(true),
        Op.Less when a == b || a.Range.Low >= b.Range.High => Bool(false),
        Op.LessOrEqual when a == b || a.Range.High <= b.Range.Low => Bool(true),
        Op.LessOrEqual when a.Range.Low > b.Range.High => Bool(false),
        Op.Equal when a == b => Bool(true),
        Op.Equal when a.Range.High < b.Range.Low || b.Range.High < a.Range.Low => Bool(false),
        _ => null,
    };

    private static bool HasOffset(Node node) => node.Op == Op.Add && node[1] is Constant;

    private Node Share(Op op, ValueKind kind, Node[] arguments, Primitive? function)
    {
        ValueKey key = new(op, kind, arguments, function, 0);
        if (values.TryGetValue(key, out Node? earlier) && earlier.Parent!.IsOpen)
            return earlier;
        Node node = function is null
            ? new Node(op, kind, arguments) { Range = kind == ValueKind.Int ? IntRange.Of(op, arguments) : IntRange.Any }
            : new Apply(function, arguments);

        // Before differentiation a real must stay under its branch: were the branch not taken, its zero adjoint could meet an
        // infinite partial and make NaN.
        bool speculate = mode == BuildMode.Speculative
            || (mode == BuildMode.Optimising && Array.TrueForAll(arguments, x => x.Kind != ValueKind.Real) && kind != ValueKind.Real);
        return values[key] = Append(node, Outermost(DepthOf(arguments), speculate, static _ => true));
    }

    private sealed record ValueKey(Op Op, ValueKind Kind, Node[] Arguments, object? Subject, long Bits)
    {
        public bool Equals(ValueKey? other) =>
            other is not null && Op == other.Op && Kind == other.Kind && Subject == other.Subject && Bits == other.Bits
            && Arguments.SequenceEqual(other.Arguments);

        public override int GetHashCode()
        {
            int hash = (int)Op + Bits.GetHashCode() + (Subject?.GetHashCode() ?? 0);
            foreach (Node argument in Arguments)
                hash = unchecked(hash * 31 + argument.GetHashCode());
            return hash;
        }
    }
}
