using Catena.Modeling.Checking;
using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using static Catena.Modeling.Library.Composites.PartwiseFunctions;
using static Catena.Modeling.Syntax.BinaryOperator;

namespace Catena.Modeling.Library.Composites;

/// <summary>The operators on complex values, and the functions that apply to each element of a complex container.</summary>
internal static class ComplexArithmetic
{
    public static IEnumerable<Overload> Overloads() =>
    [
        Overload.Exact("to_complex", [], StanType.Complex, c => Operand.Scalar(c.Builder.Real(0))),
        Overload.Exact("to_complex", [StanType.Real], StanType.Complex, c => c[0]),
        Overload.Generic("to_complex", "to_complex(T, T), of which one may be a scalar",
            t => t is [var a, var b] ? TypeRules.Of(ElementPower, a, b)?.AsComplex : null,
            c => Operand.Of(c.Result, [.. Enumerable.Range(0, 2).Select(i =>
                c.Containers.Map(c.Result.RealPart, c.Arguments, c.Site, x => x[i]))])),
        OfOne("get_real", type => type.RealPart, (_, z) => z.Parts[0]),
        OfOne("get_imag", type => type.RealPart, (_, z) => z.Parts[1]),
        OfOne("conj", type => type, (c, z) =>
            Operand.Of(z.Type, z.Parts[0], c.Containers.Map(z.Type.RealPart, [z.Parts[1]], c.Site, x => c.Builder.Negate(x[0])))),
        Form("abs", t => t is [{ IsComplex: true } z] ? z.RealPart : null, c => c.Call("complex_modulus", c[0].Parts)),
        Operator("add", Add), Operator("subtract", Subtract), Operator("multiply", Multiply), Operator("divide", Divide),
        Operator("elt_multiply", ElementMultiply), Operator("elt_divide", ElementDivide), Operator("pow", ElementPower),
        Operator("logical_eq", Equal), Operator("logical_neq", NotEqual),
    ];

    /// <summary>One or both of the two arguments are complex.</summary>
    public static Operand Operate(BinaryOperator binary, Invocation c)
    {
        StanType real = c.Result.RealPart;
        Operand OnReals(BinaryOperator each, Operand a, Operand b) => c.Lowerer.Operate(each, a, b, real, c.Site);
        Operand Part(int argument, int part) => c.Containers.As(c[argument], c[argument].Type.AsComplex).Parts[part];
        Operand OnParts(BinaryOperator each, int part) => OnReals(each, Part(0, part), Part(1, part));
        return binary switch
        {
            Add or Subtract => Operand.Of(c.Result, OnParts(binary, 0), OnParts(binary, 1)),
            Equal or NotEqual => OnReals(binary, OnReals(Multiply, OnParts(Equal, 0), OnParts(Equal, 1)), Operand.Scalar(c.Builder.Int(1))),
            Multiply or ElementMultiply => Product(c, (a, b) => OnReals(binary, a, b)),
            Divide when c[0].Rank > 0 && c[1].Rank > 0 => c.Call("mdivide_right", c.Arguments),
            Divide or ElementDivide when !c[1].Type.IsComplex => c[0].MapParts(c.Result, (part, _) => OnReals(ElementDivide, part, c[1])),
            Divide or ElementDivide => Each(c, "complex_quotient"),
            _ => Each(c, "complex_power"),
        };
    }

    /// <summary>Extends a product of real values to two arguments of which one or both are complex.</summary>
    public static Operand Product(Invocation c, Func<Operand, Operand, Operand> times)
    {
        (Operand a, Operand b) = (c.Containers.Computed(c[0]), c.Containers.Computed(c[1]));
        if (!a.Type.IsComplex || !b.Type.IsComplex)
            return a.Type.IsComplex ? a.MapParts(c.Result, (part, _) => times(part, b)) : b.MapParts(c.Result, (part, _) => times(a, part));
        Operand Combine(BinaryOperator sign, int first) =>
            c.Lowerer.Operate(sign, times(a.Parts[0], b.Parts[first]), times(a.Parts[1], b.Parts[1 - first]), c.Result.RealPart, c.Site);
        return Operand.Of(c.Result, Combine(Subtract, 0), Combine(Add, 1));
    }

    private static Overload Operator(string name, BinaryOperator binary) =>
        Form(name, t => t is [var a, var b] ? TypeRules.Of(binary, a, b) : null, c => Operate(binary, c));

    /// <summary>A function of any complex container, to which a real one is promoted.</summary>
    private static Overload OfOne(string name, Func<StanType, StanType> result, Func<Invocation, Operand, Operand> lower) => new(
        name, () => $"{name}(complex or a container of them)",
        t => t is [{ AsComplex: { IsComplex: true } z }] ? new Fit(result(z), Fit.Complex) : null,
        c => lower(c, c.Containers.As(c[0], c[0].Type.AsComplex)))
    {
        TakesComposites = true,
    };

    /// <summary>Applies a function of two complex numbers. The results are stored at once, since both parts come from one call.</summary>
    private static Operand Each(Invocation c, string function)
    {
        if (c.Result.Rank == 0)
            return c.Call(function, c.Arguments);
        Node[] sizes = c.Containers.Map(c.Result.RealPart, [.. c.Arguments.Select(each => each.Leaves.First())], c.Site, x => x[0]).Sizes;
        Operand result = Operand.FromLeaves(c.Result, type => c.Containers.Allocate(function, type, sizes));
        c.Containers.ForEach(result.Parts[0], [], at =>
        {
            Operand Element(Operand x) => x.Rank == 0 ? x
                : c.Indexing.Apply(x, Array.ConvertAll(at, Selection.Single), x.Type.IsComplex ? StanType.Complex : StanType.Real);
            foreach ((Operand place, Operand part) in result.Parts.Zip(c.Call(function, Element(c[0]), Element(c[1])).Parts))
                c.Builder.Store(place.Storage!.Buffer, place.Storage.IndexOf(at), part.Value);
        });
        return result;
    }
}
