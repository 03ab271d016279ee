using Catena.Modeling.Ir;
using Catena.Modeling.Passes;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Modeling.Regrouping;

/// <summary>A value of a place as a sum of products, opened far enough that the real data are all in the weights.</summary>
internal sealed class LinearForm
{
    private const int MaxSums = 256;

    private readonly Place place;
    private readonly DataProducts products;
    private int opened;

    public LinearForm(Place place, Node value, DataProducts products)
    {
        (this.place, this.products) = (place, products);
        Open(Product.One, value);
    }

    /// <summary>No two have the same factors.</summary>
    public List<Product> Summands { get; } = [];

    /// <summary>Summands that are an element of a data matrix times a vector: the routine's call, and a weight for each column.</summary>
    public List<(KernelCall Call, Func<int, double>[] Weights)> Products { get; } = [];

    /// <summary>Values that the sum is made of, such that it is not finite unless they are.</summary>
    public HashSet<Node> Parts { get; } = [];

    public static bool IsSum(Place place, Factor factor) => factor is { IsDivisor: false, Value.Op: Op.Add or Op.Subtract }
        && place.Holds(factor.Value);

    private void Open(Product outer, Node value)
    {
        Parts.Add(value);
        Product product = outer.Times(place, value);
        if (Array.FindAll(product.Factors, IsWorthOpening) is [Factor sum] && opened++ < MaxSums)
        {
            product = product.Without(sum);
            Parts.Add(sum.Value);
            Open(product, sum.Value[0]);
            Open(sum.Value.Op == Op.Add ? product : product.Negated(), sum.Value[1]);
        }
        else if (product.Factors is [Factor only] && CallFor(only) is { } call)
        {
            (Func<int, double> at, PinnedMemory matrix) = (place.Column(only.Value[0]), call.Operands[0]!.Memory!);
            (int start, int rows, int columns) = (((Constant)call[0]).Integer, ((Constant)call[3]).Integer, ((Constant)call[4]).Integer);
            Products.Add((call, [.. Enumerable.Range(0, columns).Select(column =>
                (Func<int, double>)(row => product.Weight(row) * matrix.Span[start + (int)at(row) + column * rows]))]));
        }
        else if (Summands.FindIndex(other => other.Factors.SequenceEqual(product.Factors)) is var same and >= 0)
        {
            Func<int, double> earlier = Summands[same].Weight;
            Summands[same] = product with { Weight = row => earlier(row) + product.Weight(row) };
        }
        else
        {
            Summands.Add(product);
        }
    }

    /// <summary>A sum of parameters alone, even of indexed ones, serves as it is.</summary>
    private bool IsWorthOpening(Factor factor) => IsSum(place, factor) && Slice.Of(place, [factor.Value]) is { } slice
        && (slice.Inputs.Any(input => input.Kind == ValueKind.Real)
            || slice.Nodes.Any(node => CallFor(new Factor(node, false)) is not null));

    private KernelCall? CallFor(Factor factor) => factor is { IsDivisor: false, Value: Access load } && place.Holds(load)
        && place.IsKnown(load[0]) ? products.Behind(load) : null;
}

/// <summary>Finds the products of a data matrix and a vector that are too wide to have been written out.</summary>
internal sealed class DataProducts(Block root)
{
    private readonly ProgramOrder order = new(root);

    private readonly List<KernelCall> calls =
    [
        .. root.Descendants().OfType<KernelCall>().Where(call => call.Method.DeclaringType == typeof(MatrixProduct)
            && call.Operands is [{ Space: Space.Constant }, _, { Space: Space.Work }]
            && call.Arguments is [Constant, _, Constant { Integer: 0 }, Constant, Constant, Constant { Integer: 1 }]),
    ];

    /// <summary>The call whose result the load reads, if its vector is still as it was.</summary>
    public KernelCall? Behind(Access load) => calls.Find(call =>
        call.Operands[2] == load.Buffer && order.IsFinal(load.Buffer, call, call.Parent!)
        && load.StatementIn(call.Parent!) is { } reader && order.Precedes(call, reader)
        && !order.IsWritten(call.Operands[1]!, call, reader));
}
