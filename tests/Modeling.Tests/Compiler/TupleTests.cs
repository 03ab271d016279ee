using Catena.Modeling.Rows;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Compiler;

public class TupleTests
{
    private const string Nested = "data { array[2] tuple(int<lower=0>, tuple(matrix[1, 2], complex)) d; }";

    [Theory]
    [InlineData("tuple(real, complex) t = (1, 2); t.1 /= 2; print(t);", "(0.5,(2,0))")]
    [InlineData("int a = 1; real b = 2; (b, a) = (a, 7); print(a, b);", "71")]
    [InlineData("row_vector[2] v = [1, 2], w = [3, 4]; (v[1], w[:]) = (w[2], v); print(v, w);", "[4,2][1,2]")]
    [InlineData("tuple(real, real) t = (1, 2); t = (t.2, t.1); print(t);", "(2,1)")]
    [InlineData("array[2] tuple(int, real) a = {(2, 5), (1, 6.5)}; a[a[1].1] = (9, 8); a[1].2 += 1; print(a);", "[(2,6),(9,8)]")]
    [InlineData("array[2] tuple(int, real) a = {(1, 5), (2, 6)}; a[a[1].1] = (2, 8); print(a[{2, 1}], size(a));", "[(2,6),(2,8)]2")]
    [InlineData("tuple(int, real) s = (0, 0); for (t in rep_array((1, 0.5), 20)) s = (s.1 + t.1, s.2 + t.2); print(s);", "(20,10)")]
    [InlineData("for (i in 1:9) if (i > 7) print(i == 8 ? (1, 2.5) : (0.5, 3i));", "(1,(2.5,0)) (0.5,(0,3))")]
    [InlineData("real a; array[2] int b; complex c; (a, (b, c)) = (1, ({2, 3}, 4)); print(a, b, c, (5,).1);", "1[2,3](4,0)5")]
    [InlineData("print(append_array({(1, [1])}, reverse({(2.5, [2]), (3, [3])})));", "[(1,[1]),(3,[3]),(2.5,[2])]")]
    [InlineData("for (z in [[1, 2i], [3, 4]]) print(z);", "(1,0) (3,0) (0,2) (4,0)")]
    [InlineData("{ complex_vector[poisson_rng(50)] z; print(rows(get_real(z)) == rows(get_imag(z))); }", "1")]
    [InlineData("print(kind(1), kind(1.5), kind(2i), kind((1, 2)));", "1123")]
    [InlineData("print(csr_extract([[0, 5], [6, 0]]));", "([5,6],[2,1],[1,2,3])")]
    [InlineData("matrix[3, 2] a = [[1, 2], [3, 5], [7, 4]]; print(qr(a).1 * qr(a).2, qr_thin(a).1[1] * qr_thin(a).2);",
        "[[1,2],[3,5],[7,4]][1,2]")]
    [InlineData("tuple(matrix[1, 1], vector[1], matrix[2, 1]) d = svd([[3, 4]]); print(d.2, d.1 * d.3');", "[5][[0.6,0.8]]")]
    [InlineData("tuple(matrix[2, 2], vector[2]) d = eigendecompose_sym([[2, 1], [1, 2]]); print(d.2, prod(d.1[:, 1]));", "[1,3]-0.5")]
    [InlineData("print(symmetrize_from_lower_tri([[1, 9], [2i, 3]]), trace(add_diag([[1, 2]], 1i)));",
        "[[(1,0),(0,2)],[(0,2),(3,0)]](1,1)")]
    public void StatementsDoWhatStanSays(string code, string printed)
    {
        using TestModel model = new($$"""
            functions {
              int kind(real x) { return 1; }
              int kind(complex x) { return 2; }
              int kind(tuple(real, real) x) { return 3; }
              int kind(tuple(real, complex) x) { return 4; }
            }
            transformed data { {{code}} }
            """);
        Assert.Equal(printed, string.Join(' ', model.Printed));
    }

    [Fact]
    public void RecursionPassesValuesAndGradients()
    {
        using TestModel model = new("""
            functions {
              tuple(complex, vector) grow(tuple(complex, vector) t, int n) {
                if (n == 0) return t;
                return grow((t.1 * t.1, append_row(t.2, get_imag(t.1))), n - 1);
              }
            }
            parameters { real x; complex z; }
            model { tuple(complex, vector[3]) t = grow((z, [x]'), 2); target += get_real(t.1) + sum(t.2) + grow((2, [x]'), 0).2[1]; }
            """);
        Assert.Equal(-7 + (5 + 2 + 4) + 5, model.Evaluate(5, 1, 2).Value, 1e-12);
        model.AssertGradientAt([0.3, 0.5, -0.7]);
    }

