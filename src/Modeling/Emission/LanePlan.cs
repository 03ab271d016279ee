using Catena.Modeling.Ir;
using Catena.Modeling.Passes;

namespace Catena.Modeling.Emission;

/// <summary>
/// Decides whether a loop runs eight iterations at a time, and which of its values then differ between lanes. The decision does not
/// depend on the processor, because it changes the order of sums.
/// </summary>
internal sealed class LanePlan
{
    private const int MinIterations = 5;

    /// <summary>The JIT stops optimising a method that is too long, and a loop in lanes cannot be split across methods.</summary>
    private const int MaxWeight = 900;

    private const long MaxStride = 1 << 26;

    private readonly HashSet<Node> varying = [];
    private readonly Dictionary<Node, int> strides = [];
    private readonly HashSet<Buffer> locals;

    private LanePlan(ForLoop loop)
    {
        Loop = loop;
        locals = loop.Body.AllLocals();
        strides[loop.Index] = 1;
    }

    public ForLoop Loop { get; }

    /// <summary>The outer cells that the loop sums into.</summary>
    public List<Buffer> Sums { get; } = [];

    /// <summary>About how many vector instructions the body takes.</summary>
    private int Weight { get; set; }

    public static LanePlan? For(ForLoop loop)
    {
        if (loop.Count.Range.High < MinIterations || !Dependence.AreIndependent(loop))
            return null;
        LanePlan plan = new(loop);
        return loop.Body.Descendants().TrueForAll(plan.Admit) && plan.Weight <= MaxWeight ? plan : null;
    }

    /// <summary>Whether the value needs a vector. Otherwise it is one scalar: its value in the first lane.</summary>
    public bool IsVarying(Node value) => varying.Contains(value);

    /// <summary>For an integer that is not varying, the step from one lane to the next.</summary>
    public int StrideOf(Node value) => strides.GetValueOrDefault(value);

    public bool IsUniform(Node value) => !IsVarying(value) && StrideOf(value) == 0;

    public bool IsPerLane(Buffer buffer) => buffer.IsCell && locals.Contains(buffer);

    private bool Admit(Node node)
    {
        Weight += node is Apply or Access { Op: Op.AddTo, Buffer.IsCell: false } ? 12 : 1;
        switch (node)
        {
            case Access { Op: Op.Load } load:
                if (IsPerLane(load.Buffer) || !IsUniform(load[0]))
                    varying.Add(load);
                return true;
            case Access { Buffer.IsCell: true } write when !IsPerLane(write.Buffer):
                if (!Sums.Contains(write.Buffer))
                    Sums.Add(write.Buffer);
                return write.Buffer.Kind == ValueKind.Real;
            case Access write:
                return write.Op == Op.AddTo ? write[1].Kind == ValueKind.Real : IsPerLane(write.Buffer) || !IsVarying(write[0]);
            case ForLoop inner:
                return IsUniform(inner.Count);
            case Branch or Check:
                return true;
            case { IsPure: true }:
                return Array.TrueForAll(node.Arguments, IsUniform) || AdmitStrided(node) || AdmitVarying(node);
            default:
                return false;
        }
    }

    private bool AdmitStrided(Node node)
    {
        if (node.Kind != ValueKind.Int || Array.Exists(node.Arguments, IsVarying))
            return false;
        long stride = node.Op switch
        {
            Op.Add => StrideOf(node[0]) + StrideOf(node[1]),
            Op.Subtract => StrideOf(node[0]) - StrideOf(node[1]),
            Op.Negate => -StrideOf(node[0]),
            Op.Multiply when node[1] is Constant factor => (long)StrideOf(node[0]) * factor.Integer,
            _ => MaxStride,
        };
        if (Math.Abs(stride) >= MaxStride)
            return false;
        strides[node] = (int)stride;
        return true;
    }

    /// <summary>Lanes hold integers as doubles, which is exact as long as nothing wraps or divides.</summary>
    private bool AdmitVarying(Node node)
    {
        varying.Add(node);
        return node.Kind != ValueKind.Int || node.Op switch
        {
            Op.Divide or Op.Remainder => false,
            Op.ToInt => node[0] is Access { Buffer.Kind: ValueKind.Int },
            _ => !node.Range.MayWrap,
        };
    }
}
