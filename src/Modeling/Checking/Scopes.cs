using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Checking;

/// <summary>The blocks of a program, in order.</summary>
internal enum ProgramBlock
{
    Functions,
    Data,
    TransformedData,
    Parameters,
    TransformedParameters,
    Model,
    GeneratedQuantities,
}

internal static class ProgramBlocks
{
    public static string Title(this ProgramBlock block) => Parser.Blocks[(int)block];
}

internal enum Role
{
    Variable,
    LoopVariable,
    Argument,
    DataArgument,
}

internal sealed record Symbol(string Name, SourceSpan At, StanType Type, ProgramBlock Block, Role Role);

/// <summary>The variables in scope. Stan forbids shadowing, so one table serves every level.</summary>
internal sealed class Scopes
{
    private readonly Dictionary<string, Symbol> visible = new(StringComparer.Ordinal);
    private readonly Dictionary<string, Symbol> ended = new(StringComparer.Ordinal);
    private readonly Stack<List<Symbol>> levels = new();

    /// <summary>Zero at the top level of a block whose variables later blocks see.</summary>
    public int Depth => levels.Count;

    public IEnumerable<string> Names => visible.Keys;

    /// <summary>For the name of a part, the whole variable.</summary>
    public Symbol? Find(string name) =>
        visible.GetValueOrDefault(name.IndexOf('.', StringComparison.Ordinal) is > 0 and var dot ? name[..dot] : name);

    /// <summary>The latest variable of this name that has gone out of scope.</summary>
    public Symbol? FindEnded(string name) => ended.GetValueOrDefault(name);

    public void Add(Symbol symbol)
    {
        visible.Add(symbol.Name, symbol);
        if (levels.TryPeek(out List<Symbol>? level))
            level.Add(symbol);
    }

    public void Enter() => levels.Push([]);

    public void Leave()
    {
        foreach (Symbol symbol in levels.Pop())
        {
            visible.Remove(symbol.Name);
            ended[symbol.Name] = symbol;
        }
    }
}
