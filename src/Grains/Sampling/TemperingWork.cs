using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Modeling.Models;
using Catena.Numerics.Abc;
using Catena.Numerics.Kernels;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;
using Catena.Storage.Runs;

namespace Catena.Grains.Sampling;

/// <summary>
/// Parallel tempering. In each round a chain grain takes one hot level of all the chains through an iteration, the coordinator does the
/// same for the posterior's own level, and then it swaps their points.
/// </summary>
internal sealed class TemperingWork(Job job, BoundModel bound) : KernelWork(job, bound, null), IRoundWork, IScatterWork
{
    /// <summary>Tasks are never stored, and pass only between equal builds.</summary>
    private const int MessageVersion = 1;

    public void Reach(int draws, IRounds rounds, PrintBuffer output, CancellationToken cancellation)
    {
        Checkpoint[] chains = [.. Enumerable.Range(0, Job.Chains).Select(rounds.Read), rounds.Read(Job.Slots.Journal)];
        if (chains[0].Progress.Draws >= draws)
            return;
        Kernels.Prepare(cancellation);
        TemperingState hot = TemperingState.Restore(chains[^1].State) ?? TemperingState.Fresh(Job.Temperatures, Job.Chains);
        ChainState[] states =
            [.. chains[..^1]
                .Select(chain => ChainState.Restore(chain.State) ?? new ChainState(Kernels.Begin(chain.Chain, 0, cancellation)))];
        using IModelEvaluator evaluator = Model.CreateEvaluator(output.Sink, cancellation);
        while (chains[0].Progress.Draws < draws)
        {
            SegmentClock clock = new(rounds.SegmentDuration);
            ChainRecorder[] recorders = [.. states.Select((state, i) => new ChainRecorder(Job, Kept, chains[i], state, draws, Job.Chains))];
            do
                Round(hot, recorders, rounds, evaluator, clock, cancellation);
            while (!recorders[0].IsFull && !clock.IsUp);
            chains = rounds.Commit(
                [.. recorders.Select(each => (each.From, each.Finish(clock))),
                    (chains[^1], new Segment(chains[^1].Progress, hot.Save(), []))]);
            Array.ForEach(recorders, recorder => recorder.Dispose());
        }
    }

    public ITaskWorker NewWorker(CancellationToken cancellation) =>
        new Worker(this, Model.CreateEvaluator(null, cancellation), cancellation);

    private static double Iterate(
        IMovableKernel kernel, double[] from, IModelEvaluator evaluator, double beta, CancellationToken cancellation)
    {
        if (from.Length > 0)
            kernel.MoveTo(from);
        Step(kernel, evaluator, beta, cancellation);
        Span<double> statistics = stackalloc double[ChainRecorder.MaxStatistics];
        kernel.WriteStatistics(statistics);
        return statistics[0];
    }

    private void Round(
        TemperingState hot, ChainRecorder[] recorders, IRounds rounds, IModelEvaluator evaluator, SegmentClock clock,
        CancellationToken cancellation)
    {
        long iteration = recorders[0].State.Kernel!.Iteration;
        double[][] densities = new double[Job.Temperatures][];
        Level[] levels =
            [.. Enumerable.Range(1, Job.Temperatures - 1).Select(k => new Level(k, hot.Ladder.Beta(k), hot.Points[k], hot.Kernels[k], []))];
        IReadOnlyList<byte[]> answers = rounds.Scatter([.. levels.Select(level => level.Save())], meanwhile: () =>
        {
            densities[0] = new double[Job.Chains];
            foreach ((int chain, ChainRecorder recorder) in recorders.Index())
            {
                var kernel = (IMovableKernel)recorder.State.Kernel!;
                densities[0][chain] = Iterate(kernel, hot.Points[0][chain], evaluator, 1, cancellation);
                hot.Points[0][chain] = [.. kernel.Position];
                recorder.AfterIteration(evaluator, clock);
            }
        });
        foreach (Level level in answers.Select(Level.Restore))
            (hot.Points[level.Number], hot.Kernels[level.Number], densities[level.Number]) = (level.Points, level.Kernels, level.Densities);
        hot.Ladder.Swap(iteration, Job.Sampler.Warmup, Rng.ForStream(Job.Seed, StreamPurpose.Tempering, iteration), hot.Points, densities);
    }

    /// <summary>A task and, with the points' densities, its answer.</summary>
    private sealed record Level(int Number, double Beta, double[][] Points, byte[][] Kernels, double[] Densities)
    {
        public static Level Restore(byte[] bytes) =>
            StateBytes.Restore(bytes, MessageVersion, "A level of temperature", reader => new Level(
            reader.ReadInt32(), reader.ReadDouble(), TemperingState.ReadPoints(reader), reader.ReadList(reader.ReadCounted),
            reader.ReadList(reader.ReadDouble)));

        public byte[] Save() => StateBytes.Save(MessageVersion, writer =>
        {
            writer.Write(Number);
            writer.Write(Beta);
            TemperingState.WritePoints(writer, Points);
            writer.WriteList(Kernels, writer.WriteCounted);
            writer.WriteList(Densities, writer.Write);
        });
    }

    private sealed class Worker(TemperingWork work, IModelEvaluator evaluator, CancellationToken cancellation) : ITaskWorker
    {
        /// <summary>By level and chain, the kernels of the last answers. Restoring one can cost far more than its iteration.</summary>
        private readonly Dictionary<(int Level, int Chain), (byte[] Saved, IMovableKernel Kernel)> held = [];

        public byte[] Answer(byte[] task)
        {
            Level level = Level.Restore(task) with { Densities = new double[work.Job.Chains] };
            if (level.Kernels[0].Length == 0)
                work.Kernels.Prepare(cancellation);
            for (int chain = 0; chain < level.Kernels.Length; chain++)
            {
                IMovableKernel kernel = level.Kernels[chain] is not [_, ..] saved ? work.Kernels.Begin(chain, level.Number, cancellation)
                    : held.Remove((level.Number, chain), out (byte[] Saved, IMovableKernel Kernel) last)
                        && last.Saved.AsSpan().SequenceEqual(saved) ? last.Kernel
                    : work.Job.Kernel is null ? Nuts.Restore(saved) : MetropolisKernel.Restore(saved);
                level.Densities[chain] = Iterate(kernel, level.Points[chain], evaluator, level.Beta, cancellation);
                (level.Points[chain], level.Kernels[chain]) = ([.. kernel.Position], kernel.Save());
                held[(level.Number, chain)] = (level.Kernels[chain], kernel);
            }

            return level.Save();
        }

        public void Dispose() => evaluator.Dispose();
    }
}
