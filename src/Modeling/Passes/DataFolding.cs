using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>
/// Splits a procedure in two by a <see cref="DataPlan"/>. The setup runs once: it makes the checks that depend only on data, sums the
/// constant terms and fills the tables. The rest runs at every evaluation and reads those tables.
/// </summary>
internal static class DataFolding
{
    /// <param name="root">The procedure's body.</param>
    /// <param name="onlyFatalChecks">See <see cref="DataPlan"/>.</param>
    /// <param name="runSetup">Runs a body once, and returns the sum of its terms; null if a deferred fault stopped it.</param>
    public static Block Run(Block root, bool onlyFatalChecks, Func<Block, double?> runSetup)
    {
        DataPlan plan = new(root, onlyFatalChecks, fixesRows: false);
        Block setup = new Setup(plan).Rewrite(root);
        bool hasWork = onlyFatalChecks ? setup.Descendants().Exists(node => node is Check { Fault.IsFatal: true }) : setup.Nodes.Count > 0;

        // What follows a check that always fails never runs, so must not be run ahead either.
        return (hasWork ? runSetup(setup) : 0) is { } constant ? new Rest(plan, constant).Rewrite(root) : root;
    }

    /// <summary>The checks and terms that the rows chosen at run time settle, and the rest.</summary>
    public static (Block Setup, Block Remainder) SplitByRows(Block root)
    {
        DataPlan plan = new(root, onlyFatalChecks: false, fixesRows: true);
        return (new Setup(plan).Rewrite(root), new Rest(plan, 0).Rewrite(root));
    }

    private abstract class Half(DataPlan plan) : Rewriter(BuildMode.Optimising)
    {
        protected DataPlan Plan { get; } = plan;

        protected Node IndexInto(DataPlan.Table table)
        {
            Node index = Builder.Int(0);
            foreach (ForLoop loop in table.Loops.Reverse())
                index = Builder.Add(Builder.Multiply(index, Map(loop.Count)), Map(loop.Index));
            return index;
        }
    }

    private sealed class Setup(DataPlan plan) : Half(plan)
    {
        private readonly Dictionary<Buffer, Buffer> snapshots =
            plan.Snapshots.ToDictionary(pair => pair.Key, pair => Buffer.Over(pair.Key.Name, Space.Table, pair.Value, pair.Key.Kind));

        private readonly Dictionary<Node, Buffer> tables =
            plan.Tables.ToDictionary(pair => pair.Key, pair => Buffer.Over("table", Space.Table, pair.Value.Memory, ValueKind.Real));

        protected override Buffer Map(Buffer source) => snapshots.GetValueOrDefault(source) ?? source;

        protected override LoopWrites WritesOf(Loop loop) => new([.. base.WritesOf(loop).Buffers, .. tables.Values], IsComplete: true);

        protected override void Visit(Node node)
        {
            if (!Plan.IsFixed(node) || (node is Print or Term && !Plan.RunsOnce(node)))
                return;
            if (node is Check check && !Plan.RunsOnce(check))
                node = new Check(check.Fault.Deferred(), [check[0]]);
            if (node is KernelCall call && !Plan.MovesRejections)
                node = new KernelCall(call.Kernel, call.IsReverse, call.Operands, call.Fault?.Deferred(), call.Arguments);
            base.Visit(node);
            if (Plan.Tables.TryGetValue(node, out DataPlan.Table? table))
                Builder.Store(tables[node], IndexInto(table), Map(node));
        }
    }

    private sealed class Rest(DataPlan plan, double constant) : Half(plan)
    {
        private readonly Dictionary<Buffer, Buffer> snapshots =
            plan.Snapshots.ToDictionary(pair => pair.Key, pair => Buffer.Over(pair.Key.Name, Space.Constant, pair.Value, pair.Key.Kind));

        protected override void VisitBlock(Block block)
        {
            // The constants of all parts are one number by now; parts are chosen before this pass.
            if (block.Parent is null)
                Builder.Term(Builder.Real(constant), TermKinds.All);
            base.VisitBlock(block);
        }

        protected override void Visit(Node node)
        {
            if (Plan.RunsOnce(node))
                return;
            if (Plan.Tables.TryGetValue(node, out DataPlan.Table? table))
            {
                Buffer buffer =
                    Buffer.Over("table", Space.Constant, table.Memory, node.Kind == ValueKind.Int ? ValueKind.Int : ValueKind.Real);
                Bind(node, Builder.Convert(Builder.Load(buffer, IndexInto(table)), node.Kind));
            }
            else if (node is Access { Op: Op.Load } load)
            {
                Bind(node, Builder.Load(Source(load, load.Buffer), Map(load[0])));
            }
            else if (node is KernelCall call)
            {
                // Once the setup has seen a routine succeed, it stays only if something still reads its output.
                Buffer?[] operands = [.. call.Operands[..^1].Select(input => Source(call, input!)), call.Operands[^1]];
                Fault? fault = Plan.IsFixed(call) && Plan.MovesRejections ? null : call.Fault;
                base.Visit(new KernelCall(call.Kernel, call.IsReverse, operands, fault, call.Arguments));
            }
            else
            {
                base.Visit(node);
            }
        }

        private Buffer Source(Node reader, Buffer buffer) => Plan.ReadsSnapshot(reader, buffer) ? snapshots[buffer] : buffer;
    }
}
