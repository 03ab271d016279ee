using System.Collections.Immutable;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Checking;

/// <summary>
/// A program in which every expression has its type and every call its target. It has no forward declarations, <c>~</c> statements
/// or compound assignments, and every condition is an int.
/// </summary>
internal sealed record CheckedProgram(ProgramSyntax Syntax, ImmutableArray<string> Warnings);

/// <summary>Types a program and enforces Stan's rules on it. It stops at the first fault with an <see cref="InputException"/>.</summary>
internal sealed partial class Checker
{
    private const int MaxWarnings = 20;

    private readonly IFunctionLibrary library;

    /// <summary>Library functions are exempt from the rules on names, suffixes, the bar and <c>target</c>.</summary>
    private readonly bool isLibrary;

    private readonly Dictionary<string, List<FunctionDefinition>> functions = new(StringComparer.Ordinal);
    private readonly Scopes scopes = new();
    private readonly List<string> warnings = [];
    private ProgramBlock block = ProgramBlock.Functions;
    private FunctionDefinition? function;

    private Checker(IFunctionLibrary library, bool isLibrary) => (this.library, this.isLibrary) = (library, isLibrary);

    public static CheckedProgram Check(ProgramSyntax program, IFunctionLibrary library)
    {
        var checker = new Checker(library, isLibrary: false);
        var result = new ProgramSyntax(
            checker.CheckFunctions(program.Functions),
            [.. checker.CheckBlock(ProgramBlock.Data, program.Data).Cast<Declaration>()],
            checker.CheckBlock(ProgramBlock.TransformedData, program.TransformedData),
            [.. checker.CheckBlock(ProgramBlock.Parameters, program.Parameters).Cast<Declaration>()],
            checker.CheckBlock(ProgramBlock.TransformedParameters, program.TransformedParameters),
            checker.Scoped(() => checker.CheckBlock(ProgramBlock.Model, program.Model)),
            checker.CheckBlock(ProgramBlock.GeneratedQuantities, program.GeneratedQuantities));
        string? old = OldForm.Warning([.. program.OldForms, .. checker.oldForms]);
        return new CheckedProgram(result, old is null ? [.. checker.warnings] : [old, .. checker.warnings]);
    }

    public static FunctionDefinition CheckLibraryFunction(FunctionDefinition definition, IFunctionLibrary library) =>
        new Checker(library, isLibrary: true).CheckBody(definition);

    private ImmutableArray<Statement> CheckBlock(ProgramBlock current, IEnumerable<Statement> statements)
    {
        (block, function) = (current, null);
        return CheckSequence(statements);
    }

    private ImmutableArray<FunctionDefinition> CheckFunctions(ImmutableArray<FunctionDefinition> all)
    {
        FunctionDefinition[] definitions = [.. all.Where(definition => definition.Body is not null)];
        foreach (FunctionDefinition definition in definitions)
        {
            CheckHeading(definition);
            if (Twin(definition) is { } twin)
            {
                throw new InputException(definition.Span,
                    $"'{definition.Name}' is already defined for these argument types, on line {twin.Span.Line}");
            }
            if (!functions.TryAdd(definition.Name, [definition]))
                functions[definition.Name].Add(definition);
        }

        HashSet<SourceSpan> announced = [];
        foreach (FunctionDefinition declared in all.Where(declared => declared.Body is null))
        {
            if (Twin(declared) is not { } twin || twin.Result != declared.Result
                || twin.Parameters.Zip(declared.Parameters).Any(pair => pair.First.IsDataOnly != pair.Second.IsDataOnly))
                throw new InputException(declared.Span, $"'{declared.Name}' is declared but never defined with these types");
            if (!announced.Add(twin.Span))
                throw new InputException(declared.Span, $"'{declared.Name}' is already declared for these argument types");
        }
        return [.. definitions.Select(CheckBody)];
    }

    /// <summary>The definition with the same name and argument types.</summary>
    private FunctionDefinition? Twin(FunctionDefinition definition) => functions.GetValueOrDefault(definition.Name)?.Find(other =>
        other.Parameters.Select(parameter => parameter.Type).SequenceEqual(definition.Parameters.Select(parameter => parameter.Type)));

    private static void CheckHeading(FunctionDefinition definition)
    {
        string suffix = FunctionNames.Suffix(definition.Name);
        BaseType? variate = definition.Parameters.FirstOrDefault()?.Type.Leaves.Max(leaf => leaf.Base);
        string? fault = suffix switch
        {
            _ when IsReserved(definition.Name) => $"'{definition.Name}' is built in, and cannot be overloaded",
            "_lupdf" or "_lupmf" => $"define '{FunctionNames.Normalized(definition.Name)}' instead; the {suffix} form comes with it",
            _ when FunctionNames.TakesBar(definition.Name) && (definition.Result != StanType.Real || variate is null) =>
                $"a function whose name ends in {suffix} must take at least one argument and return real",
            "_lpdf" when variate == BaseType.Int =>
                "the first argument of an _lpdf function must be real; a distribution over integers ends in _lpmf",
            "_lpmf" when variate != BaseType.Int =>
                "the first argument of an _lpmf function must be an integer; a distribution over reals ends in _lpdf",
            _ => null,
        };
        if (fault is not null)
            throw new InputException(definition.Span, fault);
    }

