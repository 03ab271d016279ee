namespace Catena.Modeling.Ir;

/// <summary>What the pure operations mean, for folding constants. Integer arithmetic wraps.</summary>
internal static class Arithmetic
{
    /// <summary>Division that cannot trap. A zero divisor is caught by a check, which the division may be moved ahead of.</summary>
    public static int Divide(int a, int b) => b == 0 ? 0 : b == -1 ? unchecked(-a) : a / b;

    public static int Remainder(int a, int b) => b is 0 or -1 ? 0 : a % b;

    public static double Evaluate(Op op, ValueKind kind, ReadOnlySpan<double> x) => op switch
    {
        Op.Less => Truth(x[0] < x[1]),
        Op.LessOrEqual => Truth(x[0] <= x[1]),
        Op.Equal => Truth(x[0] == x[1]),
        Op.And => Truth(x[0] != 0 && x[1] != 0),
        Op.Or => Truth(x[0] != 0 || x[1] != 0),
        Op.Not => Truth(x[0] == 0),
        Op.Select => x[0] != 0 ? x[1] : x[2],
        Op.ToReal or Op.Chain => x[0],
        Op.ToInt => (int)x[0],
        _ when kind == ValueKind.Int => OnIntegers(op, (int)x[0], (int)x[^1]),
        Op.Add => x[0] + x[1],
        Op.Subtract => x[0] - x[1],
        Op.Multiply => x[0] * x[1],
        Op.Divide => x[0] / x[1],
        Op.Negate => -x[0],
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };

    private static double Truth(bool holds) => holds ? 1 : 0;

    private static int OnIntegers(Op op, int a, int b) => op switch
    {
        Op.Add => unchecked(a + b),
        Op.Subtract => unchecked(a - b),
        Op.Multiply => unchecked(a * b),
        Op.Divide => Divide(a, b),
        Op.Remainder => Remainder(a, b),
        Op.Negate => unchecked(-a),
        Op.Min => Math.Min(a, b),
        Op.Max => Math.Max(a, b),
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };
}
