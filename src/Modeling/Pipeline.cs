using Catena.Modeling.Differentiation;
using Catena.Modeling.Emission;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;
using Catena.Modeling.Models;
using Catena.Modeling.Passes;
using Catena.Modeling.Regrouping;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;

namespace Catena.Modeling;

/// <summary>The passes that take a lowered procedure to machine code.</summary>
/// <param name="VectorBits">The width of the vectors that make up the eight lanes, which changes no result; null for scalar code.</param>
/// <param name="Cancellation">Stops code that runs during compilation.</param>
internal sealed record Pipeline(int? VectorBits, CancellationToken Cancellation)
{
    /// <summary>False when <c>CATENA_DATA_REWRITES</c> is 0, which leaves every loop over the data as long as it was written.</summary>
    public static bool RewritesDataByDefault { get; } = Environment.GetEnvironmentVariable("CATENA_DATA_REWRITES") != "0";

    public bool RewritesData { get; init; } = RewritesDataByDefault;

    /// <summary>Called with each pass's name and result.</summary>
    public Action<string, Procedure>? Observer { get; init; }

    /// <summary>Code for a log density: its value and, unless <paramref name="withRespectTo"/> is null, its gradient.</summary>
    /// <exception cref="InputException">A check that depends only on data fails.</exception>
    public Executable CompileDensity(Procedure procedure, Buffer? withRespectTo)
    {
        Simplify(procedure);
        Apply("split terms", procedure, TermSplitter.Run);
        procedure.Body = DataFolding.Run(procedure.Body, onlyFatalChecks: false, RunSetup);
        Simplify(procedure);
        Restructure(procedure, withGradient: withRespectTo is not null);
        if (!procedure.Body.Descendants().Exists(node => Array.Exists(node.Reads, buffer => buffer.Space == Space.Rows)))
            return Finish(procedure, withRespectTo, isDensity: true);

        Procedure setup = new("row setup");
        (setup.Body, procedure.Body) = DataFolding.SplitByRows(procedure.Body);
        Simplify(setup);
        Simplify(procedure);
        return Finish(procedure, withRespectTo, isDensity: true) with { RowSetup = Finish(setup, null, isDensity: false) };
    }

    /// <summary>
    /// Code that writes results. Its arithmetic is exactly the program's, since generated quantities may compare or round what they
    /// compute, and a rejection is left for when it runs.
    /// </summary>
    public Executable CompileResults(Procedure procedure)
    {
        Simplify(procedure);
        procedure.Body = DataFolding.Run(procedure.Body, onlyFatalChecks: true, RunSetup);
        return Finish(procedure, null, isDensity: false);
    }

    /// <summary>
    /// A function that a solver calls, with its gradient unless <paramref name="withRespectTo"/> is null, ready to <see cref="Link"/>.
    /// Nothing is run ahead, since the solver may recover from a rejection.
    /// </summary>
    public Procedure Differentiated(Procedure procedure, Buffer? withRespectTo)
    {
        Simplify(procedure);
        return Derive(procedure, withRespectTo);
    }

    public Executable Link(Procedure derived) => Linker.Link(derived, VectorBits, isDensity: false);

    /// <summary>Compiles and runs code that has neither input nor output.</summary>
    /// <returns>The sum of its terms; null if a deferred fault stopped it.</returns>
    /// <exception cref="InputException">It fails.</exception>
    public double? RunOnce(Procedure procedure, ref Rng rng, Action<string>? print)
    {
        Simplify(procedure);
        if (procedure.Body.Nodes.Count == 0)
            return 0;
        try
        {
            Executable code = Finish(procedure, null, isDensity: false);
            using Machine machine = new(code, print, Cancellation) { Undo = TableRestorer(procedure.Body) };
            machine.Rng = rng;
            if (!machine.Run([], [], clearOutput: false))
                return machine.Fault!.IsDeferred ? null : throw new InputException(machine.Failure!);
            rng = machine.Rng;
            return machine.Target;
        }
        catch (ModelException failure)
        {
            throw new InputException(failure.Message);
        }
    }

    /// <summary>Code that uses the heap may be run again, and must then find the tables that it updates as they are now.</summary>
    private static Action? TableRestorer(Block body)
    {
        if (!body.Descendants().Exists(node => node.Op == Op.Allocate))
            return null;
        List<(PinnedMemory Memory, double[] Contents)> tables =
            [.. body.Written.Where(buffer => buffer.Space == Space.Table).Select(table => (table.Memory!, table.Memory!.Span.ToArray()))];
        return () => tables.ForEach(table => table.Contents.CopyTo(table.Memory.Span));
    }

    private double? RunSetup(Block body)
    {
        Rng unused = default;
        return RunOnce(new Procedure("setup") { Body = body }, ref unused, null);
    }

    private void Simplify(Procedure procedure) => Apply("simplify", procedure, static body =>
    {
        DeadCode.Remove(body);
        body = new Rewriter(BuildMode.Optimising).Rewrite(body);
        DeadFills.Remove(body);
        return body;
    });

    /// <summary>Reshapes the loops of a log density. A recursive function is left as it is, since these passes add arrays.</summary>
    private void Restructure(Procedure procedure, bool withGradient)
    {
        Pass("hoist", Hoisting.Run);
        Pass("fuse", Fusion.Run);
        Pass("cancel logarithms", LogOfExp.Run);
        Pass("split terms", TermSplitter.Run);
        if (RewritesData)
        {
            Pass("regroup", body => Regrouper.Run(body, Cancellation));
            Pass("tabulate", Tabulation.Run);
        }

        Pass("split recurrences", Fission.Run);
        Pass("carry", Carrying.Run);
        Simplify(procedure);
        Pass("partition", body => Partition.Run(body, (part, input) =>
        {
            Simplify(part);
            return Finish(part, withGradient ? input : null, isDensity: true);
        }));

        void Pass(string name, Func<Block, Block> pass)
        {
            Cancellation.ThrowIfCancellationRequested();
            procedure.Body = pass(procedure.Body);
            Observer?.Invoke(name, procedure);
        }
    }

    private Executable Finish(Procedure procedure, Buffer? withRespectTo, bool isDensity) =>
        Linker.Link(Derive(procedure, withRespectTo), VectorBits, isDensity);

    private Procedure Derive(Procedure procedure, Buffer? withRespectTo)
    {
        procedure = Derivation.Run(procedure, withRespectTo);

        // The first round turns adjoint cells into values, which frees the second to move them.
        for (int round = withRespectTo is null ? 1 : 0; round < 2; round++)
            Apply("tidy", procedure, static body => new Rewriter(BuildMode.Speculative).Rewrite(body));
        return procedure;
    }

    private void Apply(string name, Procedure procedure, Func<Block, Block> pass)
    {
        Cancellation.ThrowIfCancellationRequested();
        foreach (Procedure each in procedure.WithCallees())
            each.Body = pass(each.Body);
        Observer?.Invoke(name, procedure);
    }
}
