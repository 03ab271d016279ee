using System.Globalization;
using Catena.Modeling.Tests.Compiler;

namespace Catena.Modeling.Tests.Functions;

/// <summary>Holds functions of scalars, and their partials, against mpmath.</summary>
public sealed class ScalarFunctionTests
{
    private static readonly ILookup<string, double[][]> Reference =
        File.ReadLines(Path.Combine(AppContext.BaseDirectory, "Functions", "reference.csv"))
            .Select(line => line.Split(';')).ToLookup(cells => cells[0], cells => Array.ConvertAll(cells[1..], Numbers));

    internal static string[] Calls => [.. Reference.Select(group => group.Key)];

    [Fact]
    public void ValuesAndPartialsMatchMpmath()
    {
        using TestModel model = Choosing(Calls);
        List<string> faults = [];
        foreach ((int which, string call) in Calls.Index())
        {
            foreach (double[][] row in Reference[call])
            {
                (double value, double[] gradient) = model.Evaluate([.. row[0], .. new double[4 - row[0].Length], which, 0]);
                if (!double.IsFinite(row[1][0]))
                    value = model.Evaluate([.. row[0], .. new double[4 - row[0].Length], which, 1]).Value * double.PositiveInfinity;
                string at = $"{call} at {string.Join(", ", row[0])}";
                if (!IsClose(row[1][0], value, 2e-12, 0))
                    faults.Add($"{at} is {value}, not {row[1][0]}");

                // A partial that nearly vanishes is the difference of terms as large as the others.
                double floor = 1e-14 * row[2].Select(Math.Abs).DefaultIfEmpty().Max();
                faults.AddRange(row[2].Index().Where(each => !IsClose(each.Item, gradient[each.Index], 1e-9, floor))
                    .Select(each => $"{at} has partial {each.Index} of {gradient[each.Index]}, not {each.Item}"));
            }
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }

    [Fact]
    public void BoundariesHaveTheirLimits()
    {
        string[] truths =
        [
            "lambert_w0(a - exp(-1)) == -1 && lambert_wm1(a - exp(-1)) == -1", "lambert_wm1(a) == negative_infinity()",
            "std_normal_log_qf(a) == positive_infinity() && std_normal_log_qf(log(a)) == negative_infinity()",
            "inv_erfc(a) == positive_infinity() && inv_erfc(a + 1) == 0 && inv_erfc(a + 2) == negative_infinity()",
            "inv_inc_beta(2, 3, a) == 0 && inv_inc_beta(2, 3, a + 1) == 1",
            "student_t_qf(a, 3, 1, 2) == negative_infinity() && student_t_qf(a + 0.5, 3, 1, 2) == 1",
            "abs(owens_t(1, 1 / a) - Phi(-1) / 2) < 1e-16 && owens_t(1 / a, 2) == 0 && owens_t(1, a) == 0",
            "bessel_second_kind(2, a) == negative_infinity() && modified_bessel_second_kind(2, a) == positive_infinity()",
            "bessel_first_kind(2, 1 / a) == 0 && modified_bessel_second_kind(2, 1 / a) == 0",
            "log_modified_bessel_first_kind(0, a) == 0 && log_modified_bessel_first_kind(1, a) == negative_infinity()",
            "log_inv_logit_diff(1 / a, a) == -log2() && log_inv_logit_diff(a, a) == negative_infinity()",
            "log_mix([0.5, 0.5], [log(a), log(a)]) == negative_infinity()",
        ];
        using TestModel model = Choosing(truths);
        Assert.All(truths.Index(), each => Assert.Equal(1, model.Evaluate(0, 0, 0, 0, each.Index, 0).Value));
    }

    [Fact]
    public void IllegalArgumentsRejectThePoint()
    {
        string[] calls =
        [
            "lambert_w0(a - 1)", "lambert_wm1(a + 1)", "std_normal_log_qf(a + 1)", "inv_erfc(a + 3)", "inv_inc_beta(a, 1, 0.5)",
            "student_t_qf(0.3, a, 0, 1)", "bessel_second_kind(1, a - 1)", "modified_bessel_second_kind(1, a - 1)", "choose(m + 40, 20)",
            "log_modified_bessel_first_kind(1, a - 1)", "choose(m - 1, 0)", "rising_factorial(2.0, m - 1)", "log_rising_factorial(a, 1)",
            "binary_log_loss(m + 2, 0.5)", "hypergeometric_1F0(1, a + 1)", "hypergeometric_2F1(1, 1, 2, a + 1)",
            "hypergeometric_2F1(1, 1, 2, a + 2)", "hypergeometric_2F1(1, 1, a - 2, 0.5)", "hypergeometric_pFq([1, 1, 1], [2], a + 0.1)",
            "hypergeometric_pFq(zeros_array(0), [1], a - 1000)", "log_mix([a + 2, 1], [1, 1])", "modulus(1, m)",
            "eigenvalues_sym([[1, a], [1, 1]])[1]", "singular_values([[1 / a]])[1]", "chol2inv([[1, a + 1], [0, 1]])[1, 1]",
            "mdivide_left_spd([[a]], [1]')[1]", "quad_form_sym([[1, a], [1, 1]], [1, 1]')", "matrix_power([[a]], -1)[1, 1]",
            "sort_asc([a / a, 1])[1]", "quantile([1, 2], m + 2)", "one_hot_vector(2, m)[1]", "linspaced_vector(2, 1, m)[1]",
            "gp_matern32_cov({1, 2}, a, 1)[1, 1]", "gp_exp_quad_cov({[1]'}, 1, {a})[1, 1]", "gp_periodic_cov({1, 2}, 1, 1, a)[1, 1]",
            "lower_bound_unconstrain(a, 1)", "simplex_unconstrain([a, 2]')[1]", "ordered_unconstrain([1, a]')[1]",
            "unit_vector_constrain([a, a]')[1]", "cov_matrix_unconstrain([[a]])[1]",
        ];
        using TestModel model = Choosing(calls);
        Assert.All(calls.Index(), each =>
        {
            Assert.Equal(double.NegativeInfinity, model.Evaluate(0, 0, 0, 0, each.Index, 0).Value);
            Assert.Contains($"{each.Item[..each.Item.IndexOf('(')]}: ", model.Evaluator.LastRejection);
        });
    }

    /// <summary>The log density is the chosen expression or, since an infinite one would be rejected, its sign if it is infinite.</summary>
    private static TestModel Choosing(string[] expressions) => new($$"""
        parameters { real a; real b; real c; real d; real which; real wants_sign; }
        model {
          int m = 0, n = 0;
          while (m != a && abs(m) < 3000) m += a > 0 ? 1 : -1;
          while (n != b && abs(n) < 3000) n += b > 0 ? 1 : -1;
          real value;
          {{string.Join('\n', expressions.Select((expression, i) => $"if (which == {i}) value = {expression};"))}}
          if (wants_sign == 0) target += value;
          else target += is_inf(value) * (value > 0 ? 1 : -1);
        }
        """);

    private static bool IsClose(double expected, double actual, double relative, double absolute) =>
        expected == actual || (double.IsFinite(expected) && Math.Abs(actual - expected) <= relative * Math.Abs(expected) + absolute);

    private static double[] Numbers(string cell) =>
        [.. cell.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(number => double.Parse(number, CultureInfo.InvariantCulture))];
}
