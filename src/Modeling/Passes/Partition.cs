using Catena.Modeling.Differentiation;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;
using Catena.Modeling.Text;

namespace Catena.Modeling.Passes;

/// <summary>
/// Turns a very long loop that only adds terms into <see cref="LoopParts"/>, and a short loop for the iterations left over. The number of
/// parts depends on the loop alone, so the number of cores changes no bit.
/// </summary>
/// <param name="compile">Makes code for a part, from its procedure and the buffer that is its input.</param>
internal sealed class Partition(Func<Procedure, Buffer, Executable> compile) : Rewriter(BuildMode.Optimising)
{
    /// <summary>About 25 microseconds.</summary>
    private const double PartEffort = 2e6;

    /// <summary>Each part has a gradient of its own to clear and add, which must cost little beside its work.</summary>
    private const double EffortPerInput = 100;

    private const int MinParts = 4, MaxParts = 128, Alignment = 2 * MachineState.LaneCount;

    private static readonly Fault Stopped = new(new SourceSpan(new SourceText("", ""), 0, 0), IsFatal: false, "a part of a loop failed");

    public static Block Run(Block root, Func<Procedure, Buffer, Executable> compile) =>
        root.Descendants().Exists(node => Plan(node) is not null) ? new Partition(compile).Rewrite(root) : root;

    protected override void Visit(Node node)
    {
        if (Plan(node) is not { } plan)
        {
            base.Visit(node);
            return;
        }

        Part part = new(plan);
        Buffer packed = Builder.Declare(new Buffer("packed", Space.Work, plan.Length));
        Buffer result = Builder.Declare(new Buffer("result", Space.Work, 1 + plan.Length));

        // A value that is only a partial derivative in the loop must not be given an adjoint here.
        Activity activity = new(part.Procedure.Body, part.Input);
        foreach ((int at, Node value) in plan.Values.Index())
        {
            Node number = Builder.Convert(Map(value), ValueKind.Real);
            Builder.Store(packed, Builder.Int(at), activity.IsActive(part.Loads[at]) ? number : Builder.Pure(Op.Chain, number));
        }

        foreach ((Buffer buffer, int start) in plan.Starts)
        {
            Builder.For(Builder.Int(buffer.Size), new LoopWrites([packed], IsComplete: true), i =>
                Builder.Store(packed, Builder.Add(i, Builder.Int(start)), Builder.Load(buffer, i)));
        }

        Kernel kernel = new(typeof(LoopParts), static (b, sizes) => [sizes[0], b.Add(sizes[0], b.Int(1))])
        {
            Hosted = new LoopParts(compile(part.Procedure, part.Input), plan.Parts),
        };
        Builder.Kernel(kernel, isReverse: false, [packed, result], Stopped, [Builder.Int(0), Builder.Int(0), Builder.Int(plan.Length)]);
        Builder.Term(Builder.Load(result, Builder.Int(0)), TermKinds.All);
        int done = plan.Parts * plan.Iterations, left = ((Constant)plan.Loop.Count).Integer - done;
        if (left == 0)
            return;
        Builder.For(Builder.Int(left), WritesOf(plan.Loop), i =>
        {
            Bind(plan.Loop.Index, Builder.Add(i, Builder.Int(done)));
            VisitBlock(plan.Loop.Body);
        });
    }

    private static Division? Plan(Node node)
    {
        if (node is not ForLoop { Count: Constant { Integer: var count and >= MinParts * Alignment } } loop || node.Parent!.Loops().Any())
            return null;
        List<Node> nodes = loop.Body.Descendants();
        double effort = nodes.Sum(each => Effort.Of(each) * Effort.Runs(each, node.Parent!));
        HashSet<Buffer> locals = loop.Body.AllLocals();
        if (effort < MinParts * PartEffort || !locals.IsSupersetOf(loop.Body.Written) || !nodes.TrueForAll(each => IsPlain(each, locals)))
            return null;
        Node[] values =
            [.. nodes.SelectMany(each => each.Arguments).Where(x => x is not Constant && !loop.Body.Contains(x.Parent)).Distinct()];
        Dictionary<Buffer, int> starts = [];
        long length = values.Length;
        foreach (Buffer buffer in nodes.SelectMany(each => each.Reads).Distinct().Where(each => each.Space != Space.Constant)
            .Except(locals))
        {
            starts[buffer] = (int)length;
            length += buffer.Size;
        }

        int parts = (int)Math.Min(Math.Min(MaxParts, count / Alignment), effort / Math.Max(PartEffort, EffortPerInput * length));
        return parts >= MinParts ? new Division(loop, parts, count / parts / Alignment * Alignment, values, starts, (int)length) : null;
    }

    private static bool IsPlain(Node node, HashSet<Buffer> locals) => node switch
    {
        Access { Op: Op.Load, Buffer: var buffer } =>
            buffer.Space is Space.Constant or Space.Input or Space.Work ? buffer.Size > 0 : buffer.IsCell && locals.Contains(buffer),
        Access access => access.Op != Op.Allocate,
        Check check => !check.Fault.IsFatal,
        _ => node.IsPure || node is Term or Branch or ForLoop,
    };

    /// <param name="Loop">The loop.</param>
    /// <param name="Parts">How many parts it has.</param>
    /// <param name="Iterations">In each.</param>
    /// <param name="Values">Those that it uses from outside, which come first in a part's input.</param>
    /// <param name="Starts">Where in that input the arrays that it reads are.</param>
    /// <param name="Length">Of the input.</param>
    private sealed record Division(ForLoop Loop, int Parts, int Iterations, Node[] Values, Dictionary<Buffer, int> Starts, int Length);

    /// <summary>The procedure for one part.</summary>
    private sealed class Part : Rewriter
    {
        private readonly Division plan;

        public Part(Division plan)
            : base(BuildMode.Optimising)
        {
            this.plan = plan;
            Input = new Buffer("packed", Space.Input, plan.Length);
            Loads = [.. plan.Values.Select((_, at) => Builder.Load(Input, Builder.Int(at)))];
            foreach ((Node value, Node load) in plan.Values.Zip(Loads))
                Bind(value, Builder.Convert(load, value.Kind));
            Node first = Builder.Multiply(Builder.Min(Builder.Argument, Builder.Int(plan.Parts - 1)), Builder.Int(plan.Iterations));
            Builder.For(Builder.Int(plan.Iterations), WritesOf(plan.Loop), i =>
            {
                Bind(plan.Loop.Index, Builder.Add(first, i));
                VisitBlock(plan.Loop.Body);
            });
            Procedure = new Procedure("part") { Body = Builder.Root };
        }

        public Buffer Input { get; }

        /// <summary>Of each of the values.</summary>
        public Node[] Loads { get; }

        public Procedure Procedure { get; }

        protected override void Visit(Node node)
        {
            if (node is Access { Op: Op.Load } load && plan.Starts.TryGetValue(load.Buffer, out int start))
                Bind(load, Builder.Load(Input, Builder.Add(Map(load[0]), Builder.Int(start))));
            else
                base.Visit(node);
        }
    }
}
