namespace Catena.Testing;

/// <summary>Stan programs for tests of whole runs. The first several give <c>mu</c> the same draws, whatever else they do.</summary>
internal static class Programs
{
    public const string Normal = "parameters { real mu; }\nmodel { mu ~ normal(3, 2); }\n";

    public const string Predictive = Normal + "generated quantities { real near = normal_rng(mu, 1); real far = normal_rng(mu, 10); }\n";

    public const string LoopsWhileSampling = Normal + """
        generated quantities {
          real x = 0;
          if (normal_rng(0, 1) > 2.3) { print("looping"); while (1) x += normal_rng(0, 1); }
        }
        """;

    public const string RecursesWhileSampling = "functions { real deeper(real x) { return 1 + deeper(x + 1); } }\n" + Normal + """
        generated quantities {
          real x = 0;
          if (normal_rng(0, 1) > 2.9) x = deeper(mu);
        }
        """;

    /// <summary>A thousand columns of noise, which fill a disk quickly.</summary>
    public const string Wide = Normal + "generated quantities { vector[1000] noise; for (i in 1:1000) noise[i] = normal_rng(0, 1); }\n";

    public const string LoopsInTransformedData =
        "transformed data { real x = 0; print(\"looping\"); while (1) x += normal_rng(0, 1); }\n" + Normal;

    public const string LoopsInModel = "parameters { real mu; }\nmodel { print(\"looping\"); while (1) target += -mu * mu; }\n";

    /// <summary>Its density is zero unless <c>mu</c> is above 50, which no random start is.</summary>
    public const string HardToStart = "parameters { real mu; }\nmodel {\n  mu - 50 ~ exponential(0.01);\n  mu ~ normal(100, 1);\n}\n";

    /// <summary>Its values say where they are.</summary>
    public const string Shapes = Normal + """
        generated quantities {
          array[2] matrix[3, 4] box;
          for (i in 1:2) for (j in 1:3) for (k in 1:4) box[i, j, k] = mu + 100 * i + 10 * j + k;
          int draw = 7;
          array[2] tuple(real, array[3] int) pair = {(0.5, {1, 2, 3}), (1.5, {4, 5, 6})};
          complex z = to_complex(mu, 2);
          vector[0] empty;
          vector[2] log_lik = [-1, -2]';
        }
        """;

    /// <summary>For ABC.</summary>
    public const string Simulator =
        "parameters { real mu; real<lower=0> noise; }\ngenerated quantities { real x = normal_rng(mu, noise); }\n";

    /// <summary>A likelihood over many rows, which is compiled to vector lanes with a remainder.</summary>
    public const string Logistic = """
        transformed data {
          int N = 203;
          vector[N] x;
          array[N] int y;
          for (n in 1:N) { x[n] = normal_rng(0, 1); y[n] = normal_rng(0.5 + x[n], 2) > 0; }
        }
        parameters { real a; real b; vector[11] z; real<lower=0> sigma; }
        model {
          y ~ bernoulli_logit(a + b * x);
          for (n in 1:N) x[n] ~ normal(0.1 * a, sigma);
          z ~ normal(b, 1);
        }
        """;
}
