using System.Reflection.Emit;
using Catena.Modeling.Ir;
using Catena.Modeling.Library;

namespace Catena.Modeling.Emission;

/// <summary>The values of a loop in one group of eight iterations.</summary>
internal sealed class LaneValues
{
    private readonly Linker linker;
    private readonly MethodLayout layout;
    private readonly ScalarEmitter scalars;
    private readonly LaneWriter writer;
    private readonly LanePlan plan;
    private readonly Dictionary<Node, Lanes> values;
    private readonly int ahead;

    /// <param name="linker">What the methods share.</param>
    /// <param name="layout">The procedure's.</param>
    /// <param name="scalars">The method's scalar code.</param>
    /// <param name="writer">Where vector code goes.</param>
    /// <param name="plan">The loop.</param>
    /// <param name="ahead">How many iterations the group is ahead of the loop's index.</param>
    /// <param name="invariants">The values from outside the loop that are in lanes already.</param>
    public LaneValues(
        Linker linker, MethodLayout layout, ScalarEmitter scalars, LaneWriter writer, LanePlan plan, int ahead,
        Dictionary<Node, Lanes> invariants)
    {
        (this.linker, this.layout, this.scalars, this.writer, this.plan, this.ahead) = (linker, layout, scalars, writer, plan, ahead);
        values = new(invariants);
        Memory = new LaneMemory(writer, scalars, plan, ahead, Of);
    }

    public LaneMemory Memory { get; }

    public Lanes Of(Node value)
    {
        if (values.TryGetValue(value, out Lanes? lanes))
            return lanes;
        if (value.Kind == ValueKind.Bool)
            return writer.BroadcastTruth(() => scalars.Push(value));
        Lanes first = writer.Broadcast(() =>
        {
            scalars.Push(value);
            writer.Il.Emit(OpCodes.Conv_R8);
        });
        return plan.StrideOf(value) == 0 ? first : first + writer.Numbers(ahead) * plan.StrideOf(value);
    }

    public void Bind(Node node, Lanes value) => values[node] = value;

    /// <summary>Emits a value that differs between lanes, or notes how to if it is used but once.</summary>
    public void Define(Node node, Lanes? mask) =>
        values[node] = layout.IsInlined(node) && node.IsPure ? Compute(node, mask) : Compute(node, mask).Kept();

    /// <summary>A sum or difference, fused with a product that nothing else uses.</summary>
    public Lanes Sum(Lanes first, Node second, bool subtract)
    {
        if (second.Op == Op.Negate && plan.IsVarying(second) && layout.IsInlined(second))
            return Sum(first, second[0], !subtract);
        if (IsFusable(second))
            return (subtract ? -Of(second[0]) : Of(second[0])).MultiplyAdd(Of(second[1]), first);
        return subtract ? first - Of(second) : first + Of(second);
    }

    private Lanes Compute(Node node, Lanes? mask)
    {
        if (node is Access load)
            return Memory.Load(load.Buffer, load[0], mask);
        Lanes[] x = Array.ConvertAll(node.Arguments, Of);
        return node.Op switch
        {
            Op.Add when IsFusable(node[0]) && !IsFusable(node[1]) => Sum(x[1], node[0], subtract: false),
            Op.Add or Op.Subtract => Sum(x[0], node[1], subtract: node.Op == Op.Subtract),

            // Adding zero turns −0, which no integer is, into 0.
            Op.Multiply when node.Kind == ValueKind.Int => x[0] * x[1] + 0,
            Op.Negate when node.Kind == ValueKind.Int => -x[0] + 0,
            Op.Multiply => x[0] * x[1],
            Op.Divide => x[0] / x[1],
            Op.Negate => -x[0],
            Op.Min => x[0].Call("MinNative", x[1]),
            Op.Max => x[0].Call("MaxNative", x[1]),
            Op.Less => x[0].Less(x[1]),
            Op.LessOrEqual => x[0].LessOrEqual(x[1]),
            Op.Equal => x[0].EqualTo(x[1]),
            Op.And => x[0] & x[1],
            Op.Or => x[0] | x[1],
            Op.Not => ~x[0],
            Op.Select => x[0].Select(x[1], x[2]),
            Op.ToReal or Op.ToInt => x[0],
            _ => Call(((Apply)node).Function, Array.ConvertAll(x, argument => argument.Kept()), mask),
        };
    }

    private Lanes Call(Primitive function, Lanes[] arguments, Lanes? mask)
    {
        bool isOneInstruction = function == Primitives.Abs || function == Primitives.Sqrt;
        if ((isOneInstruction || layout.FormOf(plan).InlinesFunctions) && LaneMath.Apply(function, arguments[0]) is { } elementary)
            return elementary;

        // Lanes that are masked off are given ones.
        for (int i = 0; i < arguments.Length; i++)
            writer.Store(lane => writer.PushScratch(i, lane), mask?.Select(arguments[i], writer.Constant(1)) ?? arguments[i]);
        writer.Il.Emit(OpCodes.Ldarg_0);
        writer.Il.Emit(OpCodes.Call, LaneRoutines.For(function, writer.Api, linker.IsDensity));
        return writer.Load(lane => writer.PushScratch(0, lane));
    }

    private bool IsFusable(Node node) => linker.IsDensity && node.Op == Op.Multiply && plan.IsVarying(node) && layout.IsInlined(node);
}
