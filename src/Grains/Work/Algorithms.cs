using System.Text;
using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Modeling;
using Catena.Modeling.Data;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Storage;
using Catena.Storage.Runs;

namespace Catena.Grains.Work;

/// <summary>A job's inputs, ready for an algorithm.</summary>
internal sealed record BoundModel(IModel Model, DataSet? Initial, IReadOnlyList<string> Warnings);

/// <summary>The algorithms by name. A new one is an <see cref="IChainWork"/> and a line here.</summary>
internal static class Algorithms
{
    private static readonly Dictionary<string, Func<Job, BoundModel, IChainWork>> Known = new()
    {
        ["nuts"] = (job, model) => new NutsWork(job, model),
    };

    /// <exception cref="InputException">There is no such algorithm.</exception>
    public static Func<Job, BoundModel, IChainWork> Find(string name) => Known.GetValueOrDefault(name) ?? throw new InputException(
        $"the algorithm {Printable.Quote(name)} is not available; this version has: {string.Join(", ", Known.Keys)}");

    /// <summary>Compiles the model with its data. Runs on a compute thread.</summary>
    /// <exception cref="InputException">The inputs cannot be used.</exception>
    public static IChainWork Create(Job job, IReadOnlyList<RunInput> inputs, Action<string>? print, CancellationToken cancellation)
    {
        StanProgram program = StanProgram.Parse(
            Text(Job.ModelRole) ?? throw new StoreException("the run's model is missing from the store"));
        DataSet? data = Values(Job.DataRole), initial = Values(Job.InitRole);
        IModel model = program.Bind(data ?? DataSet.Empty, job.Seed, print, cancellation);
        return Find(job.Algorithm)(job, new BoundModel(model, initial, program.Warnings));

        SourceText? Text(string role) =>
            inputs.FirstOrDefault(input => input.Role == role) is { } input
                ? new(input.Name, Encoding.UTF8.GetString(input.Content))
                : null;

        DataSet? Values(string role) => Text(role) is { } text ? DataFile.Parse(text) : null;
    }
}
