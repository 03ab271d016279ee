using System.Globalization;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Tests.Compiler;

/// <summary>
/// Writes a program of the kind that the loop passes and the data rewrites work on: many rows with repeated values, predictors built in
/// steps, ragged and guarded loops, and recurrences. Some statements spoil what those passes need, as by overwriting an input.
/// </summary>
internal sealed class RandomDataProgram
{
    private readonly List<string> arrays = [];
    private Rng rng;
    private int names;

    public RandomDataProgram(int seed)
    {
        rng = Rng.ForStream((ulong)seed, StreamPurpose.Sampler, 1);
        (int n, int j, int k) = (Pick(40, 67, 96, 150), Pick(2, 5, 9), Pick(2, 7, 34));
        Dimension = 2 + 2 * j + k + n;
        Source = $$"""
            transformed data {
              int N = {{n}}; int J = {{j}}; int K = {{k}};
              vector[N] y; vector[N] x; vector[N] d; matrix[N, K] X; array[N] int g; array[N] int h; array[N] int m;
              for (i in 1:N) {
                y[i] = sin(i * 1.7); x[i] = sin(i * i * 0.3); d[i] = i % 3 - 0.5;
                g[i] = {{Pick("(i * i) % J + 1", "i % J + 1", "i < 30 ? 1 : J")}}; h[i] = (i * 7) % 11 < {{Pick(2, 6)}} ? 1 : 2;
                m[i] = i % 4;
                for (c in 1:K) X[i, c] = sin(i * c * 0.37 + c * c);
              }
            }
            parameters { real a; real b; vector[J] p; vector[J] q; vector[K] beta; vector[N] u; }
            model {
              vector[J] r = p; vector[K] gamma = beta; real s = exp(b);
              {{string.Join("\n  ", Enumerable.Range(0, 4 + Below(5)).Select(_ => Statement()).ToArray())}}
              {{string.Join("\n  ", arrays.Select(name => Use(name)).ToArray())}}
            }
            """;
    }

    public string Source { get; }

    public int Dimension { get; }

    private int Below(int limit) => (int)(rng.NextUInt64() % (ulong)limit);

    private T Pick<T>(params IReadOnlyList<T> choices) => choices[Below(choices.Count)];

    private string Any(params Func<string>[] choices) => Pick(choices)();

    private string Number() => $"({(2 * rng.NextUniform() - 1).ToString("F3", CultureInfo.InvariantCulture)})";

    private string Parameter() => Below(12) == 0 ? "u[i]"
        : arrays.Count > 0 && Below(4) == 0 ? $"{Pick(arrays)}[{Pick("i", "i", "i", "i", "N + 1 - i", "g[i]")}]"
        : Pick("a", "b", "r[g[i]]", "q[g[i]]", "r[h[i]]", "beta[2]", "(a + s * q[g[i]])");

    private string Datum() => Pick("x[i]", "d[i]", "d[i]", "m[i]", "(x[i] - 0.3)", Number());

    private string Linear() => string.Join(Pick(" + ", " + ", " - "), Enumerable.Range(0, 1 + Below(3)).Select(_ => Any(
        Parameter, () => $"{Parameter()} * {Datum()}", () => $"({Parameter()} + {Datum()}) * {Parameter()}", Datum)).ToArray());

    private string Curved() => Any(
        () => $"log1p_exp({Linear()})", () => $"inv_logit({Parameter()})", () => $"log(1 + square({Linear()}))",
        () => $"sin({Parameter()})", () => $"log(exp({Parameter()}))", () => $"({Parameter()} > 0.1234 ? exp({Parameter()}) : {Datum()})");

    private string Scale() => Pick("s", "s", "0.7", "exp(q[g[i]])", "s * (2 + d[i])", "exp(a * x[i])");

    private string Term() => Any(
        () => $"y[i] ~ normal({Linear()}, {Scale()});",
        () => $"target += {Datum()} * square({Linear()});",
        () => $"target += {Datum()} * {Curved()} - {Curved()};",
        () => $"target += -{Curved()};",
        () => $"{{ real t = 0; for (c in 1:J) t += exp(r[c] * {Datum()}); target += log(t); }}",
        () => $"if ({Pick("h[i] == 1", "m[i] > 2", "a > 0.0123", "r[g[i]] < 0.0123")}) {{ {Term()} }}{Pick("", $" else {Term()}")}",
        () => $"for (c{++names} in 1:{Pick("m[i]", "J", "9")}) target += {Curved()} * sin(r[min(c{names}, J)]);");

    private string Use(string name) => Any(
        () => $"y ~ normal({name}, s);", () => $"target += log1p_exp({name});", () => $"target += sin({name}[N]);",
        () => $"for (i in 1:N) if (h[i] == 1) y[i] ~ normal({name}[i], {Scale()});");

    private string Statement() => Below(12) switch
    {
        0 or 1 or 2 => Declaration(),
        3 when arrays.Count > 0 => Any(
            () => $"for (i in 1:N) {Pick(arrays)}[i] += {Linear()};", () => $"{Pick(arrays)} += r[g] .* d;",
            () => $"{Pick(arrays)}[{Pick("1", "N")}] = a * b;", () => $"for (i in 1:N) if (h[i] == 1) {Pick(arrays)}[i] = {Curved()};"),
        4 => Pick("r[1] = a * r[2];", "r = sin(r);", "gamma[2] = b * gamma[1];", "s = s + 0.1;"),
        5 when arrays.Count > 0 && Pick(arrays) is var v =>
            $"for (i in {Pick(2, 3)}:N) {{ {v}[i] = sin({v}[i - 1] + {Curved()}); {Pick("", $"y[i] ~ normal({v}[i - 1], 2 + {v}[i]);")} }}",
        6 => $"{{ real z = a; for (i in 1:N) {{ y[i] ~ normal(z, 1 + square(z)); z = sin(z * {Curved()}); {Pick("", Term())} }} }}",
        7 => $"for (i in 1:N) {{ vector[J] w; for (c in 1:J) w[c] = sin(r[c]); {Pick("", "w[1] = w[2] * d[i];")} "
            + $"target += w[g[i]] * {Datum()}; {Pick("", "w[2] = a; target += sum(w) * x[i];")} }}",
        8 => $"{{ matrix[N, J] M; for (c in 1:J) for (i in 1:N) M[i, c] = q[c] * d[i] + {Parameter()}; {Pick("", "M[2, 1] = b;")} "
            + "for (i in 1:N) for (c in 1:J) target += -log1p_exp(M[i, c]); }",
        _ => $"for (i in {Pick("1:N", "1:N", "3:(N - 1)")}) {{ {Term()} {Pick("", Term())} }}",
    };

    private string Declaration()
    {
        string name = $"v{++names}", text = Any(
            () => $"vector[N] {name} = a + X * gamma;",
            () => $"vector[N] {name} = rep_vector({Number()}, N);",
            () => $"vector[N] {name}; for (i in 1:N) {name}[i] = {Linear()};",
            () => $"vector[N] {name}; for (i in 1:N) {name}[i] = {Curved()};");
        arrays.Add(name);
        return text;
    }
}
