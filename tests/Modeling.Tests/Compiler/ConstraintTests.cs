using System.Globalization;
using System.Text.RegularExpressions;
using Catena.Modeling.Ir;
using Catena.Modeling.Text;
using MathNet.Numerics.LinearAlgebra;

namespace Catena.Modeling.Tests.Compiler;

public sealed class ConstraintTests
{
    /// <summary>A declaration of x, and the Stan condition on a 1-based element (i, j) for it to be one of the free ones.</summary>
    public static TheoryData<string, string> Types => new()
    {
        { "vector<lower=-2>[9]", "1" },
        { "vector<upper=3>[9]", "1" },
        { "matrix<lower=-1, upper=4>[3, 2]", "1" },
        {
            "vector<lower=[1, negative_infinity(), 0, negative_infinity(), 2]', "
                + "upper=[2, 1, positive_infinity(), positive_infinity(), 9]'>[5]",
            "1"
        },
        { "row_vector<offset=2, multiplier=3>[6]", "1" },
        { "ordered[7]", "1" },
        { "positive_ordered[3]", "1" },
        { "simplex[2]", "i < 2" },
        { "simplex[11]", "i < 11" },
        { "cholesky_factor_corr[2]", "i > j" },
        { "cholesky_factor_corr[6]", "i > j" },
        { "corr_matrix[5]", "i > j" },
        { "cholesky_factor_cov[5, 3]", "i >= j" },
        { "cov_matrix[2]", "i >= j" },
        { "cov_matrix[5]", "i >= j" },
        { "column_stochastic_matrix[3, 5]", "i < 3" },
        { "row_stochastic_matrix[3, 5]", "j < 5" },
    };

    public static TheoryData<string> AllTypes =>
    [
        .. Types.Select(row => (string)row[0]).Select(type => Regex.Replace(type, @"\[[^]]*\]'", "rep_array($0, 2)")),
        "sum_to_zero_vector[9]", "sum_to_zero_matrix[3, 6]", "unit_vector[6]",
    ];

    [Theory]
    [MemberData(nameof(Types))]
    public void TheJacobianIsTheDeterminantOfTheTransform(string type, string isFree)
    {
        using TestModel model = new($$"""
            parameters { {{type}} x; }
            generated quantities {
              vector[40] free;
              for (i in 1:rows(x)) for (j in 1:cols(x)) if ({{isFree}}) free[i + rows(x) * (j - 1)] = to_matrix(x)[i, j];
            }
            """);
        double[] point = TestModel.RandomPoint(model.Model.Dimension, 3);
        Vector<double> At(int coordinate, double shift) =>
            Vector<double>.Build.DenseOfEnumerable(
                model.Draw([.. point.Select((x, k) => k == coordinate ? x + shift : x)])["free"].Where(double.IsFinite));
        Matrix<double> jacobian = Matrix<double>.Build.DenseOfColumnVectors(point.Select((_, k) => (At(k, 1e-6) - At(k, -1e-6)) / 2e-6));
        TestModel.AssertClose(Math.Log(Math.Abs(jacobian.Determinant())), model.Evaluator.Sum(TermKinds.Jacobian, point), 1e-7);
    }

    [Theory]
    [MemberData(nameof(AllTypes))]
    public void ValuesMeetTheirConstraintAndMapBackWithTheRightGradient(string type)
    {
        using TestModel model = new($$"""
            parameters { array[2] {{type}} x; }
            transformed parameters { array[2] {{type}} checked = x; }
            model { for (k in 1:2) target += sin(cumulative_sum(to_vector(x[k])) + k); }
            """);
        double[] point = TestModel.RandomPoint(model.Model.Dimension, 4, radius: 2), back = new double[point.Length];
        model.AssertGradientAt(point, type);

        model.Evaluator.Unconstrain(
            TestModel.Values($"{{\"x\": {Json([.. model.Model.Variables[0].Shape], model.Draw(point)["x"])}}}"), back);
        Assert.All(model.Draw(point)["x"].Zip(model.Draw(back)["x"]), pair => TestModel.AssertClose(pair.First, pair.Second, 1e-9));
    }

    [Fact]
    public void SumToZeroCoordinatesAreOrthonormal()
    {
        using TestModel model = new("parameters { sum_to_zero_vector[9] v; sum_to_zero_matrix[3, 6] m; }");
        double[] point = TestModel.RandomPoint(8 + 10, 5);
        TestModel.AssertClose(point.Sum(x => x * x), model.Draw(point).Values.SelectMany(values => values).Sum(x => x * x), 1e-13);
    }

    [Theory]
    [InlineData("real<lower=0>", "-1", "x is -1, but must be at least 0")]
    [InlineData("matrix<upper=2>[2, 2]", "[[1, 3], [1, 1]]", "x[1,2] is 3, but must be at most 2")]
    [InlineData("simplex[2]", "[0.5, 0.6]", "its sum differs from 1 by 0.1")]
    [InlineData("simplex[2]", "[1.5, -0.5]", "element 2 is -0.5")]
    [InlineData("ordered[2]", "[2, 2]", "must increase")]
    [InlineData("positive_ordered[2]", "[-1, 2]", "must not be negative")]
    [InlineData("unit_vector[2]", "[1, 1]", "must be a unit vector")]
    [InlineData("sum_to_zero_vector[2]", "[1, 1]", "must sum to zero")]
    [InlineData("cov_matrix[2]", "[[1, 0.5], [0.4, 1]]", "must be symmetric")]
    [InlineData("cov_matrix[2]", "[[1, 2], [2, 1]]", "positive definite")]
    [InlineData("corr_matrix[2]", "[[1, 0], [0, 2]]", "the diagonal must be 1")]
    [InlineData("cholesky_factor_cov[2]", "[[1, 1], [0, 1]]", "lower triangular")]
    [InlineData("cholesky_factor_corr[2]", "[[1, 0], [1, 1]]", "each row must have length 1")]
    public void DataAndStartingValuesThatBreakAConstraintAreRefused(string type, string value, string message)
    {
        string json = $"{{\"x\": {value}}}";
        Assert.Contains(message, Assert.Throws<InputException>(() => new TestModel($"data {{ {type} x; }}", json)).Message);
        using TestModel model = new($"parameters {{ {type} x; }}");
        double[] position = new double[model.Model.Dimension];
        InputException failure = Assert.Throws<InputException>(() => model.Evaluator.Unconstrain(TestModel.Values(json), position));
        Assert.Contains(message, failure.Message);
    }

    [Fact]
    public void AStartingValueIsBoundedByAParameterThatWasNotGiven()
    {
        using TestModel model = new("parameters { real<lower=0> a; real<lower=a> b; }");
        double[] position = [Math.Log(2), 9];
        model.Evaluator.Unconstrain(TestModel.Values("""{"b": 5}"""), position);
        Assert.Equal([Math.Log(2), Math.Log(3)], position, (x, y) => Math.Abs(x - y) < 1e-15);
    }

    /// <summary>From values whose first index varies fastest.</summary>
    private static string Json(int[] shape, double[] values) => shape.Length == 0
        ? values[0].ToString(CultureInfo.InvariantCulture)
        : "[" + string.Join(',', Enumerable.Range(0, shape[0])
            .Select(i => Json(shape[1..], [.. values.Where((_, k) => k % shape[0] == i)]))) + "]";
}
