using Catena.Modeling.Syntax;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using static System.FormattableString;

namespace Catena.Modeling.Expressions;

/// <summary>
/// A number in a job, which may be an expression of named values. The syntax is Stan's, but every value is real, so <c>1 / 2</c> is a half,
/// and a comparison is one or zero. It is immutable, and evaluating it allocates nothing.
/// </summary>
internal sealed class Quantity
{
    /// <summary>What a message says of an unknown name.</summary>
    public const string Unknown = "is not a parameter or derived quantity above this";

    /// <summary>Evaluation recurses, on any thread.</summary>
    private const int MaxLength = 1000;

    private static readonly Dictionary<string, Func<double, double>> OfOne = new()
    {
        ["exp"] = Math.Exp,
        ["log"] = Math.Log,
        ["log10"] = Math.Log10,
        ["sqrt"] = Math.Sqrt,
        ["abs"] = Math.Abs,
        ["floor"] = Math.Floor,
        ["ceil"] = Math.Ceiling,
        ["round"] = x => Math.Round(x, MidpointRounding.AwayFromZero),
        ["inv_logit"] = x => 1 / (1 + Math.Exp(-x)),
    };

    private static readonly Dictionary<string, Func<double, double, double>> OfTwo =
        new() { ["min"] = Math.Min, ["max"] = Math.Max, ["pow"] = Math.Pow };

    private readonly Evaluator evaluate;

    private Quantity(SourceSpan span, Evaluator evaluate, IReadOnlyList<int> uses) => (Span, this.evaluate, Uses) = (span, evaluate, uses);

    private delegate double Evaluator(ReadOnlySpan<double> values);

    public SourceSpan Span { get; }

    /// <summary>The positions of the values that it depends on.</summary>
    public IReadOnlyList<int> Uses { get; }

    /// <summary>Null when it depends on some value.</summary>
    public double? Constant => Uses.Count == 0 ? evaluate([]) : null;

    /// <param name="value">A number or an expression.</param>
    /// <param name="names">Of the values that it will be evaluated on, in order.</param>
    /// <exception cref="InputException">It is neither, or uses another name.</exception>
    public static Quantity Read(YamlValue value, IReadOnlyList<string> names) =>
        value is YamlScalar { Number: { } number } && !double.IsNaN(number) ? Of(number, value.Span) : Of(SyntaxOf(value), names);

    public static Quantity Of(double number, SourceSpan span) => new(span, _ => number, []);

    public static Quantity Of(Expression expression, IReadOnlyList<string> names)
    {
        List<int> uses = [];
        return new Quantity(expression.Span, Compile(expression, names, uses), [.. uses.Distinct()]);
    }

    /// <exception cref="InputException">The value is not an expression.</exception>
    public static Expression SyntaxOf(YamlValue value)
    {
        if (value is not YamlScalar { IsNull: false, Text: var text, Span: var span })
            throw value.Expected("a number or an expression");
        if (text.Length > MaxLength)
            throw value.Error(Invariant($"the expression is longer than the limit of {MaxLength:N0} characters"));

        if (text.Count('(') > text.Count(')') && span.Source.Text.AsSpan(span.End) is [',', ..])
            throw value.Error("inside {...} or [...] a comma ends the value, so put quotes round the whole of this one");

        // Messages point into the file itself, unless folding or escapes have changed the text.
        int offset = span.Source.Text.AsSpan(span.Start, span.Length).IndexOf(text);
        return DeepStack.Run(() => Parser.ParseExpression(offset >= 0
            ? new SourceSpan(span.Source, span.Start + offset, text.Length)
            : new SourceSpan(new SourceText(span.ToString(), text), 0, text.Length)));
    }

    /// <summary>The name that an expression is, such as <c>t</c> or <c>theta[2]</c>; null if it is anything else.</summary>
    public static string? NameOf(Expression expression) => expression switch
    {
        Variable variable => variable.Name,
        Indexed { Container: Variable list, Subscripts: [PickSubscript { Index: IntLiteral index }] } =>
            Invariant($"{list.Name}[{index.Value}]"),
        _ => null,
    };

    public static bool IsFunction(string name) => OfOne.ContainsKey(name) || OfTwo.ContainsKey(name);

    public double Evaluate(ReadOnlySpan<double> values) => evaluate(values);

    private static Evaluator Compile(Expression expression, IReadOnlyList<string> names, List<int> uses)
    {
        if (NameOf(expression) is { } name)
        {
            int index = names.ToList().IndexOf(name);
            uses.Add(index >= 0 ? index : throw new InputException(
                expression.Span, $"{Printable.Quote(name)} {Unknown}{Spelling.Suggestion(name, names)}"));
            return values => values[index];
        }

        Evaluator[] parts = [.. Subtrees.Of(expression).Select(part => Compile(part, names, uses))];
        return (expression, parts) switch
        {
            (IntLiteral literal, _) => _ => literal.Value,
            (RealLiteral literal, _) => _ => literal.Value,
            (Unary { Operator: UnaryOperator.Plus }, [var x]) => x,
            (Unary { Operator: UnaryOperator.Minus }, [var x]) => values => -x(values),
            (Unary { Operator: UnaryOperator.Not }, [var x]) => values => Truth(x(values) == 0),
            (Conditional, [var test, var then, var otherwise]) => values => test(values) != 0 ? then(values) : otherwise(values),
            (Binary { Operator: >= BinaryOperator.Less and <= BinaryOperator.NotEqual } outer, _)
                when outer.Left is Binary { Operator: >= BinaryOperator.Less and <= BinaryOperator.NotEqual } =>
                throw new InputException(outer.Span, "comparisons cannot be chained; write a < b && b < c"),
            (Binary binary, [var x, var y]) when OperationOf(binary.Operator) is { } f => values => f(x(values), y(values)),
            (Call call, [var x]) when OfOne.TryGetValue(call.Name, out var f) => values => f(x(values)),
            (Call call, [var x, var y]) when OfTwo.TryGetValue(call.Name, out var f) => values => f(x(values), y(values)),
            (Call call, _) => throw new InputException(call.Span, $"{Printable.Quote(call.Name)} cannot be used here; there are "
                + $"{string.Join(", ", OfOne.Keys)} of one number, and {string.Join(", ", OfTwo.Keys)} of two"),
            _ => throw new InputException(expression.Span, "only arithmetic on single numbers can be used here"),
        };
    }

    private static double Truth(bool holds) => holds ? 1 : 0;

    private static Func<double, double, double>? OperationOf(BinaryOperator operation) => operation switch
    {
        BinaryOperator.Add => (x, y) => x + y,
        BinaryOperator.Subtract => (x, y) => x - y,
        BinaryOperator.Multiply => (x, y) => x * y,
        BinaryOperator.Divide => (x, y) => x / y,
        BinaryOperator.Power => Math.Pow,
        BinaryOperator.Less => (x, y) => Truth(x < y),
        BinaryOperator.LessOrEqual => (x, y) => Truth(x <= y),
        BinaryOperator.Greater => (x, y) => Truth(x > y),
        BinaryOperator.GreaterOrEqual => (x, y) => Truth(x >= y),
        BinaryOperator.Equal => (x, y) => Truth(x == y),
        BinaryOperator.NotEqual => (x, y) => Truth(x != y),
        BinaryOperator.And => (x, y) => Truth(x != 0 && y != 0),
        BinaryOperator.Or => (x, y) => Truth(x != 0 || y != 0),
        _ => null,
    };
}
