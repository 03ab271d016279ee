using Catena.Modeling.Library.Solvers;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Checking;

internal sealed partial class Checker
{
    private const int MostFormsShown = 12;

    private IEnumerable<string> CallableNames => functions.Keys.Concat(library.Names).Concat(FunctionNames.Stan);

    private Call CheckCall(Call call)
    {
        if (IsHigherOrder(call))
            return CheckHigherOrder(call);
        if (LaplaceForm.Of(call.Name) is { } laplace)
            return CheckLaplace(call, laplace);

        // The name is judged first: an argument that names a function would be reported as an unknown variable.
        if (!IsDefined(FunctionNames.Normalized(call.Name)))
            throw UnknownFunction(call);
        if (!isLibrary)
        {
            if (!library.Contains(call.Name) && scopes.Find(call.Name) is { } variable)
                throw new InputException(NameOf(call), $"the variable '{call.Name}' of line {variable.At.Line} hides the function");
            CheckBar(call);
            CheckContext(call);
        }

        return Resolve(call with { Arguments = [.. call.Arguments.Select(CheckArgument)] });
    }

    private Expression CheckArgument(Expression argument) => isLibrary ? CheckTextOrExpression(argument) : CheckExpression(argument);

    private bool IsDefined(string name) => functions.ContainsKey(name) || library.Contains(name);

    /// <summary>Whether the code being checked may do what a function with this suffix may.</summary>
    private bool InFunction(string suffix) => isLibrary || (function is not null && FunctionNames.Suffix(function.Name) == suffix);

    private static SourceSpan NameOf(Call call) => call.Span with { Length = Math.Min(call.Span.Length, call.Name.Length) };

    private InputException UnknownFunction(Call call)
    {
        string name = call.Name, family = FunctionNames.Family(name), quoted = Printable.Quote(name);
        string? density = CallableNames.Where(FunctionNames.IsDensity)
            .FirstOrDefault(other => FunctionNames.Family(other) == name || FunctionNames.Family(other) == family);
        return new InputException(NameOf(call), name switch
        {
            _ when scopes.Find(name) is not null => $"{quoted} is a variable, not a function; index with [...] and multiply with *",
            _ when density is not null && FunctionNames.Family(density) == name =>
                $"{quoted} is a distribution; use it after '~', or call {density}(y | ...)",
            _ when density is not null && FunctionNames.IsDensity(FunctionNames.Normalized(name)) =>
                $"there is no function {quoted}; did you mean '{density}'?",
            _ => $"there is no function {quoted}{Spelling.Suggestion(name, CallableNames)}",
        });
    }

    /// <summary>The functions that a distribution after <c>~</c> may stand for: its _lpdf, its _lpmf, or both in that order.</summary>
    private string[] DensitiesOf(Call distribution)
    {
        string name = distribution.Name, quoted = Printable.Quote(name);
        string[] candidates = [name + "_lpdf", name + "_lpmf"];
        if (Array.FindAll(candidates, IsDefined) is { Length: > 0 } found)
            return found;
        if (functions.ContainsKey(name + "_log"))
        {
            oldForms.Add(new OldForm(NameOf(distribution), "_log suffix", "_lpdf or _lpmf"));
            return [name + "_log"];
        }

        IEnumerable<string> families = CallableNames.Where(FunctionNames.IsDensity).Select(FunctionNames.Family);
        throw new InputException(NameOf(distribution), name switch
        {
            _ when FunctionNames.TakesBar(name) => $"after '~' a distribution is named without its suffix: '{FunctionNames.Family(name)}'",
            _ => $"there is no distribution {quoted}{Spelling.Suggestion(name, families)}",
        });
    }

    private void CheckBar(Call call)
    {
        bool takesBar = FunctionNames.TakesBar(call.Name);
        if (call.HasBar && !takesBar)
        {
            throw new InputException(call.Span,
                $"'{call.Name}' is not a probability function, so its arguments are separated by commas, not '|'");
        }
        if (call.HasBar || !takesBar || call.Arguments.Length < 2)
            return;

        // Programs written for Stan before 2.33 call _cdf functions with commas.
        if (FunctionNames.Suffix(call.Name) != "_cdf")
            throw new InputException(call.Span, $"'{call.Name}' takes '|' after its first argument, as in {call.Name}(y | ...)");
        oldForms.Add(new OldForm(NameOf(call), "_cdf(y, ...)", "_cdf(y | ...)"));
    }

