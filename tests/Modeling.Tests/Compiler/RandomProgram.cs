using System.Globalization;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Tests.Compiler;

/// <summary>
/// Writes a valid Stan program from a seed. Its values stay bounded and its indices in range, and it mixes what the passes must
/// keep apart: overwriting, aliasing, recurrences, ragged loops, jumps, recursion, and branches on data and on parameters.
/// </summary>
internal sealed class RandomProgram
{
    private const string Functions = """
        functions {
          real first_above(vector v, real limit) {
            for (i in 1:rows(v)) { if (v[i] > limit) return v[i] * limit; }
            return sin(sum(v));
          }
          real fold(vector v, real x) {
            if (rows(v) < 2) return x;
            return sin(v[1] * x + fold(v[2:], x * 0.9));
          }
          vector halves(vector v, real x) {
            if (rows(v) < 4) return v * x;
            vector[3] head = halves(v[1:3], x);
            return append_row(halves(v[4:], sin(head[2])), head);
          }
          vector either(vector v, real x) {
            if (x > 0.123) return sin(v * x);
            return reverse(v);
          }
          real shrink_lp(real x, real m) { x ~ normal(m, 2); return 0.5 * x; }
          real spread_lpdf(vector v, real m) {
            real total = 0;
            for (x in v) total -= square(x - m);
            return total;
          }
        }
        """;

    private readonly List<string> reals = ["a", "b", "c"], vectors = ["u", "w", "y"], matrices = ["P", "X"], indices = [];
    private readonly List<string> realTargets = [], vectorTargets = [], matrixTargets = [];
    private readonly int n, k;
    private Rng rng;
    private int names, loops;

    public RandomProgram(int seed)
    {
        rng = Rng.ForStream((ulong)seed, StreamPurpose.Sampler, 0);
        (n, k) = (Pick(3, 5, 8, 9, 13, 16, 27), Pick(2, 3, 5, 9));
        string Numbers(int count) => $"[{string.Join(", ", Enumerable.Range(0, count).Select(_ => Number()))}]";
        string Integers(int high) => $"{{{string.Join(", ", Enumerable.Range(0, n).Select(_ => 1 + Below(high)))}}}";
        Source = $$"""
            {{Functions}}
            transformed data {
              int N = {{n}}; int K = {{k}}; real c = {{Number()}};
              vector[N] y = {{Numbers(n)}}';
              matrix[N, K] X = [{{string.Join(", ", Enumerable.Range(0, n).Select(_ => Numbers(k)))}}];
              array[N] int g = {{Integers(n)}};
              array[N] int h = {{Integers(2)}};
            }
            parameters { real a; real b; vector[N] u; vector[N] w; vector[K] beta; matrix[N, K] P; }
            model {
            {{Body(5 + Below(5), 3, closing: true)}}
            }
            """;
    }

    public string Source { get; }

    public int Dimension => 2 + 2 * n + k + n * k;

    private int Below(int limit) => (int)(rng.NextUInt64() % (ulong)limit);

    private T Pick<T>(params IReadOnlyList<T> choices) => choices[Below(choices.Count)];

    private string Any(params Func<string>[] choices) => Pick(choices)();

    private string Number() => (2 * rng.NextUniform() - 1).ToString("F3", CultureInfo.InvariantCulture);

    /// <summary>An integer from 1 to N.</summary>
    private string Index() => indices.Count == 0 || Below(8) == 0 ? $"{1 + Below(n)}" : Any(
        () => indices[^1], () => indices[^1], () => indices[^1], () => indices[^1], () => Pick(indices),
        () => $"g[{Pick(indices)}]", () => $"(N + 1 - {Pick(indices)})", () => $"({Pick(indices)} % N + 1)");

    private string Column() => Below(2) == 0 ? $"{1 + Below(k)}" : $"min({Index()}, K)";

