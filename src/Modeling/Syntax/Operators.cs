namespace Catena.Modeling.Syntax;

/// <summary>How Stan's operators are written and how tightly they bind.</summary>
internal static class Operators
{
    /// <summary>The precedence of <c>+</c> and <c>-</c>. A bound holds nothing looser, so that <c>&gt;</c> can end it.</summary>
    public const int Additive = 5;

    private static readonly string[] BinarySymbols =
        ["||", "&&", "==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%", ".*", "./", "\\", "%/%", "^", ".^"];

    /// <summary>
    /// The binary operator with this symbol. A higher precedence binds tighter; prefix operators come just below the powers.
    /// </summary>
    public static (BinaryOperator Operator, int Precedence)? Find(string symbol) => symbol switch
    {
        "||" => (BinaryOperator.Or, 1),
        "&&" => (BinaryOperator.And, 2),
        "==" => (BinaryOperator.Equal, 3),
        "!=" => (BinaryOperator.NotEqual, 3),
        "<" => (BinaryOperator.Less, 4),
        "<=" => (BinaryOperator.LessOrEqual, 4),
        ">" => (BinaryOperator.Greater, 4),
        ">=" => (BinaryOperator.GreaterOrEqual, 4),
        "+" => (BinaryOperator.Add, Additive),
        "-" => (BinaryOperator.Subtract, Additive),
        "*" => (BinaryOperator.Multiply, 6),
        "/" => (BinaryOperator.Divide, 6),
        "%" => (BinaryOperator.Modulo, 6),
        ".*" => (BinaryOperator.ElementMultiply, 6),
        "./" => (BinaryOperator.ElementDivide, 6),
        "\\" => (BinaryOperator.LeftDivide, 7),
        "%/%" => (BinaryOperator.IntegerDivide, 7),
        "^" => (BinaryOperator.Power, 8),
        ".^" => (BinaryOperator.ElementPower, 8),
        _ => null,
    };

    public static string Symbol(BinaryOperator binary) => BinarySymbols.First(symbol => Find(symbol)?.Operator == binary);

    public static string Symbol(UnaryOperator unary) => unary switch
    {
        UnaryOperator.Plus => "+",
        UnaryOperator.Minus => "-",
        UnaryOperator.Not => "!",
        _ => "'",
    };
}
