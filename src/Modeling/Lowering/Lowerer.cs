using Catena.Modeling.Ir;
using Catena.Modeling.Library;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Lowering;

/// <summary>
/// Turns checked syntax into the body of one procedure. The data are known, so sizes are constants and branches on data settings
/// vanish. This part handles calls: functions are inlined, the library's and the user's alike, unless they are recursive.
/// </summary>
internal sealed partial class Lowerer
{
    // Past these the program's functions are called rather than inlined, so that nested calls cannot make code grow exponentially.
    private const int MaxInlinedCalls = 5_000, MaxNodesForInlining = 30_000;

    private readonly Compilation compilation;

    public Lowerer(Compilation compilation, bool isReentrant = false)
    {
        this.compilation = compilation;
        Containers = new Containers(Builder, isReentrant, compilation.Unrolls);
        Indexing = new Indexing(Builder, Containers);
        Algebra = new Algebra(Builder, Containers);
        CallDepth = Builder.Int(0);
    }

    public Builder Builder { get; } = new(BuildMode.Optimising);

    public Containers Containers { get; }

    public Indexing Indexing { get; }

    public Algebra Algebra { get; }

    public Frame Frame { get; private set; } = new();

    /// <summary>How many calls that were not inlined lead to this procedure.</summary>
    public Node CallDepth { get; set; }

    public Site SiteOf(SourceSpan span) => Frame.LibraryCall ?? new Site(span);

    /// <summary>Calls the library's best overload for the arguments, hidden functions included.</summary>
    public Operand CallLibrary(string name, Site site, params Operand[] arguments) =>
        StandardLibrary.Instance.Lower(this, name, site, arguments);

    /// <summary>Lowers a function's body in place. <paramref name="libraryCall"/> is null for one of the user's.</summary>
    public Operand Inline(FunctionDefinition function, Operand[] arguments, Site? libraryCall, IEnumerable<string>? parameters = null)
    {
        compilation.Cancellation.ThrowIfCancellationRequested();
        Frame caller = Frame;
        Operand[] values =
            [.. arguments.Zip(function.Parameters, (argument, parameter) => Containers.As(Containers.Computed(argument), parameter.Type))];
        Frame = new Frame { LibraryCall = libraryCall, Exit = new FunctionExit(Builder, Containers, function.Result) };
        Frame.Parameters.UnionWith(parameters ?? []);
        for (int i = 0; i < values.Length; i++)
            Frame.Bind(function.Parameters[i].Name, values[i]);
        Lower(function.Body!);
        Operand result = Frame.Exit.Result;
        Frame = caller;
        return result;
    }

    private Operand LowerCall(Call call)
    {
        Operand[] arguments = [.. call.Arguments.Select(Lower)];
        Signature target = call.Target!;
        if (!target.IsUserDefined)
            return CallLibrary(target.Name, Frame.LibraryCall ?? new Site(call.Span, $"{target.Name}: "), arguments);
        FunctionDefinition function = compilation.Functions[target];
        if (compilation.Functions.IsRecursive(target) || ++compilation.InlinedCalls > MaxInlinedCalls
            || Builder.NodeCount > MaxNodesForInlining)
            return new CallingConvention(this, function).Call(ProcedureFor(target), arguments, new Site(call.Span));
        return Inline(function, arguments, null, function.Parameters
            .Where((_, i) => TermParts.IsOfParameters(call.Arguments[i], Frame.Parameters))
            .SelectMany(
                parameter => SyntaxQueries.RootsOf(Composite.Of(new Variable(parameter.Span, parameter.Name) { Type = parameter.Type })))
            .ToArray());
    }

    private Procedure ProcedureFor(Signature target)
    {
        if (compilation.Procedures.TryGetValue(target, out Procedure? procedure))
            return procedure;
        compilation.Procedures[target] = procedure = new Procedure(target.Name, new Buffer("arguments", Space.Heap));
        Lowerer callee = new(compilation, isReentrant: true);
        if (Containers.RunningTarget is not null)
            callee.Containers.KeepRunningTarget();
        new CallingConvention(callee, compilation.Functions[target]).Define(procedure.Frame!);
        procedure.Body = callee.Builder.Root;
        return procedure;
    }
}
