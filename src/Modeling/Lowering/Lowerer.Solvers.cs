using Catena.Modeling.Library;
using Catena.Modeling.Library.Solvers;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Lowering;

internal sealed partial class Lowerer
{
    /// <summary>Calls a function of the user's as a call in the program would, on variables that no program can name.</summary>
    public Operand CallBack(Signature function, Operand[] arguments, SourceSpan at)
    {
        if (arguments.Length == function.Parameters.Sum(type => type.Leaves.Count()) && !arguments.Any(each => each.Type.IsComposite))
        {
            Queue<Operand> leaves = new(arguments);
            arguments = [.. function.Parameters.Select(type => Operand.FromLeaves(type, _ => leaves.Dequeue()))];
        }

        Variable[] variables = [.. arguments.Select((argument, i) => new Variable(at, $"argument {i}") { Type = argument.Type })];
        foreach ((Variable variable, Operand argument) in variables.Zip(arguments))
            Frame.Bind(variable.Name, argument);
        return Lower(new Call(at, function.Name, [.. variables], HasBar: false) { Target = function, Type = function.Result });
    }

    /// <summary>A solver takes the tuples and complex values that it passes on as leaves, and <see cref="CallBack"/> joins them.</summary>
    private Invocation WithLeaves(Invocation call, HigherOrderForm form, Signature callback) => call with
    {
        Arguments = [.. call.Arguments.SelectMany((argument, i) =>
            i >= form.Slots.Length && callback.Parameters[^(call.Arguments.Length - i)] is { IsComposite: true } type
                ? Containers.As(argument, type).Leaves
                : [argument])],
    };

    private Operand LowerHigherOrder(Call call, Signature callback)
    {
        Invocation invocation = new(this, new Site(call.Span, $"{call.Name}: "), [.. call.Arguments.Select(Lower)], call.Type);
        if (call.Name == LaplaceForm.Spread)
            return CallBack(callback, invocation[0].Parts, call.Span);
        if (LaplaceForm.Of(call.Name) is { } laplace)
            return laplace.Lower(invocation, callback, compilation.Functions);
        HigherOrderForm form = HigherOrderForm.Of(call.Name, call.Arguments.Length)!;
        return form.Method switch
        {
            Method.ReduceSum => Mappings.ReduceSum(invocation, callback),
            Method.MapRect => Mappings.MapRect(invocation, callback),
            _ => SolverCall.Lower(WithLeaves(invocation, form, callback), form, callback, compilation.Functions),
        };
    }
}
