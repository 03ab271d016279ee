using System.Collections.Immutable;
using Catena.Modeling.Checking;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Rows;

/// <summary>A statement with no other inside it.</summary>
/// <param name="Statement">As the block has it.</param>
/// <param name="Writes">The variable that it declares or assigns, if any.</param>
/// <param name="Reads">The variables that it uses, or that decide whether it runs.</param>
internal sealed record Effect(Statement Statement, string? Writes, HashSet<string> Reads)
{
    /// <summary>Stands for the random stream among the variables.</summary>
    public const string Stream = "<random>";

    public bool IsRandom => Reads.Contains(Stream);

    /// <summary>Whether it is there to stop the program, if at all.</summary>
    public bool IsCheck => Statement is CallStatement or MessageStatement { Kind: not MessageKind.Print };

    public bool Touches(HashSet<string> variables) => Reads.Overlaps(variables) || (Writes is not null && variables.Contains(Writes));
}

/// <summary>Cuts a block down to the statements that some variables need, or do not affect. A variable is kept or cut as a whole.</summary>
internal sealed class Slicer
{
    private readonly ImmutableArray<Statement> block;
    private readonly IReadOnlySet<string> tables;
    private readonly List<Effect> effects = [];

    /// <summary>Locals in different scopes may share a name, so each gets one of its own.</summary>
    private readonly Dictionary<string, string> names = [];

    /// <param name="block">Any but the model block.</param>
    /// <param name="tables">The matrices of the data block that have rows. Asking for their number of columns does not read them.</param>
    public Slicer(ImmutableArray<Statement> block, IReadOnlySet<string> tables)
    {
        (this.block, this.tables) = (block, tables);
        foreach (Statement statement in block)
            Collect(statement, [], [], isLocal: false);
    }

    public IReadOnlyList<Effect> Effects => effects;

    /// <summary>The statement with some of those inside it emptied.</summary>
    public static Statement Without(Statement statement, IReadOnlySet<Statement> removed) =>
        removed.Contains(statement) ? Nothing(statement) : Rebuilt(statement, inner => Without(inner, removed));

    /// <summary>The given variables, and all that they affect.</summary>
    public HashSet<string> AffectedBy(IEnumerable<string> variables)
    {
        HashSet<string> affected = [.. variables];
        for (int known = -1; known != affected.Count;)
        {
            known = affected.Count;
            foreach (Effect effect in effects.Where(effect => effect.Writes is not null && effect.Reads.Overlaps(affected)))
                affected.Add(effect.Writes!);
        }

        return affected;
    }

    /// <summary>Chooses the wanted statements, and all that they need.</summary>
    public Func<Effect, bool> Needs(Func<Effect, bool> isWanted)
    {
        HashSet<string> needed = [];
        bool IsNeeded(Effect effect) => isWanted(effect) || (effect.Writes is not null && needed.Contains(effect.Writes));
        for (int known = -1; known != needed.Count;)
        {
            known = needed.Count;
            foreach (Effect effect in Enumerable.Reverse(effects).Where(IsNeeded))
                needed.UnionWith(effect.Writes is null ? effect.Reads : effect.Reads.Append(effect.Writes));
        }

        return IsNeeded;
    }

    /// <summary>The block with only the chosen statements, and the loops, branches and jumps around them.</summary>
    public ImmutableArray<Statement> Keep(Func<Effect, bool> isChosen)
    {
        HashSet<Statement> chosen = new(effects.Where(isChosen).Select(effect => effect.Statement), ReferenceEqualityComparer.Instance);
        bool Stays(Statement statement) => SyntaxQueries.MayJump(statement) || SyntaxQueries.Statements(statement).Exists(chosen.Contains);
        Statement Cut(Statement statement) => Stays(statement) ? Rebuilt(statement, Cut) : Nothing(statement);
        return [.. block.Where(Stays).Select(Cut)];
    }

    private static Compound Nothing(Statement statement) => new(statement.Span, []);

    private static Statement Rebuilt(Statement statement, Func<Statement, Statement> change) => statement switch
    {
        Compound compound => compound with { Statements = [.. compound.Statements.Select(change)] },
        IfStatement branch => branch with { Then = change(branch.Then), Else = branch.Else is null ? null : change(branch.Else) },
        ForStatement loop => loop with { Body = change(loop.Body) },
        ForEachStatement loop => loop with { Body = change(loop.Body) },
        WhileStatement loop => loop with { Body = change(loop.Body) },
        _ => statement,
    };

    /// <param name="statement">The next in program order.</param>
    /// <param name="control">What decides whether it runs.</param>
    /// <param name="jumps">Gathers what decides the jumps of the loop around it.</param>
    /// <param name="isLocal">Whether it is inside another statement.</param>
    private void Collect(Statement statement, HashSet<string> control, HashSet<string> jumps, bool isLocal)
    {
        HashSet<string> reads = [.. control, .. SyntaxQueries.Operands(statement).SelectMany(Reads)];
        switch (statement)
        {
            case Compound or IfStatement:
                foreach (Statement inner in SyntaxQueries.Inside(statement))
                    Collect(inner, reads, jumps, isLocal: true);
                break;
            case ForStatement or ForEachStatement or WhileStatement:
                if (((statement as ForStatement)?.Variable ?? (statement as ForEachStatement)?.Variable) is { } variable)
                    names[variable] = $"{variable} {statement.Span.Start}";
                (int first, HashSet<string> own) = (effects.Count, []);
                Collect(SyntaxQueries.Inside(statement).Single(), reads, own, isLocal: true);
                foreach (Effect effect in effects.Skip(first))
                    effect.Reads.UnionWith(own);
                break;
            case BreakStatement or ContinueStatement:
                jumps.UnionWith(control);
                break;
            case Declaration { Name: var name }:
                effects.Add(new Effect(statement, names[name] = isLocal ? $"{name} {statement.Span.Start}" : name, reads));
                break;
            default:
                string? written = statement is Assignment assignment ? names[SyntaxQueries.RootOf(assignment.Destination)] : null;
                effects.Add(new Effect(statement, written, reads));
                break;
        }
    }

    private IEnumerable<string> Reads(Expression expression) => expression switch
    {
        Variable variable => [names.GetValueOrDefault(variable.Name, variable.Name)],
        Call { Name: "cols", Target.IsUserDefined: false, Arguments: [Variable matrix] } when tables.Contains(matrix.Name) => [],
        Call call when FunctionNames.Suffix(call.Name) == "_rng" => [Effect.Stream, .. call.Arguments.SelectMany(Reads)],
        _ => Subtrees.Of(expression).SelectMany(Reads).ToArray(),
    };
}
