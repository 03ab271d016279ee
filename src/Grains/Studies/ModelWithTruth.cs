using Catena.Modeling.Data;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;

namespace Catena.Grains.Studies;

/// <summary>
/// A model whose draws are the variables that a simulator drew too, and then the values that it drew. If it drew all the parameters, the
/// log density is one of those variables: unlike the others, it shows a posterior that ignores the data.
/// </summary>
internal sealed class ModelWithTruth : IModel
{
    /// <summary>Ends the name of a simulated value. Stan keeps such names for itself.</summary>
    public const string TruthSuffix = "_truth__";

    private const string LogDensityName = "log_density__";

    private readonly IModel model;

    /// <summary>The column in the model's own draw of each variable's element.</summary>
    private readonly int[] columns;

    private readonly double[] truth;

    private ModelWithTruth(IModel model, ModelVariable[] ranked, int[] columns, double[] truth)
    {
        (this.model, this.columns, this.truth) = (model, columns, truth);
        Variables =
            [.. ranked, .. ranked.Select(each => each with { Name = each.Name + TruthSuffix, Kind = VariableKind.GeneratedQuantity })];
    }

    public int Dimension => model.Dimension;

    public IReadOnlyList<FreeParameter> Parameters => model.Parameters;

    public IReadOnlyList<ModelVariable> Variables { get; }

    /// <param name="model">With the simulated data.</param>
    /// <param name="drawn">The simulator's variables.</param>
    /// <param name="draw">Their values.</param>
    /// <param name="values">The same by name.</param>
    /// <param name="keep">The variables to rank; empty for all.</param>
    /// <param name="cancellation">Stops the model's code.</param>
    /// <exception cref="InputException">The simulator's variables do not match the model's.</exception>
    public static ModelWithTruth Of(
        IModel model, IReadOnlyList<ModelVariable> drawn, double[] draw, DataSet values, IReadOnlyList<string> keep,
            CancellationToken cancellation)
    {
        ModelVariable[] both = [.. model.Variables.Where(variable => values.Contains(variable.Name))];
        if (keep.Except(both.Select(variable => variable.Name)).FirstOrDefault() is { } unknown)
            throw new InputException($"cannot rank {Printable.Quote(unknown)}: it is not a variable of both the model and the simulator");
        List<ModelVariable> ranked = [.. both.Where(variable => keep.Count == 0 || keep.Contains(variable.Name))];
        if (ranked.Sum(variable => variable.Length) == 0)
            throw new InputException("no generated quantity of the simulator has the name of a parameter, so there is nothing to rank");
        if (ranked.Find(variable => !drawn.First(each => each.Name == variable.Name).Shape.SequenceEqual(variable.Shape)) is { } misfit)
            throw new InputException($"{Printable.Quote(misfit.Name)} has other sizes in the simulator than in the model");

        int[] columns = [.. ranked.SelectMany(variable => ColumnsOf(model.Variables, variable.Name))];
        List<double> truth = [.. ranked.SelectMany(variable => ColumnsOf(drawn, variable.Name)).Select(column => draw[column])];
        if (model.Variables.All(variable => variable.Kind != VariableKind.Parameter || values.Contains(variable.Name)))
        {
            using IModelEvaluator evaluator = model.CreateEvaluator(null, cancellation);
            double[] position = new double[model.Dimension];
            evaluator.Unconstrain(values, position);
            truth.Add(evaluator.LogDensity(position));
            ranked.Add(new ModelVariable(LogDensityName, VariableKind.GeneratedQuantity, [], IsInteger: false));
        }

        return new ModelWithTruth(model, [.. ranked], columns, [.. truth]);
    }

    public IModelEvaluator CreateEvaluator(Action<string>? print, CancellationToken cancellation) =>
        new Evaluator(this, model.CreateEvaluator(print, cancellation));

    private static IEnumerable<int> ColumnsOf(IReadOnlyList<ModelVariable> variables, string name) => Enumerable.Range(
        variables.TakeWhile(variable => variable.Name != name).Sum(variable => variable.Length),
            variables.First(each => each.Name == name).Length);

    private sealed class Evaluator(ModelWithTruth owner, IModelEvaluator inner) : IModelEvaluator
    {
        private readonly double[] own = new double[owner.model.Variables.Sum(variable => variable.Length)];

        public int Dimension => inner.Dimension;

        public string? LastRejection { get; private set; }

        public double Evaluate(ReadOnlySpan<double> position, Span<double> gradient) => inner.Evaluate(position, gradient);

        public double LogDensity(ReadOnlySpan<double> position) => inner.LogDensity(position);

        public double LogDensityWithoutJacobian(ReadOnlySpan<double> position) => inner.LogDensityWithoutJacobian(position);

        public string? Explain(ReadOnlySpan<double> position) => inner.Explain(position);

        public void Unconstrain(DataSet values, Span<double> position) => inner.Unconstrain(values, position);

        public bool WriteDraw(ReadOnlySpan<double> position, ref Rng rng, Span<double> draw)
        {
            bool isComplete = inner.WriteDraw(position, ref rng, own);
            LastRejection = inner.LastRejection;
            for (int i = 0; i < owner.truth.Length; i++)
                draw[i] = i < owner.columns.Length ? own[owner.columns[i]] : inner.LogDensity(position);
            owner.truth.CopyTo(draw[owner.truth.Length..]);
            return isComplete;
        }

        public void Dispose() => inner.Dispose();
    }
}
