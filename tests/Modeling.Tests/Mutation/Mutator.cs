using System.Text.RegularExpressions;
using Catena.Modeling.Library;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Tests.Mutation;

/// <summary>
/// Damages a text by its tokens. Most changes put a token in the place of one of its kind, so that many mutants pass the parser and the
/// checker, and reach the compiler.
/// </summary>
internal sealed partial class Mutator(long number, string[] others)
{
    private static readonly string[] Numbers =
        ["0", "1", "2", "3", "9", "-1", "0.0", "0.5", "1e308", "1e-320", "-0.0", "2147483647", "-2147483647", "1000", "1e999"];

    private static readonly string[] Operators =
        ["+", "-", "*", "/", "%", "\\", "^", ".*", "./", ".^", "<", ">=", "==", "&&", "||", "%/%", "=", "+=", "*=", ":", ",", "'", "|",
            "~"];

    private static readonly string[] Strays =
        ["{", "}", "[", "]", "(", ")", ";", "\"", "/*", "#", "\0", "\uFEFF", "é", "\uD800", ".", "null", "[]", "NA", "<-", "\n"];

    private static readonly string[] Functions = [.. StandardLibrary.Instance.Names.Order(StringComparer.Ordinal)];

    private Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, number);

    public int Below(int count) => rng.NextBelow(count);

    public string Mutate(string text)
    {
        List<string> tokens = Tokens(text);
        for (int changes = Below(4) == 0 ? 2 + Below(3) : 1; changes > 0 && tokens.Count > 0; changes--)
        {
            int at = Below(tokens.Count), length = Math.Min(1 + Below(12), tokens.Count - at);
            switch (Below(14))
            {
                case 0:
                    tokens.RemoveRange(at, length);
                    break;
                case 1:
                    tokens.InsertRange(Below(tokens.Count), tokens.GetRange(at, length));
                    break;
                case 2:
                    tokens.Insert(at, Pick(Strays));
                    break;
                case 3:
                    tokens.InsertRange(tokens.IndexOf(";", at) + 1, Statement(Below(3) > 0 ? tokens : Tokens(Pick(others))));
                    break;
                case 4 when tokens.IndexOf(";", at) is >= 0 and var end && tokens.IndexOf(";", end + 1) is >= 0 and var next:
                    tokens.RemoveRange(end, next - end);
                    break;
                case 5 or 6 when tokens.FindIndex(at, token => char.IsAsciiDigit(token[0])) is >= 0 and var figure:
                    tokens[figure] = Pick(Numbers);
                    break;
                default:
                    Replace(tokens, tokens.FindIndex(at, token => char.IsAsciiLetterOrDigit(token[0]) || Operators.Contains(token)));
                    break;
            }
        }

        return string.Concat(tokens);
    }

    private static List<string> Tokens(string text) => [.. Token().Matches(text).Select(match => match.Value)];

    [GeneratedRegex(@"\s+|[A-Za-z]\w*|\d[\d.e]*|\.[*/^]|[<>=!+*-]=|&&|\|\||%/%|.")]
    private static partial Regex Token();

    private string Pick(string[] choices) => choices[Below(choices.Length)];

    private List<string> Statement(List<string> tokens)
    {
        int end = tokens.IndexOf(";", Below(tokens.Count));
        return end < 1 ? [] : tokens[(tokens.FindLastIndex(end - 1, token => token is ";" or "{" or "}") + 1)..(end + 1)];
    }

    private void Replace(List<string> tokens, int at)
    {
        if (at < 0)
            return;
        string old = tokens[at], suffix = old[Math.Max(0, old.LastIndexOf('_'))..];
        string[] names = [.. tokens.Where(token => char.IsAsciiLetter(token[0]) && token.Length <= Math.Max(3, old.Length + 1))];
        tokens[at] = Operators.Contains(old) ? Pick(Operators)
            : at + 1 < tokens.Count && tokens[at + 1] == "("
                ? Pick(Below(2) == 0 ? Functions : [old, .. Functions.Where(name => name.EndsWith(suffix, StringComparison.Ordinal))])
            : Below(8) == 0 ? $"{Pick(Functions)}({old})"
            : Below(8) == 0 ? $"{old}[{Pick([.. Numbers, ":", "2:1", "{1, 1}"])}]"
            : Pick([old, .. names]);
    }
}
