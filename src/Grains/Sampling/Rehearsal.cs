using Catena.Grains.Jobs;
using Catena.Modeling.Models;
using Catena.Numerics.Diagnostics;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;
using Catena.Storage.Draws;
using Catena.Storage.Runs;

namespace Catena.Grains.Sampling;

/// <summary>
/// The inner loops of sampling and summarising are compiled for the processor at their first call, which takes longer than a small
/// model's whole run. A short chain on a correlated normal gets that done while the silo is still starting and a core is free.
/// </summary>
internal sealed class Rehearsal : ILogDensity
{
    /// <summary>Enough for scouts, and for correlations both of low rank and dense.</summary>
    private const int Iterations = 70;

    public int Dimension => 20;

    public static void Run()
    {
        Rehearsal density = new();
        Nuts kernel = new(new NutsSettings(), new double[density.Dimension], new Rng(1, 2, 3, 4), startIsRandom: true);
        double[] draws = new double[Iterations];
        for (int i = 0; i < Iterations; i++)
        {
            ChainWork.Step(kernel, density, CancellationToken.None);
            draws[i] = kernel.Position[0];
        }

        new ChainState(kernel).Save();
        DrawBlock.Encode(draws, 1, 0);
        new Summariser(1, Iterations).Summarise(draws);
    }

    /// <summary>The same for a model's draw. Nothing comes of it, so it is silent, may fail, and is soon stopped.</summary>
    public static void Record(Job job, IModel model, KeptColumns kept, double[] position)
    {
        using CancellationTokenSource soon = new(TimeSpan.FromMilliseconds(100));
        Checkpoint nowhere = new(Guid.Empty, 0, 0, new ChainProgress(0, 0, 0, 0, null, []), []);
        try
        {
            using IModelEvaluator evaluator = model.CreateEvaluator(null, soon.Token);
            using ChainRecorder recorder = new(job, kept, nowhere, new ChainState(null), draws: 1);
            recorder.Add(evaluator, position, 0);
            recorder.Finish(new SegmentClock(TimeSpan.Zero));
        }
        catch (Exception error) when (error is ModelException or OperationCanceledException)
        {
            // A start is no draw, so this says nothing about the run.
        }
    }

    public double Evaluate(ReadOnlySpan<double> position, Span<double> gradient)
    {
        double sum = 0, logDensity = 0;
        foreach (double coordinate in position)
            sum += coordinate;
        for (int i = 0; i < position.Length; i++)
        {
            gradient[i] = -position[i] - 100 * sum;
            logDensity += 0.5 * position[i] * gradient[i];
        }

        return logDensity;
    }
}
