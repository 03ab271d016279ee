using Catena.Modeling.Rows;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Rows;

public sealed class RefusalTests
{
    private const string Neighbours = "ties a row to its neighbours", Position = "uses a row's position", Some = "picks particular rows";
    private const string Carried = "from one row to the next", Pairs = "all the rows inside a loop", Second = "not declared as N";
    private const string Total = "the number of rows is used", Nonlinear = "other than by adding a multiple", Mixes = "mixes the rows";
    private const string Statistic = "is a statistic of all the rows, of which", Partial = "this loop is not over 1:N";

    [Theory]
    [InlineData("for (n in 2:N) y[n] ~ normal(a * y[n - 1], s);", Partial, "2:N")]
    [InlineData("for (n in 1:N - 1) y[n] ~ normal(a, s);", Partial, "1:N - 1")]
    [InlineData("for (n in 1:N) y[n] ~ normal(a * y[n - 1], s);", Neighbours, "y[n - 1]")]
    [InlineData("for (n in 1:N) y[n] ~ normal(sum(w[1:n]), s);", Neighbours, "w[1:n]")]
    [InlineData("y ~ normal(cumulative_sum(w), s);", Neighbours, "cumulative_sum(w)")]
    [InlineData("target += ordered_logistic_lpmf(g | y * a, w);", "one joint distribution", "ordered_logistic_lpmf(g | y * a, w)")]
    [InlineData("target += ordered_logistic_glm_lpmf(g | X, b, w);", "one joint distribution", "ordered_logistic_glm_lpmf(g | X, b, w)")]
    [InlineData("for (n in 1:N) if (n == 5000) y[n] ~ normal(a, s);", Position, "n")]
    [InlineData("for (n in 1:N) y[n] ~ normal(a * n, s);", Position, "n")]
    [InlineData("for (n in 1:N) target += n;", Position, "n")]
    [InlineData("for (n in 1:N) { int i = 1; if (z[n]) i = n; target += y[i]; }", Position, "if (z[n]) i = n;")]
    [InlineData("y ~ normal(a * w[1], s);", Some, "w[1]")]
    [InlineData("target += a * y[N];", Some, "y[N]")]
    [InlineData("y[2:N] ~ normal(a, s);", Some, "y[2:N]")]
    [InlineData("head(y, 10) ~ normal(a, s);", Some, "head(y, 10)")]
    [InlineData("target += a * to_vector(X)[K];", Some, "to_vector(X)[K]")]
    [InlineData("y ~ normal(w[g], s);", "looks up rows", "w[g]")]
    [InlineData("for (n in 1:N) y[n] ~ normal(w[g[n]], s);", "looks up rows", "w[g[n]]")]
    [InlineData("for (j in 1:J) y[j] ~ normal(a, s);", "looks up rows", "y[j]")]
    [InlineData("real m = 0; for (n in 1:N) { y[n] ~ normal(m, s); m = y[n]; }", Carried, "m")]
    [InlineData("real m = 0; for (n in 1:N) { m += y[n]; target += m * a; }", Carried, "m")]
    [InlineData("real m = 0; for (n in 1:N) m = y[n] - m; target += m;", Carried, "m")]
    [InlineData("real m = 1; for (v in w) m *= v; target += m;", Carried, "m")]
    [InlineData("real m = 0; for (n in 1:N) { if (z[n]) m = y[n]; target += m; }", Carried, "m")]
    [InlineData("vector[J] m = u; for (n in 1:N) { m[g[n]] = y[n]; target += sum(m); }", Carried, "m")]
    [InlineData("vector[J] m = u; for (n in 1:N) { for (j in 1:K) m[j] = y[n]; target += m[J]; }", Carried, "m")]
    [InlineData("vector[J] m = u; for (n in 1:N) { for (j in 1:J) { if (j > g[n]) break; m[j] = 1; } target += m; }", Carried, "m")]
    [InlineData("vector[J] m = u; for (n in 1:N) { for (j in 1:J) { if (j > g[n]) continue; m[j] = 1; } target += m; }", Carried, "m")]
    [InlineData("vector[J] m = u; for (n in 1:N) { int j = g[n]; m[j] = y[n]; j = 1; target += m[j]; }", Carried, "m")]
    [InlineData("matrix[J, J] m; for (n in 1:N) { for (j in 1:J) m[j, j] = y[n]; target += sum(m); }", Carried, "m")]
    [InlineData("vector[J] m = u; for (n in 1:N) m[1] = m[2] + y[n]; target += m;", Carried, "m")]
    [InlineData("real m = 0; for (v in y) m = v; target += m * a;", "what the last row left", "m")]
    [InlineData("real m = 0; for (j in 1:J) { target += m; for (v in y) m = v; }", "what the last row left", "m")]
    [InlineData("vector[J] m; for (j in 1:J) { for (v in y) m[1] = v; m[j] = 0; } target += m;", "what the last row left", "m")]
    [InlineData("for (n in 1:N) { if (z[n]) break; y[n] ~ normal(a, s); }", "leaves the loop over rows early", "break;")]
    [InlineData("for (n in 1:N) for (m in 1:N) target += y[n] * y[m] * a;", Pairs, "for (m in 1:N) target += y[n] * y[m] * a;")]
    [InlineData("for (n in 1:N) y ~ normal(w[n], s);", Pairs, "y")]
    [InlineData("vector[N] m = y; for (n in 1:N) m = w; target += m;", Pairs, "m")]
    [InlineData("for (n in 1:N) target += a / N;", Total, "N")]
    [InlineData("a ~ normal(0, 1 / sqrt(N));", Total, "N")]
    [InlineData("target += N / 2 * a;", Total, "N")]
    [InlineData("target += N * sum(y);", Total, "N")]
    [InlineData("if (size(y) > 100) a ~ normal(0, 1);", Total, "size(y)")]
    [InlineData("int n = 1; while (n <= N) n += 1;", Total, "N")]
    [InlineData("y ~ normal(a * sum(w), s);", Nonlinear, "a * sum(w)")]
    [InlineData("target += a / sum(w);", Nonlinear, "sum(w)")]
    [InlineData("real t = 0; for (v in y) t += v; target += square(t - a);", Nonlinear, "t - a")]
    [InlineData("real t = 0; for (j in 1:J) { target += square(t); t = sum(y); }", Nonlinear, "t")]
    [InlineData("real t = sum(y); for (v in w) target += t * v;", Nonlinear, "t")]
    [InlineData("y ~ normal(a * (w - mean(w)), s);", Statistic, "mean(w)")]
    [InlineData("target += log_sum_exp(a * y);", Statistic, "log_sum_exp(a * y)")]
    [InlineData("target += log(softmax(a * y));", Mixes, "softmax(a * y)")]
    [InlineData("target += sum(y * w');", Mixes, "y * w'")]
    [InlineData("vector[J] m = u; m[g] = y; target += m;", Mixes, "m[g]")]
    [InlineData("y ~ multi_normal(a * w, diag_matrix(u));", "one joint distribution", "y ~ multi_normal(a * w, diag_matrix(u));")]
    [InlineData("c ~ multinomial(p);", "one joint distribution", "c ~ multinomial(p);")]
    [InlineData("target += normal_cdf(y | a, s);", "a product over the rows", "normal_cdf(y | a, s)")]
    [InlineData("matrix[N, N] S;", "each pair of rows", "S")]
    [InlineData("vector[N - 1] d;", "this size depends on the rows", "N - 1")]
    [InlineData("y ~ normal(u, s);", Second, "u")]
    [InlineData("for (n in 1:N) y[n] ~ normal(e[n], s);", Second, "e[n]")]
    [InlineData("vector[J] m = y;", Second, "y")]
    [InlineData("y ~ normal(a, s); target += target();", "target() is", "target()")]
    public void AModelBlockIsRefusedWithItsCauseAndPlace(string statements, string cause, string place) =>
        AssertRefused($"model {{\n{statements}\n}}", cause, place);

