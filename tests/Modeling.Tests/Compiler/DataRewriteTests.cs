using Catena.Modeling.Emission;
using Catena.Modeling.Ir;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Modeling.Tests.Compiler;

public sealed class DataRewriteTests
{
    private const int Rows = 5000;

    private static readonly string Data = $$"""
        transformed data {
          int N = {{Rows}}; vector[N] x; vector[N] y; matrix[N, 40] X; array[N] int g; array[N] int k;
          for (n in 1:N) {
            x[n] = sin(n); y[n] = 2 * x[n] + cos(3 * n); g[n] = n % 7 + 1; k[n] = (n * n) % 5;
            for (j in 1:40) X[n, j] = sin(0.01 * n * j + j);
          }
        }
        parameters { real a; real b; vector[7] u; vector[40] beta; real<lower=0> s; }
        """;

    [Theory]
    [InlineData("y ~ normal(a + b * x, s);")]
    [InlineData("y ~ normal(a + b * x, 1 + square(x));")]
    [InlineData("exp(y) ~ lognormal(u[g] + b * x, exp(u[g]));")]
    [InlineData("y ~ normal_id_glm(X, a, beta, s);")]
    [InlineData("vector[N] mu = X * beta; mu += a; for (n in 1:N) mu[n] += s * u[g[n]] * x[n]; y ~ normal(mu, s);")]
    [InlineData("for (n in 1:N) if (k[n] > 0) y[n] ~ normal(u[g[n]] * (x[n] - 2), s); else 1 ~ bernoulli_logit(a);")]
    [InlineData("for (n in 1:N) y[n] ~ normal(X[n, 1:20] * beta[1:20], s);")]
    [InlineData("k ~ neg_binomial_2_log(u[g], s);")]
    [InlineData("for (n in 1:N) target += x[n] * log_sum_exp(u[g[n]], a * k[n]);")]
    public void TheWorkNoLongerGrowsWithTheRowsAndTheDensityIsTheSame(string statements)
    {
        int longest = 0;
        using TestModel plain = Model(statements, rewrites: false);
        using TestModel rewritten = new($"{Data} model {{ {statements} }}", pipeline: new(512, default)
        {
            RewritesData = true,
            Observer = (_, procedure) => longest = !procedure.Name.StartsWith("log", StringComparison.Ordinal) ? longest
                : procedure.Body.Descendants().Where(node => node is ForLoop or KernelCall).SelectMany(node => node.Arguments)
                    .OfType<Constant>().Max(size => (int?)size.Integer) ?? 0,
        });
        Assert.InRange(longest, 0, 50);
        double[] point = TestModel.RandomPoint(plain.Model.Dimension, 1);
        TestModel.AssertClose(plain.Evaluate(point).Value, rewritten.Evaluate(point).Value, 1e-13);
        Assert.All(plain.Evaluate(point).Gradient.Zip(rewritten.Evaluate(point).Gradient), pair =>
            TestModel.AssertClose(pair.First, pair.Second, 1e-10));
    }

    /// <summary>
    /// Time stamps against a precise clock. The data are whole numbers, so the residuals are exactly ±1; from sums of squares and
    /// products, at about 1e22, their sum of squares of 5,000 would be lost in rounding.
    /// </summary>
    [Fact]
    public void ASumOfSquaresKeepsItsDigitsWhenTheFitIsAlmostExact()
    {
        using TestModel model = new($$"""
            transformed data {
              vector[{{Rows}}] t; vector[{{Rows}}] y;
              for (n in 1:{{Rows}}) { t[n] = 1e9 + n; y[n] = 3 * t[n] + 5 + (n % 2 ? 1 : -1); }
            }
            parameters { real a; real b; }
            model { target += -square(y - a - b * t); }
            """);
        (double value, double[] gradient) = model.Evaluate(5, 3);
        TestModel.AssertClose(-Rows, value, 1e-6);

        // The true slope is zero, and over the posterior it has a standard deviation of √(2 × rows).
        Assert.InRange(Math.Abs(gradient[0]) / Math.Sqrt(2 * Rows), 0, 1e-3);
    }

    [Theory]
    [InlineData("y ~ normal(a + exp(1000 * b) * x, s);", "the location must be finite")]
    [InlineData("y ~ normal(a + b * x, -s);", "the scale must be positive")]
    [InlineData("k ~ poisson(b - to_vector(g) / 4);", "the rate must not be negative, but is -0.25")]
    [InlineData("u[g] * exp(1000 * b) * 0 + x ~ normal(a + b * y, s);", "the variate must be a number")]
    public void APointIsRejectedForTheSameReason(string statements, string reason)
    {
        using TestModel model = Model(statements, rewrites: true);
        double[] point = [.. Enumerable.Repeat(1.0, model.Model.Dimension)];
        Assert.Equal(double.NegativeInfinity, model.Evaluate(point).Value);
        Assert.Contains(reason, model.Evaluator.Explain(point));
    }

    [Theory]
    [InlineData("vector[N] z = y; z[9] = positive_infinity(); z ~ normal(a + b * x, s);")]
    [InlineData("for (n in 1:N) target += x[n] * square(y[n] - a);")]
    [InlineData("for (n in 1:N) target += 0 * x[n] * square(y[n] - a) + b;")]
    [InlineData("vector[N] mu = X * beta; y ~ normal(mu, s); mu[3] = a; y ~ normal(mu, s);")]
    [InlineData("vector[8] p = append_row(exp(u), 0); p[2] = a - a; for (n in 1:N) target += sin(x[n] * log(p[g[n] == 2 ? 1 : g[n]]));")]
    public void WhatARewriteCannotHoldKeepsItsDensity(string statements)
    {
        using TestModel plain = Model(statements, rewrites: false), rewritten = Model(statements, rewrites: true);
        double[] point = TestModel.RandomPoint(plain.Model.Dimension, 2);
        TestModel.AssertClose(plain.Evaluate(point).Value, rewritten.Evaluate(point).Value, 1e-13);
        Assert.All(plain.Evaluate(point).Gradient.Zip(rewritten.Evaluate(point).Gradient), pair =>
            TestModel.AssertClose(pair.First, pair.Second, 1e-10));
    }

    /// <summary>Its work grows with the cube of the columns, of which there may be thousands.</summary>
    [Fact]
    public void AReductionCanBeCancelled()
    {
        TriangularSummary summary = new(2, new CancellationToken(canceled: true));
        summary.Add([1, 2]);
        summary.Add([3, 4]);
        Assert.Throws<OperationCanceledException>(summary.Reduce);
    }

    private static TestModel Model(string statements, bool rewrites) =>
        new($"{Data} model {{ {statements} }}", pipeline: new Pipeline(VectorApi.NativeBits, default) { RewritesData = rewrites });
}
