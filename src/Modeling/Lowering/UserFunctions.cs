using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

/// <summary>The definitions in a program's functions block, and which of them are recursive.</summary>
internal sealed class UserFunctions
{
    private readonly Dictionary<Signature, FunctionDefinition> definitions;
    private readonly HashSet<Signature> recursive;

    public UserFunctions(ProgramSyntax program)
    {
        definitions = program.Functions.ToDictionary(function => function.ToSignature(isUserDefined: true));
        Dictionary<Signature, Signature[]> callees = definitions.ToDictionary(
            pair => pair.Key,
            pair => SyntaxQueries.Expressions(pair.Value.Body!).OfType<Call>()
                .Select(call => call.Callback ?? call.Target!).Where(target => target.IsUserDefined).Distinct().ToArray());
        recursive = [.. definitions.Keys.Where(function => ReachesItself(function, callees))];
    }

    public FunctionDefinition this[Signature signature] => definitions[signature];

    public bool IsRecursive(Signature signature) => recursive.Contains(signature);

    private static bool ReachesItself(Signature function, Dictionary<Signature, Signature[]> callees)
    {
        HashSet<Signature> seen = [];
        Stack<Signature> pending = new(callees[function]);
        while (pending.TryPop(out Signature? next))
        {
            if (seen.Add(next))
                Array.ForEach(callees[next], pending.Push);
        }

        return seen.Contains(function);
    }
}
