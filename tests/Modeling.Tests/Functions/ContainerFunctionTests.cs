using Catena.Modeling.Tests.Compiler;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Functions;

public sealed class ContainerFunctionTests
{
    /// <summary>Any value as a matrix, so that one comparison serves them all.</summary>
    private const string Functions = """
        functions {
          matrix laid(real x) { return [[x]]; }
          matrix laid(vector x) { return to_matrix(x); }
          matrix laid(row_vector x) { return to_matrix(x); }
          matrix laid(matrix x) { return x; }
          matrix laid(array[] real x) { return to_matrix(to_vector(x)); }
          matrix laid(array[,] real x) { return to_matrix(x); }
          matrix laid(array[] matrix x) { return x[size(x)]; }
          matrix laid(array[] vector x) {
            matrix[rows(x[1]), size(x)] y;
            for (j in 1:size(x)) y[:, j] = x[j];
            return y;
          }
          real weighed(matrix x) { return sin(linspaced_row_vector(size(x), 1, size(x) + 1)) * to_vector(x); }
        }
        """;

    public static TheoryData<string> GroupNames => [.. ContainerCases.Groups.Keys];

    /// <summary>
    /// A transform's name, its arguments beyond the free coordinates x, how many those are, and as many that fix its value y.
    /// </summary>
    internal static (string Name, string Arguments, int Length, string Coordinates)[] Jacobians { get; } =
    [
        ("lower_bound_jacobian", "x, 1", 2, "y"), ("upper_bound_jacobian", "x, [1, 2]'", 2, "y"),
        ("lower_upper_bound_jacobian", "x, -1, 3", 2, "y"), ("offset_multiplier_jacobian", "x, 1, 3", 2, "y"),
        ("ordered_jacobian", "x", 3, "y"), ("positive_ordered_jacobian", "x", 3, "y"),
            ("simplex_jacobian", "{x[:2], x[3:]}", 4, "append_row(y[1, :2], y[2, :2])"),
        ("stochastic_column_jacobian", "to_matrix(x, 2, 2)", 4, "y[:2]"), ("stochastic_row_jacobian", "to_matrix(x, 1, 3)", 3, "y[:, :3]"),
        ("cholesky_factor_corr_jacobian", "x, 3", 3, "[y[2, 1], y[3, 1], y[3, 2]]"),
            ("corr_matrix_jacobian", "x, 3", 3, "[y[2, 1], y[3, 1], y[3, 2]]"),
        ("cholesky_factor_cov_jacobian", "x, 2, 2", 3, "[y[1, 1], y[2, 1], y[2, 2]]"),
            ("cov_matrix_jacobian", "x, 2", 3, "[y[1, 1], y[2, 1], y[2, 2]]"),
    ];

    /// <summary>These have no determinant; the terms that they add are the reference manual's.</summary>
    internal static (string Call, double Added)[] OtherJacobians { get; } =
        [("unit_vector_jacobian([3, 4]')", -12.5), ("sum_to_zero_jacobian([3, 4]')", 0)];

    [Theory]
    [MemberData(nameof(GroupNames))]
    public void CallsHaveTheirValueAndGradient(string group)
    {
        string[][] cases = Array.ConvertAll(ContainerCases.Groups[group], each => each.Split(" => "));
        const string Locals = "matrix[3, 3] S = add_diag(M * M', 1), L = cholesky_decompose(S);";
        using TestModel model = new($$"""
            {{Functions}}
            parameters { real a; real b; vector[3] u; vector[3] v; matrix[3, 3] M; matrix[5, 3] T; real which; }
            model {
              {{Locals}}
              {{string.Join('\n', cases.Select((each, i) => $"if (which == {i}) target += weighed(laid({each[0]}));"))}}
            }
            generated quantities {
              {{Locals}}
              vector[{{cases.Length}}] gap, weight;
              {{string.Join('\n', cases.Select((each, i) => $"gap[{i + 1}] = max(abs(laid({each[0]}) - laid({each[1]})));"))}}
              {{string.Join('\n', cases.Select((each, i) => $"weight[{i + 1}] = weighed(laid({each[1]}));"))}}
            }
            """);
        double[] point = ContainerCases.Point;
        Dictionary<string, double[]> draw = model.Draw([.. point, 0]);
        Assert.All(cases.Index(), each =>
        {
            string call = each.Item[0];
            TestModel.AssertClose(0, draw["gap"][each.Index], 1e-11, call);
            (double value, double[] gradient) = model.Evaluate([.. point, each.Index]);
            TestModel.AssertClose(draw["weight"][each.Index], value, 1e-11, call);
            for (int i = 0; i < point.Length; i++)
            {
                double At(double shift) => model.Evaluate([.. point.Select((x, k) => k == i ? x + shift : x), each.Index]).Value;
                TestModel.AssertClose((At(1e-6) - At(-1e-6)) / 2e-6, gradient[i], 1e-6, $"coordinate {i} of {call}");
            }

            // A routine that left anything in its workspace's adjoints would give another gradient the second time.
            Assert.Equal(gradient, model.Evaluate([.. point, each.Index]).Gradient);
        });
    }

