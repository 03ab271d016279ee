using Catena.Modeling.Library.Solvers;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Checking;

// Calls whose first argument names one of the program's functions.
internal sealed partial class Checker
{
    /// <summary>The names that no function of a program may have.</summary>
    private static bool IsReserved(string name) =>
        HigherOrderForm.Named(name).Any(form => form.Method == Method.ReduceSum) || LaplaceForm.Of(name) is not null;

    /// <summary>A program may define a function of its own with such a name, which then takes no function.</summary>
    private bool IsHigherOrder(Call call) => HigherOrderForm.Named(call.Name).Any()
        && (!functions.ContainsKey(call.Name) || (call.Arguments is [Variable first, ..] && scopes.Find(first.Name) is null));

    /// <summary>The checked call has the function as its <see cref="Call.Callback"/>, and no longer among its arguments.</summary>
    private Call CheckHigherOrder(Call call)
    {
        CheckBar(call);
        HigherOrderForm form = HigherOrderForm.Of(call.Name, call.Arguments.Length - 1) ?? throw new InputException(
            $"{call.Span.Annotate($"'{call.Name}' does not take {call.Arguments.Length} arguments")}\n"
            + $"Its forms are:\n  {string.Join("\n  ", HigherOrderForm.Named(call.Name))}");
        Call named = NamedFunction(call, form);
        Expression[] arguments = [.. call.Arguments.Skip(1).Select(CheckExpression)];
        if (form.Method == Method.ReduceSum)
            form = ForSliced(form, arguments[0]);
        foreach ((Slot slot, Expression argument) in form.Slots.Zip(arguments))
        {
            if (!argument.Type.Fits(slot.Type))
            {
                throw new InputException(argument.Span.Annotate(
                    $"the argument '{slot.Name}' of '{call.Name}' must be {slot.Type}, not {argument.Type}") + $"\nIts form is:\n  {form}");
            }
            if (slot.IsData)
                RequireData(argument, $"the argument '{slot.Name}' of '{call.Name}'");
        }

        return call with
        {
            Arguments = [.. arguments],
            Callback = CheckCallback(named, form, arguments),
            Target = new Signature(call.Name, [.. arguments.Select(argument => argument.Type)], form.Result, IsUserDefined: false),
            Type = form.Result,
        };
    }

    private Signature CheckCallback(Call named, HigherOrderForm form, Expression[] arguments)
    {
        FunctionDefinition callback = ChooseCallback(named, form, arguments);
        Expression[] passed = form.Passed(arguments);
        foreach ((int i, FunctionParameter parameter) in callback.Parameters.Index().Where(each => each.Item.IsDataOnly))
        {
            string what = $"the argument '{parameter.Name}' of '{callback.Name}'";
            if (i >= form.Variables.Length)
                RequireData(passed[i - form.Variables.Length], what);
            else if (i == 0 && form.Method is Method.ReduceSum or Method.MapRect)
                RequireData(arguments[0], what);
            else if (parameter.Type.Base != BaseType.Int)
                throw new InputException(named.Span, $"{what} is supplied by '{form.Name}', so it cannot be declared as data");
        }

        return callback.ToSignature(isUserDefined: true);
    }

    private static HigherOrderForm ForSliced(HigherOrderForm form, Expression sliced) =>
        sliced.Type is { IsArray: true, Base: BaseType.Int or BaseType.Real or BaseType.Vector or BaseType.RowVector or BaseType.Matrix }
            ? form with
            {
                Slots = [form.Slots[0] with { Type = sliced.Type }, .. form.Slots[1..]],
                Variables = [sliced.Type, .. form.Variables[1..]],
            }
            : throw new InputException(sliced.Span,
                $"'{form.Name}' slices an array of integers, reals, vectors or matrices, but this is {sliced.Type}");

    /// <summary>The first argument, as a call without arguments.</summary>
    private Call NamedFunction(Call call, HigherOrderForm form)
    {
        Expression first = call.Arguments[0];
        if (first is not Variable { Name: var name } || !functions.ContainsKey(FunctionNames.Normalized(name)))
        {
            string advice = first is Variable unknown ? Spelling.Suggestion(unknown.Name, functions.Keys) : "";
            throw new InputException(
                first.Span, $"this argument of '{call.Name}' must name a function of the functions block{advice}");
        }

        string suffix = FunctionNames.Suffix(FunctionNames.Normalized(name));
        if (suffix is "_rng" or "_lp" || (suffix is "_lpdf" or "_lpmf" && form.Method is not (Method.ReduceSum or Method.Marginal))
            || (suffix == "_jacobian" && (form.Method == Method.Marginal || AddsToJacobian(name))))
            throw new InputException(first.Span, $"'{call.Name}' cannot take a function whose name ends in {FunctionNames.Suffix(name)}");
        Call named = new(first.Span, name, [], HasBar: false);
        CheckContext(named);
        return named;
    }

    /// <summary>What the method supplies must match exactly; what is passed on may be promoted.</summary>
    private FunctionDefinition ChooseCallback(Call named, HigherOrderForm form, Expression[] arguments)
    {
        IEnumerable<StanType> passed = form.IsVariadic
            ? form.Passed(arguments).Select(argument => argument.Type)
            : form.Passed(form.Slots).Select(slot => form.Method == Method.MapRect ? slot.Type.ArrayOf(-1) : slot.Type);
        Signature wanted = new(FunctionNames.Normalized(named.Name), [.. form.Variables, .. passed], form.Returns, IsUserDefined: true);
        List<FunctionDefinition> overloads = functions[wanted.Name];
        Signature[] signatures = [.. overloads.Select(overload => overload.ToSignature(isUserDefined: true))];
        int exact = form.IsVariadic ? form.Variables.Length : wanted.Parameters.Length;
        int?[] costs = [.. signatures.Select(each =>
            each.Result == wanted.Result && each.Parameters.Take(exact).SequenceEqual(wanted.Parameters.Take(exact))
                ? each.Promotions(wanted.Parameters)
                : null)];
        int? fewest = costs.Min();
        if (fewest is not null && costs.Count(cost => cost == fewest) == 1)
            return overloads[Array.IndexOf(costs, fewest)];
        string verdict = fewest is null ? "no definition fits" : "several definitions fit equally well";
        throw new InputException($"{named.Span.Annotate($"with these arguments '{form.Name}' needs {wanted}, and {verdict}")}\n"
            + $"Its forms are:\n  {string.Join("\n  ", signatures.Take(MostFormsShown))}");
    }
}
