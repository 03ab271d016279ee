using Catena.Modeling.Checking;
using Catena.Modeling.Data;
using Catena.Modeling.Models;
using static Catena.Modeling.Tests.Distributions.ReferenceTable;

namespace Catena.Modeling.Tests.Distributions;

public class DistributionTests
{
    private const double Inf = double.PositiveInfinity;

    private static readonly ILookup<(string Function, int Arity), Row> Reference =
        Read("Distributions", ',').ToLookup(row => (row.Subject, row.Arguments.Length));

    public static TheoryData<string, int> Functions => Programs.Cases(Reference.Select(rows => rows.Key));

    /// <summary>Only Wiener's forms have more than five arguments, and they share their code for containers with its shortest.</summary>
    public static TheoryData<string, int> VectorisedFunctions =>
        Programs.Cases(Reference.Select(rows => rows.Key).Where(key => key.Arity <= 5));

    [Theory]
    [MemberData(nameof(Functions))]
    public void ValuesAndGradientsMatchMpmath(string function, int arity)
    {
        using IModelEvaluator model = Programs.Function(function, arity);
        double[] gradient = new double[arity];
        Assert.All(Reference[(function, arity)], row =>
        {
            // A density's terms may cancel, as they do in Stan, so a result near zero is allowed a small absolute error.
            // So is an unnormalised tail, which is an integral.
            double floor = FunctionNames.IsDensity(function) || FunctionNames.Suffix(function) == "_unnorm" ? 1e-3 : 0;
            AssertClose(row.Value, model.Evaluate(row.Arguments, gradient), 1e-11, floor, $"{function}{row}");
            for (int i = 0; i < arity; i++)
                AssertClose(row.Gradient[i], gradient[i], 1e-9, floor + 1e-60, $"partial {i + 1} of {function}{row}");
        });

        // No argument may be NaN.
        foreach (int i in Enumerable.Range(0, arity))
        {
            double[] point = [.. Reference[(function, arity)].First().Arguments];
            point[i] = double.NaN;
            model.Evaluate(point, gradient);
            Assert.Contains("but is nan", model.LastRejection, StringComparison.OrdinalIgnoreCase);
        }
    }

    /// <summary>
    /// Eleven elements make one full set of lanes and a partial one. The variate and the integers are data, as in real models.
    /// </summary>
    [Theory]
    [MemberData(nameof(VectorisedFunctions))]
    public void ContainersGiveTheSumOrProductOfTheirElements(string function, int arity)
    {
        const int Count = 11;
        bool isProduct = FunctionNames.Suffix(function) == "_cdf";
        Row[] usable = [.. Reference[(function, arity)].Where(row => Math.Abs(row.Value) is > 1e-20 and < 1e4)];
        Row[] rows = [.. Enumerable.Range(0, Count).Select(i => usable[i % usable.Length])];
        int[] places = [.. Enumerable.Range(0, arity)], integers = [.. places.Where(i => Programs.TakesInteger(function, arity, i))];
        int[] free = [.. places.Skip(arity > 1 ? 1 : 0).Except(integers)];
        var data = places.Except(free)
            .ToDictionary(i => $"x{i}", i => new DataValue([Count], [.. rows.Select(row => row.Arguments[i])], null));
        using IModelEvaluator model = Programs.Compile(
            $$"""
            data { {{string.Concat(places.Except(free).Select(i => $"array[{Count}] {(integers.Contains(i) ? "int" : "real")} x{i};"))}} }
            parameters { {{string.Concat(free.Select(i => $"vector[{Count}] x{i};"))}} }
            model { target += {{Programs.Call(function, places.Select(i => $"x{i}"))}}; }
            """,
            new DataSet("data", data));

        double total = isProduct ? rows.Aggregate(1.0, (product, row) => product * row.Value) : rows.Sum(row => row.Value);
        double[] gradient = new double[model.Dimension];
        AssertClose(total, model.Evaluate([.. free.SelectMany(i => rows.Select(row => row.Arguments[i]))], gradient), 1e-10, 0, function);
        double[] expected = [.. free.SelectMany(i => rows.Select(row => row.Gradient[i] * (isProduct ? total / row.Value : 1)))];
        for (int i = 0; i < expected.Length; i++)
            AssertClose(expected[i], gradient[i], 1e-9, isProduct ? 1e-3 * total : 1e-3, $"partial {i} of {function}");
    }

