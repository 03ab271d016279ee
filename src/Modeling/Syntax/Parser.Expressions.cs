using System.Globalization;
using Catena.Modeling.Text;

namespace Catena.Modeling.Syntax;

internal sealed partial class Parser
{
    /// <summary>
    /// The height of each inner node. Chains are parsed by loops, so <see cref="nesting"/> alone does not bound the tree.
    /// </summary>
    private readonly Dictionary<Expression, int> heights = new(ReferenceEqualityComparer.Instance);

    /// <summary>Where the latest statement that opens with an expression starts: <c>x &lt;- 1</c> is a comparison anywhere else.</summary>
    private int statementStart = -1;

    private Expression Expression()
    {
        SourceSpan start = Current.Span;
        Expression condition = Binary(0);
        if (!Accept("?"))
            return condition;

        Descend();
        Expression whenTrue = Expression();
        Expect(":", " and the value for a false condition");
        Expression whenFalse = Expression();
        nesting--;
        return Node(new Conditional(From(start), condition, whenTrue, whenFalse), condition, whenTrue, whenFalse);
    }

    /// <summary>The left-associative operators, by precedence climbing.</summary>
    private Expression Binary(int lowestPrecedence)
    {
        SourceSpan start = Current.Span;
        Expression left = Prefix();
        while (Operators.Find(Current.Text) is var (binary, precedence) && precedence >= lowestPrecedence)
        {
            if (start.Start == statementStart && AtOldAssignment)
                break;
            next++;
            Expression right = Binary(precedence + 1);
            left = Node(new Binary(From(start), binary, left, right), left, right);
        }

        return left;
    }

    private Expression Prefix()
    {
        Descend();
        SourceSpan start = Current.Span;
        Expression result;
        if (Current.Text is "-" or "+" or "!")
        {
            UnaryOperator unary = At("-") ? UnaryOperator.Minus : At("+") ? UnaryOperator.Plus : UnaryOperator.Not;
            next++;
            Expression operand = Prefix();
            result = Node(new Unary(From(start), unary, operand), operand);
        }
        else
        {
            result = Postfix();
            if (Operators.Find(Current.Text)?.Operator is (BinaryOperator.Power or BinaryOperator.ElementPower) and var power)
            {
                next++;
                Expression exponent = Prefix();
                result = Node(new Binary(From(start), power, result, exponent), result, exponent);
            }
        }

        nesting--;
        return result;
    }

    private Expression Postfix()
    {
        SourceSpan start = Current.Span;
        Expression result = Primary();
        while (true)
        {
            if (Accept("'"))
            {
                result = Node(new Unary(From(start), UnaryOperator.Transpose, result), result);
            }
            else if (Accept("["))
            {
                List<Subscript> subscripts = Separated(Subscript);
                Expect("]", " or ',' after an index");
                result = Node(new Indexed(From(start), result, [.. subscripts]), [result, .. subscripts.SelectMany(Subtrees.Of)]);
            }
            else if (Current is { Kind: TokenKind.Real, Text: ['.', ..] } && Current.Span.Start == Previous.Span.End)
            {
                Token number = tokens[next++];
                result = int.TryParse(number.Text.AsSpan(1), NumberStyles.None, CultureInfo.InvariantCulture, out int index) && index > 0
                    ? Node(new Member(From(start), result, index - 1), result)
                    : throw new InputException(number.Span, "the members of a tuple are .1, .2 and so on");
            }
            else
            {
                return result;
            }
        }
    }

    private Subscript Subscript()
    {
        Expression? from = At(":") || At(",") || At("]") ? null : Expression();
        if (Accept(":"))
            return new RangeSubscript(from, At(",") || At("]") ? null : Expression());
        return from is null ? new RangeSubscript(null, null) : new PickSubscript(from);
    }

    private Expression Primary()
    {
        Token token = Current;
        switch (token)
        {
            case { Kind: TokenKind.Integer }:
                next++;
                return int.TryParse(Digits(token), CultureInfo.InvariantCulture, out int value) ? new IntLiteral(token.Span, value)
                    : throw new InputException(token.Span,
                        "this integer is larger than the largest int, 2147483647; add '.0' to make it a real");
            case { Kind: TokenKind.Real }:
                next++;
                return new RealLiteral(token.Span, double.Parse(Digits(token), CultureInfo.InvariantCulture));
            case { Kind: TokenKind.Imaginary }:
                next++;
                return new ImaginaryLiteral(token.Span, double.Parse(Digits(token).AsSpan(..^1), CultureInfo.InvariantCulture));
            case { Kind: TokenKind.String }:
                next++;
                return new TextLiteral(token.Span, token.Text[1..^1]);
            case { Text: "target" }:
                next++;
                return Accept("(") && Accept(")") ? new TargetValue(From(token.Span))
                    : throw new InputException(token.Span, "the log density so far is written 'target()'");
            case { Kind: TokenKind.Word } when !IsReserved(token.Text):
                return Following.Text == "(" ? Call() : new Variable(tokens[next++].Span, token.Text);
            case { Text: "(" }:
                next++;
                List<Expression> inner = [Expression()];
                bool isTuple = Accept(",");
                if (isTuple && !At(")"))
                    inner.AddRange(Separated(Expression));
                Expect(")");
                return isTuple ? Node(new Composite(From(token.Span), [.. inner]), inner) : inner[0];
            case { Text: "{" or "[" }:
                return Literal();
            default:
                throw Expected("an expression", token.Text switch
                {
                    "true" or "false" => "; Stan writes 1 for true and 0 for false",
                    "*" when Previous.Text == "*" => "; a power is written with '^'",
                    "'" => "; text goes in double quotes",
                    _ => "",
                });
        }
    }

    private Expression Literal()
    {
        Token open = tokens[next++];
        bool isArray = open.Text == "{";
        List<Expression> elements = !isArray && At("]") ? [] : Separated(Expression);
        Expect(isArray ? "}" : "]", " or ',' after an element");
        SourceSpan span = From(open.Span);
        return Node<Expression>(isArray ? new ArrayLiteral(span, [.. elements]) : new RowLiteral(span, [.. elements]), elements);
    }

    private Call Call()
    {
        Token name = tokens[next++];
        Expect("(");
        List<Expression> arguments = At(")") ? [] : [Expression()];
        bool hasBar = Accept("|");
        if (hasBar ? !At(")") : Accept(","))
            arguments.AddRange(Separated(Expression));
        if (!Accept(")"))
        {
            throw Expected("')' or ',' after an argument",
                At("=") ? "; arguments have no names in Stan" : At("|") ? "; only the first argument is followed by '|'" : "");
        }
        return Node(new Call(From(name.Span), name.Text, [.. arguments], hasBar), arguments);
    }

    private T Node<T>(T node, params IEnumerable<Expression> children)
        where T : Expression
    {
        int height = 1;
        foreach (Expression child in children)
            height = Math.Max(height, heights.GetValueOrDefault(child, 1) + 1);
        heights[node] = nesting + height <= MaxDepth ? height : throw TooDeep();
        return node;
    }

    private static string Digits(Token number) => number.Text.Replace("_", "", StringComparison.Ordinal);
}
