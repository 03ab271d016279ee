using Catena.Modeling.Checking;
using Catena.Modeling.Library;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Compiler;

/// <summary>
/// The compiler's plain twin: it walks the syntax tree with immutable scalar values and forward-mode derivatives, and shares nothing
/// with lowering, the passes or the library. It knows the part of Stan that <see cref="RandomProgram"/> writes.
/// </summary>
internal sealed class Twin(string source)
{
    private readonly ProgramSyntax program =
        Checker.Check(Parser.ParseProgram(new SourceText("m.stan", source)), StandardLibrary.Instance).Syntax;
    private Dictionary<string, Tensor> variables;
    private Tensor returned;
    private Dual target;

    private enum Flow { Next, Break, Continue, Return }

    /// <summary>The log density and its derivative along <paramref name="direction"/>. Parameters must be unconstrained.</summary>
    public Dual LogDensity(double[] position, double[] direction)
    {
        (variables, target) = ([], 0);
        RunAll(program.TransformedData);
        Queue<Dual> coordinates = new(position.Zip(direction, (x, slope) => new Dual(x, slope)));
        foreach (Declaration parameter in program.Parameters)
        {
            int[] sizes = [.. parameter.Type.Sizes.Select(size => Value(size).Int)];
            variables[parameter.Name] = parameter.Type.Unsized == StanType.Matrix
                ? Filled([sizes[1], sizes[0]], coordinates.Dequeue).Transposed
                : Filled(sizes, coordinates.Dequeue);
        }

        RunAll([.. program.TransformedParameters, .. program.Model]);
        return target;
    }

    private static Tensor Filled(int[] sizes, Func<Dual> next) =>
        sizes.Length == 0 ? next() : Tensor.Of(Enumerable.Range(0, sizes[0]).Select(_ => Filled(sizes[1..], next)));

    private static Tensor Truth(bool holds) => Tensor.Number(holds ? 1 : 0);

    private Flow RunAll(IEnumerable<Statement> statements) => statements.Select(Run).FirstOrDefault(flow => flow != Flow.Next);

    private Flow Run(Statement statement)
    {
        switch (statement)
        {
            case Declaration d:
                variables[d.Name] = d.Initializer is null
                    ? Filled([.. d.Type.Sizes.Select(size => Value(size).Int)], () => double.NaN)
                    : Value(d.Initializer);
                return Flow.Next;
            case Assignment a:
                Assign(a.Destination, Value(a.Value));
                return Flow.Next;
            case TargetIncrement t:
                Dual amount = Value(t.Value).Sum;
                target += amount;
                return Flow.Next;
            case ReturnStatement r:
                returned = Value(r.Value);
                return Flow.Return;
            default:
                return statement switch
                {
                    Compound c => RunAll(c.Statements),
                    IfStatement i => Value(i.Condition).Int != 0 ? Run(i.Then) : i.Else is null ? Flow.Next : Run(i.Else),
                    ForStatement f => Loop(Range(Value(f.From).Int, Value(f.To).Int).Select(i => Tensor.Number(i)), f.Variable, f.Body),
                    ForEachStatement f => Loop(Value(f.Container).Items, f.Variable, f.Body),
                    WhileStatement w =>
                        Loop(Enumerable.Repeat(Truth(true), int.MaxValue).TakeWhile(_ => Value(w.Condition).Int != 0), "", w.Body),
                    BreakStatement => Flow.Break,
                    _ => Flow.Continue,
                };
        }
    }

    private static IEnumerable<int> Range(int first, int last) => Enumerable.Range(first, Math.Max(last - first + 1, 0));

    private Flow Loop(IEnumerable<Tensor> items, string name, Statement body)
    {
        foreach (Tensor item in items)
        {
            variables[name] = item;
            if (Run(body) is var flow and (Flow.Break or Flow.Return))
                return flow == Flow.Return ? flow : Flow.Next;
        }

        return Flow.Next;
    }

    private void Assign(Expression destination, Tensor value)
    {
        if (destination is Indexed indexed)
            Assign(indexed.Container, Replaced(Value(indexed.Container), [.. indexed.Subscripts], value));
        else
            variables[((Variable)destination).Name] = value;
    }

    /// <summary>The zero-based positions that a subscript takes.</summary>
    private int[] Positions(Subscript subscript, Tensor from) => subscript is RangeSubscript range
        ? [.. Range(range.From is null ? 0 : Value(range.From).Int - 1, (range.To is null ? from.Items.Length : Value(range.To).Int) - 1)]
        : [.. Value(((PickSubscript)subscript).Index).Leaves.Select(index => (int)index.Value - 1)];

    private Tensor Picked(Tensor from, Subscript[] subscripts)
    {
        if (subscripts.Length == 0)
            return from;
        IEnumerable<Tensor> taken = Positions(subscripts[0], from).Select(i => Picked(from.Items[i], subscripts[1..]));
        return TypeRules.IsSingle(subscripts[0]) ? taken.Single() : Tensor.Of(taken);
    }

    private Tensor Replaced(Tensor old, Subscript[] subscripts, Tensor value)
    {
        if (subscripts.Length == 0)
            return value;
        Tensor[] items = [.. old.Items];
        foreach ((int k, int i) in Positions(subscripts[0], old).Index())
            items[i] = Replaced(items[i], subscripts[1..], TypeRules.IsSingle(subscripts[0]) ? value : value.Items[k]);
        return Tensor.Of(items);
    }