    [Fact]
    public void SolversAndSumsPassThemOn()
    {
        using TestModel model = new("""
            functions {
              vector slope(real t, vector y, tuple(int, vector) rates, complex z) { return -rates.2[rates.1] * abs(z) * y; }
              real part(array[] real x, int from, int to, tuple(real, complex) t) { return sum(x) * t.1 * get_imag(t.2); }
            }
            parameters { vector[2] k; real x; }
            model {
              target += ode_rk45_tol(slope, [1]', 0, {1}, 1e-11, 1e-11, 10000, (2, k), x)[1, 1];
              target += reduce_sum(part, {1.0, 2.0}, 1, (2, x * 1i));
            }
            """);
        Assert.Equal(Math.Exp(-0.7 * 0.5) + 3, model.Evaluate(0.2, 0.7, 0.5).Value, 1e-9);
        model.AssertGradientAt([0.2, 0.7, 0.5]);
    }

    [Fact]
    public void ColumnsAreNamedAndOrderedAsInStan()
    {
        using TestModel model = new(
            Nested
                + "generated quantities { array[2] tuple(int, tuple(matrix[1, 2], complex)) t = d; complex_matrix[2, 1] z = [[1i], [2]]; }",
            """{"d": [{"1": 1, "2": {"1": [[2, 3]], "2": [4, 5]}}, {"2": {"2": [9, 10], "1": [[7, 8]]}, "1": 6}]}""");
        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 8, 9, 10], model.Draw()["t"]);
        Assert.Equal([0, 1, 2, 0], model.Draw()["z"]);
        Assert.Equal(
            ["t[1]:1", "t[1]:2:1[1,1]", "t[1]:2:1[1,2]", "t[1]:2:2.real", "t[1]:2:2.imag", "t[2]:1"],
            model.Model.Variables[0].Elements().Take(6));
        Assert.Equal(["z[1,1].real", "z[1,1].imag", "z[2,1].real", "z[2,1].imag"], model.Model.Variables[1].Elements());
    }

    [Fact]
    public void ConstrainedMembersStartWhereTheyAreTold()
    {
        using TestModel model = new("""
            parameters { array[2] tuple(vector<lower=[1, 10]'>[2], simplex[2]) t; complex_vector[1] z; }
            model { for (each in t) target += each.1' * each.2 * abs(z[1]); }
            """);
        double[] position = new double[8];
        model.Evaluator.Unconstrain(
            TestModel.Values("""{"t": [{"1": [2, 11], "2": [0.25, 0.75]}, {"1": [3, 12], "2": [0.5, 0.5]}], "z": [[3, 4]]}"""), position);
        Assert.Equal([2, 11, 0.25, 0.75, 3, 12, 0.5, 0.5], model.Draw(position)["t"].Select(x => Math.Round(x, 10)));
        Assert.Equal((8.75 + 7.5) * 5, model.Evaluator.LogDensityWithoutJacobian(position), 1e-10);
        model.AssertGradientAt(position);
    }

    [Theory]
    [InlineData("""[{"1": 1}, {"1": 1}]""", "'d.2.1' is missing")]
    [InlineData("""[{"1": 1}, {}]""", "'d.1' must be given once in each tuple")]
    [InlineData("""[{"1": 1, "1": 1}, {}]""", "'d.1' must be given once in each tuple")]
    [InlineData("""[{"1": 1}, 2]""", "holds both objects and numbers")]
    [InlineData("""[{"1": 1}, {"1": [1]}]""", "not rectangular")]
    [InlineData("""[{"1": 1}, {"1": -1}]""", "d.1[2] is -1, but must be at least 0")]
    [InlineData("[1, 2]", "a tuple is written in JSON as")]
    public void FaultyDataAreNamed(string value, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => new TestModel(Nested, $$"""{"d": {{value}}}""")).Message);

    [Theory]
    [InlineData("model { real x = (1, 2).3; }", "has no member 3")]
    [InlineData("model { real x = 1i; }", "is real, but the value is complex")]
    [InlineData("model { target += 1i; }", "only real values")]
    [InlineData("model { print(1i < 2); }", "does not apply to complex and int")]
    [InlineData("model { print((1, 2) + 1); }", "does not apply to tuple(int, int) and int")]
    [InlineData("model { real a; (a, a) = (1, 2); }", "assigned to twice")]
    [InlineData("model { int i; array[2] int a; (i, a[i]) = (1, 2); }", "cannot also be used in an index")]
    [InlineData("parameters { tuple(real, int) t; }", "cannot be an integer")]
    [InlineData("data { tuple(real, int) t; } model { t.1 = 2; }", "belongs to the data block")]
    public void FaultyProgramsAreRefused(string source, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => StanProgram.Parse(new SourceText("m.stan", source))).Message);

    [Fact]
    public void RowsAreNotSplit()
    {
        const string Source = "data { int N; vector[N] y; } parameters { real m; } model { target += m * (sum(y), 1).1 ^ 2; }";
        StanProgram program = StanProgram.Parse(new SourceText("m.stan", Source));
        Assert.Contains("tuples or complex numbers", Assert.Throws<InputException>(() => RowPlan.Of(program.Syntax, "N")).Message);
    }
}
