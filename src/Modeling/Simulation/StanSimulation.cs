using Catena.Modeling.Data;
using Catena.Modeling.Emission;
using Catena.Modeling.Models;
using Catena.Modeling.Rows;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;
using Catena.Numerics.Abc;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Simulation;

/// <summary>
/// A Stan program as a simulator. Its parameters take the job's values of the same names, whatever constraints it declares; its generated
/// quantities are the statistics; and its model block is not run.
/// </summary>
internal sealed class StanSimulation : ISimulatedModel
{
    private readonly StanModel model;

    /// <summary>For each of the program's coordinates, the position of its value.</summary>
    private readonly int[] sources;

    private readonly int firstStatistic;

    /// <exception cref="InputException">The program cannot be compiled, or the job lacks one of its parameters.</exception>
    public StanSimulation(SourceText source, DataSet data, IReadOnlyList<string> names, ulong seed, CancellationToken cancellation)
    {
        ProgramSyntax syntax = StanProgram.Parse(source).Syntax;
        syntax = syntax with { Parameters = [.. syntax.Parameters.Select(RowPlan.Unconstrained)], Model = [] };
        Pipeline pipeline = new(VectorApi.NativeBits, cancellation);
        model = StanProgram.Compile(() => StanModel.ForSampling(syntax, DataBinder.Bind(syntax, data, seed, null, pipeline), pipeline));
        sources = [.. syntax.Parameters.Zip(model.Variables, SourcesOf).SelectMany(each => each)];
        firstStatistic =
            model.Variables.Where(variable => variable.Kind != VariableKind.GeneratedQuantity).Sum(variable => variable.Length);
        Statistics =
            [.. model.Variables.Where(variable => variable.Kind == VariableKind.GeneratedQuantity).SelectMany(each => each.Elements())];
        if (Statistics.Count == 0)
            throw new InputException($"{Printable.Of(source.Name)} has no generated quantities to be the simulation's statistics");

        IEnumerable<int> SourcesOf(Declaration declaration, ModelVariable variable) => variable.Shape.Length > 1 || variable.Parts.Count > 0
            ? throw new InputException(declaration.Span, "a simulator's parameter must be real, and can have one index at most")
            : variable.Elements().Select(name => names.ToList().IndexOf(name) is >= 0 and var index ? index : throw new InputException(
                declaration.Span, $"the job gives {Printable.Quote(name)} no prior or value{Spelling.Suggestion(name, names)}"));
    }

    public IReadOnlyList<string> Statistics { get; }

    public ISimulator CreateSimulator(CancellationToken cancellation) => new Simulator(this, model.CreateEvaluator(null, cancellation));

    private sealed class Simulator(StanSimulation owner, IModelEvaluator evaluator) : ISimulator
    {
        private readonly double[] position = new double[owner.sources.Length];
        private readonly double[] draw = new double[owner.firstStatistic + owner.Statistics.Count];

        public string? Simulate(ReadOnlySpan<double> values, ref Rng rng, Span<double> statistics)
        {
            for (int i = 0; i < position.Length; i++)
                position[i] = values[owner.sources[i]];
            try
            {
                if (!evaluator.WriteDraw(position, ref rng, draw))
                    return evaluator.LastRejection;
            }
            catch (ModelException error)
            {
                return error.Message;
            }

            draw.AsSpan(owner.firstStatistic).CopyTo(statistics);
            return null;
        }

        public void Dispose() => evaluator.Dispose();
    }
}
