using Catena.Modeling.Ir;
using Catena.Modeling.Library;
using Catena.Modeling.Passes;

namespace Catena.Modeling.Regrouping;

/// <summary>
/// The rewrites that look at the values of the data. Terms and checks leave their loops for batches, which <see cref="SumOfSquares"/>
/// and <see cref="Merging"/> plan and which follow those loops.
/// </summary>
internal sealed class Regrouper : Rewriter
{
    /// <summary>A batch of so few iterations is written out, with its numbers as constants.</summary>
    private const int MaxUnrolled = 4, MaxUnrolledNodes = 200;

    private readonly Dictionary<Node, List<Batch>> batches = [];
    private readonly HashSet<Node> replaced = [];
    private Iteration? iteration;

    private Regrouper()
        : base(BuildMode.Optimising)
    {
    }

    public static Block Run(Block root, CancellationToken cancellation)
    {
        Regrouper regrouper = new();
        DataProducts products = new(root);
        foreach ((ForLoop nest, List<Place> places) in Place.Nests(root))
        {
            // Each term and check belongs to the innermost place around it.
            foreach (IGrouping<Place, Node> effects in nest.Body.Descendants().Where(node => node is Term or Check)
                .GroupBy(effect => places.FindLast(place => place.Block.Contains(effect.Parent))!).Where(effects => effects.Key.Rows > 0))
                regrouper.Plan(nest, effects.Key, effects, products, cancellation);
        }

        return regrouper.replaced.Count == 0 ? root : regrouper.Rewrite(root);
    }

    protected override Buffer Map(Buffer source) => iteration?.Locals.GetValueOrDefault(source) ?? source;

    protected override void Visit(Node node)
    {
        if (iteration is null)
        {
            if (!replaced.Contains(node))
                base.Visit(node);
            batches.GetValueOrDefault(node)?.ForEach(Emit);
        }
        else if (iteration.Batch is MergedRows merged && merged.Effects.TryGetValue(node, out Weighted? term))
        {
            if (term is null)
                base.Visit(node);
            else
                Builder.Term(Multiply(term), ((Term)node).Part);
        }
        else if (iteration.Batch.Slice.Nodes.Contains(node))
        {
            base.Visit(node);
        }
    }

    private static Buffer TableOf(double[] values, ValueKind kind) =>
        Buffer.Over("table", Space.Constant, new PinnedMemory(values), kind == ValueKind.Int ? kind : ValueKind.Real);

    private void Plan(ForLoop nest, Place place, IEnumerable<Node> effects, DataProducts products, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        foreach (Term term in effects.OfType<Term>())
        {
            if (SumOfSquares.Find(place, term, products) is not { } squares || squares.Batches(cancellation) is not { } found)
                continue;
            batches.ListOf(nest).AddRange(found);
            replaced.UnionWith(squares.Replaced);
        }

        foreach (MergedRows merged in Merging.Choose(place, effects.Where(effect => !replaced.Contains(effect))))
        {
            batches.ListOf(nest).Add(merged);
            replaced.UnionWith(merged.Effects.Keys);
        }
    }

    private void Emit(Batch batch)
    {
        Buffer[] results =
            batch is SquaredRows squares ? [.. squares.Products.Select(each => Product(each.Key, each.Value, batch.Rows.Length))] : [];
        if (batch.Rows.Length <= MaxUnrolled && batch.Rows.Length * batch.Slice.Nodes.Count <= MaxUnrolledNodes)
        {
            for (int row = 0; row < batch.Rows.Length; row++)
                Emit(batch, Builder.Int(row), results);
        }
        else
        {
            Builder.For(Builder.Int(batch.Rows.Length), new LoopWrites([], IsComplete: true), row => Emit(batch, row, results));
        }
    }

