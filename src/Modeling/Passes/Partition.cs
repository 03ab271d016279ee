using Catena.Modeling.Differentiation;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;
using Catena.Modeling.Regrouping;
using Catena.Modeling.Text;

namespace Catena.Modeling.Passes;

/// <summary>
/// Turns a very long loop that only adds terms into <see cref="LoopParts"/>, and a short loop for the iterations left over. The number of
/// parts depends on the loop and its data alone, so the number of cores changes no bit.
/// </summary>
/// <param name="compile">Makes code for a part, from its procedure and the buffer that is its input.</param>
internal sealed class Partition(Func<Procedure, Buffer, Executable> compile) : Rewriter(BuildMode.Optimising)
{
    /// <summary>About 25 microseconds.</summary>
    private const double PartEffort = 2e6;

    /// <summary>Each part has a gradient of its own to clear and add, which must cost little beside its work.</summary>
    private const double EffortPerInput = 100;

    private const int MinParts = 4, MaxParts = 128, Alignment = 2 * MachineState.LaneCount;

    /// <summary>The most iterations that are looked at for the length of an inner loop.</summary>
    private const int MaxSamples = 1 << 14;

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

        // What the loop only compares, or uses as a partial derivative, must not be given an adjoint here.
        Activity activity = new(part.Procedure.Body, part.Input);
        foreach ((int at, Node value) in plan.Values.Index())
            Pack(Builder.Int(at), Builder.Convert(Map(value), ValueKind.Real), [part.Loads[at]]);
        foreach ((Buffer buffer, int start) in plan.Starts)
        {
            Builder.For(Builder.Int(buffer.Size), new LoopWrites([packed], IsComplete: true), i =>
                Pack(Builder.Add(i, Builder.Int(start)), Builder.Load(buffer, i), part.ElementLoads[buffer]));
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

        void Pack(Node at, Node number, List<Node> loads) =>
            Builder.Store(packed, at, loads.Exists(activity.IsActive) ? number : Builder.Pure(Op.Chain, number));
    }

    private static Division? Plan(Node node)
    {
        if (node is not ForLoop { Count: Constant { Integer: var count and >= MinParts * Alignment } } loop || node.Parent!.Loops().Any())
            return null;
        List<Node> nodes = loop.Body.Descendants();
        HashSet<Buffer> locals = loop.Body.AllLocals();
        if (!locals.IsSupersetOf(loop.Body.Written) || !nodes.TrueForAll(each => IsPlain(each, locals)))
            return null;
        double effort = count * EffortOf(loop.Body, Place.Of(loop));
        if (effort < MinParts * PartEffort)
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

    /// <summary>What one run of the block costs on average.</summary>
    private static double EffortOf(Block block, Place place) => block.Nodes.Sum(node =>
        Effort.Of(node) + node.Blocks.Sum(inner => EffortOf(inner, place)) * (node is ForLoop loop ? MeanCount(loop, place) : 1));

    /// <summary>The least that is certain, unless the data decide it. The upper bound of a ragged loop is far too high to go by.</summary>
    private static double MeanCount(ForLoop loop, Place place)
    {
        if (loop.Count is Constant || !place.IsKnown(loop.Count))
            return Math.Max(1, loop.Count.Range.Low);
        Func<int, double> count = place.Column(loop.Count);
        int samples = Math.Min(place.Rows, MaxSamples);
        return Enumerable.Range(0, samples).Average(i => Math.Max(0, count((int)((long)i * place.Rows / samples))));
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

        /// <summary>Of each of the arrays.</summary>
        public Dictionary<Buffer, List<Node>> ElementLoads { get; } = [];

        public Procedure Procedure { get; }

        protected override void Visit(Node node)
        {
            if (node is Access { Op: Op.Load } load && plan.Starts.TryGetValue(load.Buffer, out int start))
            {
                Bind(load, Builder.Load(Input, Builder.Add(Map(load[0]), Builder.Int(start))));
                ElementLoads.ListOf(load.Buffer).Add(Map(load));
            }
            else
            {
                base.Visit(node);
            }
        }
    }
}
