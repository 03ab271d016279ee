using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Checking;

// Functions that Stan has removed are read as those that replaced them.
internal sealed partial class Checker
{
    private readonly List<OldForm> oldForms = [];

    /// <summary>The checked expression for a call of an old function; null for any other call.</summary>
    private Expression? CheckOldCall(Call call)
    {
        if (isLibrary || functions.ContainsKey(call.Name))
            return null;
        if (call.Name.StartsWith("integrate_ode", StringComparison.Ordinal))
            oldForms.Add(new OldForm(NameOf(call), call.Name, "ode_rk45, ode_bdf or ode_adams"));
        if (FunctionNames.Replacement(call.Name) is not { } modern || IsDefined(call.Name))
            return null;

        oldForms.Add(new OldForm(NameOf(call), call.Name, modern));
        return (call.Name, call.Arguments) switch
        {
            ("get_lp", []) => CheckExpression(new TargetValue(call.Span)),
            ("if_else", [var test, var then, var otherwise]) => AsReal(CheckExpression(new Conditional(call.Span, test, then, otherwise))),
            ("get_lp" or "if_else", _) => throw new InputException(call.Span, $"'{call.Name}' does not take these; write {modern}"),
            _ => AsReal(CheckCall(call with { Name = modern, HasBar = FunctionNames.TakesBar(modern) })),
        };
    }

    /// <summary>The old functions give a real even for an integer, so that <c>fabs(3) / 2</c> is not an integer division.</summary>
    private Expression AsReal(Expression result) => result.Type == StanType.Int
        ? TypeBinary(new Binary(result.Span, BinaryOperator.Multiply, new RealLiteral(result.Span, 1) { Type = StanType.Real }, result))
        : result;
}