    private string Condition() => Any(
        () => $"{Real(1)} > {Number()}17",
        () => $"{Real(0)} < {Number()}17",
        () => $"h[{Index()}] == 1",
        () => $"{Index()} < {1 + Below(n)}",
        () => $"({Condition()} {Pick("&&", "||")} y[{Index()}] > 0)");

    private string Real(int depth) => depth == 0
        ? Any(
            () => Pick(reals), () => reals[^1], () => $"({Number()})", () => $"{Pick(vectors)}[{Index()}]",
            () => $"{vectors[^1]}[{Index()}]", () => $"{Pick(matrices)}[{Index()}, {Column()}]")
        : Below(4) > 0
            ? Any(
                () => Real(0),
                () => $"({Real(depth - 1)} {Pick("+", "-", "*", "*")} {Real(depth - 1)})",
                () => $"({Real(depth - 1)} * {Real(depth - 1)})",
                () => $"({Real(depth - 1)} / (2 + sin({Real(depth - 1)})))",
                () => $"{Pick("sin", "inv_logit", "log1p_exp", "square")}({Real(depth - 1)})",
                () => $"{Pick("log", "sqrt")}(1 + square({Real(depth - 1)}))",
                () => $"({Condition()} ? {Real(depth - 1)} : {Real(depth - 1)})")
            : Any(
                () => $"sum({Vector(depth - 1)})",
                () => $"dot_product({Vector(depth - 1)}, {Vector(0)})",
                () => $"({Pick(matrices)}[{Index()}] * beta)",
                () => $"log_sum_exp(sin({Vector(depth - 1)}))",
                () => $"sum({Vector(0)}[{Index()}:{Index()}])",
                () => $"shrink_lp({Real(0)}, {Real(0)})",
                () => $"first_above({Vector(depth - 1)}, {Real(0)} + 0.0017)", () => $"fold({Vector(0)}[1:min({Index()}, 6)], {Real(0)})");

    private string Vector(int depth) => depth == 0 ? Pick(vectors) : Any(
        () => Vector(0),
        () => $"({Vector(depth - 1)} {Pick("+", "-", ".*")} {Vector(depth - 1)})",
        () => $"({Real(depth - 1)} {Pick("+", "*")} {Vector(depth - 1)})",
        () => $"{Pick("sin", "inv_logit", "reverse", "cumulative_sum")}({Vector(depth - 1)})",
        () => $"{Vector(depth - 1)}[g]",
        () => $"({Matrix(depth - 1)} * beta)",
        () => $"{Matrix(depth - 1)}[:, {Column()}]",
        () => $"rep_vector({Real(depth - 1)}, N)",
        () => $"({Condition()} ? {Vector(depth - 1)} : {Vector(0)})",
        () => $"{Pick("either", "halves")}({Vector(depth - 1)}, {Real(0)})", () => $"sin({Matrix(0)} * ({Matrix(0)}' * {Vector(0)}))");

    private string Matrix(int depth) => depth == 0 ? Pick(matrices) : Any(
        () => $"({Matrix(depth - 1)} .* {Matrix(0)})",
        () => $"({Vector(depth - 1)} * beta')",
        () => $"{Matrix(0)}[g]",
        () => $"sin({Matrix(0)} * ({Matrix(0)}' * {Matrix(0)}))");

    /// <summary>Statements in a scope of their own. With <paramref name="closing"/>, its variables all reach the target.</summary>
    private string Body(int count, int depth, bool closing)
    {
        List<string>[] scopes = [reals, vectors, matrices, realTargets, vectorTargets, matrixTargets];
        int[] sizes = [.. scopes.Select(scope => scope.Count)];
        List<string> lines = [.. Enumerable.Range(0, count).Select(i => closing && i < 2 ? Declaration() : Statement(depth))];
        for (int s = 0; s < scopes.Length; s++)
        {
            if (s < 3 && closing)
                lines.AddRange(scopes[s].Skip(sizes[s]).Select(name => $"target += sin({name});"));
            scopes[s].RemoveRange(sizes[s], scopes[s].Count - sizes[s]);
        }

        return string.Join('\n', lines);
    }

