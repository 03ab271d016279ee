using Catena.Modeling.Ir;

namespace Catena.Modeling.Emission;

/// <summary>
/// How a procedure maps onto IL methods: which loops run in lanes, which runs of nodes become methods of their own, and which values
/// need a local variable or a place in the workspace.
/// </summary>
internal sealed class MethodLayout
{
    /// <summary>The JIT does not optimise a method beyond 2,000 locals or 20,000 instructions, and slows down well before.</summary>
    private const int MaxWeight = 700, BytesPerWeight = 40;

    private const int MaxTreeDepth = 24;

    private readonly Dictionary<Node, int> weights = [];
    private readonly Dictionary<Node, int> methodOf = [];
    private readonly HashSet<Node> inlined = [], usedOnce = [];
    private readonly HashSet<object> shared = [];
    private readonly Dictionary<LanePlan, LaneForm> forms = [];
    private readonly VectorApi? vectors;
    private int methods = 1;

    /// <param name="procedure">The procedure to lay out.</param>
    /// <param name="vectors">Null for no lanes.</param>
    public MethodLayout(Procedure procedure, VectorApi? vectors)
    {
        this.vectors = vectors;
        if (vectors is not null)
            ChooseLanes(procedure.Body);

        // Methods share values through the workspace, which a recursive function cannot use.
        Assign(procedure.Body, 0, maySplit: !procedure.IsReentrant);
        FindUses(procedure.Body);
    }

    public Dictionary<ForLoop, LanePlan> Lanes { get; } = [];

    /// <summary>The runs of nodes that are methods of their own, by their first node.</summary>
    public Dictionary<Node, List<Node>> Pieces { get; } = [];

    public LaneForm FormOf(LanePlan plan) => forms.GetOrAdd(plan, () => LaneForm.Of(plan, vectors!));

    /// <summary>Whether the value is computed where it is used, once, and so needs no variable.</summary>
    public bool IsInlined(Node value) => inlined.Contains(value);

    public bool IsUsedOnce(Node value) => usedOnce.Contains(value);

    /// <summary>Whether more than one method uses the value or cell.</summary>
    public bool IsShared(object valueOrCell) => shared.Contains(valueOrCell);

    /// <summary>Innermost loops are preferred, since their neighbours in memory are usually neighbouring iterations.</summary>
    private bool ChooseLanes(Block block)
    {
        bool any = false;
        foreach (Node node in block.Nodes)
        {
            bool inside = false;
            foreach (Block inner in node.Blocks)
                inside |= ChooseLanes(inner);
            if (!inside && node is ForLoop loop && LanePlan.For(loop) is { } plan)
            {
                Lanes[loop] = plan;
                inside = true;
            }

            any |= inside;
        }

        return any;
    }

    private int Weight(Node node) =>
        weights.TryGetValue(node, out int known) ? known
        : weights[node] = node is ForLoop loop && Lanes.TryGetValue(loop, out LanePlan? plan)
            ? FormOf(plan).Bytes / BytesPerWeight
            : 1 + node.Blocks.Sum(block => block.Nodes.Sum(Weight));

    private void Assign(Block block, int method, bool maySplit)
    {
        bool split = maySplit && block.Nodes.Sum(Weight) > MaxWeight;
        List<Node> piece = [];
        int pieceWeight = MaxWeight;
        foreach (Node node in block.Nodes)
        {
            if (split && pieceWeight + Weight(node) > MaxWeight)
            {
                Pieces[node] = piece = [];
                (method, pieceWeight) = (methods++, 0);
            }

            piece.Add(node);
            pieceWeight += split ? Weight(node) : 0;
            methodOf[node] = method;
            if (node is ForLoop loop)
                methodOf[loop.Index] = method;
            foreach (Block inner in node.Blocks)
                Assign(inner, method, maySplit && !(node is ForLoop each && Lanes.ContainsKey(each)));
        }
    }

    private void FindUses(Block root)
    {
        List<Node> nodes = root.Descendants();
        Dictionary<Node, List<Node>> users = [];
        Dictionary<Buffer, int> cellMethods = root.Locals.ToDictionary(local => local, _ => 0);
        foreach (Node node in nodes)
        {
            foreach (Buffer local in node.Blocks.SelectMany(block => block.Locals))
                cellMethods[local] = methodOf[node];
            shared.UnionWith(node.Reads.Concat(node.Writes).Where(buffer => buffer.IsCell && cellMethods[buffer] != methodOf[node]));
            foreach (Node argument in node.Arguments.Where(argument => argument is not Constant))
            {
                users.ListOf(argument).Add(node);
                if (methodOf[argument] != methodOf[node])
                    shared.Add(argument);
            }
        }

        usedOnce.UnionWith(users.Where(each => each.Value.Count == 1).Select(each => each.Key));
        Dictionary<Node, int> depths = [];
        foreach (Node node in nodes)
        {
            int depth = 1 + node.Arguments.Select(argument => depths.GetValueOrDefault(argument)).DefaultIfEmpty().Max();
            if (node is { IsPure: true, Op: not Op.Apply } or Access { Op: Op.Load, Buffer.IsImmutable: true } && depth < MaxTreeDepth
                && users.GetValueOrDefault(node) is [Node user] && user.Parent == node.Parent && !IsShared(node))
            {
                inlined.Add(node);
                depths[node] = depth;
            }
        }
    }
}
