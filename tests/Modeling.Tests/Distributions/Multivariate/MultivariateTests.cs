using Catena.Modeling.Models;
using static Catena.Modeling.Tests.Distributions.ReferenceTable;

namespace Catena.Modeling.Tests.Distributions.Multivariate;

public class MultivariateTests
{
    private const string Variables = """
        matrix[3, 3] L = [[exp(x[1]), 0, 0], [x[2], exp(x[3]), 0], [x[4], x[5], exp(x[6])]];
        matrix[3, 3] M = [[exp(x[7]), 0, 0], [x[8], exp(x[9]), 0], [x[10], x[11], exp(x[12])]];
        matrix[3, 3] S = L * L', W = M * M', C = diag_pre_multiply(inv_sqrt(diagonal(S)), L);
        vector[3] u = x[13:15], v = x[16:18], a = exp(v), p = softmax(u), c = cumulative_sum([v[1], a[2], a[3]]');
        matrix[2, 3] X = [u', v'];
        real s = x[19], nu = 2 + exp(x[20]);
        """;

    private static readonly ILookup<string, Row> Reference = Read("Distributions/Multivariate", ';').ToLookup(row => row.Subject);

    public static TheoryData<string> Expressions => [.. Reference.Select(rows => rows.Key)];

    /// <summary>Each expression has one ordinary point, and one far in the tails with a very large nu and a very narrow category.</summary>
    [Theory]
    [MemberData(nameof(Expressions))]
    public void ValuesAndGradientsMatchMpmath(string expression)
    {
        using IModelEvaluator model = Programs.Compile($"parameters {{ vector[20] x; }} model {{ {Variables} target += {expression}; }}");
        double[] gradient = new double[model.Dimension];
        foreach (Row row in Reference[expression])
        {
            AssertClose(row.Value, model.Evaluate(row.Arguments, gradient), 1e-11, 1e-3, $"{model.LastRejection} the value at {row}");
            for (int i = 0; i < gradient.Length; i++)
                AssertClose(row.Gradient[i], gradient[i], 1e-9, 1e-3 * row.Gradient.Max(Math.Abs), $"partial {i + 1} at {row}");
        }
    }

    [Theory]
    [InlineData("ordered_logistic_lpmf({1, 2} | [0, 1]', [1, t]')", "the cutpoints must increase, but cutpoint 2 is 0.5 after 1")]
    [InlineData("ordered_logistic_lpmf({1, to_int(8 * t)} | [0, 1]', [0, 1]')", "the category must be between 1 and 3, but is 4")]
    [InlineData("ordered_probit_lpmf(to_int(t) | 0, [0, 1]')", "the category must be between 1 and 3, but is 0")]
    [InlineData("wishart_lpdf(identity_matrix(2) | t, identity_matrix(2))", "the degrees of freedom must be above 1, but are 0.5")]
    [InlineData("inv_wishart_cholesky_lpdf([[1, t], [0, 1]] | 3, identity_matrix(2))", "must be lower triangular")]
    [InlineData("hmm_marginal([[0], [0]], [[1, 0], [t, 0]], [1, 0]')", "each row of the transition matrix must be a simplex")]
    public void ABadArgumentRejectsThePoint(string call, string message)
    {
        using IModelEvaluator model = Programs.Compile($"parameters {{ real t; }} model {{ target += {call}; }}");
        Assert.Equal(double.NegativeInfinity, model.Evaluate([0.5], new double[1]));
        Assert.Contains(message, model.LastRejection, StringComparison.Ordinal);
    }
}
