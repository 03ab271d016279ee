using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

/// <summary>What lowering needs to know about a piece of syntax before it generates its code.</summary>
internal static class SyntaxQueries
{
    /// <summary>The statement and all inside it.</summary>
    public static List<Statement> Statements(Statement root) => Flatten(root, Inside);

    /// <summary>The expression and all inside it.</summary>
    public static List<Expression> Expressions(Expression root) => Flatten(root, Subtrees.Of);

    public static IEnumerable<Expression> Expressions(Statement root) => Statements(root).SelectMany(Operands).SelectMany(Expressions);

    public static bool Mentions(Expression expression, string variable) =>
        Expressions(expression).Exists(each => each is Variable used && used.Name == variable);

    /// <summary>The variable that a destination is, or is a part of.</summary>
    public static string RootOf(Expression destination) =>
        destination is Indexed indexed ? RootOf(indexed.Container) : ((Variable)destination).Name;

    /// <summary>The same for a destination that may have parts.</summary>
    public static IEnumerable<string> RootsOf(Expression destination) => destination switch
    {
        Composite composite => composite.Parts.SelectMany(RootsOf),
        Indexed indexed => RootsOf(indexed.Container),
        _ => [RootOf(destination)],
    };

    public static HashSet<string> Assigned(Statement root) =>
        [.. Statements(root).OfType<Assignment>().SelectMany(assignment => RootsOf(assignment.Destination))];

    /// <summary>Whether the statement can skip what follows it: by returning, or by leaving an iteration of a loop around it.</summary>
    public static bool MayJump(Statement? statement) => MayLeave(statement, orContinue: true);

    /// <summary>Whether the body of a loop can end that loop.</summary>
    public static bool MayEndLoop(Statement body) => MayLeave(body, orContinue: false);

    public static bool AlwaysJumps(Statement statement) => statement switch
    {
        ReturnStatement or BreakStatement or ContinueStatement => true,
        Compound compound => compound.Statements.Any(AlwaysJumps),
        IfStatement { Else: { } otherwise } branch => AlwaysJumps(branch.Then) && AlwaysJumps(otherwise),
        _ => false,
    };

    /// <summary>Whether the expression is cheap and cannot fail, and so may be evaluated even where Stan would skip it.</summary>
    public static bool IsHarmless(Expression expression) => Expressions(expression).TrueForAll(each => each.Type.IsScalar && each switch
    {
        IntLiteral or RealLiteral or Variable or Unary => true,
        Binary binary =>
            binary.Operator is >= BinaryOperator.Less or BinaryOperator.Add or BinaryOperator.Subtract or BinaryOperator.Multiply,
        Call { Target.IsUserDefined: false } call =>
            call.Name is "is_inf" or "is_nan" or "abs" or "positive_infinity" or "negative_infinity",
        _ => false,
    });

    /// <summary>About how many operations the statement becomes.</summary>
    public static int Weight(Statement statement) => Expressions(statement).Sum(expression => expression switch
    {
        Call { Callback: not null } => 2000,
        Call { Target.IsUserDefined: true } => 100,
        Call => 10,
        _ => 1,
    });

    private static bool MayLeave(Statement? statement, bool orContinue) => statement switch
    {
        ReturnStatement or BreakStatement => true,
        ContinueStatement => orContinue,
        Compound or IfStatement => Inside(statement).Any(inner => MayLeave(inner, orContinue)),
        ForStatement or ForEachStatement or WhileStatement => Statements(statement).Exists(inner => inner is ReturnStatement),
        _ => false,
    };

    /// <summary>The statements directly inside one.</summary>
    public static IEnumerable<Statement> Inside(Statement statement) => statement switch
    {
        Compound compound => compound.Statements,
        IfStatement branch => branch.Else is null ? [branch.Then] : [branch.Then, branch.Else],
        ForStatement loop => [loop.Body],
        ForEachStatement loop => [loop.Body],
        WhileStatement loop => [loop.Body],
        _ => [],
    };

    /// <summary>The expressions of the statement itself, not of those inside it.</summary>
    public static IEnumerable<Expression> Operands(Statement statement) => (statement switch
    {
        Declaration { Type: var type } declaration =>
            [.. type.Sizes, type.Lower, type.Upper, type.Offset, type.Multiplier, declaration.Initializer],
        Assignment assignment => [assignment.Destination, assignment.Value],
        TargetIncrement increment => [increment.Value],
        CallStatement call => [call.Call],
        IfStatement branch => [branch.Condition],
        ForStatement loop => [loop.From, loop.To],
        ForEachStatement loop => [loop.Container],
        WhileStatement loop => [loop.Condition],
        ReturnStatement exit => [exit.Value],
        MessageStatement message => [.. message.Parts],
        _ => Array.Empty<Expression?>(),
    }).OfType<Expression>();

    private static List<T> Flatten<T>(T root, Func<T, IEnumerable<T>> children)
    {
        List<T> all = [root];
        for (int i = 0; i < all.Count; i++)
            all.AddRange(children(all[i]));
        return all;
    }
}
