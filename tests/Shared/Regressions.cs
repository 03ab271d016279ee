using System.Globalization;
using System.Text;
using Catena.Numerics.Randomness;

namespace Catena.Testing;

/// <summary>Ordinary regressions and simulated tables for them, for tests of shards.</summary>
internal static class Regressions
{
    public const double PriorSd = 0.05;

    /// <summary>The prior is about as strong as the data, so counting it twice, or not at all, shows.</summary>
    public const string Linear = """
        data { int<lower=1> N; vector[N] x; vector[N] y; }
        parameters { real a; real b; }
        transformed parameters { vector[N] mu = a + b * x; }
        model {
          a ~ normal(0, 0.05);
          b ~ normal(0, 0.05);
          y ~ normal(mu, 1);
        }
        generated quantities { real next = normal_rng(a + b, 1); real fit = mean(y - mu); }
        """;

    public const string Logistic = """
        data { int<lower=0> N; int<lower=1> K; matrix[N, K] X; array[N] int<lower=0, upper=1> y; }
        parameters { vector[K] beta; }
        model {
          beta ~ normal(0, 10);
          y ~ bernoulli_logit(X * beta);
        }
        """;

    /// <summary>Sorted by x, which is not centred, so a and b are correlated and the ends of the file disagree.</summary>
    public static (double X, double Y)[] Line(int rows)
    {
        Rng rng = Rng.ForStream(1, StreamPurpose.TransformedData, 0);
        return [.. Enumerable.Range(0, rows).Select(row => 3.0 * row / rows - 0.5).Select(x => (x, 0.3 - 0.4 * x + rng.NextNormal()))];
    }

    public static string Table(IEnumerable<(double X, double Y)> rows) => rows
        .Aggregate(new StringBuilder("x,y\n"), (text, row) => text.Append(CultureInfo.InvariantCulture, $"{row.X:R},{row.Y:R}\n"))
            .ToString();

    /// <summary>The exact posterior of <see cref="Linear"/>.</summary>
    public static (string Name, double Mean, double Sd)[] Posterior((double X, double Y)[] rows)
    {
        double prior = 1 / (PriorSd * PriorSd), aa = rows.Length + prior, ab = rows.Sum(row => row.X);
        double bb = rows.Sum(row => row.X * row.X) + prior, ay = rows.Sum(row => row.Y), by = rows.Sum(row => row.X * row.Y);
        double determinant = aa * bb - ab * ab;
        return
        [
            ("a", (bb * ay - ab * by) / determinant, Math.Sqrt(bb / determinant)),
            ("b", (aa * by - ab * ay) / determinant, Math.Sqrt(aa / determinant)),
        ];
    }
}
