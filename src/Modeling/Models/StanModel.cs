using Catena.Modeling.Data;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Models;

/// <summary>A Stan program with its data. The gradient is compiled at once, and the rest when first wanted.</summary>
internal sealed class StanModel : IModel
{
    private readonly Pipeline pipeline;
    private readonly Buffer position;
    private readonly Lock compiling = new();
    private readonly Dictionary<object, Executable> extras = [];

    public StanModel(ProgramSyntax syntax, BoundProgram program, Pipeline pipeline)
    {
        (Program, this.pipeline) = (program, pipeline);
        position = new Buffer("position", Space.Input, Dimension);
        Variables = VariablesOf(syntax, program);
        Gradient = pipeline.CompileDensity(program.Density(position, TermKinds.All, checksTerms: false, pipeline.Cancellation), position);
    }

    public BoundProgram Program { get; }

    public int Dimension => Program.Dimension;

    public IReadOnlyList<FreeParameter> Parameters => Program.FreeParameters;

    public IReadOnlyList<ModelVariable> Variables { get; }

    public Executable Gradient { get; }

    /// <summary>The variables of a draw.</summary>
    public static IReadOnlyList<ModelVariable> VariablesOf(ProgramSyntax syntax, BoundProgram program) =>
    [
        .. program.Describe(syntax.Parameters, VariableKind.Parameter),
        .. program.Describe(syntax.TransformedParameters, VariableKind.TransformedParameter),
        .. program.Describe(syntax.GeneratedQuantities, VariableKind.GeneratedQuantity),
    ];

    /// <summary>A model with all that sampling needs compiled, so that a fault in its draws is found before any chain starts.</summary>
    public static StanModel ForSampling(ProgramSyntax syntax, BoundProgram program, Pipeline pipeline)
    {
        StanModel model = new(syntax, program, pipeline);
        model.Draw(pipeline.Cancellation);
        return model;
    }

    public IModelEvaluator CreateEvaluator(Action<string>? print, CancellationToken cancellation) =>
        new StanEvaluator(this, print, cancellation);

    public Executable Draw(CancellationToken cancellation) =>
        Cached(nameof(Draw), passes => passes.CompileResults(Program.Draw(position, cancellation)), cancellation);

    /// <summary>Code for the sum of the chosen terms, without a gradient.</summary>
    public Executable SumOf(TermKinds parts, CancellationToken cancellation) => Cached(
        parts,
        passes => passes.CompileDensity(Program.Density(position, parts, checksTerms: false, cancellation), null),
        cancellation);

    /// <summary>Code that rejects at the first term that is not finite.</summary>
    public Executable TermChecks(CancellationToken cancellation) => Cached(
        nameof(TermChecks),
        passes => passes.CompileResults(Program.Density(position, TermKinds.None, checksTerms: true, cancellation)),
        cancellation);

    /// <summary>Code that stores the free coordinates of the given values, which it holds as constants.</summary>
    /// <exception cref="InputException">A value has the wrong shape.</exception>
    public Executable Unconstrainer(DataSet values, CancellationToken cancellation) => Cached(values, passes =>
    {
        Dictionary<string, KnownValue> given = [];
        foreach (Declaration parameter in Program.Parameters.Select(each => each.Declaration)
            .Where(each => values.Contains((each.Whole ?? each).Name)))
        {
            int[] shape = Program.Shapes[parameter.Name];
            given[parameter.Name] =
                KnownValue.FromFile(parameter, shape, values.Require(parameter.Name, shape, isInteger: false, parameter.Span));
        }

        return passes.CompileResults(Program.Unconstrain(given, cancellation));
    }, cancellation);

    private Executable Cached(object key, Func<Pipeline, Executable> compile, CancellationToken cancellation)
    {
        lock (compiling)
        {
            return extras.GetOrAdd(key, () => DeepStack.Run(() => compile(pipeline with { Cancellation = cancellation })));
        }
    }
}
