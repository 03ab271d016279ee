using System.Collections.Immutable;
using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

internal sealed partial class Lowerer
{
    public void Lower(Statement statement)
    {
        switch (statement)
        {
            case Declaration declaration:
                Declare(declaration);
                break;
            case Assignment assignment:
                Assign(assignment);
                break;
            case TargetIncrement increment:
                AddToTarget(increment);
                break;
            case CallStatement call:
                LowerCall(call.Call);
                break;
            case Compound compound:
                LowerSequence(compound.Statements, 0);
                break;
            case IfStatement branch:
                Builder.If(Condition(branch.Condition), () => Lower(branch.Then), branch.Else is null ? null : () => Lower(branch.Else));
                break;
            case ForStatement loop:
                LowerFor(loop);
                break;
            case ForEachStatement loop:
                LowerForEach(loop);
                break;
            case WhileStatement loop:
                LowerWhile(loop);
                break;
            case BreakStatement or ContinueStatement:
                Leave(Frame.Loops.Peek(), endsLoop: statement is BreakStatement);
                break;
            case ReturnStatement exit:
                Frame.Exit!.Return(exit.Value is null ? null : Lower(exit.Value));
                foreach (LoopExits loop in Frame.Loops)
                    Leave(loop, endsLoop: true);
                break;
            case MessageStatement message:
                new Messages(this).Lower(message.Kind, [.. message.Parts.Select(Lower)], SiteOf(message.Span));
                break;
            default:
                throw new ArgumentException($"{statement.GetType().Name} cannot be lowered.", nameof(statement));
        }
    }

    private void AddToTarget(TargetIncrement increment)
    {
        Node value = Builder.Convert(Containers.Sum(Lower(increment.Value)), ValueKind.Real);
        if (compilation.ChecksTerms)
        {
            Node isFinite = Builder.Equal(Builder.Subtract(value, value), Builder.Real(0));
            Builder.Check(isFinite, SiteOf(increment.Span).Rejection("this adds {} to the log density"), value);
        }

        // The library adds to the target only in the transforms of constrained parameters.
        TermKinds part = Frame.LibraryCall is null && !increment.IsJacobian
            ? TermParts.Of(increment.Like ?? increment.Value, Frame.Parameters)
            : TermKinds.Jacobian;
        if (compilation.Parts.HasFlag(part))
            Builder.Term(value, part);
        if (Containers.RunningTarget is { } running && (part != TermKinds.Jacobian || compilation.Parts.HasFlag(part)))
            Builder.AddTo(running, value);
    }

    /// <summary>What follows a statement that may jump runs only if it did not.</summary>
    private void LowerSequence(ImmutableArray<Statement> statements, int first)
    {
        for (int i = first; i < statements.Length; i++)
        {
            int next = i + 1;
            if (statements[i] is IfStatement { Else: null } guard && SyntaxQueries.AlwaysJumps(guard.Then))
            {
                Builder.If(Condition(guard.Condition), () => Lower(guard.Then), () => LowerSequence(statements, next));
                return;
            }

            Lower(statements[i]);
            if (next < statements.Length && SyntaxQueries.MayJump(statements[i]))
            {
                Buffer hasJumped = Frame.Loops.TryPeek(out LoopExits? loop) ? loop.Skip : Frame.Exit!.HasReturned;
                Builder.If(Builder.Not(Builder.Load(hasJumped)), () => LowerSequence(statements, next));
                return;
            }
        }
    }

    private void Leave(LoopExits loop, bool endsLoop)
    {
        Builder.Store(loop.Skip, Builder.Bool(true));
        if (endsLoop)
            Builder.Store(loop.Again!, Builder.Bool(false));
    }

    private void LowerFor(ForStatement loop)
    {
        Node first = Lower(loop.From).Value, last = Lower(loop.To).Value;
        Node count = Count(first, last, SiteOf(loop.From.Span));
        Iterate(count, loop.Body, i => Frame.Bind(loop.Variable, Operand.Scalar(Builder.Add(first, i))));
    }

    private void LowerForEach(ForEachStatement loop)
    {
        Operand container = Lower(loop.Container);
        container = SyntaxQueries.Assigned(loop.Body).Any(name => SyntaxQueries.Mentions(loop.Container, name))
            ? Containers.CopyOf(container)
            : Containers.Computed(container);
        if (container.Type.RealPart == StanType.Matrix)
            container = Containers.Flattened(container, StanType.Vector);
        Iterate(container.Sizes[0], loop.Body, i => Frame.Bind(loop.Variable, Indexing.Element(container, i)));
    }

    /// <summary>A counted loop. One that can end early becomes a while loop.</summary>
    private void Iterate(Node count, Statement body, Action<Node> bindVariable)
    {
        if (!SyntaxQueries.MayEndLoop(body))
        {
            Containers.Repeat(count, CellsChangedBy(body), SyntaxQueries.Weight(body), i =>
            {
                bindVariable(i);
                LowerIteration(body, null);
            });
            return;
        }

        Builder.If(Builder.Less(Builder.Int(0), count), () =>
        {
            Buffer again = Builder.Cell("again", ValueKind.Bool), next = Builder.Cell("iteration", ValueKind.Int);
            Builder.While(again, Containers.Writing([again, next, .. CellsChangedBy(body)]), () =>
            {
                Node i = Builder.Load(next), following = Builder.Add(i, Builder.Int(1));
                Builder.Store(next, following);
                Builder.Store(again, Builder.Less(following, count));
                bindVariable(i);
                LowerIteration(body, again);
            });
        });
    }

    private void LowerWhile(WhileStatement loop)
    {
        Buffer again = Builder.Cell("again", ValueKind.Bool);
        Builder.While(again, Containers.Writing([again, .. CellsChangedBy(loop.Body)]), () =>
        {
            Node holds = Condition(loop.Condition);
            Builder.Store(again, holds);
            Builder.If(holds, () => LowerIteration(loop.Body, again));
        });
    }

    private void LowerIteration(Statement body, Buffer? again)
    {
        compilation.Cancellation.ThrowIfCancellationRequested();
        Frame.Loops.Push(new LoopExits(Builder.Cell("skip", ValueKind.Bool), again));
        Lower(body);
        Frame.Loops.Pop();
    }

    private List<Buffer> CellsChangedBy(Statement body)
    {
        List<Buffer> cells = [.. SyntaxQueries.Assigned(body).Select(name => Frame.Cells.GetValueOrDefault(name)).OfType<Buffer>()];
        if (SyntaxQueries.Statements(body).Exists(statement => statement is ReturnStatement))
            cells.AddRange([.. Frame.Exit!.Cells, .. Frame.Loops.SelectMany(loop => new[] { loop.Skip, loop.Again! })]);
        return cells;
    }
}
