using Catena.Modeling.Library.Solvers;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Checking;

// The embedded Laplace functions, which take two functions and a tuple of arguments for each.
internal sealed partial class Checker
{
    private Call CheckLaplace(Call call, LaplaceForm form)
    {
        CheckBar(call);
        CheckContext(call);
        int leading = form.Leading.Length;
        InputException Misfit(SourceSpan at, string message) => new($"{at.Annotate(message)}\nIts form is:\n  {form}");
        Expression Checked(int position, string what, Predicate<StanType> fits) => CheckExpression(call.Arguments[position]) switch
        {
            var argument when fits(argument.Type) => argument,
            var argument => throw Misfit(argument.Span, $"argument {position + 1} of '{call.Name}' must be {what}, not {argument.Type}"),
        };
        Expression Tuple(int position) =>
            Checked(position, "a tuple, such as (a, b) or (a,)", type => type is { IsTuple: true, IsArray: false });
        if (call.Arguments.Length != leading + (form.HasOptions ? 4 : 3))
            throw Misfit(call.Span, $"'{call.Name}' does not take {call.Arguments.Length} arguments");

        List<Expression> arguments = form.Family is null ? [Tuple(1)] : [.. form.Leading.Select((written, i) => Checked(i, written, type =>
            i < 2 ? type == StanType.Int.ArrayOf() : type == StanType.Vector || (i < leading - 1 && type.IsScalar)))];
        Signature likelihood = form.Family is null
            ? TakingTuple(call, 0, [StanType.Vector], arguments[0], StanType.Real)
            : new Signature(
                $"laplace_likelihood_{form.Family}", [StanType.Vector, .. arguments.Select(argument => argument.Type)], StanType.Real,
                    false);
        if (form.Family is null && FindSolver(likelihood.Name, []) is { } solver)
            throw new InputException(solver.Span, $"'{solver.Name}' cannot be used in the likelihood of '{call.Name}'");

        arguments.Add(Checked(leading, "int", type => type == StanType.Int));
        Expression members = Tuple(leading + 2);
        Signature covariance = TakingTuple(call, leading + 1, [], members, StanType.Matrix);
        arguments.Add(new Call(call.Span, LaplaceForm.Spread, [members], HasBar: false)
        {
            Callback = covariance,
            Target = new Signature(LaplaceForm.Spread, [members.Type], StanType.Matrix, IsUserDefined: false),
            Type = StanType.Matrix,
        });
        if (form.HasOptions)
        {
            arguments.Add(Checked(leading + 3, LaplaceForm.Options.ToString(), type => type.Fits(LaplaceForm.Options)));
            RequireData(MemberOf(arguments[^1], 1), $"the tolerance of '{call.Name}'");
        }

        if (form.Result.IsTuple)
            arguments.ForEach(argument => RequireData(argument, $"outside generated quantities, each argument of '{call.Name}'"));
        return call with
        {
            Arguments = [.. arguments],
            Callback = likelihood,
            Target = new Signature(form.Name, [.. arguments.Select(argument => argument.Type)], form.Result, IsUserDefined: false),
            Type = form.Result,
        };
    }

    private TargetIncrement CheckLaplaceSampling(Sampling sampling, LaplaceForm form) => sampling.Truncation is null
        ? new TargetIncrement(sampling.Span, CheckLaplace(
            new Call(sampling.Span, form.Name, [sampling.Variate, .. sampling.Distribution.Arguments], HasBar: true), form))
        : throw new InputException(sampling.Span, $"'{sampling.Distribution.Name}' cannot be truncated");

    /// <summary>The member where the tuple is written out, and otherwise what it comes from.</summary>
    private static Expression MemberOf(Expression tuple, int member) => tuple is Composite composite ? composite.Parts[member] : tuple;

    /// <summary>The definition that an argument of the call names, for the given variables followed by the members of a tuple.</summary>
    private Signature TakingTuple(Call call, int position, StanType[] variables, Expression tuple, StanType result)
    {
        HigherOrderForm form = new(call.Name, Method.Marginal, [], variables, result);
        Call named = NamedFunction(call with { Arguments = [call.Arguments[position]] }, form);
        Expression[] members = [.. tuple.Type.Parts.Select((type, i) => MemberOf(tuple, i) with { Type = type })];
        return CheckCallback(named, form, members);
    }

    /// <summary>A call of a higher-order function in the functions of this name, or in any that they call.</summary>
    private Call? FindSolver(string name, HashSet<string> seen) =>
        (seen.Add(name) ? functions.GetValueOrDefault(name) : null)?
            .SelectMany(definition => SyntaxQueries.Expressions(definition.Body!)).OfType<Call>()
            .Select(call =>
                !functions.ContainsKey(call.Name) && (HigherOrderForm.Named(call.Name).Any() || LaplaceForm.Of(call.Name) is not null)
                ? call
                : FindSolver(FunctionNames.Normalized(call.Name), seen))
            .FirstOrDefault(found => found is not null);
}
