using Catena.Modeling.Checking;
using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

/// <summary>Tells prior from likelihood, which a Stan program does not state, by what a term is a density of.</summary>
internal static class TermParts
{
    /// <summary>
    /// A term is prior if its densities are all of parameters or, where it calls none, if it is computed from parameters alone.
    /// </summary>
    public static TermKinds Of(Expression term, IReadOnlySet<string> parameters)
    {
        IEnumerable<Call> calls = SyntaxQueries.Expressions(term).OfType<Call>();
        Expression[] variates = [.. calls.Where(call => FunctionNames.TakesBar(call.Name)).Select(call => call.Arguments[0])];
        return (variates.Length > 0 ? variates : [term]).All(variate => IsOfParameters(variate, parameters))
            ? TermKinds.Prior
            : TermKinds.Likelihood;
    }

    /// <summary>Subscripts do not count: <c>beta[k]</c> is a parameter whatever <c>k</c> is.</summary>
    public static bool IsOfParameters(Expression expression, IReadOnlySet<string> parameters) => expression switch
    {
        Variable variable => parameters.Contains(variable.Name),
        Indexed indexed => IsOfParameters(indexed.Container, parameters),
        _ => Subtrees.Of(expression).All(part => IsOfParameters(part, parameters)),
    };
}
