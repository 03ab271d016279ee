using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>Copies a procedure through a builder. As it stands that simplifies it; a pass overrides what it changes.</summary>
internal class Rewriter(BuildMode mode)
{
    private readonly Dictionary<Node, Node> copies = [];

    protected Builder Builder { get; } = new(mode);

    public Block Rewrite(Block root)
    {
        VisitBlock(root);
        DeadCode.Remove(Builder.Root);
        return Builder.Root;
    }

    /// <summary>The copy of a value that has been visited.</summary>
    protected Node Map(Node source) => source is Constant constant ? Builder.Number(constant.Kind, constant.Value) : copies[source];

    protected void Bind(Node source, Node copy) => copies[source] = copy;

    protected virtual Buffer Map(Buffer source) => source;

    protected virtual LoopWrites WritesOf(Loop loop) => new([.. loop.Body.Written.Select(Map)], IsComplete: true);

    protected virtual void VisitBlock(Block block)
    {
        foreach (Buffer local in block.Locals)
            Builder.Declare(Map(local));
        foreach (Node node in block.Nodes)
            Visit(node);
    }

    protected virtual void Visit(Node node)
    {
        Node[] x = Array.ConvertAll(node.Arguments, Map);
        switch (node)
        {
            case Branch branch:
                Builder.If(x[0], () => VisitBlock(branch.Then), () => VisitBlock(branch.Else));
                break;
            case ForLoop loop:
                Builder.For(x[0], WritesOf(loop), index =>
                {
                    Bind(loop.Index, index);
                    VisitBlock(loop.Body);
                });
                break;
            case WhileLoop loop:
                Builder.While(loop.Again, WritesOf(loop), () => VisitBlock(loop.Body));
                break;
            case Term term:
                Builder.Term(x[0], term.Part);
                break;
            case Check check:
                Builder.Check(x[0], check.Fault, x[1..]);
                break;
            case Print print:
                Builder.Print(print.Text, print.EndsLine, x);
                break;
            case KernelCall call:
                Builder.Kernel(
                    call.Kernel, call.IsReverse, [.. call.Operands.Select(buffer => buffer is null ? null : Map(buffer))], call.Fault, x);
                break;
            case Access { Op: Op.Store } store:
                Builder.Store(Map(store.Buffer), x[0], x[1]);
                break;
            case Access { Op: Op.AddTo } add:
                Builder.AddTo(Map(add.Buffer), x[0], x[1]);
                break;
            case Access { Op: Op.Fill } fill:
                Builder.Fill(Map(fill.Buffer), x[0], x[1], x[2]);
                break;
            default:
                Bind(node, Recompute(node, x));
                break;
        }
    }

    /// <summary>The same operation as a node that yields a value, on other arguments.</summary>
    protected Node Recompute(Node node, Node[] x) => node switch
    {
        Access { Op: Op.Load } load => Builder.Load(Map(load.Buffer), x[0]),
        Access allocation => Builder.Allocate(allocation.Buffer, x[0]),
        Apply apply => Builder.Apply(apply.Function, x),
        ProcedureCall call => Builder.Call(call.Callee, call.Frame, x[0]),
        { Op: Op.Argument } => Builder.Argument,
        _ => Builder.Pure(node.Op, x),
    };
}