    /// <summary>The call again, with another matrix.</summary>
    private Buffer Product(KernelCall call, double[] matrix, int rows)
    {
        Buffer result = Builder.Declare(new Buffer("result", Space.Work, rows));
        Builder.Kernel(
            call.Kernel, isReverse: false, [TableOf(matrix, ValueKind.Real), call.Operands[1], result], null,
            [Builder.Int(0), Map(call[1]), Builder.Int(0), Builder.Int(rows), Map(call[4]), Builder.Int(1)]);
        return result;
    }

    private void Emit(Batch batch, Node row, Buffer[] results)
    {
        Block[] path = batch.Place.Path;
        iteration = new Iteration(
            batch, row, path[0].AllLocals()
                .ToDictionary(local => local, local => new Buffer(local.Name, local.Space, local.Size) { Kind = local.Kind }));
        foreach (Node input in batch.Slice.Inputs)
        {
            Func<int, double> column = batch.Place.Column(input);
            Bind(input, Element(Array.ConvertAll(batch.Rows, source => column(source)), input.Kind));
        }

        for (int level = 0; level < path.Length; level++)
        {
            path[level].Locals.ForEach(local => Builder.Declare(Map(local)));
            foreach (Node node in path[level].Nodes.TakeWhile(node => node != path.ElementAtOrDefault(level + 1)?.Owner))
                Visit(node);
        }

        if (batch is SquaredRows squares)
            AddSquare(squares, results.Select(result => Builder.Load(result, row)));
        iteration = null;
    }

    private void AddSquare(SquaredRows squares, IEnumerable<Node> products)
    {
        // The first row keeps its zeros, so that a summand which is not finite shows.
        IEnumerable<Weighted> summands =
            squares.Summands.Where(each => iteration!.Row is not Constant { Integer: > 0 and var row } || each.Weights[row] != 0);
        Node sum = summands.Select(Multiply).Concat(products).Aggregate((Node)Builder.Real(0), Builder.Add);
        if (squares.NotFinite is { } fault)
            Builder.Check(Builder.Less(Builder.Apply(Primitives.Abs, sum), Builder.Real(double.PositiveInfinity)), fault, sum);

        // Factors that came in pairs go back under the square, where they cannot overflow before it does.
        List<Factor> rest = [.. squares.Multiplier.Factors];
        foreach (IGrouping<Factor, Factor> pair in squares.Multiplier.Factors.GroupBy(factor => factor).Where(same => same.Count() == 2))
        {
            sum = Apply(sum, pair.Key);
            rest.RemoveAll(pair.Key.Equals);
        }

        Node square = rest.Aggregate(Builder.Multiply(sum, sum), Apply);
        Builder.Term(Builder.Multiply(square, Element(squares.Multiplier.Weights, ValueKind.Real)), squares.Part);
    }

    private Node Multiply(Weighted product) =>
        Builder.Multiply(product.Factors.Aggregate((Node)Builder.Real(1), Apply), Element(product.Weights, ValueKind.Real));

    private Node Apply(Node product, Factor factor) => Builder.Pure(factor.IsDivisor ? Op.Divide : Op.Multiply, product, Map(factor.Value));

    /// <summary>This iteration's value. Evenly spaced integers need no table, and keep the loads that they index consecutive.</summary>
    private Node Element(double[] values, ValueKind kind)
    {
        Node row = iteration!.Row;
        if (row is Constant || Array.TrueForAll(values, values[0].Equals))
            return Builder.Number(kind, values[(row as Constant)?.Integer ?? 0]);
        double step = values[1] - values[0];
        return kind == ValueKind.Int && Math.Abs(step) * values.Length < int.MaxValue
            && values.Index().All(each => each.Item == values[0] + step * each.Index)
            ? Builder.Add(Builder.Multiply(row, Builder.Int((int)step)), Builder.Int((int)values[0]))
            : Builder.Convert(Builder.Load(TableOf(values, kind), row), kind);
    }

    /// <param name="Batch">The one being generated.</param>
    /// <param name="Row">Its index.</param>
    /// <param name="Locals">Its own copies of the nest's variables.</param>
    private sealed record Iteration(Batch Batch, Node Row, Dictionary<Buffer, Buffer> Locals);
}
