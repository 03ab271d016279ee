using Catena.Grains.Jobs;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Kernels;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Grains.Sampling;

/// <summary>Makes the kernels of a job's chains, at their starts.</summary>
internal sealed class KernelFactory
{
    /// <summary>The mode is the best that climbs from this many starts reach.</summary>
    private const int Climbs = 4;

    private readonly Job job;
    private readonly IModel model;
    private readonly ChainStart start;
    private readonly int[][] blocks;
    private readonly Lock finding = new();
    private Peak? peak;

    /// <exception cref="InputException">The settings do not suit the model.</exception>
    public KernelFactory(Job job, IModel model, ChainStart start)
    {
        (this.job, this.model, this.start) = (job, model, start);
        if (model.Dimension == 0 && (job.Kernel is not null || job.StartsAtMode || job.Temperatures > 1))
            throw new InputException("the model has no parameters, so there is nothing to choose a sampler or a start for");
        blocks = job.Kernel is null ? []
            : job.Kernel.Kind == KernelKind.Componentwise ? BlocksOf(job.Kernel.Blocks)
            : [[.. Enumerable.Range(0, model.Dimension)]];
    }

    /// <summary>
    /// Does what all chains share and none should be timed for: finds the mode, and compiles the density without its gradient.
    /// </summary>
    /// <exception cref="InputException">There is no mode.</exception>
    public void Prepare(CancellationToken cancellation)
    {
        if (job.Kernel is null && !job.StartsAtMode)
            return;
        using IModelEvaluator evaluator = model.CreateEvaluator(null, cancellation);
        if (job.Kernel is { IsHamiltonian: false })
            evaluator.LogDensity(start.Find(evaluator, 0));
        lock (finding)
        {
            if (job.StartsAtMode || job.Kernel!.NeedsPeak)
                peak ??= Peak.Find(evaluator, Enumerable.Range(0, Climbs).Select(climb => start.Find(evaluator, climb)), cancellation);
        }

        if (peak is { IsProper: false })
        {
            throw new InputException(
                "no mode was found: the density is flat or rises without end in some direction, as it does towards a hierarchical scale of "
                + "zero. Give a start near the mode with --init, or choose a sampler that needs none, such as nuts");
        }
    }

    /// <summary>After <see cref="Prepare"/>. It repeats, in silence, the search for a start that the run's check has made.</summary>
    /// <param name="chain">From zero.</param>
    /// <param name="level">Of temperature, from zero.</param>
    /// <param name="cancellation">Stops the search.</param>
    public IMovableKernel Begin(int chain, int level, CancellationToken cancellation)
    {
        using IModelEvaluator evaluator = model.CreateEvaluator(null, cancellation);
        double[] position = job.StartsAtMode ? peak!.Position
            : start.Find(evaluator, job.Superchains > 0 ? chain / (job.Chains / job.Superchains) : chain);
        Rng rng = Rng.ForStream(job.Seed, StreamPurpose.Sampler, chain, level);
        return job.Kernel is { } settings ? MetropolisKernel.Create(settings, position, rng, blocks, peak)
            : job.StartsAtMode || job.Superchains > 0 || job.Temperatures > 1 ? new Nuts(job.Sampler, position, rng)
            : start.NutsAt(position, job.Sampler, chain);
    }

    private int[][] BlocksOf(IReadOnlyList<IReadOnlyList<string>> groups)
    {
        Dictionary<string, int[]> free = [];
        int first = 0;
        foreach (FreeParameter parameter in model.Parameters)
        {
            // The members of a tuple, and the parts of a complex number, go by the name of the whole.
            string whole = parameter.Name.Split('.')[0];
            free[whole] = [.. free.GetValueOrDefault(whole, []), .. Enumerable.Range(first, parameter.Length)];
            first += parameter.Length;
        }

        string[] names = [.. free.Keys];
        int[] Take(string name) => free.Remove(name, out int[]? coordinates) ? coordinates : throw new InputException(names.Contains(name)
            ? $"{Printable.Quote(name)} is in more than one block"
            : $"a block names {Printable.Quote(name)}, which is not a whole parameter{Spelling.Suggestion(name, names)}");
        int[][] named = [.. groups.Select(group => group.SelectMany(Take).ToArray()).Where(block => block.Length > 0)];
        return [.. named.Concat(free.Values.SelectMany(each => each).Select(single => new[] { single })).OrderBy(block => block.Min())];
    }
}
