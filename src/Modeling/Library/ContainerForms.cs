using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using static Catena.Modeling.Library.Overload;
using static Catena.Modeling.Syntax.StanType;

namespace Catena.Modeling.Library;

/// <summary>The forms for containers that do not follow from <see cref="Vectorisation"/>'s rules.</summary>
internal static class ContainerForms
{
    /// <summary>About how many operations a function of one vector or matrix has.</summary>
    private const int Weight = 200;

    public static IEnumerable<Overload> Overloads() =>
    [
        WithIntegers("bessel_first_kind", 0), WithIntegers("bessel_second_kind", 0), WithIntegers("binary_log_loss", 0),
        WithIntegers("modified_bessel_first_kind", 0), WithIntegers("modified_bessel_second_kind", 0), WithIntegers("lmgamma", 0),
        WithIntegers("falling_factorial", 1), WithIntegers("rising_factorial", 1), WithIntegers("ldexp", 1),
        OverVectors("softmax"), OverVectors("log_softmax"),
        Generic("fma", "T fma(T, T, T), for a vector, row vector or matrix, where any may be a real",
            t => t.Length == 3 && Shared(t) is { IsArray: false, Rank: > 0 } type ? type : null, c => Each(c, "fma", c.Arguments))
            with { Mapping = Mapping.Elementwise },
        Generic("student_t_qf", "student_t_qf(reals, reals, reals, reals), a vector unless all are scalars",
            t => t.Length != 4 || !t.All(x => x.Fits(Real) || Routines.IsReals(x)) ? null : t.All(x => x.Rank == 0) ? Real : Vector,
            c => Each(c, "student_t_quantile", c.Arguments)),
        Generic("log_mix", "real log_mix(sequence, sequence or array of vectors or row vectors)",
            t => t is [var a, var b] && Routines.IsReals(a) && (Routines.IsReals(b) || (b.ArrayRank == 1 && IsOfVectors(b))) ? Real : null,
            c => c.Call("log_mixture", c.Containers.As(c[0], Vector), c.Containers.As(c[1], Vector.ArrayOf(c[1].Rank - 1)))),
    ];

    public static bool IsOfVectors(StanType type) => type.Base is BaseType.Vector or BaseType.RowVector;

    /// <summary>The one type, of reals, that all the containers among these have; a real if there are none.</summary>
    public static StanType? Shared(StanType[] types) =>
        types.Select(type => type.Promoted).Where(type => type != Real).Distinct().ToArray() switch
        {
            [] => Real,
            [var type] when type.Base == BaseType.Real || type.Base == BaseType.Matrix || IsOfVectors(type) => type,
            _ => null,
        };

    /// <summary>A function of scalars, applied to each element.</summary>
    public static Operand Each(Invocation c, string function, Operand[] arguments) =>
        c.Containers.Map(c.Result, arguments, c.Site, x => c.Call(function, Array.ConvertAll(x, Operand.Scalar)).Value);

    /// <summary>A function of one vector or matrix, whose result has the given sizes, applied throughout the first argument.</summary>
    public static Operand Throughout(Invocation c, Node[] sizes, Func<Operand, Operand> function)
    {
        if (!c[0].Type.IsArray)
            return function(c[0]);
        Operand result =
            c.Containers.Allocate("results", c.Result, c.Containers.CheckedSizes([.. c[0].Sizes[..c.Result.ArrayRank], .. sizes], c.Site));
        Visit(result, c[0]);
        return result;

        void Visit(Operand to, Operand from)
        {
            if (from.Type.IsArray)
                c.Containers.Repeat(from.Sizes[0], [], Weight, i => Visit(c.Indexing.Element(to, i), c.Indexing.Element(from, i)));
            else
                c.Containers.Copy(to, function(from));
        }
    }

    private static Overload OverVectors(string name) => Generic(
        name, $"T {name}(T), for an array of vectors or row vectors", t => t is [{ IsArray: true } x] && IsOfVectors(x) ? x : null,
        c => Throughout(c, [c[0].Sizes[^1]], each => c.Call(name, each)));

    /// <summary>A vector, matrix or array of them, beside an array that has an integer for each of its elements.</summary>
    private static Overload WithIntegers(string name, int integers) => Generic(
        name, $"T {name}({(integers == 0 ? "array of int, T" : "T, array of int")}), with one integer for each element",
        t => t.Length == 2 && Shared([t[1 - integers]]) is { } x && x.Rank > x.ArrayRank && t[integers] == Int.ArrayOf(x.Rank) ? x : null,
        // An array and a matrix are stored in different orders, so elements are paired by their indices.
        c => Each(c, name, Array.ConvertAll(c.Arguments, x => new Operand(x.Type, x.Sizes, x.At))));
}
