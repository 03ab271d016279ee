using System.Collections.Concurrent;
using Catena.Modeling.Checking;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Library;

/// <summary>
/// Stan's built-in functions. Most are written in Stan, in the <c>.stan</c> files beside this one, and are inlined where they are
/// called: value, gradient and vector code all come from that one definition. <see cref="Vectorisation"/> gives each its forms for
/// containers. The rest, which only rearrange elements or call a routine, are written in C#.
/// </summary>
/// <remarks>
/// A program sees only the functions that Stan has; any other name here is a helper for the library itself. Library code may take
/// <c>string</c> parameters and may use the <see cref="Primitives"/>. Its <c>reject</c> and <c>fatal_error</c> messages are prefixed
/// with the name of the function that the user called, and point at that call.
/// </remarks>
internal sealed class StandardLibrary : IFunctionLibrary
{
    private readonly ILookup<string, Overload> built;
    private readonly ILookup<string, LibraryFile> written;
    private readonly ConcurrentDictionary<string, Overload[]> overloads = [];
    private readonly Unfiltered unfiltered;

    private StandardLibrary()
    {
        unfiltered = new Unfiltered(this);
        written = LibraryFile.Index(Define);
        built = BuiltOverloads().ToLookup(overload => overload.Name);
    }

    public static StandardLibrary Instance { get; } = new();

    public IEnumerable<string> Names => unfiltered.Names.Where(FunctionNames.IsStan);

    public bool Contains(string name) => unfiltered.Contains(name) && FunctionNames.IsStan(name);

    public Signature? Resolve(string name, IReadOnlyList<StanType> arguments) =>
        Choose(name, [.. arguments]) is { } choice ? new Signature(name, [.. arguments], choice.Fit.Result, IsUserDefined: false) : null;

    public IReadOnlyList<string> Describe(string name) => [.. Overloads(name).Select(overload => overload.Form())];

    public Mapping MappingOf(Signature call) => Choose(call.Name, [.. call.Parameters])!.Overload.Mapping;

    public Operand Lower(Lowerer lowerer, string name, Site site, Operand[] arguments)
    {
        StanType[] types = Array.ConvertAll(arguments, argument => argument.Type);
        Choice choice = Choose(name, types)
            ?? throw new InvalidOperationException($"The library has no {name}({string.Join(", ", types)}).");
        return lowerer.Containers.As(choice.Overload.Lower(new Invocation(lowerer, site, arguments, choice.Fit.Result)), choice.Fit.Result);
    }

    /// <summary>Those that are written in C#.</summary>
    private static IEnumerable<Overload> BuiltOverloads() =>
    [
        .. Primitives.Overloads(),
        .. Shapes.Overloads(),
        .. MatrixFunctions.Overloads(),
        .. Routines.Overloads(),
        .. NamedOperators.Overloads(),
        .. ContainerForms.Overloads(),
        .. Covariances.Overloads(),
        .. Transforms.Overloads(),
        .. LinearModels.Overloads(),
        .. DistributionPrimitives.Overloads(),
        .. Composites.PartwiseFunctions.Overloads(),
        .. Composites.ComplexArithmetic.Overloads(),
        .. Composites.Fourier.Overloads(),
    ];

    private Overload[] Overloads(string name) =>
        overloads.GetOrAdd(name, key => [.. built[key], .. written[key].SelectMany(file => file[key])]);

    private Choice? Choose(string name, StanType[] types) => Overloads(name)
        .Where(overload => overload.TakesComposites || !Array.Exists(types, type => type.IsComposite))
        .Select(overload => overload.Accepts(types) is { } fit ? new Choice(overload, fit) : null)
        .OfType<Choice>().MinBy(choice => choice.Fit.Cost);

    /// <summary>A function is type-checked when it is first used, so a program pays only for what it calls.</summary>
    private IEnumerable<Overload> Define(FunctionDefinition definition)
    {
        Lazy<FunctionDefinition> body = new(() => Checker.CheckLibraryFunction(definition, unfiltered));
        return Vectorisation.FormsOf(definition, call => call.Lowerer.Inline(body.Value, call.Arguments, call.Site));
    }

    private sealed record Choice(Overload Overload, Fit Fit);

    /// <summary>The library as its own code sees it.</summary>
    private sealed class Unfiltered(StandardLibrary library) : IFunctionLibrary
    {
        public IEnumerable<string> Names => library.built.Select(group => group.Key).Union(library.written.Select(group => group.Key));

        public bool Contains(string name) => library.built.Contains(name) || library.written.Contains(name);

        public Signature? Resolve(string name, IReadOnlyList<StanType> arguments) => library.Resolve(name, arguments);

        public IReadOnlyList<string> Describe(string name) => library.Describe(name);
    }
}
