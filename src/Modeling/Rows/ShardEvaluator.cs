using Catena.Modeling.Data;
using Catena.Modeling.Ir;
using Catena.Modeling.Models;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Rows;

/// <summary>Evaluates a shard for one thread, as F(no rows) plus each page's F(page) - F(no rows), in the order of the pages.</summary>
internal sealed class ShardEvaluator(ShardModel shard, Action<string>? print, CancellationToken cancellation) : IShardEvaluator
{
    private readonly RowStore store = shard.Store;
    private readonly Dictionary<int, StanEvaluator> bySize = [];
    private readonly double[] pageGradient = new double[shard.Dimension];

    /// <summary>F(no rows) at each point, and then its gradients.</summary>
    private double[] shared = [];

    private StanEvaluator? last;
    private PinnedMemory? copy;
    private int copied = -1;

    public int Dimension => shard.Dimension;

    public string? LastRejection => last?.LastRejection;

    private StanEvaluator Shared => Sized(0);

    public double Evaluate(ReadOnlySpan<double> position, Span<double> gradient)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(gradient.Length, Dimension);
        return Sum(position, gradient);
    }

    public double LogDensity(ReadOnlySpan<double> position) => Sum(position, []);

    public void EvaluateMany(ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients)
    {
        int width = gradients.IsEmpty ? 0 : Dimension;
        if (shared.Length < logDensities.Length + gradients.Length)
            shared = new double[logDensities.Length + gradients.Length];
        Span<double> sharedGradients = shared.AsSpan(logDensities.Length, gradients.Length), slope = pageGradient.AsSpan(0, width);
        bool isInPlace = store.BeginPass();
        try
        {
            StanEvaluator first = store.Pages == 1 ? Open(0, isInPlace) : Shared;
            for (int point = 0; point < logDensities.Length; point++)
            {
                cancellation.ThrowIfCancellationRequested();
                logDensities[point] = Run(first, positions.Slice(point * Dimension, Dimension), gradients.Slice(point * width, width));
            }

            if (store.Pages == 1)
                return;
            logDensities.CopyTo(shared);
            gradients.CopyTo(sharedGradients);
            for (int page = 0; page < store.Pages; page++)
            {
                for (int point = 0; point < logDensities.Length; point++)
                {
                    cancellation.ThrowIfCancellationRequested();
                    if (!double.IsFinite(logDensities[point]))
                        continue;
                    logDensities[point] += Run(Open(page, isInPlace), positions.Slice(point * Dimension, Dimension), slope) - shared[point];
                    for (int i = 0; i < width; i++)
                        gradients[point * width + i] += slope[i] - sharedGradients[point * width + i];
                }
            }
        }
        finally
        {
            store.EndPass();
        }
    }

    public double LogDensityWithoutJacobian(ReadOnlySpan<double> position) =>
        LogDensity(position) is var whole && double.IsFinite(whole) ? whole - Shared.Sum(TermKinds.Jacobian, position) : whole;

    public bool WriteDraw(ReadOnlySpan<double> position, ref Rng rng, Span<double> draw) => Shared.WriteDraw(position, ref rng, draw);

    public void Unconstrain(DataSet values, Span<double> position) => Shared.Unconstrain(values, position);

    public string? Explain(ReadOnlySpan<double> position)
    {
        string? cause = store.Pages == 1 ? null : Shared.Explain(position);
        bool isInPlace = store.BeginPass();
        try
        {
            for (int page = 0; page < store.Pages && cause is null; page++)
                cause = Open(page, isInPlace).Explain(position);
            return cause;
        }
        finally
        {
            store.EndPass();
        }
    }

    public void Dispose()
    {
        foreach (StanEvaluator evaluator in bySize.Values)
            evaluator.Dispose();
    }

    private static double Run(StanEvaluator evaluator, ReadOnlySpan<double> position, Span<double> gradient) =>
        gradient.IsEmpty ? evaluator.LogDensity(position) : evaluator.Evaluate(position, gradient);

    /// <summary>The log density and, unless that span is empty, its gradient.</summary>
    private double Sum(ReadOnlySpan<double> position, Span<double> gradient)
    {
        Span<double> logDensity = [0];
        EvaluateMany(position, logDensity, gradient);
        return logDensity[0];
    }

    private StanEvaluator Open(int page, bool isInPlace)
    {
        if (!isInPlace && copied != page)
            store.CopyPage(copied = page, copy ??= new PinnedMemory(store.ColumnsOf(0).Length));
        StanEvaluator evaluator = Sized(store.ColumnsOf(page).Rows);
        evaluator.UseRows(isInPlace ? store.AddressOf(page) : copy!.Address, shard.PageTerms[page]);
        return evaluator;
    }

    private StanEvaluator Sized(int rows) => last = bySize.TryGetValue(rows, out StanEvaluator? evaluator)
        ? evaluator
        : bySize[rows] = new StanEvaluator(shard.ModelOf(rows, cancellation), print, cancellation);
}