    [Theory]
    [InlineData("binomial_logit_lpmf(1 | 1, t)", 1221.56, 0, 0)]
    [InlineData("binomial_logit_lpmf(0 | 1, t)", 820.362, -820.362, -1)]
    [InlineData("binomial_lpmf(1 | 1, t)", 1, 0, 1)]
    [InlineData("binomial_lpmf(0 | 4, t)", 0, 0, -4)]
    [InlineData("binomial_lpmf(0 | 0, t)", 0.5, 0, 0)]
    [InlineData("binomial_lcdf(0 | 4, t)", 0, 0, -4)]
    [InlineData("bernoulli_logit_lpmf(1 | t)", 25, -1.3887943864867583e-11, 1.3887943864771146e-11)]
    [InlineData("bernoulli_lpmf(0 | t)", 0, 0, -1)]
    [InlineData("bernoulli_lpmf(1 | t)", 1, 0, 1)]
    [InlineData("normal_lcdf(0 | t, 1)", 40, -804.6084420137538, -40.02496884720726)]
    [InlineData("normal_lcdf(positive_infinity() | t, t)", 2, 0, 0)]
    [InlineData("poisson_lpmf(0 | t)", 0, 0, -1)]
    [InlineData("poisson_lcdf(0 | t)", 0, 0, -1)]
    [InlineData("poisson_log_lpmf(0 | t)", -Inf, 0, 0)]
    [InlineData("beta_lpdf(0 | 1, t)", 1, 0, 1)]
    [InlineData("beta_lpdf(1 | t, 1)", 1, 0, 1)]
    [InlineData("weibull_lpdf(0 | 1, t)", 1, 0, -1)]
    [InlineData("chi_square_lpdf(t | 2)", 0, -0.6931471805599453, -0.5)]
    [InlineData("gumbel_cdf(0 | t, 1)", 900, 0, 0)]
    [InlineData("uniform_lpdf(1 | 0, t)", 1, 0, -1)]
    [InlineData("pareto_lpdf(1 | 1, t)", 1, 0, 1)]
    [InlineData("pareto_type_2_lpdf(1 | 1, 1, t)", 1, 0, 1)]
    [InlineData("student_t_qf(t, 1, 0, 1)", 0.5, 0, Math.PI)]
    [InlineData("von_mises_lpdf(0 | 0, t)", 0, -1.8378770664093453, 1)]
    [InlineData("skew_double_exponential_lcdf(t | 0, 1, 0.25)", 0, -1.3862943611198906, 1.5)]
    [InlineData("wiener_lcdf_unnorm(positive_infinity(), 1, 0.2, t, 0)", 0.25, -1.3862943611198906, 4)]
    [InlineData("wiener_lccdf_unnorm(0.1, 1, 0.2, t, 0, 0, 0.1, 0.3)", 0.25, -1.3862943611198906, 4)]
    [InlineData("ordered_logistic_lpmf(1 | t, rep_vector(0, 0))", 3, 0, 0)]
    [InlineData("ordered_probit_lpmf(1 | t, rep_vector(0, 0))", 3, 0, 0)]
    [InlineData("hmm_marginal([[t, t], [2000, 2000]], [[1, 0], [0.5, 0.5]], [1, 0]')", -3, -6, 2)]
    [InlineData("hmm_marginal(rep_matrix(t, 2, 0), [[1, 0], [0.5, 0.5]], [1, 0]')", -3, 0, 0)]
    [InlineData("dirichlet_multinomial_lpmf({0, 0} | [t, 2]')", 2, 0, 0)]
    [InlineData("multi_student_t_lpdf(rep_array([t, 1]', 0) | 3, [t, 0]', identity_matrix(2))", 2, 0, 0)]
    [InlineData("ordered_logistic_glm_lpmf(2 | rep_matrix(1, 0, 1), [t]', [0, 1]')", 2, 0, 0)]
    public void BoundariesAndCasesThatPeersGotWrong(string call, double at, double value, double slope)
    {
        using IModelEvaluator model = Programs.Compile($"parameters {{ real t; }} model {{ target += {call}; }}");
        double[] gradient = new double[1];
        AssertClose(value, model.Evaluate([at], gradient), 1e-13, value == 0 ? 1e-2 : 0, call);
        AssertClose(slope, gradient[0], 1e-12, 0, $"gradient of {call}");
    }

    [Theory]
    [InlineData("lognormal_lpdf", 0.0, 0.0, 1.0)]
    [InlineData("inv_gamma_lpdf", -1.0, 2.0, 1.0)]
    [InlineData("weibull_lpdf", 0.0, 2.0, 1.0)]
    [InlineData("weibull_lpdf", -1.0, 0.5, 1.0)]
    [InlineData("pareto_lpdf", -1.0, 2.0, 1.0)]
    [InlineData("uniform_lpdf", 1.5, 0.0, 1.0)]
    [InlineData("bernoulli_lpmf", 1.0, 0.0)]
    [InlineData("binomial_lpmf", 2.0, 3.0, 1.0)]
    [InlineData("beta_binomial_lpmf", 9.0, 3.0, 1.0, 1.0)]
    [InlineData("discrete_range_lpmf", 9.0, 1.0, 3.0)]
    [InlineData("skew_normal_lpdf", Inf, 0.0, 1.0, 0.0)]
    [InlineData("exp_mod_normal_lpdf", -Inf, 0.0, 1.0, 1.0)]
    [InlineData("poisson_lpmf", 2.0, 0.0)]
    [InlineData("poisson_lpmf", 2.0, Inf)]
    [InlineData("poisson_log_lpmf", 2.0, Inf)]
    public void AnImpossibleValueHasZeroDensityAndIsNotRejected(string function, params double[] arguments)
    {
        using IModelEvaluator model = Programs.Function(function, arguments.Length);
        Assert.Equal((-Inf, null), (model.Evaluate(arguments, new double[arguments.Length]), model.LastRejection));
    }

