using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>
/// Breaks each addition to the log density into its summands, and turns a sum that only feeds the log density into additions to the
/// log density itself. Summands that a loop does not change then leave it, those that depend only on data are summed once, and the
/// loop's adjoint is known before it runs, so that value and gradient take one pass.
/// </summary>
internal sealed class TermSplitter : Rewriter
{
    private const int MaxSummands = 256;

    /// <summary>Each round reaches one more level of nested sums.</summary>
    private const int MaxRounds = 6;

    private readonly Dictionary<Buffer, Sink> sinks = [];

    private TermSplitter(Block root)
        : base(BuildMode.Optimising) => FindSinks(root);

    public static Block Run(Block root)
    {
        for (int round = 0; round < MaxRounds; round++)
        {
            TermSplitter splitter = new(root);
            root = splitter.Rewrite(root);
            if (splitter.sinks.Count == 0)
                break;
        }

        return root;
    }

    protected override LoopWrites WritesOf(Loop loop) =>
        new([.. loop.Body.Written.Where(buffer => !sinks.ContainsKey(buffer))], IsComplete: true);

    protected override void Visit(Node node)
    {
        if (node is Term term)
            AddSummands(term[0], 1, term.Part);
        else if (node is Access { Op: Op.AddTo } add && sinks.TryGetValue(add.Buffer, out Sink? sink))
            AddSummands(add[1], sink.Factor, sink.Part);
        else
            base.Visit(node);
    }

    private static List<Summand> Summands(Node value, double factor, Predicate<Node> mayEnter)
    {
        List<Summand> found = [];
        Stack<Summand> pending = new([new Summand(value, factor)]);
        while (pending.TryPop(out Summand? next))
        {
            (Node node, double scale) = next;
            bool enter = found.Count + pending.Count < MaxSummands && node.IsPure && mayEnter(node);
            if (enter && node.Op is Op.Add or Op.Subtract)
            {
                pending.Push(new Summand(node[1], node.Op == Op.Add ? scale : -scale));
                pending.Push(new Summand(node[0], scale));
            }
            else if (enter && node.Op == Op.Negate)
            {
                pending.Push(new Summand(node[0], -scale));
            }
            else if (enter && node.Op == Op.Multiply && node[1] is Constant constant && double.IsNormal(scale * constant.Value))
            {
                pending.Push(new Summand(node[0], scale * constant.Value));
            }
            else
            {
                found.Add(next);
            }
        }

        return found;
    }

    private void AddSummands(Node value, double factor, TermKinds part)
    {
        foreach (Summand summand in Summands(value, factor, _ => true))
            Builder.Term(Builder.Multiply(Map(summand.Value), Builder.Real(summand.Factor)), part);
    }

    private void FindSinks(Block root)
    {
        List<Node> nodes = root.Descendants();
        Dictionary<Node, int> uses = [];
        Dictionary<Buffer, List<Access>> accesses = [];
        foreach (Node node in nodes)
        {
            foreach (Node argument in node.Arguments)
                uses[argument] = uses.GetValueOrDefault(argument) + 1;
            if (node is Access { Buffer.IsCell: true } access)
                accesses.ListOf(access.Buffer).Add(access);
        }

        foreach (Term term in nodes.OfType<Term>())
        {
            foreach (Summand summand in Summands(term[0], 1, node => uses[node] == 1))
            {
                if (summand.Value is Access { Buffer.IsCell: true } load && uses[load] == 1 && load.Parent == term.Parent
                    && IsPlainSum(load, accesses[load.Buffer]))
                {
                    sinks[load.Buffer] = new Sink(summand.Factor, term.Part);
                }
            }
        }
    }

    /// <summary>Whether the cell is set, then only added to, then read by this load alone, all in one run of its block.</summary>
    private static bool IsPlainSum(Access load, List<Access> accesses) =>
        load.Parent!.Locals.Contains(load.Buffer) && accesses[^1] == load
        && accesses.SkipWhile(access => access.Op == Op.Store && access.Parent == load.Parent).SkipLast(1)
            .All(access => access.Op == Op.AddTo)
        && accesses.Exists(access => access.Op == Op.AddTo);

    private sealed record Summand(Node Value, double Factor);

    private sealed record Sink(double Factor, TermKinds Part);
}
