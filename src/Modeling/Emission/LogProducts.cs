using Catena.Modeling.Ir;
using Catena.Modeling.Library;

namespace Catena.Modeling.Emission;

/// <summary>
/// Logarithms that a loop in lanes only adds to the log density. It multiplies their arguments instead, and takes one logarithm at the
/// end. The product's exponent is kept apart, so it neither overflows nor underflows.
/// </summary>
internal sealed class LogProducts
{
    /// <summary>A shorter loop does not repay the last logarithm.</summary>
    private const int MinIterations = 24;

    /// <summary>Forming 1 + x for log1p(x) loses up to 1e-16 of the logarithm, which a large factor would magnify.</summary>
    private const double MaxFactor = 16;

    private readonly Dictionary<Node, List<Logarithm>> byWrite = [];
    private readonly HashSet<Node> taken = [];
    private readonly Dictionary<double, Product> products = [];
    private readonly LaneWriter writer;
    private readonly LanePlan plan;

    /// <summary>Finds the logarithms, and emits the start of their products.</summary>
    public LogProducts(LaneWriter writer, LanePlan plan, MethodLayout layout, bool isDensity)
    {
        (this.writer, this.plan) = (writer, plan);
        foreach (Access write in plan.Loop.Body.Descendants().OfType<Access>())
        {
            if (isDensity && plan.Loop.Count.Range.High >= MinIterations && write is { Op: Op.AddTo, Buffer.IsLogDensity: true })
                Collect(write, write[1], 1, layout);
        }
    }

    /// <summary>Whether the value is such a logarithm, and so counts as zero where it stands.</summary>
    public bool Takes(Node value) => taken.Contains(value);

    /// <summary>Emits the multiplications that go with an addition to the log density.</summary>
    public void Multiply(Access write, LaneValues values, Lanes? mask)
    {
        foreach ((Apply call, Product product) in byWrite.GetValueOrDefault(write) ?? [])
        {
            Lanes x = call.Function == Primitives.Log ? values.Of(call[0]) : values.Of(call[0]) + 1;
            (Lanes mantissa, Lanes exponent) = LaneMath.Split((mask?.Select(x, writer.Constant(1)) ?? x).Kept(), 1);
            (mantissa, Lanes carry) = LaneMath.Split((product.Mantissa.Value * mantissa).Kept(), 1, isOrdinary: true);
            product.Exponent.Set(product.Exponent.Value + (exponent + carry));
            product.Mantissa.Set(mantissa);
        }
    }

    /// <summary>Emits the addition of the products' logarithms, if the sum is the log density.</summary>
    public Lanes AddedTo(Buffer cell, Lanes sum) => !cell.IsLogDensity ? sum : products.Aggregate(sum, (total, each) =>
        (total + each.Value.Exponent.Value.MultiplyAdd(writer.Constant(LaneMath.Ln2), LaneMath.Log(each.Value.Mantissa.Value)) * each.Key)
        .Kept());

    private void Collect(Access write, Node value, double factor, MethodLayout layout)
    {
        if (value.Parent != write.Parent || !plan.IsVarying(value) || !layout.IsUsedOnce(value))
            return;
        if (value.Op is Op.Add or Op.Subtract)
        {
            Collect(write, value[0], factor, layout);
            Collect(write, value[1], value.Op == Op.Add ? factor : -factor, layout);
        }
        else if (value.Op == Op.Negate || (value.Op == Op.Multiply && value[1] is Constant))
        {
            Collect(write, value[0], factor * (value.Op == Op.Negate ? -1 : ((Constant)value[1]).Value), layout);
        }
        else if (value is Apply call && (call.Function == Primitives.Log || call.Function == Primitives.Log1p)
            && Math.Abs(factor) is > 0 and <= MaxFactor)
        {
            Product product =
                products.GetOrAdd(factor, () => new(writer.Variable(writer.Constant(1)), writer.Variable(writer.Constant(0))));
            byWrite.ListOf(write).Add(new Logarithm(call, product));
            taken.Add(call);
        }
    }

    private sealed record Logarithm(Apply Call, Product Product);

    private sealed record Product(LaneVariable Mantissa, LaneVariable Exponent);
}
