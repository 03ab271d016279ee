using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>
/// Moves whole statements ahead of a loop that does not change them, such as the Cholesky factor in <c>y[n] ~ multi_normal(mu, Sigma)</c>.
/// <see cref="Builder"/> does that only for single values.
/// </summary>
internal sealed class Hoisting : Rewriter
{
    /// <summary>Each round leaves one more loop.</summary>
    private const int MaxRounds = 3;

    private readonly Dictionary<Node, List<Node>> plans = [];
    private readonly HashSet<Node> moved = [];
    private readonly HashSet<Buffer> declared = [];

    /// <summary>How many runs the statement being copied stands for.</summary>
    private Node? repeats;

    private Hoisting(Block root)
        : base(BuildMode.Optimising) => Plan(root);

    public static Block Run(Block root)
    {
        for (int round = 0; round < MaxRounds && new Hoisting(root) is { plans.Count: > 0 } hoisting; round++)
            root = hoisting.Rewrite(root);
        return root;
    }

    protected override LoopWrites WritesOf(Loop loop) =>
        new([.. loop.Body.Written.Except(plans.ContainsKey(loop) ? declared : [])], IsComplete: true);

    protected override void VisitBlock(Block block)
    {
        foreach (Buffer local in block.Locals.Where(local => !declared.Contains(local)))
            Builder.Declare(local);
        foreach (Node node in block.Nodes.Where(node => !moved.Contains(node)))
            Visit(node);
    }

    protected override void Visit(Node node)
    {
        if (plans.TryGetValue(node, out List<Node>? statements))
        {
            IEnumerable<Buffer> written = statements.SelectMany(statement => statement.WithContents()).SelectMany(each => each.Writes);
            foreach (Buffer local in ((Loop)node).Body.Locals.Intersect(written))
                declared.Add(Builder.Declare(local));
            repeats = Builder.Convert(Map(node[0]), ValueKind.Real);
            statements.ForEach(Visit);
            repeats = null;
        }

        if (node is Term term && repeats is not null)
            Builder.Term(Builder.Multiply(Map(term[0]), repeats), term.Part);
        else
            base.Visit(node);
    }

    /// <summary>The statements that do the same in every iteration, and whose memory nothing else in the loop writes.</summary>
    private static List<Node> Invariants(ForLoop loop)
    {
        HashSet<Buffer> locals = loop.Body.AllLocals(), changing = [.. loop.Body.Written.Except(locals)];
        changing.UnionWith(loop.Body.Locals.Except(loop.Body.Written));
        HashSet<Node> varying = [loop.Index];
        for (int known = 0; known != varying.Count;)
        {
            known = varying.Count;

            // What follows a fatal check may rely on it, and what stays must find memory as it was. A point that is
            // rejected must not meet a later fatal check first.
            bool isGuarded = false, mayReject = false;
            HashSet<Buffer> read = [];
            foreach (Node statement in loop.Body.Nodes)
            {
                Node[] inside = [.. statement.WithContents()];
                if (!isGuarded && !varying.Contains(statement) && !Array.Exists(inside, node =>
                    Varies(node) || read.Overlaps(node.Writes) || (mayReject && node is Check { Fault.IsFatal: true })))
                    continue;
                read.UnionWith(inside.SelectMany(node => node.Reads));
                varying.Add(statement);
                changing.UnionWith(inside.SelectMany(node => node.Writes));
                isGuarded |= Array.Exists(inside, node => node is Print or ProcedureCall or Check { Fault.IsFatal: true });
                mayReject |= Array.Exists(inside, node => node is Check or KernelCall { Fault: not null });
            }
        }

        return loop.Body.Nodes.FindAll(statement => !varying.Contains(statement));

        bool Varies(Node node) =>
            node.Op is Op.Random or Op.Print or Op.Call or Op.While or Op.Allocate || node is KernelCall { Kernel.Hosted: not null }
            || Array.Exists(node.Arguments, varying.Contains) || Array.Exists(node.Reads, changing.Contains)
            || Array.Exists(node.Writes, changing.Contains);
    }

    private void Plan(Block block)
    {
        foreach (Node node in block.Nodes)
        {
            if (node is ForLoop loop && loop.Body.Nodes.Exists(IsWorthMoving) && Invariants(loop) is var statements
                && statements.Exists(IsWorthMoving))
            {
                plans[loop] = statements;
                moved.UnionWith(statements);
            }
            else
            {
                Array.ForEach(node.Blocks, Plan);
            }
        }

        static bool IsWorthMoving(Node statement) => statement is KernelCall or ForLoop or Branch;
    }
}