    private Tensor Value(Expression expression) => expression switch
    {
        IntLiteral i => Tensor.Number(i.Value),
        RealLiteral r => Tensor.Number(r.Value),
        Variable v => variables[v.Name],
        ArrayLiteral a => Tensor.Of(a.Elements.Select(Value)),
        RowLiteral r => Tensor.Of(r.Elements.Select(Value)),
        Unary { Operator: UnaryOperator.Minus } u => Value(u.Operand).Map(x => 0 - x),
        Unary { Operator: UnaryOperator.Not } u => Truth(Value(u.Operand).Int == 0),
        Unary u => u.Type == StanType.Matrix ? Value(u.Operand).Transposed : Value(u.Operand),
        Binary { Operator: BinaryOperator.And } b => Truth(Value(b.Left).Int != 0 && Value(b.Right).Int != 0),
        Binary { Operator: BinaryOperator.Or } b => Truth(Value(b.Left).Int != 0 || Value(b.Right).Int != 0),
        Binary { Operator: BinaryOperator.Multiply, Left.Type.Rank: > 0, Right.Type.Rank: > 0 } b =>
            Product(b, Value(b.Left), Value(b.Right)),
        Binary b => Tensor.Zip(Value(b.Left), Value(b.Right), (x, y) => Operate(b, x, y)),
        Conditional c => Value(Value(c.Condition).Int != 0 ? c.WhenTrue : c.WhenFalse),
        Indexed i => Picked(Value(i.Container), [.. i.Subscripts]),
        _ => Call((Call)expression, [.. ((Call)expression).Arguments.Select(Value)]),
    };

    private static Tensor Product(Binary b, Tensor left, Tensor right) => (b.Left.Type.Rank, b.Right.Type.Rank) switch
    {
        (1, 1) => b.Type.IsScalar ? Tensor.Dot(left, right) : Tensor.Of(left.Items.Select(x => right.Map(y => x.Scalar * y))),
        (2, 1) => Tensor.Of(left.Items.Select(row => Tensor.Dot(row, right))),
        (1, 2) => Tensor.Of(right.Transposed.Items.Select(column => Tensor.Dot(left, column))),
        _ => Tensor.Of(left.Items.Select(row => Tensor.Of(right.Transposed.Items.Select(column => Tensor.Dot(row, column))))),
    };

    private static Dual Operate(Binary b, Dual x, Dual y) => b.Operator switch
    {
        BinaryOperator.Add => x + y,
        BinaryOperator.Subtract => x - y,
        BinaryOperator.Multiply or BinaryOperator.ElementMultiply => x * y,
        BinaryOperator.Divide or BinaryOperator.ElementDivide => x / y,
        BinaryOperator.Modulo => x.Value % y.Value,
        BinaryOperator.Less => x.Value < y.Value ? 1 : 0,
        BinaryOperator.Greater => x.Value > y.Value ? 1 : 0,
        BinaryOperator.Equal => x.Value == y.Value ? 1 : 0,
        _ => throw new NotSupportedException($"{b.Operator}"),
    };

    private Tensor Call(Call call, Tensor[] x)
    {
        if (!call.Target.IsUserDefined)
            return Library(call.Target.Name, x);
        FunctionDefinition function = program.Functions.Single(each => each.Name == call.Name);
        Dictionary<string, Tensor> outer = variables;
        variables = function.Parameters.Index().ToDictionary(each => each.Item.Name, each => x[each.Index]);
        Run(function.Body);
        variables = outer;
        return returned;
    }

    private static Tensor Library(string name, Tensor[] x) => name switch
    {
        "exp" => x[0].Map(a => a.Exp),
        "log" => x[0].Map(a => a.Log),
        "sin" => x[0].Map(a => a.Sin),
        "sqrt" => x[0].Map(a => a.Sqrt),
        "square" => x[0].Map(a => a * a),
        "inv_logit" => x[0].Map(a => 1 / (1 + (0 - a).Exp)),
        "log1p_exp" => x[0].Map(a => (1 + a.Exp).Log),
        "sum" => x[0].Sum,
        "dot_product" => Tensor.Dot(x[0], x[1]),
        "log_sum_exp" => Tensor.Of(x).Map(a => a.Exp).Sum.Log,
        "rows" or "size" => Tensor.Number(x[0].Items.Length),
        "min" => x.MinBy(a => a.Int),
        "reverse" => Tensor.Of(Enumerable.Reverse(x[0].Items)),
        "cumulative_sum" => Tensor.Of(x[0].Items.Select((_, i) => (Tensor)Tensor.Of(x[0].Items[..(i + 1)]).Sum)),
        "append_row" => Tensor.Of(x.SelectMany(part => part.Items ?? [part])),
        "rep_vector" => Filled([x[1].Int], () => x[0].Scalar),
        "normal_lpdf" => Tensor.Zip(
            Tensor.Zip(x[0], x[1], (y, mu) => y - mu), x[2],
            (gap, sigma) => -0.5 * gap * gap / (sigma * sigma) - sigma.Log - 0.5 * Math.Log(2 * Math.PI)).Sum,
        _ => throw new NotSupportedException(name),
    };
}
