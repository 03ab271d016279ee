using Catena.Modeling.Checking;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;
using Facts = System.Collections.Immutable.ImmutableDictionary<string, Catena.Modeling.Rows.RowAnalyser.Fact>;

namespace Catena.Modeling.Rows;

internal sealed partial class RowAnalyser
{
    private void Run(Statement? statement)
    {
        if (statement is null || frame.Facts is not { } before)
            return;
        if (++steps > MaxSteps)
            throw refuse.TooIntricate(statement.Span);
        switch (statement)
        {
            case Declaration declaration:
                Declare(declaration);
                break;
            case Assignment assignment:
                Assign(assignment.Destination, assignment.Value);
                break;
            case TargetIncrement increment when inRowLoop:
                RequirePlain(increment.Value);
                break;
            case TargetIncrement increment:
                Evaluate(increment.Value);
                break;
            case CallStatement call:
                Evaluate(call.Call);
                break;
            case Compound compound:
                foreach (Statement inner in compound.Statements)
                    Run(inner);
                frame.Facts = frame.Facts?.RemoveRange(compound.Statements.OfType<Declaration>().Select(local => local.Name));
                break;
            case IfStatement branch:
                RequirePlain(branch.Condition);
                Run(branch.Then);
                (Facts? then, frame.Facts) = (frame.Facts, before);
                Run(branch.Else);
                frame.Facts = Join(before, [then, frame.Facts], branch.Span);
                break;
            case ForStatement loop:
                RunFor(loop);
                break;
            case ForEachStatement loop:
                RunForEach(loop);
                break;
            case WhileStatement loop:
                Iterate(loop, loop.Body, () => RequirePlain(loop.Condition));
                break;
            case BreakStatement or ContinueStatement or ReturnStatement:
                Jump(statement);
                break;
            case MessageStatement message:
                RunMessage(message);
                break;
            default:
                throw new ArgumentException($"{statement.GetType().Name} cannot be analysed.", nameof(statement));
        }
    }

    private void Declare(Declaration declaration)
    {
        Form form = Form.Plain;
        foreach ((int axis, Expression size) in declaration.Type.Sizes.Index())
        {
            Form length = Evaluate(size);
            if (length.IsPlain)
                continue;
            if (length != Form.Count)
                throw length == Form.RowNumber ? refuse.Position(size.Span) : refuse.Size(size.Span);
            form = inRowLoop ? throw refuse.Pairs(size.Span) : form.IsPlain ? Form.Rows(axis) : throw refuse.Square(declaration);
        }

        int depth = frame.Loops.Count;
        Introduce(declaration.Name, declaration.Span, form, depth, [.. declaration.Type.Sizes.Select(size => SymbolOf(size, depth))]);
        if (declaration.Initializer is { } value)
            Assign(new Variable(declaration.Span, declaration.Name), value);
    }

    private void Assign(Expression destination, Expression value)
    {
        string name = SyntaxQueries.RootOf(destination);
        Fact fact = frame.Facts![name];
        Form place = Part(fact.Form.HasRows ? fact.Form : Form.Plain, destination);
        if (place.HasRows && (inRowLoop || !fact.Form.HasRows))
            throw inRowLoop ? refuse.Pairs(destination.Span) : refuse.Mixes(destination.Span, "this assignment");
        if (frame.Accumulators.Contains(name))
        {
            Increments(destination, value)!.ForEach(RequirePlain);
            return;
        }

        Form given = Evaluate(value);
        if (fact.Form.HasRows ? given != place : given.HasRows || (given == Form.RowNumber && destination is Indexed))
            throw given.IsPlain ? refuse.SecondSize(value.Span) : refuse.Misused(value, given, inRowLoop);
        if (fact.Form.HasRows)
            return;
        Set(name, destination is Variable
            ? new Fact(given)
            : new Fact(
                fact.Form.Or(given)!.Value,
                fact.Fresh is { } fresh && BoxOf(destination, isWritten: true) is { } box ? fresh.With(box) : fact.Fresh));
    }