    [Theory]
    [InlineData("normal", -Inf, Inf, 0.5, 2.0)]
    [InlineData("lognormal", 0, Inf, 0.5, 2.0)]
    [InlineData("student_t", -Inf, Inf, 3.0, 0.5, 2.0)]
    [InlineData("cauchy", -Inf, Inf, 0.5, 2.0)]
    [InlineData("double_exponential", -Inf, Inf, 0.5, 2.0)]
    [InlineData("logistic", -Inf, Inf, 0.5, 2.0)]
    [InlineData("gumbel", -Inf, Inf, 0.5, 2.0)]
    [InlineData("exponential", 0, Inf, 2.0)]
    [InlineData("gamma", 0, Inf, 0.5, 2.0)]
    [InlineData("inv_gamma", 0, Inf, 0.5, 2.0)]
    [InlineData("weibull", 0, Inf, 0.5, 2.0)]
    [InlineData("pareto", 0.5, Inf, 0.5, 2.0)]
    [InlineData("beta", 0, 1, 0.5, 0.7)]
    [InlineData("uniform", -Inf, 3, 0.5, 2.0)]
    [InlineData("frechet", 0, Inf, 0.5, 2.0)]
    [InlineData("rayleigh", 0, Inf, 2.0)]
    [InlineData("pareto_type_2", 0.5, Inf, 0.5, 2.0, 3.0)]
    [InlineData("skew_normal", -Inf, Inf, 0.5, 2.0, 3.0)]
    [InlineData("exp_mod_normal", -Inf, Inf, 0.5, 2.0, 3.0)]
    [InlineData("skew_double_exponential", -Inf, Inf, 0.5, 2.0, 0.3)]
    [InlineData("von_mises", -Math.PI, Inf, 0.0, 2.0)]
    [InlineData("discrete_range", int.MinValue, int.MaxValue, -2.0, 5.0)]
    [InlineData("bernoulli", -1, 1, 0.3)]
    [InlineData("binomial", -1, 5, 5.0, 0.3)]
    [InlineData("beta_binomial", int.MinValue, int.MaxValue, 5.0, 0.5, 2.0)]
    [InlineData("poisson", -1, int.MaxValue, 2.0)]
    [InlineData("neg_binomial", -1, int.MaxValue, 0.5, 2.0)]
    public void AtTheEndsOfTheSupportATailIsCertainOrImpossibleAndFlat(string family, double bottom, double top, params double[] parameters)
    {
        foreach ((string suffix, double atBottom, double atTop) in new[] { ("_lcdf", -Inf, 0), ("_lccdf", 0, -Inf), ("_cdf", 0.0, 1.0) })
        {
            using IModelEvaluator model = Programs.Function(family + suffix, parameters.Length + 1);
            double[] gradient = new double[parameters.Length + 1];
            foreach ((double variate, double expected) in new[] { (bottom, atBottom), (top, atTop) })
            {
                // A count has no top; the largest int only comes close.
                double value = model.Evaluate([variate, .. parameters], gradient);
                Assert.Equal((suffix, expected, null), (suffix, value < -1e9 ? -Inf : value, model.LastRejection));
                if (double.IsFinite(expected))
                {
                    Assert.All(gradient[1..], partial =>
                        Assert.True(partial == 0, $"{family}{suffix} at {variate} has the partial {partial}"));
                }
            }
        }
    }

    [Theory]
    [InlineData("chi_square_lcdf", "the degrees of freedom must be positive", 1.0, -3.0)]
    [InlineData("gamma_lccdf", "the variate must not be negative", -1.0, 1.0, 1.0)]
    [InlineData("binomial_lpmf", "the variate must be between 0 and 3, but is 4", 4.0, 3.0, 0.5)]
    [InlineData("beta_proportion_lpdf", "the mean must be strictly between 0 and 1", 0.5, 1.0, 2.0)]
    [InlineData("neg_binomial_2_lpmf", "the mean must be positive", 1.0, 0.0, 2.0)]
    [InlineData("uniform_lpdf", "the lower bound must be below the upper bound", 1.0, 1.0, 1.0)]
    [InlineData("hypergeometric_lpmf", "the variate must be between 2 and 4, but is 1", 1.0, 5.0, 4.0, 3.0)]
    [InlineData("wiener_lpdf", "the variate must be above the non-decision time 0.3", 0.2, 1.0, 0.3, 0.5, 0.0)]
    [InlineData("pareto_type_2_lpdf", "the variate must be at least 2", 1.0, 2.0, 1.0, 1.0)]
    public void ABadArgumentIsRejectedByItsOwnName(string function, string message, params double[] arguments)
    {
        using IModelEvaluator model = Programs.Function(function, arguments.Length);
        Assert.Equal(-Inf, model.Evaluate(arguments, new double[arguments.Length]));
        Assert.Contains($"{function}: {message}", model.LastRejection, StringComparison.Ordinal);
    }
}
