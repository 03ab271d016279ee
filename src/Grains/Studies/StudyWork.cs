using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Grains.Work;
using Catena.Modeling.Text;
using Catena.Storage.Runs;

namespace Catena.Grains.Studies;

/// <summary>Runs each chain of a <see cref="SamplerStudy"/> as the fit of its cell would.</summary>
internal sealed class StudyWork : IChainWork
{
    /// <summary>What every kernel's figures begin with.</summary>
    private static readonly string[] Statistics = ["lp__", "accept_stat__"];

    private readonly SamplerStudy study;
    private readonly ChainWork[] cells;

    public StudyWork(Job job, BoundModel bound)
    {
        study = job.Study!;
        cells = [.. Enumerable.Range(0, study.Cells)
            .Select(cell => Naming(cell, () => new ChainWork(study.JobOf(cell, job), bound, Statistics)))];
    }

    public DrawLayout Layout => cells[0].Layout;

    public IReadOnlyList<string> Warnings => cells[0].Warnings;

    public int MostDraws => int.MaxValue;

    public void Check(PrintBuffer output, CancellationToken cancellation)
    {
        foreach ((int cell, ChainWork work) in cells.Index())
        {
            Naming(cell, () =>
            {
                work.Check(output, cancellation);
                return work;
            });
        }
    }

    public Segment Advance(Checkpoint from, int draws, TimeSpan duration, PrintBuffer output, CancellationToken cancellation)
    {
        (int cell, int chain) = Math.DivRem(from.Chain, study.ChainsInCell);
        return cells[cell].Advance(@from with { Chain = chain }, draws, duration, output, cancellation);
    }

    private ChainWork Naming(int cell, Func<ChainWork> act)
    {
        try
        {
            return act();
        }
        catch (InputException error)
        {
            throw new InputException($"for the sampler {Printable.Quote(study.Arms[cell / study.Seeds].Label)}: {error.Message}");
        }
    }
}