    private void Jump(Statement jump)
    {
        if (jump is ReturnStatement ? frame.Loops.Any(loop => loop.IsOverRows) : jump is BreakStatement && frame.Loops.Peek().IsOverRows)
            throw refuse.EndsEarly(jump.Span);
        if (jump is ReturnStatement { Value: { } value })
        {
            Form form = Evaluate(value);
            frame.Result = Either(frame.Result ?? form, form, value.Span);
        }
        else if (jump is not ReturnStatement)
        {
            (jump is BreakStatement ? frame.Loops.Peek().Breaks : frame.Loops.Peek().Continues).Add(frame.Facts);
        }

        frame.Facts = null;
    }

    private void RunMessage(MessageStatement message)
    {
        bool hasEffect =
            SyntaxQueries.Expressions(message).Any(each => each is Call call && FunctionNames.Suffix(call.Name) is "_lp" or "_rng");
        bool isOptional = message.Kind == MessageKind.Print && !hasEffect;
        try
        {
            Form[] parts = [.. message.Parts.Select(Evaluate)];
            if (isOptional && !Array.TrueForAll(parts, part => part.IsPlain || part == Form.RowNumber))
                Silenced.Add(message);
        }
        catch (InputException) when (isOptional)
        {
            Silenced.Add(message);
        }

        if (message.Kind != MessageKind.Print)
            frame.Facts = null;
    }

    private void RunFor(ForStatement loop)
    {
        Form from = Evaluate(loop.From), to = Evaluate(loop.To);
        void Enter(Form form) => Introduce(loop.Variable, loop.Span, form, depth: 0, []);
        if (from.IsPlain && to.IsPlain)
            Iterate(loop, loop.Body, () => Enter(Form.Plain));
        else if (loop.From is IntLiteral { Value: 1 } && to == Form.Count)
            RunOverRows(loop, loop.Body, () => Enter(Form.RowNumber));
        else if (inRowLoop || from == Form.Count || to == Form.Count || MentionsCount(loop.From) || MentionsCount(loop.To))
            throw inRowLoop ? refuse.Pairs(loop.From.Span.Through(loop.To.Span)) : refuse.PartialLoop(loop.From.Span.Through(loop.To.Span));
        else
            throw refuse.Nonlinear(from.IsPlain ? loop.To : loop.From);
    }

    private void RunForEach(ForEachStatement loop)
    {
        Form container = Evaluate(loop.Container);
        void Enter(Form form) => Introduce(loop.Variable, loop.Span, form, depth: 0, []);
        if (!container.HasRows)
            Iterate(loop, loop.Body, () => Enter(container));
        else if (container is { Reach: Reach.Rows, Axis: > 0 } && loop.Container.Type.IsArray)
            Iterate(loop, loop.Body, () => Enter(Form.Rows(container.Axis - 1)));
        else
            RunOverRows(loop, loop.Body, () => Enter(Form.Plain));
    }

    /// <summary>One pass is enough, since it starts from the worst that earlier rows can have done.</summary>
    private void RunOverRows(Statement loop, Statement body, Action enter)
    {
        if (inRowLoop)
            throw refuse.Pairs(loop.Span);
        foreach (string name in SyntaxQueries.Assigned(body))
        {
            if (!frame.Facts!.TryGetValue(name, out Fact? fact) || fact.Form.HasRows)
                continue;
            bool isSum = IsAccumulator(name, body);
            if (isSum)
                frame.Accumulators.Add(name);
            Set(name, isSum ? fact with { Form = Form.Sum } : new Fact(Form.Plain, new Coverage(frame.Slots[name].Sizes)));
        }

        Facts? after = frame.Facts;
        inRowLoop = true;
        frame.RowLoops++;
        frame.Loops.Push(new Loop(isOverRows: true));
        enter();
        Run(body);
        frame.Loops.Pop();
        frame.Accumulators.Clear();
        (inRowLoop, frame.Facts) = (false, after);
    }