    [Theory]
    [InlineData("transformed data {\nvector[N] x = w / sd(w);\n} model { x ~ normal(a, s); }", Statistic, "sd(w)")]
    [InlineData("transformed data {\nif (max(y) > 9) reject(\"no\");\n}", Statistic, "max(y)")]
    [InlineData("transformed data {\nsimplex[N] x = w;\n} model { x ~ normal(a, s); }", "ties the rows together", "x")]
    [InlineData("transformed data {\nfor (v in y) { real r = normal_rng(0, 1); }\n}", "random numbers", "normal_rng(0, 1)")]
    [InlineData("transformed data {\narray[N] real r = normal_rng(y, 1);\n}", "random numbers", "normal_rng(y, 1)")]
    [InlineData("transformed data {\nreal t = sum(y) * normal_rng(0, 1);\n} model { target += t * a; }", "random numbers", "t")]
    [InlineData("parameters {\nreal<lower=max(y)> top;\n}", Statistic, "max(y)")]
    [InlineData("parameters {\nreal<upper=N> top;\n}", Total, "N")]
    [InlineData("parameters {\nvector[N] noise;\n}", "a parameter for each row", "noise")]
    [InlineData("parameters {\nvector[N - 1] steps;\n}", "a parameter for each row", "steps")]
    [InlineData("transformed parameters {\nreal<lower=0> t = sum(a * y);\n}", "ties the rows together", "t")]
    [InlineData("data { int N; vector[N] y;\nmatrix[2, N] X;\n} parameters { }", "not the first size", "X")]
    [InlineData("data { int N;\narray[N] int<upper=N> rank;\n} parameters { }", Total, "N")]
    [InlineData("data { int N; vector[N] y;\nreal<lower=min(y)> cut;\n} parameters { }", Statistic, "min(y)")]
    [InlineData("functions { real f(vector x) {\nreturn x[1];\n} } model { target += f(u) + f(y); }", Some, "x[1]")]
    [InlineData("functions { void f(vector x) {\nfor (v in x) if (v > 0) return;\n} } model { f(y); }", "early", "return;")]
    [InlineData("functions { real f(real t) {\nreturn t * f(t);\n} } model { target += f(sum(y)); }", Nonlinear, "t")]
    [InlineData("functions { real f_lp() {\nreturn target();\n} } model { print(f_lp()); }", "target() is", "target()")]
    public void OtherBlocksAreRefusedWithTheirCauseAndPlace(string source, string cause, string place) =>
        AssertRefused(source, cause, place);

    private static void AssertRefused(string source, string cause, string place)
    {
        StanProgram program = SplitModel.Parse(source);
        string[] lines = Assert.Throws<InputException>(() => RowProgram.Split(program, "N")).Message.Split('\n');
        Assert.True(lines[0].Contains(cause, StringComparison.Ordinal), lines[0]);
        Assert.Equal(place, lines[1].Substring(lines[2].IndexOf('^', StringComparison.Ordinal), lines[2].Trim().Length));
    }
}
