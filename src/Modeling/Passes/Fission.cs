using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>
/// Takes out of a recurrence the costly work that it does not wait for, into loops that can run in lanes. What needs no earlier iteration
/// goes before it, terms that no later iteration needs go after it, and arrays carry values from one loop to the next.
/// </summary>
internal sealed class Fission() : Rewriter(BuildMode.Optimising)
{
    private const int MinIterations = 12, MaxIterations = 1 << 22;

    public static Block Run(Block root) => new Fission().Rewrite(root);

    protected override void Visit(Node node)
    {
        if (node is not ForLoop loop || !IsRecurrence(loop) || Stages(loop) is not { Count: > 1 } stages)
        {
            base.Visit(node);
            return;
        }

        Dictionary<Node, Buffer> arrays = [];
        foreach (Stage stage in stages)
        {
            Node[] outputs = [.. stages.SelectMany(each => each.Inputs).Where(stage.Nodes.Contains).Except(arrays.Keys)];
            foreach (Node output in outputs)
                arrays[output] = Builder.Declare(new Buffer("stage", Space.Work, ((Constant)loop.Count).Integer));
            LoopWrites writes =
                new([.. outputs.Select(output => arrays[output]), .. stage.IsSerial ? loop.Body.Written : []], IsComplete: true);
            Builder.For(Map(loop.Count), writes, index =>
            {
                Bind(loop.Index, index);
                foreach (Buffer local in stage.IsSerial ? loop.Body.Locals : [])
                    Builder.Declare(local);
                foreach (Node input in stage.Inputs)
                    Bind(input, Builder.Convert(Builder.Load(arrays[input], index), input.Kind));
                loop.Body.Nodes.FindAll(stage.Nodes.Contains).ForEach(Visit);
                foreach (Node output in outputs)
                    Builder.Store(arrays[output], index, Map(output));
            });
        }
    }

    /// <summary>One inside independent iterations may yet run in lanes across those, which arrays would prevent.</summary>
    private static bool IsRecurrence(ForLoop loop) =>
        loop.Count is Constant { Integer: >= MinIterations and <= MaxIterations } && !Dependence.AreIndependent(loop)
        && !loop.Body.Descendants().Exists(node => node is Print or ProcedureCall or Check { Fault.IsFatal: true })
        && !(loop.Parent!.Loops().FirstOrDefault() is ForLoop outer && Dependence.AreIndependent(outer));

    private static bool IsCostly(Node node) => Effort.Of(node) >= Effort.Call;

    private static List<Stage> Stages(ForLoop loop)
    {
        List<Node> body = loop.Body.Nodes;
        HashSet<Node> free = [], costly = [];
        foreach (Node node in body)
        {
            bool isPlain = node.IsPure || node is Term or Check
                || (node is Access { Op: Op.Load, Buffer: { IsCell: false } buffer } && !loop.Body.Written.Contains(buffer));
            if (isPlain && Array.TrueForAll(node.Arguments, x => x.Parent != loop.Body || x == loop.Index || free.Contains(x)))
                free.Add(node);
            if (free.Contains(node) && (IsCostly(node) || Array.Exists(node.Arguments, costly.Contains)))
                costly.Add(node);
        }

        // The checks stay with the recurrence, unless they are free of it: they cost little there.
        Node[] effects = [.. body.Where(node => !node.IsPure && node.Op != Op.Load && !costly.Contains(node))];
        Node[] steps = Array.FindAll(effects, effect => effect is not Term);
        Stage core = new(loop, steps, costly.Contains, isSerial: true);
        bool IsHandedOn(Node value) => costly.Contains(value) || (!free.Contains(value) && (core.Nodes.Contains(value) || !value.IsPure));
        Stage after = new(loop, effects.Except(steps), IsHandedOn, isSerial: false);
        bool hasAfter = after.Nodes.Any(IsCostly);
        core = new(loop, hasAfter ? steps.Concat(after.Inputs.Except(costly)) : effects, costly.Contains, isSerial: true);
        IEnumerable<Node> wanted =
            core.Inputs.Concat(hasAfter ? after.Inputs : []).Concat(costly.Where(node => node.Kind == ValueKind.None));
        Stage before = new(loop, wanted.Where(costly.Contains), static _ => false, isSerial: false);
        return [.. before.Nodes.Count > 0 ? [before] : Array.Empty<Stage>(), core, .. hasAfter ? [after] : Array.Empty<Stage>()];
    }

    /// <summary>Some statements of the loop, with what they need from it.</summary>
    private sealed class Stage
    {
        /// <param name="loop">The recurrence.</param>
        /// <param name="roots">The statements.</param>
        /// <param name="isInput">Whether a value comes from an earlier stage.</param>
        /// <param name="isSerial">Whether this is what remains of the recurrence.</param>
        public Stage(ForLoop loop, IEnumerable<Node> roots, Predicate<Node> isInput, bool isSerial)
        {
            IsSerial = isSerial;
            Stack<Node> pending = new(roots);
            while (pending.TryPop(out Node? node))
            {
                if (!Nodes.Add(node))
                    continue;
                foreach (Node value in node.WithContents().SelectMany(each => each.Arguments))
                {
                    if (value.Parent != loop.Body || value == loop.Index)
                        continue;
                    if (isInput(value))
                        Inputs.Add(value);
                    else
                        pending.Push(value);
                }
            }
        }

        public HashSet<Node> Nodes { get; } = [];

        public HashSet<Node> Inputs { get; } = [];

        public bool IsSerial { get; }
    }
}