    private FunctionDefinition CheckBody(FunctionDefinition definition) => Scoped(() =>
    {
        function = definition;
        foreach (FunctionParameter parameter in definition.Parameters)
            Declare(parameter.Name, parameter.Span, parameter.Type, parameter.IsDataOnly ? Role.DataArgument : Role.Argument);

        Statement body = CheckStatement(definition.Body ?? throw new InputException(definition.Span, $"'{definition.Name}' has no body"));
        if (definition.Result != StanType.Void && ControlFlow.CanFinish(body))
        {
            throw new InputException(definition.Span,
                $"'{definition.Name}' must return {definition.Result}, but can reach its end without a return statement");
        }
        return definition with { Body = body };
    });

    private Declaration CheckDeclaration(Declaration declaration)
    {
        DeclaredType type = declaration.Type;
        bool isLocal = scopes.Depth > 0;
        if (isLocal && (type.Structure != Structure.None || (type.Lower ?? type.Upper ?? type.Offset ?? type.Multiplier) is not null))
        {
            throw new InputException(declaration.Span,
                $"'{declaration.Name}' is a local variable, so it cannot have constraints; declare it as plain {type.Unsized}");
        }
        if (!isLocal && type.Unsized.Base == BaseType.Int && block is ProgramBlock.Parameters or ProgramBlock.TransformedParameters)
        {
            throw new InputException(declaration.Span, $"'{declaration.Name}' cannot be an integer in the {block.Title()} block; "
                + (block == ProgramBlock.Parameters
                    ? "sum a discrete unknown out of the model"
                    : "declare it inside braces, as a local variable"));
        }

        type = type with
        {
            Lower = Bound(type.Lower, "the lower bound"),
            Upper = Bound(type.Upper, "the upper bound"),
            Offset = Bound(type.Offset, "the offset"),
            Multiplier = Bound(type.Multiplier, "the multiplier"),
            Sizes = [.. type.Sizes.Select(size => CheckInteger(size, "a size"))],
        };
        if (!isLocal)
        {
            foreach (Expression size in type.Sizes)
                RequireFixedSize(size, declaration.Name);
        }

        Expression? initializer = declaration.Initializer is null ? null : CheckExpression(declaration.Initializer);
        if (initializer is not null)
            RequireAssignable(initializer, type.Unsized, $"'{declaration.Name}'");
        return declaration with { Type = type, Initializer = initializer };

        Expression? Bound(Expression? written, string role)
        {
            StanType scalar = type.Unsized.Base == BaseType.Int ? StanType.Int : StanType.Real;
            Expression? bound = written is null ? null : CheckExpression(written);
            return bound is null || bound.Type.Fits(scalar) || bound.Type.Fits(type.Unsized) ? bound
                : throw new InputException(bound.Span,
                    $"{role} of '{declaration.Name}' must be "
                    + $"{scalar}{(type.Unsized.IsScalar ? "" : $" or {type.Unsized}")}, not {bound.Type}");
        }
    }

    /// <summary>The variables of a block have the same size in every draw.</summary>
    private void RequireFixedSize(Expression size, string sized)
    {
        if (size is Variable variable && scopes.Find(variable.Name) is { Block: > ProgramBlock.TransformedData } symbol)
        {
            throw new InputException(size.Span,
                $"the size of '{sized}' may depend only on data, but '{variable.Name}' belongs to the {symbol.Block.Title()} block");
        }
        if (size is Call call && FunctionNames.Suffix(call.Name) == "_rng")
        {
            throw new InputException(size.Span,
                $"the size of '{sized}' cannot be drawn here; draw it into a variable of the transformed data block");
        }
        foreach (Expression part in Subtrees.Of(size))
            RequireFixedSize(part, sized);
    }

    private void Declare(string name, SourceSpan at, StanType type, Role role)
    {
        if (!isLibrary && name.EndsWith("__", StringComparison.Ordinal))
            throw new InputException(at, "names that end in two underscores are reserved");
        if (FunctionNames.Normalized(name) != name)
            throw new InputException(at, $"a variable's name cannot end in {FunctionNames.Suffix(name)}");
        if (scopes.Find(name) is { } earlier)
            throw new InputException(at, $"'{name}' is already declared, on line {earlier.At.Line}");
        scopes.Add(new Symbol(name, at, type, block, role));
    }

    private T Scoped<T>(Func<T> check)
    {
        scopes.Enter();
        T result = check();
        scopes.Leave();
        return result;
    }

    private void Warn(SourceSpan at, string message)
    {
        if (warnings.Count < MaxWarnings && !isLibrary)
            warnings.Add(at.Annotate(message));
    }
}