    [Fact]
    public void TransformsAddTheLogDeterminantOfTheirJacobian()
    {
        Assert.All(Jacobians, each =>
        {
            string call = $"{each.Name}({each.Arguments})", plain = call.Replace("_jacobian", "_constrain", StringComparison.Ordinal);
            using TestModel model = new($$"""
                parameters { vector[{{each.Length}}] x; }
                transformed parameters { real unused = size({{call}}) + size({{plain}}); }
                generated quantities { vector[{{each.Length}}] z =
                    to_vector({{each.Coordinates.Replace("y", plain, StringComparison.Ordinal)}}); }
                """);
            double[] point = TestModel.RandomPoint(each.Length, 1);
            double[] At(int i, double shift) => model.Draw([.. point.Select((x, k) => k == i ? x + shift : x)])["z"];
            double determinant = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build
                .DenseOfColumns(point.Select((_, i) => At(i, 1e-6).Zip(At(i, -1e-6), (up, down) => (up - down) / 2e-6))).Determinant();
            TestModel.AssertClose(Math.Log(Math.Abs(determinant)), model.Evaluate(point).Value, 1e-8, call);
            model.AssertGradientAt(point, call);
        });
        Assert.All(OtherJacobians, each =>
        {
            using TestModel model = new($"transformed parameters {{ real first = {each.Call}[1]; }}");
            Assert.Equal(each.Added, model.Evaluate().Value);
        });
    }

    [Theory]
    [InlineData("csr_matrix_times_vector(1, 2, x, {1, 3}, {1, 3}, x)", "the column index 3 is out of range")]
    [InlineData("csr_matrix_times_vector(2, 2, x, {1, 2}, {1, 9, 3}, x)", "must not decrease")]
    [InlineData("csr_matrix_times_vector(1, 2, x, {1, 2}, {1, 4}, x)", "the last row start must be 3")]
    [InlineData("csr_matrix_times_vector(1, 2, x, {1, 2}, {0, 3}, x)", "must start at 1")]
    [InlineData("matrix_exp([x'])", "must be square")]
    [InlineData("cov_matrix_constrain(x, 2)", "must have size 3")]
    [InlineData("hypergeometric_3F2(x, x, 0.5)", "must have size 3")]
    public void WrongSizesAndIndicesAreReportedBeforeSampling(string call, string message) => Assert.Contains(
        message, Assert.Throws<InputException>(() =>
        {
            using TestModel model = new($"parameters {{ vector[2] x; }} model {{ target += {call}; }}");
        }).Message);

    [Fact]
    public void AResultMayBeAssignedToItsOwnArgument()
    {
        using TestModel model = new("""
            parameters { vector[9] start; }
            generated quantities { vector[9] x = start; x = sort_desc(x); }
            """);
        double[] point = TestModel.RandomPoint(9, 1);
        Assert.Equal(point.OrderDescending(), model.Draw(point)["x"]);
    }

    [Fact]
    public void EmptyContainersGiveEmptyResults()
    {
        string[] calls =
        [
            "eigenvectors_sym(e)", "qr_Q(e)", "qr_thin_R(e)", "svd_U(e)", "matrix_exp(e)", "generalized_inverse(e)", "chol2inv(e)",
            "matrix_power(e, 2)", "mdivide_left_spd(e, e)", "csr_extract_w(e)", "sort_asc(to_vector(e))", "linspaced_vector(0, 1, 2)",
            "gp_matern32_cov(to_array_1d(e), 1, 1)", "ordered_constrain(to_vector(e))", "simplex_unconstrain([1]')",
        ];
        string terms = string.Concat(calls.Select(call => $"target += 1 + size({call}) + sum({call});"));
        using TestModel model = new($"parameters {{ matrix[0, 0] e; }} model {{ {terms} }}");
        Assert.Equal(calls.Length, model.Evaluate().Value);
    }
}
