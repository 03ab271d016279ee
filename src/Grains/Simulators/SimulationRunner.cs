using System.Runtime.ExceptionServices;
using Catena.Grains.Compute;
using Catena.Numerics.Abc;
using Catena.Numerics.Randomness;
using static System.FormattableString;

namespace Catena.Grains.Simulators;

/// <summary>How a simulation went. The numbers are stored and never change.</summary>
internal enum Outcome
{
    Done = 0,

    /// <summary>Some statistic is NaN or infinite.</summary>
    Undefined = 1,

    Failed = 2,
    TimedOut = 3,
}

/// <summary>Simulations one after another. It asks for them, and is never called from two threads at once.</summary>
internal interface ISimulationSequence
{
    /// <summary>Writes the next simulation's values and stream, and returns its model; null when there is no more to do.</summary>
    int? Next(Span<double> values, out Rng rng);

    /// <summary>Takes that simulation's result. The statistics are NaN if it failed or timed out, and there is then a reason.</summary>
    void Complete(Outcome outcome, string? reason, ReadOnlySpan<double> statistics);
}

/// <summary>
/// Runs simulations on a thread that the caller's watches. One that outlasts its time is cancelled, and its thread is left behind in case
/// it takes no notice, so nothing that a simulator does can stall a run.
/// </summary>
/// <param name="models">All give the same statistics.</param>
/// <param name="sizes">How many values each takes.</param>
/// <param name="timeout">For one simulation.</param>
internal sealed class SimulationRunner(IReadOnlyList<ISimulatedModel> models, IReadOnlyList<int> sizes, TimeSpan timeout)
{
    private static readonly TimeSpan Glance = TimeSpan.FromMilliseconds(50);

    public void Run(ISimulationSequence sequence, CancellationToken cancellation)
    {
        for (bool isDone = false; !isDone;)
        {
            using Shift shift = new(models, sizes, sequence);
            Thread thread = ComputePool.StartThread(shift.Work);
            while (!(isDone = thread.Join(Glance)) && !shift.TimeOut(timeout))
                cancellation.ThrowIfCancellationRequested();
            shift.Error?.Throw();
        }
    }

    /// <summary>One thread's turn at the sequence. Once it is over, that thread touches the sequence no more.</summary>
    private sealed class Shift(IReadOnlyList<ISimulatedModel> models, IReadOnlyList<int> sizes, ISimulationSequence sequence) : IDisposable
    {
        private readonly Lock gate = new();
        private readonly CancellationTokenSource stopping = new();
        private long? began;
        private bool isOver;

        public ExceptionDispatchInfo? Error { get; private set; }

        public void Work()
        {
            var simulators = new ISimulator?[models.Count];
            try
            {
                Simulate(simulators);
            }
            catch (Exception error)
            {
                lock (gate)
                    (Error, isOver) = (isOver ? null : ExceptionDispatchInfo.Capture(error), true);
            }

            Array.ForEach(simulators, simulator => simulator?.Dispose());
        }

        /// <summary>Gives up the simulation under way if it has taken too long, and says whether it did.</summary>
        public bool TimeOut(TimeSpan timeout)
        {
            lock (gate)
            {
                if (isOver || !(Environment.TickCount64 - began > timeout.TotalMilliseconds))
                    return false;
                isOver = true;
                double[] none = [.. models[0].Statistics.Select(_ => double.NaN)];
                sequence.Complete(Outcome.TimedOut, Invariant($"it took longer than the timeout of {timeout.TotalSeconds} s"), none);
                return true;
            }
        }

        /// <summary>The source is not disposed of, since a thread that is left behind may still use its token.</summary>
        public void Dispose()
        {
            lock (gate)
                isOver = true;
            stopping.Cancel();
        }

        private void Simulate(ISimulator?[] simulators)
        {
            double[] values = new double[sizes.Max()], statistics = new double[models[0].Statistics.Count];
            for (string? failure = null; ;)
            {
                int model;
                Rng rng;
                lock (gate)
                {
                    if (!isOver && began is not null)
                        sequence.Complete(OutcomeOf(failure, statistics), failure, statistics);
                    began = null;
                    if (isOver || sequence.Next(values, out rng) is not { } next)
                        return;
                    model = next;
                }

                ISimulator simulator = simulators[model] ??= models[model].CreateSimulator(stopping.Token);
                simulator.GetReady();
                lock (gate)
                    began = Environment.TickCount64;
                if ((failure = simulator.Simulate(values.AsSpan(0, sizes[model]), ref rng, statistics)) is not null)
                    Array.Fill(statistics, double.NaN);
            }
        }

        private static Outcome OutcomeOf(string? failure, double[] statistics) =>
            failure is not null ? Outcome.Failed : Array.TrueForAll(statistics, double.IsFinite) ? Outcome.Done : Outcome.Undefined;
    }
}
