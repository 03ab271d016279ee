using Catena.Numerics.Randomness;

namespace Catena.Modeling.Tests.Rows;

/// <summary>
/// Writes a model block that moves values about between scratch variables, sums and rows, in and out of loops, with no regard to whether
/// the result is a sum over rows. Every such block runs, and stays finite, on two rows or more.
/// </summary>
internal sealed class RandomRowProgram(int seed)
{
    private Rng rng = Rng.ForStream((ulong)seed, StreamPurpose.RowCheck, 0);
    private int loops;

    public string Write() => $$"""
        functions {
          real twice(real x, int k) { return k == 0 ? x : x + twice(x, k - 1); }
          real total(vector x) { real t = 0; for (i in 1:rows(x)) t += x[i]; return t; }
        }
        model {
          real t = a; real r = s; vector[2] m = e[1:2]; vector[N] v = b[1] * w;
          {{Body()}}
          target += {{Pick("t", "r", "m", "v", "m[1] * a", "t + sum(m)", "sin(v)", "sin(r)")}};
        }
        """;

    /// <summary>Most faults would hide in a short loop over rows, so half the programs are that alone.</summary>
    private string Body() => Below(2) == 0
        ? Statements(3, null, null)
        : $"for (n in 1:N) {{ {Statements(Below(2), "n", null)} target += a * {Place("n", null)}; }}";

    private int Below(int count) => (int)(rng.NextUInt64() % (ulong)count);

    private string Pick(params string[] choices) => choices[Below(choices.Length)];

    /// <param name="depth">How much deeper statements may nest.</param>
    /// <param name="n">The index of the loop over rows, if there is one.</param>
    /// <param name="k">The index of the innermost loop over 1:2, if there is one.</param>
    private string Statements(int depth, string? n, string? k) =>
        string.Join(' ', Enumerable.Range(0, 1 + Below(3)).Select(_ => Statement(depth, n, k)).ToArray());

    private string Statement(int depth, string? n, string? k)
    {
        string index = $"i{loops++}";
        return Below(depth == 0 ? 6 : 11) switch
        {
            0 or 1 => $"{Place(n, k)} = {Scalar(1, n, k)};",
            2 or 3 => $"{Place(n, k)} {Pick("+=", "+=", "-=")} {Scalar(1, n, k)};",
            4 => $"target += {Scalar(2, n, k)};",
            5 when (n ?? k) is not null => $"if ({Condition(n, k)}) {Pick("continue", "continue", "break")};",
            5 => $"v = {Rows(n, k)};",
            6 => $"if ({Condition(n, k)}) {{ {Statements(depth - 1, n, k)} }} else {{ {Statement(depth - 1, n, k)} }}",
            7 => $"for ({index} in 1:2) {{ {Statements(depth - 1, n, index)} }}",
            _ when n is not null && Below(12) > 0 => $"for ({index} in {Pick("1:2", "1:2", "2:2")}) m[{index}] = {Scalar(1, n, index)};",
            _ => $"for ({index} in 1:N) {{ {Statements(depth - 1, index, k)} }}",
        };
    }

    private string Condition(string? n, string? k) => Pick(n is null ? "a > 0" : $"z[{n}]", $"{k ?? "J"} == 1", $"{Scalar(0, n, k)} > 0.1");

    private string Place(string? n, string? k) => Pick("t", "r", $"m[{k ?? "1"}]", "m[2]", n is null ? "t" : $"v[{n}]", $"m[{Side(n)}]");

    private static string Side(string? n) => n is null ? "1" : $"z[{n}] + 1";

    private string Rows(string? n, string? k) => Pick("y", "v", "sin(v)", "X * b", "e[g]", "v .* w", $"v + {Scalar(0, n, k)}");

    private string Scalar(int depth, string? n, string? k) => Below(depth == 0 ? 6 : 10) switch
    {
        0 => Pick("a", "s", "0.5"),
        1 or 2 => Place(n, k),
        3 when Below(8) == 0 => Pick("N", "v[1]", "sum(m)", "mean(v)", n ?? "N"),
        < 6 when n is null => $"{Pick("sum", "total", "dot_self")}({Rows(n, k)})",
        < 6 => $"{Pick("y", "w", "v")}[{n}]",
        6 => $"sin({Scalar(depth - 1, n, k)})",
        7 => $"twice({Scalar(depth - 1, n, k)}, 1)",
        8 => $"({Scalar(depth - 1, n, k)} - {Scalar(depth - 1, n, k)})",
        _ => $"({Scalar(depth - 1, n, k)} * cos({Scalar(0, n, k)}))",
    };
}
