using System.Collections.Immutable;
using Catena.Modeling.Text;

namespace Catena.Modeling.Syntax;

internal sealed partial class Parser
{
    private ImmutableArray<Statement> Statements() => Braced<Statement>(statements =>
    {
        if (IsTypeWord(Current.Text))
            statements.AddRange(DeclarationList());
        else
            statements.Add(Statement());
    });

    private Statement Statement()
    {
        Descend();
        SourceSpan start = Current.Span;
        Statement statement = Current.Text switch
        {
            "{" when !AtArrayLiteral() => new Compound(start, Statements()),
            "profile" => Profile(),
            "if" => If(),
            "for" => For(),
            "while" => While(),
            "else" => throw new InputException(start, "this 'else' follows no 'if'"),
            _ when IsTypeWord(Current.Text) => new Compound(start, [.. DeclarationList()]),
            _ => Terminated(),
        };
        nesting--;
        return statement with { Span = From(start) };
    }

    /// <summary>Whether these braces start a statement such as <c>{a, b} ~ normal(0, 1);</c>, and not a block.</summary>
    private bool AtArrayLiteral()
    {
        for (int at = next, depth = 0; tokens[at] is { Kind: not TokenKind.End, Text: not ";" } token; at++)
        {
            depth += token.Text switch { "{" => 1, "}" => -1, _ => 0 };
            if (depth == 0 || depth > MaxDimensions)
                return depth == 0 && at > next + 1 && (tokens[at + 1].Text is "~" or "[");
        }
        return false;
    }

    private Compound Profile()
    {
        SourceSpan start = tokens[next++].Span;
        Expect("(", " after 'profile'");
        next += Current.Kind == TokenKind.String ? 1 : throw Expected("the profile's name in double quotes");
        Expect(")");
        return new Compound(start, Statements());
    }

    private IfStatement If() => new(tokens[next++].Span, Condition(), Statement(), Accept("else") ? Statement() : null);

    private WhileStatement While() => new(tokens[next++].Span, Condition(), Statement());

    private Expression Condition()
    {
        Expect("(", " before the condition");
        Expression condition = Expression();
        return Accept(")")
            ? condition
            : throw Expected("')' after the condition", At("=") ? "; compare with '=='" : At("|") ? "; 'or' is written '||'" : "");
    }

    private Statement For()
    {
        SourceSpan start = tokens[next++].Span;
        Expect("(", " after 'for'");
        if (At("int"))
            throw new InputException(Current.Span, "a loop variable has no type; write 'for (i in 1:N)'");
        string variable = Name("variable").Text;
        Expect("in", " after the loop variable");
        Expression first = Expression();
        Expression? last = Accept(":") ? Expression() : null;
        Expect(")", " after the loop's range");
        return last is null
            ? new ForEachStatement(start, variable, first, Statement())
            : new ForStatement(start, variable, first, last, Statement());
    }

    /// <summary>The statements that end with a semicolon.</summary>
    private Statement Terminated()
    {
        SourceSpan start = Current.Span;
        Statement statement = Current.Text switch
        {
            ";" => new Compound(start, []),
            _ when Accept("break") => new BreakStatement(start),
            _ when Accept("continue") => new ContinueStatement(start),
            _ when Accept("return") => new ReturnStatement(start, At(";") ? null : Expression()),
            "print" => Message(MessageKind.Print),
            "reject" => Message(MessageKind.Reject),
            "fatal_error" => Message(MessageKind.FatalError),
            "target" when Following.Text != "(" => Increment(),
            "jacobian" when Following.Text == "+=" && !hasVariableNamedJacobian => Increment() with { IsJacobian = true },
            "increment_log_prob" when Following.Text == "(" => OldIncrement(),
            _ => StartingWithExpression(),
        };
        EndStatement();
        return statement;
    }

    private MessageStatement Message(MessageKind kind)
    {
        Token word = tokens[next++];
        Expect("(", $" after '{word.Text}'");
        List<Expression> parts = Separated(Expression);
        Expect(")", " or ','");
        return new MessageStatement(word.Span, kind, [.. parts]);
    }

    private TargetIncrement Increment()
    {
        SourceSpan start = tokens[next++].Span;
        Expect("+=", " after 'target'");
        return new TargetIncrement(start, Expression());
    }

    private TargetIncrement OldIncrement()
    {
        oldForms.Add(new OldForm(Current.Span, "increment_log_prob", "target +="));
        Call call = Call();
        return call.Arguments is [var term] ? new TargetIncrement(call.Span, term)
            : throw new InputException(call.Span, "increment_log_prob takes one argument");
    }

    private Statement StartingWithExpression()
    {
        SourceSpan start = Current.Span;
        if (Current.Kind == TokenKind.Word && (Following.Kind == TokenKind.Word || (Following.Text == "<" && tokens[next + 2].Text != "-"))
            && TypeSuggestion() is not null)
            throw ExpectedType("");

        statementStart = start.Start;
        Expression left = Expression();
        if (Accept("~"))
            return Sampling(left);

        if (AtOldAssignment)
            oldForms.Add(new OldForm(tokens[next++].Span, "<-", "="));
        if (Previous.Text == "<" || Current.Text is "=" or "+=" or "-=" or "*=" or "/=" or ".*=" or "./=")
        {
            if (!(left is Composite ? At("=") && IsUnpacking(left) : IsPlace(left)))
                throw new InputException(left.Span, "only a variable, or an indexed part of one, can be assigned to");
            BinaryOperator? binary = Operators.Find(tokens[next++].Text[..^1])?.Operator;
            return new Assignment(start, left, binary, Expression());
        }

        return left is Call call ? new CallStatement(start, call) : throw Expected("'=' or '~'");
    }

    private static bool IsPlace(Expression left) => left is Variable || (left is Indexed or Member && IsPlace(Subtrees.Of(left).First()));

    private static bool IsUnpacking(Expression left) => left is Composite tuple ? tuple.Parts.All(IsUnpacking) : IsPlace(left);

    private Sampling Sampling(Expression variate)
    {
        if (Current.Kind != TokenKind.Word || Following.Text != "(")
            throw Expected("a distribution such as 'normal(0, 1)'");
        Call distribution = Call();
        if (distribution.HasBar)
            throw new InputException(distribution.Span, "after '~' the arguments are separated by commas, not '|'");
        if (!At("T") || Following.Text != "[")
            return new Sampling(variate.Span, variate, distribution, null);

        next += 2;
        Expression? lower = At(",") ? null : Expression();
        Expect(",", " between the bounds of the truncation");
        Expression? upper = At("]") ? null : Expression();
        Expect("]", " after the bounds of the truncation");
        return new Sampling(variate.Span, variate, distribution, new Truncation(lower, upper));
    }
}
