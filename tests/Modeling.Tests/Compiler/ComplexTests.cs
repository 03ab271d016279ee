using System.Numerics;

namespace Catena.Modeling.Tests.Compiler;

public class ComplexTests
{
    private static readonly Complex W = new(0.7, -1.3);

    private static readonly (string Code, Func<Complex, Complex> Twin)[] Scalars =
    [
        ("z * w - z", z => z * W - z), ("w / z + 2 / z", z => W / z + 2 / z), ("-z ^ w", z => -Complex.Pow(z, W)),
        ("pow([z, w], 2)[1]", z => z * z), ("conj(proj(z))", Complex.Conjugate),
            ("polar(abs(z), arg(z)) + norm(z)", z => z + z * Complex.Conjugate(z)),
        ("exp(z)", Complex.Exp), ("log(z)", Complex.Log), ("log10(z)", z => Complex.Log(z) / Math.Log(10)), ("sqrt(z)", Complex.Sqrt),
        ("sin(z)", Complex.Sin), ("cos(z)", Complex.Cos), ("tan(z)", Complex.Tan),
        ("sinh(z)", Complex.Sinh), ("cosh(z)", Complex.Cosh), ("tanh(z)", Complex.Tanh),
        ("asin(z)", Complex.Asin), ("acos(z)", Complex.Acos), ("atan(z)", Complex.Atan),
        ("asinh(z)", z => Complex.Log(z + Complex.Sqrt(z * z + 1))),
        ("acosh(z)", z => Complex.Log(z + Complex.Sqrt(z + 1) * Complex.Sqrt(z - 1))),
        ("atanh(z)", z => (Complex.Log(1 + z) - Complex.Log(1 - z)) / 2),
        ("[z, w] * [w, z]'", z => 2 * z * W), ("prod([[z, 1], [w, 2]]) + sum(rep_array(z, 9))", z => 2 * z * W + 9 * z),
        ("([1, z] / [[z, 0], [w, 1]])[1]", z => (1 - z * W) / z), ("(z == w) + 2 * (z != 1) + 4 * (z == z)", _ => 6),
        ("dot_product([z], [w])", z => Complex.Conjugate(z) * W), ("dot_self([z, 1])", z => Complex.Conjugate(z) * z + 1),
    ];

    [Fact]
    public void FunctionsOfANumberAgreeWithThePlatformInEveryQuadrant()
    {
        using TestModel model = new($$"""
            parameters { complex z; }
            transformed parameters {
              complex w = 0.7 - 1.3i;
              array[{{Scalars.Length}}] complex f = { {{string.Join(", ", Scalars.Select(each => each.Code))}} };
            }
            model { for (i in 1:size(f)) target += sin(i) * get_real(f[i]) + cos(i) * get_imag(f[i]); }
            """);
        for (int seed = 0; seed < 24; seed++)
        {
            double[] z = TestModel.RandomPoint(2, seed, 2), f = model.Draw(z)["f"];
            foreach ((int i, (string code, Func<Complex, Complex> twin)) in Scalars.Index())
                AssertClose(twin(new Complex(z[0], z[1])), f, i, code);
            model.AssertGradientAt(z);
        }
    }

