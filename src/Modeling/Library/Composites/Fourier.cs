using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Modeling.Library.Composites;

/// <summary>The discrete Fourier transforms. The inverse is the transform with the real and imaginary parts exchanged, scaled.</summary>
internal static class Fourier
{
    private static readonly Kernel Transform = new(typeof(FourierTransform), static (b, n) =>
    [
        b.Multiply(n[0], n[1]),
        b.Multiply(n[0], n[1]),
        b.Multiply(n[0], b.Add(b.Add(n[1], n[1]), b.Int(FourierTransform.WorkPerRow))),
    ]);

    public static IEnumerable<Overload> Overloads()
    {
        StanType vector = StanType.Vector.AsComplex, matrix = StanType.Matrix.AsComplex;
        return
        [
            Overload.Exact("fft", [vector], vector, c => OfColumns(c, c[0])),
            Overload.Exact("fft2", [matrix], matrix, c => OfColumns(c, c.Algebra.Transpose(OfColumns(c, c.Algebra.Transpose(c[0]))))),
            Overload.Exact("inv_fft", [vector], vector, c => Inverse(c, "fft")),
            Overload.Exact("inv_fft2", [matrix], matrix, c => Inverse(c, "fft2")),
        ];
    }

    private static Operand OfColumns(Invocation c, Operand z)
    {
        Builder b = c.Builder;
        Node[] sizes = [z.Sizes[0], z.Rank == 1 ? b.Int(1) : z.Sizes[1]];
        c.Containers.CheckedSizes([sizes[0], b.Add(b.Add(sizes[1], sizes[1]), b.Int(FourierTransform.WorkPerRow))], c.Site);
        Storage result = c.Algebra.Run(Transform, z.Parts, sizes, null);
        Operand From(Node start) => c.Containers.View(result.Buffer, start, z.Type.RealPart, z.Sizes);
        return Operand.Of(z.Type, From(result.Start!), From(b.Add(result.Start!, c.Containers.Length(sizes))));
    }

    private static Operand Inverse(Invocation c, string forward)
    {
        static Operand Exchanged(Operand z) => Operand.Of(z.Type, z.Parts[1], z.Parts[0]);
        Operand count = Operand.Scalar(c.Containers.Length(c[0].Sizes));
        return c.Lowerer.Operate(BinaryOperator.Divide, Exchanged(c.Call(forward, Exchanged(c[0]))), count, c.Result, c.Site);
    }
}