    private void CheckContext(Call call)
    {
        switch (FunctionNames.Suffix(call.Name))
        {
            case "_rng" when block is not (ProgramBlock.TransformedData or ProgramBlock.GeneratedQuantities) && !InFunction("_rng"):
                throw new InputException(NameOf(call),
                    $"'{call.Name}' is allowed only in transformed data, generated quantities and functions whose names end in _rng");
            case "_lupdf" or "_lupmf" when block != ProgramBlock.Model && !InFunction("_lpdf") && !InFunction("_lpmf")
                && !InFunction("_lp"):
                throw new InputException(NameOf(call),
                    $"'{call.Name}' is allowed only in the model block and in _lpdf, _lpmf and _lp functions; use "
                    + $"{FunctionNames.Normalized(call.Name)}");
            case "_lp":
                RequireLpAccess(NameOf(call), $"'{call.Name}'");
                break;
            case "_jacobian" when AddsToJacobian(call.Name) && block != ProgramBlock.GeneratedQuantities:
                RequireJacobianAccess(NameOf(call), $"'{call.Name}'");
                break;
        }
    }

    /// <summary>Older programs have ordinary functions with this suffix, which may be called anywhere.</summary>
    private bool AddsToJacobian(string name) => functions.GetValueOrDefault(name)?.Exists(definition =>
        SyntaxQueries.Statements(definition.Body!).Exists(statement => statement is TargetIncrement { IsJacobian: true })
        || SyntaxQueries.Expressions(definition.Body!)
            .Any(part => part is Call call && FunctionNames.Suffix(call.Name) == "_jacobian")) != false;

    private void RequireJacobianAccess(SourceSpan at, string what)
    {
        if (block != ProgramBlock.TransformedParameters && !InFunction("_jacobian"))
            throw new InputException(at, $"{what} is allowed only in transformed parameters and functions whose names end in _jacobian");
    }

    private void RequireLpAccess(SourceSpan at, string what)
    {
        if (block is not (ProgramBlock.TransformedParameters or ProgramBlock.Model) && !InFunction("_lp"))
        {
            throw new InputException(at,
                $"{what} is allowed only in transformed parameters, the model block and functions whose names end in _lp");
        }
    }

    /// <summary>Picks the overload that needs the fewest promotions. The program's own definition wins a tie with the library's.</summary>
    private Call Resolve(Call call)
    {
        string name = FunctionNames.Normalized(call.Name);
        StanType[] types = [.. call.Arguments.Select(argument => argument.Type)];
        Signature? target = library.Contains(name) ? library.Resolve(name, types) : null;
        if (functions.TryGetValue(name, out List<FunctionDefinition>? overloads))
        {
            int?[] promotions = [.. overloads.Select(overload => overload.ToSignature(isUserDefined: true).Promotions(types))];
            if (promotions.Min() is { } fewest && !(target?.Promotions(types) < fewest))
            {
                FunctionDefinition[] best = [.. overloads.Where((_, index) => promotions[index] == fewest)];
                if (best.Length > 1)
                    throw Mismatch(call, "fits several definitions equally well with", best.Select(Form));
                RequireDataArguments(call, best[0]);
                target = best[0].ToSignature(isUserDefined: true);
            }
        }

        return target is not null ? call with { Target = target, Type = target.Result }
            : throw Mismatch(
                call, "does not accept", (overloads ?? []).Select(Form).Concat(library.Contains(name) ? library.Describe(name) : []));

        static string Form(FunctionDefinition definition) => definition.ToSignature(isUserDefined: true).ToString();
    }

    private static InputException Mismatch(Call call, string verdict, IEnumerable<string> forms)
    {
        string[] all = [.. forms];
        string given = string.Join(", ", call.Arguments.Select(argument => argument.Type));
        string more = all.Length > MostFormsShown ? $"\n  and {all.Length - MostFormsShown} more" : "";
        string heading = call.Span.Annotate($"'{call.Name}' {verdict} ({given})");
        return new InputException($"{heading}\nIts forms are:\n  {string.Join("\n  ", all.Take(MostFormsShown))}{more}");
    }

    private void RequireDataArguments(Call call, FunctionDefinition definition)
    {
        foreach ((FunctionParameter parameter, Expression argument) in definition.Parameters.Zip(call.Arguments))
        {
            if (parameter.IsDataOnly)
                RequireData(argument, $"the argument '{parameter.Name}' of '{definition.Name}'");
        }
    }

    /// <summary>Where no gradient is taken, every value counts as data.</summary>
    private void RequireData(Expression argument, string what)
    {
        if (block is not (ProgramBlock.Data or ProgramBlock.TransformedData or ProgramBlock.GeneratedQuantities)
            && FindNonData(argument) is { } culprit)
        {
            string advice = block == ProgramBlock.Functions ? "; an argument that holds data is declared with 'data' before its type" : "";
            throw new InputException(culprit.Span, $"{what} must be data, but this may depend on parameters{advice}");
        }
    }

    /// <summary>A part of the expression that may carry a gradient. Integers never do.</summary>
    private Expression? FindNonData(Expression expression) => expression switch
    {
        { Type.Base: BaseType.Int } => null,
        TargetValue => expression,
        Variable variable => Lookup(variable) is { Role: Role.DataArgument } or { Block: ProgramBlock.Data or ProgramBlock.TransformedData }
            ? null
            : variable,
        _ => Subtrees.Of(expression).Select(FindNonData).FirstOrDefault(part => part is not null),
    };
}
