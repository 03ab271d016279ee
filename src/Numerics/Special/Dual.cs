namespace Catena.Numerics.Special;

/// <summary>A value and its derivative along one argument, so that a series or continued fraction yields both from one formula.</summary>
internal readonly record struct Dual(double Value, double Slope)
{
    public static implicit operator Dual(double constant) => new(constant, 0);

    public static Dual operator -(Dual a) => new(-a.Value, -a.Slope);

    public static Dual operator +(Dual a, Dual b) => new(a.Value + b.Value, a.Slope + b.Slope);

    public static Dual operator -(Dual a, Dual b) => new(a.Value - b.Value, a.Slope - b.Slope);

    public static Dual operator *(Dual a, Dual b) => new(a.Value * b.Value, a.Slope * b.Value + a.Value * b.Slope);

    public static Dual operator /(Dual a, Dual b)
    {
        double quotient = a.Value / b.Value;
        return new(quotient, (a.Slope - quotient * b.Slope) / b.Value);
    }

    public static Dual Log(Dual x) => new(Math.Log(x.Value), x.Slope / x.Value);

    public static Dual Log1p(Dual x) => new(SpecialFunctions.Log1p(x.Value), x.Slope / (1 + x.Value));

    public static Dual Exp(Dual x) => x.Through(Math.Exp(x.Value), Math.Exp(x.Value));

    public static Dual Expm1(Dual x) => x.Through(SpecialFunctions.Expm1(x.Value), Math.Exp(x.Value));

    public static Dual Sqrt(Dual x) => x.Through(Math.Sqrt(x.Value), 0.5 / Math.Sqrt(x.Value));

    /// <summary>The chain rule: a function of this number, given its value and derivative here.</summary>
    public Dual Through(double value, double derivative) => new(value, Slope == 0 ? 0 : Slope * derivative);
}
