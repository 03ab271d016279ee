using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using static Catena.Modeling.Library.Overload;
using static Catena.Modeling.Syntax.StanType;

namespace Catena.Modeling.Library;

/// <summary>
/// The <c>_constrain</c>, <c>_jacobian</c> and <c>_unconstrain</c> functions, from <c>constraints.stan</c> and <c>transforms.stan</c>.
/// </summary>
internal static class Transforms
{
    public static IEnumerable<Overload> Overloads() =>
    [
        .. OfScalars("lower_bound", 2), .. OfScalars("upper_bound", 2),
        .. OfScalars("lower_upper_bound", 3), .. OfScalars("offset_multiplier", 3),
        .. Growing("ordered", "ordered", 0), .. Growing("positive_ordered", "positive_ordered", 0),
        .. Growing("unit_vector", "unit_vector", 0), .. Growing("simplex", "softmax_simplex", 1),
        .. Growing("sum_to_zero", "sum_to_zero_vector", 1), .. Growing("sum_to_zero", "sum_to_zero_matrix", 1, 1),
        .. Growing("stochastic_column", "stochastic_column", 1, 0), .. Growing("stochastic_row", "stochastic_row", 0, 1),
        .. Triangular("cholesky_factor_corr", 1, hasDiagonal: false), .. Triangular("corr_matrix", 1, hasDiagonal: false),
        .. Triangular("cholesky_factor_cov", 2, hasDiagonal: true), .. Triangular("cov_matrix", 1, hasDiagonal: true),
    ];

    private static Overload[] OfScalars(string name, int arity)
    {
        Overload Form(string suffix, Func<Invocation, Operand> lower) => Generic(
            name + suffix, $"T {name}{suffix}(T{string.Concat(Enumerable.Repeat(", T or real", arity - 1))})",
            t => t.Length == arity && ContainerForms.Shared(t) == t[0].Promoted ? t[0].Promoted : null, lower);
        Operand Value(Invocation c, int adds) =>
            ContainerForms.Each(c, $"{name}_value", [.. c.Arguments, Operand.Scalar(c.Builder.Int(adds))]);

        // Each element adds its Jacobian when it is computed, so that must happen exactly once.
        return
        [
            Form("_constrain", c => Value(c, 0)),
            Form("_jacobian", c => c.Containers.CopyOf(Value(c, 1))),
            Form("_unconstrain", c => ContainerForms.Each(c, $"{name}_to_free", c.Arguments)),
        ];
    }

    /// <summary>A vector or matrix that is larger than its free coordinates, by so much in each dimension.</summary>
    private static Overload[] Growing(string name, string stem, params int[] growth)
    {
        StanType type = growth.Length == 1 ? Vector : Matrix;
        return Structured(
            name, stem, type, type, 0,
            c => [.. c[0].Sizes[^growth.Length..].Select((size, d) => c.Builder.Add(size, c.Builder.Int(growth[d])))],
            (c, sizes) => [.. sizes.Select((size, d) => c.Containers.AsSize(c.Builder.Add(size, c.Builder.Int(-growth[d]))))]);
    }

    /// <summary>A matrix whose one or two sizes are given, with a free coordinate for each element of its lower triangle.</summary>
    private static Overload[] Triangular(string name, int givenSizes, bool hasDiagonal) => Structured(
        name, name, Vector, Matrix, givenSizes,
        c => [c[1].Value, c[givenSizes].Value],
        (c, sizes) =>
        {
            Builder b = c.Builder;
            Node rows = sizes[0], columns = sizes[1];
            if (givenSizes == 1)
                c.Containers.Match(rows, columns, c.Site, "the matrix must be square, but is {} by {}");
            else
                b.Check(
                    b.LessOrEqual(columns, rows), c.Site.Rejection("a Cholesky factor of {} rows cannot have {} columns"), rows, columns);
            Node above = b.Divide(b.Multiply(columns, b.Add(columns, b.Int(hasDiagonal ? -1 : 1))), b.Int(2));
            return [c.Containers.AsSize(b.Subtract(b.Multiply(rows, columns), above))];
        });

    private static Overload[] Structured(
        string name, string stem, StanType free, StanType value, int givenSizes,
        Func<Invocation, Node[]> valueSizes, Func<Invocation, Node[], Node[]> freeSizes)
    {
        Overload Form(string suffix, StanType from, StanType to, int integers, Func<Invocation, Operand> lower) => Generic(
            name + suffix, $"{to} {name}{suffix}({from}{string.Concat(Enumerable.Repeat(", int", integers))}), or arrays of them",
            t => t.Length == 1 + integers && t[0].Base == from.Base && t.Skip(1).All(size => size == Int)
                ? to.ArrayOf(t[0].ArrayRank)
                : null,
            lower);

        Operand Constrain(Invocation c, int adds)
        {
            Node[] sizes = c.Containers.CheckedSizes(valueSizes(c), c.Site);
            if (givenSizes > 0)
                c.Containers.Match(c[0].Sizes[^1], freeSizes(c, sizes)[0], c.Site, "the vector has size {}, but must have size {}");
            Operand[] rest = [.. sizes.Append(c.Builder.Int(adds)).Select(Operand.Scalar)];
            return ContainerForms.Throughout(c, sizes, x => c.Call($"{stem}_value", [c.Containers.Flattened(x, Vector), .. rest]));
        }

        Operand Unconstrain(Invocation c)
        {
            Node[] sizes = freeSizes(c, c[0].Sizes[^value.Rank..]);
            return ContainerForms.Throughout(c, sizes, x =>
            {
                x = c.Containers.Computed(x);
                c.Call($"{stem}_check", x);
                Operand flat = c.Call($"{stem}_to_free", x, Operand.Scalar(c.Containers.Length(sizes)));
                return free == Vector ? flat : c.Call("to_matrix", [flat, .. sizes.Select(Operand.Scalar)]);
            });
        }

        return
        [
            Form("_constrain", free, value, givenSizes, c => Constrain(c, 0)),
            Form("_jacobian", free, value, givenSizes, c => Constrain(c, 1)),
            Form("_unconstrain", value, free, 0, Unconstrain),
        ];
    }
}
