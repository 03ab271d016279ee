using Catena.Modeling.Models;
using Catena.Numerics.Distributions;
using CsCheck;
using static Catena.Modeling.Tests.Distributions.ReferenceTable;

namespace Catena.Modeling.Tests.Distributions;

/// <summary>What truncation needs of the cumulative functions, over more parameters than a table can hold.</summary>
public class TailTests
{
    private const double Inf = double.PositiveInfinity;

    /// <summary>Factors for the parameters, and a place in the support: up to 60 units out on the line, or e⁸ on a half-line.</summary>
    private static readonly (double[] Factors, double Place)[] Cases = Gen.Select(Gen.Int[200, 2500].Array[3], Gen.Int[-1000, 1000])
        .Select((factors, place) => (Array.ConvertAll(factors, factor => factor / 1000.0), place / 1000.0)).Cases(40);

    [Theory]
    [InlineData("normal", -Inf, Inf, 0.5, 1.0)]
    [InlineData("student_t", -Inf, Inf, 30.0, 0.5, 1.0)]
    [InlineData("cauchy", -Inf, Inf, 0.5, 1.0)]
    [InlineData("logistic", -Inf, Inf, 0.5, 0.1)]
    [InlineData("double_exponential", -Inf, Inf, 0.5, 0.1)]
    [InlineData("gumbel", -Inf, Inf, 0.5, 40.0)]
    [InlineData("skew_normal", -Inf, Inf, 0.5, 2.0, 2.0)]
    [InlineData("exp_mod_normal", -Inf, Inf, 0.5, 1.0, 0.1)]
    [InlineData("skew_double_exponential", -Inf, Inf, 0.5, 0.1, 0.3)]
    [InlineData("lognormal", 0, Inf, 0.5, 0.3)]
    [InlineData("exponential", 0, Inf, 1.0)]
    [InlineData("gamma", 0, Inf, 2.0, 1.0)]
    [InlineData("inv_gamma", 0, Inf, 2.0, 1.0)]
    [InlineData("weibull", 0, Inf, 0.5, 2.0)]
    [InlineData("frechet", 0, Inf, 0.5, 2.0)]
    [InlineData("rayleigh", 0, Inf, 100.0)]
    [InlineData("pareto", 0, Inf, 1e-4, 3.0)]
    [InlineData("pareto_type_2", 0, Inf, -0.01, 1.0, 3.0)]
    [InlineData("beta", 0, 1, 5.0, 20.0)]
    [InlineData("von_mises", -3, 3, 0.01, 200.0)]
    public void ATruncatedDensityIntegratesToOneAndHasItsGradient(string family, double bottom, double top, params double[] typical)
    {
        string arguments = string.Join(", ", typical.Select((_, i) => $"x[{i + 4}]"));
        using IModelEvaluator model = Programs.Compile(
            $"parameters {{ vector[{typical.Length + 3}] x; }} model {{ x[1] ~ {family}({arguments}) T[x[2], x[3]]; }}");
        double[] gradient = new double[model.Dimension], unused = new double[model.Dimension];
        foreach ((double[] factors, double place) in Cases)
        {
            double[] parameters = [.. typical.Zip(factors, (value, factor) => value * factor)];
            double y = bottom == -Inf ? 60 * place : top == Inf ? Math.Exp(8 * place) : bottom + (top - bottom) * (0.5 + 0.49 * place);
            double width = bottom == 0 && top == Inf ? 1e-3 * y : 1e-3;
            string what = $"{family}({string.Join(", ", parameters)}) at {y}";
            double area = Enumerable.Range(0, GaussRule.Points).Sum(i => width * GaussRule.Weight(i)
                * Math.Exp(model.Evaluate([y + width * GaussRule.Node(i), y, y + width, .. parameters], unused)));
            AssertClose(1, area, 1e-8, 0, $"the area of {what}");

            foreach ((double low, double high) in new[] { (bottom, y + width), (y - width, top), (bottom, top) })
            {
                double[] point = [y, low, high, .. parameters];
                double value = model.Evaluate(point, gradient);
                for (int i = 3; i < point.Length; i++)
                {
                    double step = 1e-5 * point[i];
                    double At(double shift) => model.Evaluate([.. point.Select((x, k) => k == i ? x + shift : x)], unused);
                    AssertClose((At(step) - At(-step)) / 2, gradient[i] * step, 1e-5, 1e-5 * (1 + Math.Abs(value)),
                        $"the change with parameter {i - 2} of {what} from {low} to {high}");
                }
            }
        }
    }
}
