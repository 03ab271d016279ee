using Catena.Modeling.Models;
using Catena.Modeling.Rows;
using Catena.Modeling.Tests.Compiler;

namespace Catena.Modeling.Tests.Rows;

/// <summary>Programs that are sums over rows, as people write them. Split, each must agree with its ordinary compilation.</summary>
public sealed class AcceptanceTests
{
    private static readonly Dictionary<string, string> Programs = new()
    {
        ["vectorised"] = """
            transformed parameters { vector[N] mu = a + X * b + e[g] .* w; }
            model {
              b ~ normal(0, 2); e ~ normal(u, s);
              y ~ student_t(4, mu + X[, 2] * a - col(X, 1) / s, s * sqrt(w));
              z ~ bernoulli_logit_glm(X, mu, b);
              c[1:N] ~ poisson_log(to_vector(z) * a + rep_vector(0.5, rows(X)));
              g ~ categorical(p);
              target += -N * log(s) + num_elements(X) * a / 7.0 + normal_lccdf(y | a, 3);
              target += -exp(mu) ./ w;
            }
            """,
        ["linear algebra"] = """
            transformed data { matrix[N, cols(X) + 1] D = append_col(ones_vector(N), X); matrix[K, N] T = X'; }
            model {
              vector[N] r = y - D * append_row(a, b);
              matrix[J, K] B = e * b';
              target += -0.5 * dot_self(r) / square(s) - size(y) * log(s) + dot_product(w, r) - r' * r + sum(T * y .* b);
              y ~ normal(rows_dot_product(X, B[g]), s);
              y' ~ normal(b' * T + columns_dot_self(T), s);
              to_vector(X) ~ normal(to_vector(diag_pre_multiply(w, rep_matrix(b', N))), s);
              target += -quad_form(crossprod(X), b);
              head(y, N) ~ normal(block(X, 1, 2, N, 2) * b[1:2] + sub_col(X, 1, 1, N), s);
              V ~ multi_normal(b, diag_matrix(rep_vector(s, K)));
            }
            """,
        ["loops"] = """
            transformed data {
              vector[N] lw; array[2] vector[N] both = {y, w}; array[N] int next;
              for (n in 1:N) { lw[n] = log(w[n]); next[n] = g[n] % J + 1; }
            }
            model {
              vector[N] mu; real total = a; vector[J] byGroup = rep_vector(0, J);
              for (n in 1:N) {
                int i = n;
                mu[i] = R[n] * b + M[n, 2] * b + M[n][1, 3] + row(X, n) * b;
                for (k in 1:K) mu[n] += X[n, k] * b[k] * V[n, k];
                total = lw[n] * mu[n] + total - both[2, n] * s;
                byGroup[next[n]] += square(mu[n]);
              }
              for (n in 1:size(y)) {
                if (c[n] == 0) continue;
                if (z[n]) target += w[n] * normal_lpdf(y[n] | mu[n], s); else target += normal_lcdf(y[n] | mu[n], 2);
                if (w[n] > 100) reject("row ", n);
              }
              for (v in y) v ~ normal(a, s);
              for (column in both) column ~ normal(a, 3);
              target += total - dot_product(byGroup, p);
              print(mean(mu), y[1], target());
            }
            """,
        ["scratch declared outside the loop"] = """
            model {
              real eta; vector[J] parts; array[2] real two; matrix[2, K] grid; vector[J] shifted;
              for (n in 1:N) {
                if (z[n]) eta = a; else eta = X[n] * b;
                for (j in 1:J) { parts[j] = log(p[j]); parts[j] += normal_lpdf(y[n] | eta + e[j], s); }
                two[1] = eta; two[2] = -eta;
                for (i in 1:2) for (k in 1:K) grid[i, k] = M[n, i, k] * b[k];
                shifted[1] = 0;
                for (j in 2:size(shifted)) shifted[j] = eta * e[j];
                target += log_sum_exp(parts) + log_mix(p[1], two[1], sum(two)) + sum(grid) + categorical_logit_lpmf(g[n] | shifted);
              }
              eta = 2;
              target += eta * a;
            }
            """,
        ["functions"] = """
            functions {
              vector power(vector x, int k) { if (k == 0) return rep_vector(1, rows(x)); return x .* power(x, k - 1); }
              real at(vector x, int n) { return x[n]; }
              real robust_lpdf(vector y, vector mu, real s) {
                int size_y = num_elements(y);
                vector[size_y] terms;
                for (n in 1:size_y) terms[n] = -log1p(square((at(y, n) - mu[n]) / s));
                return sum(terms) - size_y * log(s);
              }
              void counts_lp(array[] int c, real rate) { for (n in 1:size(c)) c[n] ~ poisson(rate); rate ~ exponential(1); }
            }
            model { y ~ robust(a * power(w, 2), s); counts_lp(c, s); }
            """,
        ["sufficient statistics and random constants"] = """
            transformed data {
              int rows_y = N; int<lower=1> ones = sum(z); vector[N] sq = square(y); real total = 0;
              matrix[K, K] cross = X' * X;
              real centre = mean(y); real shift = normal_rng(0, 1); vector[N] moved = y + shift;
              for (n in 1:rows_y) total += sq[n];
            }
            model {
              vector[rows_y] mu = moved * a;
              target += ones * log(p[1]) + (rows_y - ones) * log1m(p[1]) - total / s - b' * cross * b - sum(square(mu));
            }
            generated quantities { real gap = a - centre; }
            """,
        ["categories"] = """
            model {
              vector[J] cuts = cumulative_sum(exp(e));
              g ~ ordered_logistic(X * b, cuts);
              g ~ ordered_probit(a, rep_array(cuts, N));
              g ~ ordered_logistic_glm(X, b, cuts);
              g ~ categorical_logit_glm(X, e, b * p');
              2 ~ categorical_logit_glm(X, e, b * p');
              z ~ binomial_logit_glm(g, X, a * w, b);
              V ~ multi_student_t(3, b, diag_matrix(rep_vector(s, K)));
            }
            """,
        ["as brms writes it"] = """
            transformed data { int prior_only = 0; }
            transformed parameters { real lprior = 0; vector[J] r = s * e; lprior += student_t_lpdf(a | 3, 0, 2.5); }
            model {
              if (!prior_only) {
                vector[N] mu = rep_vector(0.0, N);
                mu += a;
                for (n in 1:N) mu[n] += r[g[n]] * w[n];
                target += neg_binomial_2_log_glm_lpmf(c | X, mu, b, s);
              }
              target += lprior;
              target += std_normal_lpdf(e);
            }
            """,
    };

    public static TheoryData<string> Titles => [.. Programs.Keys];

    [Theory]
    [MemberData(nameof(Titles))]
    public void PagesAndBatchesAgreeWithTheOrdinaryModel(string title)
    {
        SplitModel model = new(Programs[title], rows: 33);
        ShardModel shard = model.Shard(pageRows: 11);
        double[] position = TestModel.RandomPoint(shard.Dimension, 1);
        using IModelEvaluator evaluator = shard.CreateEvaluator(null, default);
        SplitModel.AssertClose(model.Ordinary(Enumerable.Range(0, 33), position), SplitModel.At(evaluator, position), "the shard");

        int[] rows = [32, 4, 17, 0, 9, 21, 22, 5, 30, 11, 13];
        using IBatchEvaluator batch = shard.CreateBatchEvaluator(rows.Length, default);
        batch.Select(rows);
        SplitModel.AssertClose(model.Ordinary(rows, position), SplitModel.At(batch, position), "a batch");
    }
}
