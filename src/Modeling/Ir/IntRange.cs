namespace Catena.Modeling.Ir;

/// <summary>Bounds on an integer, both included. <paramref name="MayWrap"/> marks the result of arithmetic that might overflow.</summary>
internal readonly record struct IntRange(long Low, long High, bool MayWrap = false)
{
    public static IntRange Any => new(int.MinValue, int.MaxValue);

    public static IntRange Of(Op op, Node[] arguments)
    {
        IntRange a = arguments[0].Range, b = arguments[^1].Range;
        return op switch
        {
            Op.Add => Exact(a.Low + b.Low, a.High + b.High),
            Op.Subtract => Exact(a.Low - b.High, a.High - b.Low),
            Op.Negate => Exact(-a.High, -a.Low),
            Op.Multiply => Exact(
                Math.Min(Math.Min(a.Low * b.Low, a.Low * b.High), Math.Min(a.High * b.Low, a.High * b.High)),
                Math.Max(Math.Max(a.Low * b.Low, a.Low * b.High), Math.Max(a.High * b.Low, a.High * b.High))),
            Op.Divide when a.Low >= 0 && b.Low > 0 => new(a.Low / b.High, a.High / b.Low),
            Op.Remainder when a.Low >= 0 && b.Low > 0 => new(0, b.High - 1),
            Op.Min => new(Math.Min(a.Low, b.Low), Math.Min(a.High, b.High)),
            Op.Max => new(Math.Max(a.Low, b.Low), Math.Max(a.High, b.High)),
            Op.Select => new(Math.Min(arguments[1].Range.Low, b.Low), Math.Max(arguments[1].Range.High, b.High)),
            Op.ToInt when arguments[0] is Access { Buffer.Memory: { } memory, Buffer.Space: Space.Constant } => memory.IntegerRange,
            Op.ToInt when arguments[0] is Access { Buffer.Space: Space.Rows } load => load.Buffer.Range,
            _ => Any,
        };
    }

    private static IntRange Exact(long low, long high) =>
        low >= int.MinValue && high <= int.MaxValue ? new(low, high) : Any with { MayWrap = true };
}
