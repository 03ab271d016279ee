namespace Catena.Modeling.Ir;

internal enum BuildMode
{
    /// <summary>Nodes stay where they are put, and nothing is assumed about memory.</summary>
    Literal,

    /// <summary>Stores are forwarded to loads, and invariants leave loops.</summary>
    Optimising,

    /// <summary>Invariants leave branches inside loops too. Only for code that will not be differentiated.</summary>
    Speculative,
}

/// <summary>
/// Builds the body of a procedure, optimising as it goes, so a pass that copies a procedure through a builder also simplifies it.
/// This part keeps the nesting of blocks.
/// </summary>
internal sealed partial class Builder
{
    private readonly BuildMode mode;
    private readonly List<Scope> scopes;
    private readonly Dictionary<Node, Check> checks = [];
    private Node? argument;

    public Builder(BuildMode mode)
    {
        this.mode = mode;
        scopes = [new Scope(Root, null)];
    }

    public Block Root { get; } = new(null);

    public Block Current => scopes[^1].Block;

    public int NodeCount { get; private set; }

    public bool IsInLoop => scopes.Exists(scope => scope.Loop is not null);

    public Node Argument => argument ??= Append(new Node(Op.Argument, ValueKind.Int) { Range = new(0, Buffer.MaxSize) }, 0);

    public void If(Node condition, Action then, Action? otherwise = null)
    {
        if (condition is Constant)
        {
            (condition.Is(1) ? then : otherwise)?.Invoke();
            return;
        }

        KnownMemory before = known;
        Block thenBlock = Nested(null, _ => then());
        KnownMemory afterThen = known;
        known = before;
        Block elseBlock = Nested(null, _ => otherwise?.Invoke());
        known = before.Join(afterThen, known, thenBlock.Written.Concat(elseBlock.Written));

        // 'if (c) reject(…)' is just a check, which can then leave a loop.
        if (elseBlock.Nodes is [] && thenBlock.Nodes is [Check only] && only[0].Is(0) && !only.Fault.IsPendingText)
            Check(Not(condition), only.Fault, only.Arguments[1..]);
        else if (thenBlock.Nodes.Count + elseBlock.Nodes.Count > 0)
            Append(new Branch(condition, thenBlock, elseBlock));
    }

    /// <summary>Runs the body for each index below <paramref name="count"/>, which the caller knows to be positive.</summary>
    public void For(Node count, LoopWrites writes, Action<Node> body)
    {
        if (count.Is(1))
        {
            body(Int(0));
            return;
        }

        Node index = new(Op.Index, ValueKind.Int) { Range = new(0, Math.Max(count.Range.High - 1, 0)) };
        Block block = LoopBody(new LoopScope(count, writes), inner =>
        {
            index.Parent = inner;
            body(index);
        });
        Append(new ForLoop(count, index, block));
    }

    public void While(Buffer again, LoopWrites writes, Action body) =>
        Append(new WhileLoop(again, LoopBody(new LoopScope(null, writes), _ => body())));

    public void Check(Node condition, Fault fault, params Node[] numbers)
    {
        // A rejection cannot stand in for a fatal check, since only those hold back the loads that rely on them.
        bool isRepeat = condition is not Constant && checks.TryGetValue(condition, out Check? earlier) && earlier.Parent!.IsOpen
            && (earlier.Fault.IsFatal || !fault.IsFatal);
        if (condition.Is(1) || isRepeat)
            return;
        Node[] arguments = [condition, .. numbers];
        int depth = fault.IsFatal ? Current.Depth : Outermost(DepthOf(arguments), false, static loop => !loop.HasPrinted);
        Append(checks[condition] = new Check(fault, arguments), depth);
        if (fault.IsFatal)
            MarkLoops(static loop => loop.HasBoundsCheck = true);
    }

    /// <summary>Adds to the log density. A term that is the same in every iteration is added once, times their number.</summary>
    public void Term(Node value, TermKinds part)
    {
        if (value.Is(0))
            return;
        int depth = Current.Depth;
        while (mode != BuildMode.Literal && value.Depth < depth && scopes[depth].Loop?.Count is { } count)
        {
            value = Multiply(value, Convert(count, ValueKind.Real));
            depth--;
        }

        Append(new Term(value, part), depth);
    }

    public void Print(string text, bool endsLine, params Node[] number)
    {
        Append(new Print(text, endsLine, number));
        MarkLoops(static loop => loop.HasPrinted = true);
    }

    private static int DepthOf(Node[] arguments)
    {
        int depth = 0;
        foreach (Node node in arguments)
            depth = Math.Max(depth, node.Depth);
        return depth;
    }

    /// <summary>
    /// The depth of the outermost block, no shallower than <paramref name="limit"/>, that a node can move to by leaving loops.
    /// </summary>
    private int Outermost(int limit, bool speculate, Predicate<LoopScope> mayLeave)
    {
        int best = Current.Depth;
        for (int depth = best; depth > limit && mode != BuildMode.Literal; depth--)
        {
            if (scopes[depth].Loop is { } loop ? !mayLeave(loop) : !speculate)
                break;
            if (scopes[depth].Loop is not null)
                best = depth - 1;
        }

        return best;
    }

    private void MarkLoops(Action<LoopScope> mark)
    {
        foreach (Scope scope in scopes)
        {
            if (scope.Loop is { } loop)
                mark(loop);
        }
    }

    private Block LoopBody(LoopScope loop, Action<Block> body)
    {
        KnownMemory before = known;
        known = known.Without(loop.Writes);
        Block block = Nested(loop, body);
        known = before.Without(new LoopWrites(block.Written, IsComplete: true));
        return block;
    }

    private Block Nested(LoopScope? loop, Action<Block> body)
    {
        Block block = new(Current);
        scopes.Add(new Scope(block, loop));
        body(block);
        scopes.RemoveAt(scopes.Count - 1);
        block.IsOpen = false;
        Current.Written.UnionWith(block.Written);
        return block;
    }

    private Node Append(Node node) => Append(node, Current.Depth);

    /// <summary>
    /// Appending to an outer block puts the node ahead of the loop under construction, which is appended when it is complete.
    /// </summary>
    private Node Append(Node node, int depth)
    {
        node.Parent = scopes[depth].Block;
        node.Parent.Nodes.Add(node);
        foreach (Block block in node.Blocks)
            block.Owner = node;
        NodeCount++;
        return node;
    }

    private sealed record Scope(Block Block, LoopScope? Loop);

    private sealed class LoopScope(Node? count, LoopWrites writes)
    {
        /// <summary>Null for a while loop.</summary>
        public Node? Count { get; } = count;

        public LoopWrites Writes { get; } = writes;

        /// <summary>A later load may rely on a check in this loop, so must not move ahead of it.</summary>
        public bool HasBoundsCheck { get; set; }

        public bool HasPrinted { get; set; }
    }
}