    [Fact]
    public void EdgesAreThoseOfC()
    {
        using TestModel model = new("""
            transformed data { print(
                sqrt(to_complex(-4, 0)), sqrt(conj(-4)), sqrt(0i), (1e200 + 1e200i) / 1e200i, 0i ^ 0, tanh(1e3 + 0i)); }
            """);
        Assert.Equal("(0,2)(0,-2)(0,0)(1,-1)(1,0)(1,0)", Assert.Single(model.Printed));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(8, 3)]
    [InlineData(13, 2)]
    public void FourierTransformsAreTheSumsThatDefineThem(int n, int k)
    {
        using TestModel model = new($$"""
            parameters { complex_matrix[{{n}}, {{k}}] a; }
            transformed parameters { complex_matrix[{{n}}, {{k}}] f = fft2(a); }
            model { target += abs(f) + get_imag(inv_fft(a[:, 1]))[1] + get_real(fft(get_real(a[:, 1])))[{{n}}]; }
            generated quantities { real error = max(abs(inv_fft2(f) - a)); }
            """);
        double[] point = TestModel.RandomPoint(2 * n * k, 3);
        Dictionary<string, double[]> draw = model.Draw(point);
        for (int i = 0; i < n * k; i++)
        {
            Complex sum = Enumerable.Range(0, n * k).Aggregate(Complex.Zero, (total, j) => total + Element(draw["a"], j)
                * Complex.FromPolarCoordinates(1, -Math.Tau * ((double)(i % n * (j % n)) / n + (double)(i / n * (j / n)) / k)));
            AssertClose(sum, draw["f"], i, "fft2");
        }

        Assert.InRange(draw["error"][0], 0, 1e-13);
        model.AssertGradientAt(point);
    }

    /// <summary>
    /// Each is tried on random matrices, and on the zero, the cyclic and the all-ones matrix, which stall plain iterations.
    /// </summary>
    [Theory]
    [InlineData(4, "complex_matrix[4, 4], complex_matrix[4, 4]", "complex_schur_decompose(a)",
        "abs(d.1 * d.2 * conj(d.1') - a) + abs(d.2[2, 1]) + abs(d.2[4, 3]) + abs(d.2[4, 1])", "abs(diagonal(d.2))")]
    [InlineData(4, "complex_matrix[4, 4], complex_vector[4]", "eigendecompose(get_real(a))",
        "abs(get_real(a) * d.1 - diag_post_multiply(d.1, d.2))", "get_imag(d.2[1] + d.1[1, 2]) + abs(d.2[2]) + abs(d.1[2, 1])")]
    [InlineData(4, "complex_matrix[4, 4], complex_vector[4]", "eigendecompose_sym(a + conj(a'))",
        "abs(diag_post_multiply(d.1, d.2) * conj(d.1') - a - conj(a'))", "get_real(d.2[1] + d.1[2, 3])")]
    [InlineData(3, "complex_matrix[3, 3], vector[3], complex_matrix[4, 3]", "svd(a)",
        "abs(diag_post_multiply(d.1, d.2) * conj(d.3') - a) + max(abs(conj(d.3') * d.3 - diag_matrix([1, 1, 1]'))) + (d.2[1] < d.2[2])",
        "d.2[1] + abs(d.1[1, 2]) + abs(d.3[2, 3])")]
    public void DecompositionsRebuildTheirMatrixAndHaveGradients(int rows, string members, string call, string error, string term)
    {
        using TestModel model = new($$"""
            parameters { complex_matrix[{{rows}}, 4] a; }
            transformed parameters { tuple({{members}}) d = {{call}}; }
            model { target += {{term}}; }
            generated quantities { real error = sum({{error}}); }
            """);
        int count = 4 * rows;
        double[] Real(Func<int, bool> isOne) => [.. Enumerable.Range(0, 2 * count).Select(i => i < count && isOne(i) ? 1.0 : 0)];
        double[][] random = [.. Enumerable.Range(0, 5).Select(seed => TestModel.RandomPoint(2 * count, seed))];
        foreach (double[] point in random.Concat([Real(_ => false), Real(_ => true), Real(i => (i % rows + 1) % 4 == i / rows)]))
            Assert.InRange(model.Draw(point)["error"][0], 0, 1e-12);
        Array.ForEach(random, point => model.AssertGradientAt(point));
    }

    private static Complex Element(double[] columns, int i) => new(columns[2 * i], columns[2 * i + 1]);

    private static void AssertClose(Complex expected, double[] columns, int i, string what) =>
        TestModel.AssertClose(0, (Element(columns, i) - expected).Magnitude / Math.Max(1, expected.Magnitude), 1e-12, what);
}
