namespace Catena.Modeling.Tests.Compiler;

/// <summary>A number with its derivative in one direction.</summary>
internal readonly record struct Dual(double Value, double Slope = 0)
{
    public static implicit operator Dual(double value) => new(value);

    public static Dual operator +(Dual a, Dual b) => new(a.Value + b.Value, a.Slope + b.Slope);

    public static Dual operator -(Dual a, Dual b) => new(a.Value - b.Value, a.Slope - b.Slope);

    public static Dual operator *(Dual a, Dual b) => new(a.Value * b.Value, a.Slope * b.Value + a.Value * b.Slope);

    public static Dual operator /(Dual a, Dual b) => new(a.Value / b.Value, (a.Slope - a.Value / b.Value * b.Slope) / b.Value);

    public Dual Exp => new(Math.Exp(Value), Math.Exp(Value) * Slope);

    public Dual Log => new(Math.Log(Value), Slope / Value);

    public Dual Sin => new(Math.Sin(Value), Math.Cos(Value) * Slope);

    public Dual Sqrt => new(Math.Sqrt(Value), 0.5 * Slope / Math.Sqrt(Value));
}

/// <summary>Any Stan value, plainly: a scalar, or a list of values. A matrix is a list of rows.</summary>
internal sealed record Tensor(Dual Scalar, Tensor[] Items)
{
    public int Int => (int)Scalar.Value;

    public IEnumerable<Dual> Leaves => Items?.SelectMany(item => item.Leaves) ?? [Scalar];

    public Dual Sum => Leaves.Aggregate((Dual)0, (a, b) => a + b);

    public Tensor Transposed => Of(Items[0].Items.Select((_, j) => Of(Items.Select(row => row.Items[j]))));

    public static implicit operator Tensor(Dual scalar) => new(scalar, null);

    public static Tensor Of(IEnumerable<Tensor> items) => new(default, [.. items]);

    public static Tensor Number(double value) => new Dual(value);

    /// <summary>Element by element, repeating a scalar.</summary>
    public static Tensor Zip(Tensor a, Tensor b, Func<Dual, Dual, Dual> f) => (a.Items ?? b.Items) is { } items
        ? Of(items.Select((_, i) => Zip(a.Items?[i] ?? a, b.Items?[i] ?? b, f)))
        : f(a.Scalar, b.Scalar);

    public static Tensor Dot(Tensor a, Tensor b) => Zip(a, b, (x, y) => x * y).Sum;

    public Tensor Map(Func<Dual, Dual> f) => Zip(this, this, (x, _) => f(x));
}
