using Catena.Modeling.Data;
using Catena.Modeling.Models;
using Catena.Numerics.Randomness;

namespace Catena.Grains.Sharding;

/// <summary>
/// One shard's likelihood times the Kth root of the prior and the Jacobian, so that the product of all K is the posterior. Its draws are
/// the unconstrained coordinates, which is where they are merged.
/// </summary>
/// <param name="shard">Its model has the whole prior.</param>
/// <param name="shared">The model with no rows.</param>
/// <param name="shards">K.</param>
internal sealed class SubPosterior(Shard shard, IModel shared, int shards) : IModel
{
    public int Dimension => shared.Dimension;

    public IReadOnlyList<FreeParameter> Parameters => shared.Parameters;

    public IReadOnlyList<ModelVariable> Variables { get; } =
        [.. shared.Parameters.Select(parameter => new ModelVariable(parameter.Name, VariableKind.Parameter, [parameter.Length], false))];

    public IModelEvaluator CreateEvaluator(Action<string>? print, CancellationToken cancellation) =>
        new Evaluator(shard.Model.CreateEvaluator(print, cancellation), shared.CreateEvaluator(null, cancellation), 1 - 1.0 / shards);

    private sealed class Evaluator(IModelEvaluator rows, IModelEvaluator prior, double excess) : IModelEvaluator
    {
        private readonly double[] priorGradient = new double[rows.Dimension];

        public int Dimension => rows.Dimension;

        public string? LastRejection => rows.LastRejection;

        public double Evaluate(ReadOnlySpan<double> position, Span<double> gradient)
        {
            double density = Less(rows.Evaluate(position, gradient), prior.Evaluate(position, priorGradient));
            for (int i = 0; i < gradient.Length; i++)
                gradient[i] -= excess * priorGradient[i];
            return density;
        }

        public double LogDensity(ReadOnlySpan<double> position) => Less(rows.LogDensity(position), prior.LogDensity(position));

        public double LogDensityWithoutJacobian(ReadOnlySpan<double> position) =>
            Less(rows.LogDensityWithoutJacobian(position), prior.LogDensityWithoutJacobian(position));

        public string? Explain(ReadOnlySpan<double> position) => rows.Explain(position);

        public bool WriteDraw(ReadOnlySpan<double> position, ref Rng rng, Span<double> draw)
        {
            position.CopyTo(draw);
            return true;
        }

        public void Unconstrain(DataSet values, Span<double> position) => prior.Unconstrain(values, position);

        public void Dispose()
        {
            rows.Dispose();
            prior.Dispose();
        }

        private double Less(double whole, double once) => whole == double.NegativeInfinity ? whole : whole - excess * once;
    }
}
