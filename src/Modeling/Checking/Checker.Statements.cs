using System.Collections.Immutable;
using System.Diagnostics;
using Catena.Modeling.Library.Solvers;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Checking;

internal sealed partial class Checker
{
    private int loopDepth;

    private ImmutableArray<Statement> CheckSequence(IEnumerable<Statement> statements) =>
        [.. statements.SelectMany(each => each is Declaration declaration ? CheckDeclarations(declaration) : [CheckStatement(each)])];

    private Statement CheckStatement(Statement statement) => statement switch
    {
        Assignment assignment => CheckAssignment(assignment),
        Sampling sampling => CheckSampling(sampling),
        TargetIncrement increment => CheckIncrement(increment),
        CallStatement call => CheckCallStatement(call),
        Compound compound => Scoped(() => compound with { Statements = CheckSequence(compound.Statements) }),
        IfStatement branch => branch with
        {
            Condition = CheckCondition(branch.Condition),
            Then = CheckStatement(branch.Then),
            Else = branch.Else is null ? null : CheckStatement(branch.Else),
        },
        ForStatement loop => loop with
        {
            From = CheckInteger(loop.From, "the start of a loop"),
            To = CheckInteger(loop.To, "the end of a loop"),
            Body = CheckLoopBody(loop, loop.Body, loop.Variable, StanType.Int),
        },
        ForEachStatement loop => CheckForEach(loop),
        WhileStatement loop => loop with { Condition = CheckCondition(loop.Condition), Body = CheckLoopBody(loop, loop.Body) },
        BreakStatement or ContinueStatement => loopDepth > 0 ? statement
            : throw new InputException(statement.Span,
                $"'{(statement is BreakStatement ? "break" : "continue")}' is allowed only inside a loop"),
        ReturnStatement exit => CheckReturn(exit),
        MessageStatement message => message with { Parts = [.. message.Parts.Select(CheckTextOrExpression)] },
        _ => throw new UnreachableException(),
    };

    /// <summary>The variable that a destination is a part of, if it may be assigned to.</summary>
    private Symbol CheckPlace(Expression written, Expression destination)
    {
        Expression root = destination;
        while (root is Indexed indexed)
        {
            root = indexed.Container;
            if (root is Indexed inner && !inner.Subscripts.All(TypeRules.IsSingle))
            {
                throw new InputException(destination.Span,
                    "on the left of an assignment, only the last brackets may hold a range or an array of indices");
            }
        }

        for (root = written; root is not Variable;)
            root = Subtrees.Of(root).First();
        Symbol symbol = Lookup((Variable)root);
        string? reason = symbol.Role switch
        {
            Role.LoopVariable => "it is a loop variable",
            Role.Argument or Role.DataArgument => "it is an argument of the function; copy it to a local variable",
            _ => symbol.Block == block ? null : $"it belongs to the {symbol.Block.Title()} block",
        };
        return reason is null ? symbol : throw new InputException(root.Span, $"'{symbol.Name}' cannot be assigned to here: {reason}");
    }

    private Assignment CheckAssignment(Assignment assignment)
    {
        Expression written = assignment.Destination, destination = CheckExpression(written);
        string place = written is Composite ? CheckUnpacking(written, destination)
            : $"{(written is Variable ? "" : "this part of ")}'{CheckPlace(written, destination).Name}'";
        Expression value = CheckExpression(assignment.Value);
        if (assignment.Operator is { } dotted && destination.Type.IsScalar && TypeRules.OnScalars(dotted) is var plain && plain != dotted)
            throw new InputException(assignment.Span, $"{place} is {destination.Type}; write {Operators.Symbol(plain)}= without the dot");
        if (assignment.Operator is { } binary)
            value = TypeBinary(new Binary(assignment.Span, binary, destination, value));
        RequireAssignable(value, destination.Type, place);
        return new Assignment(assignment.Span, destination, null, value);
    }

    private static void RequireAssignable(Expression value, StanType type, string destination)
    {
        if (!value.Type.Fits(type))
        {
            throw new InputException(value.Span,
                $"{destination} is {type}, but the value is {value.Type}{TypeRules.ConversionAdvice(value.Type, type)}");
        }
    }

    private Statement CheckSampling(Sampling sampling)
    {
        RequireTargetAccess(sampling.Span, "a '~' statement");
        Call written = sampling.Distribution;
        if (LaplaceForm.Of(written.Name + "_lpmf") is { } laplace)
            return CheckLaplaceSampling(sampling, laplace);
        string[] names = DensitiesOf(written);
        Expression variate = CheckArgument(sampling.Variate);
        string name = variate.Type.Leaves.All(leaf => leaf.Base == BaseType.Int) ? names[^1] : names[0];
        Call density =
            Resolve(written with { Name = name, Arguments = [variate, .. written.Arguments.Select(CheckArgument)], HasBar = true });
        if (density.Type != StanType.Real)
            throw new InputException(written.Span, $"'{name}' must return real to be used after '~'");
        TargetIncrement term = new(sampling.Span, density with { Span = sampling.Span });
        return sampling.Truncation is null or (null, null) ? term : CheckTruncation(sampling, term);
    }

    private TargetIncrement CheckIncrement(TargetIncrement increment)
    {
        if (increment.IsJacobian)
            RequireJacobianAccess(increment.Span, "'jacobian +='");
        else
            RequireTargetAccess(increment.Span, "'target +='");
        Expression value = CheckExpression(increment.Value);
        return value.Type.IsNumeric ? increment with { Value = value }
            : throw new InputException(value.Span, $"only real values can be added to the log density, not {value.Type}");
    }

    private void RequireTargetAccess(SourceSpan at, string what)
    {
        if (block != ProgramBlock.Model && !InFunction("_lp"))
            throw new InputException(at, $"{what} is allowed only in the model block and in functions whose names end in _lp");
    }

    private CallStatement CheckCallStatement(CallStatement statement)
    {
        Call call = CheckCall(statement.Call);
        string advice = FunctionNames.TakesBar(call.Name) ? "add it to the log density with 'target +='" : "assign it to a variable";
        return call.Type == StanType.Void ? statement with { Call = call }
            : throw new InputException(call.Span, $"the result of '{call.Name}' is not used; {advice}");
    }

    private ForEachStatement CheckForEach(ForEachStatement loop)
    {
        Expression container = CheckExpression(loop.Container);
        if (container.Type.Rank == 0)
        {
            throw new InputException(container.Span,
                $"a loop runs over a range such as 1:N, an array, a vector or a matrix, not {container.Type}");
        }
        StanType element = TypeRules.ElementOf(container.Type);
        return loop with { Container = container, Body = CheckLoopBody(loop, loop.Body, loop.Variable, element) };
    }

    private Statement CheckLoopBody(Statement loop, Statement body, string? variable = null, StanType type = default) => Scoped(() =>
    {
        if (variable is not null)
            Declare(variable, loop.Span with { Length = "for".Length }, type, Role.LoopVariable);
        loopDepth++;
        Statement result = CheckStatement(body);
        loopDepth--;
        return result;
    });

    private ReturnStatement CheckReturn(ReturnStatement exit)
    {
        if (function is null)
            throw new InputException(exit.Span, "'return' is allowed only inside a function");
        Expression? value = exit.Value is null ? null : CheckExpression(exit.Value);
        if (value is not null)
            RequireAssignable(value, function.Result, $"the result of '{function.Name}'");
        else if (function.Result != StanType.Void)
            throw new InputException(exit.Span, $"'{function.Name}' must return {function.Result}");
        return exit with { Value = value };
    }
}