    /// <summary>A loop that is not over the rows, repeated until what is known at its head no longer changes.</summary>
    private void Iterate(Statement statement, Statement body, Action enter)
    {
        int rowLoops = frame.RowLoops;
        for (Facts head = frame.Facts!; ;)
        {
            Loop loop = new(isOverRows: false);
            frame.Facts = head;
            frame.Loops.Push(loop);
            enter();
            Run(body);
            frame.Loops.Pop();
            Facts? end = Join(head, [frame.Facts, .. loop.Continues], statement.Span);
            Facts next = Join(head, [head, end], statement.Span)!;
            if (head.All(known => next[known.Key] is var fact && fact.Form == known.Value.Form
                && (fact.Fresh is null || (known.Value.Fresh is { } fresh && fact.Fresh.Contains(fresh)))))
            {
                frame.Facts = Join(head, [head, .. loop.Breaks], statement.Span);

                // A loop over rows inside this one may overwrite what earlier iterations assigned.
                if (statement is ForStatement counted && loop.Breaks.Count == 0 && end is not null && frame.RowLoops == rowLoops)
                    Sweep(counted, end);
                return;
            }

            head = next;
        }
    }

    /// <summary>Credits a counted loop with all the elements that its iterations assign.</summary>
    private void Sweep(ForStatement loop, Facts end)
    {
        foreach ((string name, Fact fact) in frame.Facts!)
        {
            int depth = frame.Slots[name].Depth;
            if (fact.Fresh is { } fresh && end[name].Fresh is { } iteration
                && SymbolOf(loop.From, depth) is { } from && SymbolOf(loop.To, depth) is { } to)
                Set(name, fact with { Fresh = fresh.WithLoop(iteration, frame.Slots[loop.Variable].Symbol, new Interval(from, to)) });
        }
    }

    /// <summary>What is known of the variables in scope, whichever path was taken; null if none can be.</summary>
    private Facts? Join(Facts scope, Facts?[] paths, SourceSpan at)
    {
        Facts[] taken = [.. paths.OfType<Facts>()];
        if (taken.Length == 0)
            return null;
        Facts joined = scope;
        foreach (string name in scope.Keys.Where(frame.Assigned.Contains))
        {
            joined = joined.SetItem(name, taken.Select(path => path[name])
                .Aggregate((a, b) => new Fact(Either(a.Form, b.Form, at), Coverage.Common(a.Fresh, b.Fresh))));
        }

        return joined;
    }

    private Form Either(Form a, Form b, SourceSpan at) =>
        a.Or(b) ?? throw (a == Form.RowNumber || b == Form.RowNumber ? refuse.Position(at) : refuse.SecondSize(at));

    /// <summary>Whether the body does nothing with the variable but add to it.</summary>
    private static bool IsAccumulator(string name, Statement body)
    {
        Assignment[] writes =
            [.. SyntaxQueries.Statements(body).OfType<Assignment>().Where(each => SyntaxQueries.RootOf(each.Destination) == name)];
        return Array.TrueForAll(writes, write => Increments(write.Destination, write.Value) is not null)
            && SyntaxQueries.Expressions(body).Count(each => each is Variable used && used.Name == name) == 2 * writes.Length;
    }

    /// <summary>The other terms of a sum in which the destination itself is added; null for any other value.</summary>
    private static List<Expression>? Increments(Expression destination, Expression value) => value switch
    {
        Variable or Indexed when TextOf(value).SequenceEqual(TextOf(destination)) => [],
        Binary { Operator: BinaryOperator.Add or BinaryOperator.Subtract } sum when Increments(destination, sum.Left) is { } terms =>
            [.. terms, sum.Right],
        Binary { Operator: BinaryOperator.Add } sum when Increments(destination, sum.Right) is { } terms => [sum.Left, .. terms],
        _ => null,
    };

    private static ReadOnlySpan<char> TextOf(Expression expression) =>
        expression.Span.Source.Text.AsSpan(expression.Span.Start, expression.Span.Length);
}