    private string Block(int depth) => $"{{\n{Body(1 + Below(3), depth - 1, closing: Below(4) == 0)}\n}}";

    private string Declaration()
    {
        string name = $"v{names++}";
        (string text, List<string> readable, List<string> writable) = Below(indices.Count > 0 ? 12 : 7) switch
        {
            0 or 1 => ($"vector[N] {name} = sin({Vector(2)});", vectors, vectorTargets),
            2 => ($"vector[N] {name};\n{Loop("1:N", i => $"{name}[{i}] = sin({Real(2)});")}", vectors, vectorTargets),
            3 => ($"matrix[N, K] {name} = sin({Matrix(1)});", matrices, matrixTargets),
            _ => ($"real {name} = sin({Real(2)});", reals, realTargets),
        };
        readable.Add(name);
        writable.Add(name);
        return text;
    }

    private string Loop(string range, Func<string, string> body)
    {
        string i = $"i{names++}";
        indices.Add(i);
        loops++;
        string text = $"for ({i} in {range}) {body(i)}";
        loops--;
        indices.Remove(i);
        return text;
    }

    private string Statement(int depth) => Below(depth > 0 ? 16 : 9) switch
    {
        0 => Declaration(),
        1 when realTargets.Count > 0 => $"{Pick(realTargets)} {Pick("=", "+=", "-=", "*=")} sin({Real(2)});",
        2 or 3 when vectorTargets.Count > 0 => $"{Pick(vectorTargets)}[{Index()}] {Pick("=", "=", "+=")} inv_logit({Real(2)});",
        4 when vectorTargets.Count > 0 => Any(
            () => $"{Pick(vectorTargets)} {Pick("=", "+=", ".*=")} sin({Vector(2)});", () => $"{Pick(vectorTargets)}[g] = {Vector(0)};",
            () => $"{Pick(vectorTargets)}[2:N] = {Vector(0)}[1:(N - 1)];", () => $"{Pick(vectorTargets)} += 0.1 * {Vector(0)};"),
        5 when matrixTargets.Count > 0 => Any(
            () => $"{Pick(matrixTargets)}[{Index()}, {Column()}] = sin({Real(2)});",
            () => $"{Pick(matrixTargets)}[:, {Column()}] = sin({Vector(1)});",
            () => $"{Pick(matrixTargets)}[{Index()}] = {Pick(matrices)}[{Index()}];"),
        6 when loops > 0 => $"if ({Condition()}) {Pick("break", "continue", "continue")};",
        7 => Any(
            () => $"{Vector(1)} ~ normal({Vector(1)}, 1 + inv_logit({Pick(Real(0), Vector(0))}));",
            () => $"{Vector(0)} ~ spread({Real(1)});",
            () => $"{Real(1)} ~ normal({Real(1)}, exp(sin({Real(0)})));"),
        9 or 10 => $"if ({Condition()}) {Block(depth)}{(Below(2) == 0 ? $" else {Block(depth)}" : "")}",
        11 or 12 or 13 when indices.Count < 2 => Loop(Pick("1:N", "1:N", "1:N", "1:3", $"1:{Index()}", $"{Index()}:N"), _ => Block(depth)),
        14 when vectorTargets.Count > 0 && Pick(vectorTargets) is var v =>
            Loop("2:N", i => $"{v}[{i}] = sin({v}[{i} - 1] * {Real(1)} + {Real(1)});"),
        15 => While(depth),
        _ => $"target += {Number()} * sin({Real(2)}) + {Real(1)};",
    };

    private string While(int depth)
    {
        string name = $"t{names++}", condition = Condition();
        loops++;
        string body = Block(depth);
        loops--;
        return $"int {name} = 0;\nwhile ({name} < 2 || ({name} < 5 && {condition})) {{ {name} += 1; {body} }}";
    }
}
