using System.Reflection;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Ir;

/// <summary>A static method from doubles to a double, which generated code calls. One that draws takes the stream first.</summary>
internal sealed class Primitive(string name, Delegate function)
{
    public delegate double Draw0(ref Rng rng);

    public delegate double Draw1(ref Rng rng, double a);

    public delegate double Draw2(ref Rng rng, double a, double b);

    /// <summary>One if its argument depends on what is being differentiated, and otherwise zero. Differentiation settles it.</summary>
    public static Primitive Varies { get; } = new("varies", static (double _) => 0.0);

    public string Name { get; } = name;

    public MethodInfo Method => function.Method;

    public bool IsRandom => function is Draw0 or Draw1 or Draw2;

    public int Arity => function switch
    {
        Draw0 => 0,
        Draw1 or Func<double, double> => 1,
        Draw2 or Func<double, double, double> => 2,
        _ => 3,
    };

    public double Evaluate(ReadOnlySpan<double> x) => function switch
    {
        Func<double, double> unary => unary(x[0]),
        Func<double, double, double> binary => binary(x[0], x[1]),
        _ => ((Func<double, double, double, double>)function)(x[0], x[1], x[2]),
    };
}
