using Catena.Modeling.Ir;
using Catena.Modeling.Passes;

namespace Catena.Modeling.Regrouping;

/// <summary>
/// A costly value that depends on the row through one integer alone, like <c>log(theta[group[n]])</c>, is computed ahead of the loop, once
/// for each integer that occurs. Those that do not occur are left out, since a zero adjoint could meet an infinite partial there.
/// </summary>
internal sealed class Tabulation : Rewriter
{
    /// <summary>There must be this many rows for each entry of a table.</summary>
    private const int MinReuse = 4;

    private readonly Dictionary<Node, List<Table>> tablesBefore = [];
    private readonly Dictionary<Node, Table> tableOf = [];
    private readonly Dictionary<Node, Buffer> entries = [];

    private Tabulation()
        : base(BuildMode.Optimising)
    {
    }

    public static Block Run(Block root)
    {
        Tabulation tabulation = new();
        foreach ((ForLoop nest, List<Place> places) in Place.Nests(root))
            places.ForEach(place => tabulation.Plan(nest, place));
        return tabulation.tableOf.Count == 0 ? root : tabulation.Rewrite(root);
    }

    protected override void Visit(Node node)
    {
        tablesBefore.GetValueOrDefault(node)?.ForEach(Fill);
        if (tableOf.TryGetValue(node, out Table? table))
            Bind(node, Builder.Convert(Builder.Load(entries[node], Builder.Subtract(Map(table.Key), Builder.Int(table.Least))), node.Kind));
        else
            base.Visit(node);
    }

    private void Plan(ForLoop nest, Place place)
    {
        Dictionary<Node, Node> keyOf = [];
        foreach (Node node in place.Block.Nodes.Where(node => node.Kind is ValueKind.Real or ValueKind.Bool))
        {
            if ((Array.Exists(node.Arguments, keyOf.ContainsKey) || Effort.Of(node) >= Effort.Call)
                && Slice.Of(place, [node]) is { Inputs.Count: 1 } slice && slice.Inputs.First() is { Kind: ValueKind.Int } key
                && slice.Nodes.All(each =>
                    each.IsPure || (each is Access { Op: Op.Load, Buffer.IsCell: false } load && !nest.Body.Written.Contains(load.Buffer))))
                keyOf[node] = key;
        }

        HashSet<Node> used = [.. place.Block.Descendants().Where(node => !keyOf.ContainsKey(node)).SelectMany(node => node.Arguments)];
        foreach (IGrouping<Node, Node> values in keyOf.Keys.Where(used.Contains).GroupBy(value => keyOf[value]))
        {
            Slice slice = Slice.Of(place, values)!;
            Func<int, double> column = place.Column(values.Key);
            int lookup = values.Key.Op == Op.Index ? 2 : 2 * Effort.Gather;
            if ((values.Key == nest.Index && place.Path.Length == 1)
                || slice.Effort(place, isRegrouped: false, new HashSet<Node>()) < lookup * values.Count())
                continue;
            HashSet<int> seen = [.. Enumerable.Range(0, place.Rows).Select(row => (int)column(row))];
            if (seen.Count == 0 || (seen.Max() - (long)seen.Min() + 1) * MinReuse > place.Rows)
                continue;
            int least = seen.Min();
            double[] occurs = [.. Enumerable.Range(least, seen.Max() - least + 1).Select(key => seen.Contains(key) ? 1.0 : 0)];
            Table table =
                new(values.Key, least, occurs, [.. values], [.. place.Path.SelectMany(block => block.Nodes).Where(slice.Nodes.Contains)]);
            tablesBefore.ListOf(nest).Add(table);
            foreach (Node value in values)
                tableOf[value] = table;
        }
    }

    private void Fill(Table table)
    {
        foreach (Node value in table.Values)
            entries[value] = Builder.Declare(new Buffer("table", Space.Work, table.Occurs.Length));
        Buffer occurs = Buffer.Over("occurs", Space.Constant, new PinnedMemory(table.Occurs), ValueKind.Real);
        Builder.For(
            Builder.Int(table.Occurs.Length), new LoopWrites([.. table.Values.Select(value => entries[value])], IsComplete: true), entry =>
            Builder.If(table.Occurs.Contains(0) ? Builder.Convert(Builder.Load(occurs, entry), ValueKind.Bool) : Builder.Bool(true), () =>
            {
                Bind(table.Key, Builder.Add(entry, Builder.Int(table.Least)));
                foreach (Node node in table.Nodes)
                    base.Visit(node);
                foreach (Node value in table.Values)
                    Builder.Store(entries[value], entry, Map(value));
            }));
    }

    /// <param name="Key">The integer.</param>
    /// <param name="Least">Its value at the first entry.</param>
    /// <param name="Occurs">For each entry, 1 if some row has that integer.</param>
    /// <param name="Values">What the loop reads.</param>
    /// <param name="Nodes">What computes those, in order.</param>
    private sealed record Table(Node Key, int Least, double[] Occurs, Node[] Values, Node[] Nodes);
}
