namespace Catena.Modeling.Emission;

/// <summary>
/// An expression over eight lanes of doubles. Using it emits its code again, once for each of the processor's vectors that make up
/// the lanes; <see cref="Kept"/> computes it once. A truth value has all bits set or none.
/// </summary>
/// <param name="writer">Where the code goes.</param>
/// <param name="push">Emits code that pushes the given part.</param>
internal sealed class Lanes(LaneWriter writer, Action<int> push)
{
    public LaneWriter Writer { get; } = writer;

    public static Lanes operator +(Lanes a, Lanes b) => a.Call("op_Addition", b);

    public static Lanes operator -(Lanes a, Lanes b) => a.Call("op_Subtraction", b);

    public static Lanes operator *(Lanes a, Lanes b) => a.Call("op_Multiply", b);

    public static Lanes operator /(Lanes a, Lanes b) => a.Call("op_Division", b);

    public static Lanes operator -(Lanes a) => a.Call("op_UnaryNegation");

    public static Lanes operator &(Lanes a, Lanes b) => a.Call("op_BitwiseAnd", b);

    public static Lanes operator |(Lanes a, Lanes b) => a.Call("op_BitwiseOr", b);

    public static Lanes operator ~(Lanes a) => a.Call("op_OnesComplement");

    public static Lanes operator +(Lanes a, double b) => a + a.Writer.Constant(b);

    public static Lanes operator -(Lanes a, double b) => a - a.Writer.Constant(b);

    public static Lanes operator *(Lanes a, double b) => a * a.Writer.Constant(b);

    public void Push(int part) => push(part);

    public Lanes Kept() => Writer.Variable(this).Value;

    public Lanes Less(Lanes other) => Call("LessThan", other);

    public Lanes LessOrEqual(Lanes other) => Call("LessThanOrEqual", other);

    public Lanes EqualTo(Lanes other) => Call("Equals", other);

    /// <summary>This times <paramref name="factor"/> plus <paramref name="addend"/>, rounded once.</summary>
    public Lanes MultiplyAdd(Lanes factor, Lanes addend) => Call("FusedMultiplyAdd", factor, addend);

    /// <summary>Chooses by this truth value.</summary>
    public Lanes Select(Lanes whenTrue, Lanes whenFalse) => Writer.Select(this, whenTrue, whenFalse);

    /// <summary>The vector method of that name, on this and the other operands.</summary>
    public Lanes Call(string name, params Lanes[] others) => Writer.Call(name, [this, .. others]);
}
