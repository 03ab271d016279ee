using System.Text;
using Catena.Grains.Jobs;
using Catena.Grains.Simulators;
using Catena.Grains.Work;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using Catena.Storage;
using Catena.Storage.Runs;

namespace Catena.Grains.Abc;

/// <summary>An ABC run: chain grains simulate its batches and run its MCMC chains, and the coordinator does the rest in rounds.</summary>
internal sealed class AbcWork : IRoundWork, IChainWork
{
    // The roles of an ABC run's inputs. A file that the job names has that name after its role.
    public const string JobRole = "job", DesignRole = "design", FileRole = "file:";

    private readonly RunInputs inputs;
    private readonly Study? study;

    /// <summary>Whether a check may try the external programs, which a client of a cluster need not have.</summary>
    private readonly bool hasPrograms;

    /// <exception cref="InputException">The job cannot be used.</exception>
    public AbcWork(RunInputs inputs, ExternalSimulators? programs, CancellationToken cancellation)
    {
        (this.inputs, hasPrograms) = (inputs, programs is not null);
        if (Input(JobRole) is not { } text)
            return;
        StudyContext context = new(
            inputs.Run, Job.Seed, name =>
                TextOf(Input(FileRole + name.AsText()) ?? throw new StoreException("a file of the job is missing")),
            Input(DesignRole)?.Content ?? [], Settings.Statistics, programs);
        study = new Study(YamlFile.Parse(TextOf(text)).AsMap(), context, cancellation);
        if (!study.Parameters.SequenceEqual(Settings.Parameters) || !study.Statistics.SequenceEqual(Settings.Statistics))
            throw new InputException(WorkCatalog.OtherLayout);

        RunInput? Input(string role) => inputs.Files.FirstOrDefault(file => file.Role == role);

        static SourceText TextOf(RunInput file) => new(file.Name, Encoding.UTF8.GetString(file.Content));
    }

    public DrawLayout Layout => new SimulationLayout(Settings).Draws;

    public IReadOnlyList<string> Warnings => [];

    public int MostDraws => int.MaxValue;

    private Job Job => inputs.Job;

    private AbcSettings Settings => Job.Abc!;

    public void Check(PrintBuffer output, CancellationToken cancellation)
    {
        for (int model = 0; Settings.Batches > 0 && model < study!.Models.Count; model++)
        {
            if (hasPrograms || study.Models[model].Simulation is not ExternalModel)
                study.NewRunner(Trial.Patience).Run(new Trial(study, model, Job.Seed), cancellation);
        }
    }

    public Segment Advance(Checkpoint from, int draws, TimeSpan duration, PrintBuffer output, CancellationToken cancellation)
    {
        SimulationRunner runner = study!.NewRunner(TimeSpan.FromSeconds(Settings.TimeoutSeconds));
        if (from.Chain < Job.Chains)
        {
            ChainSegment chain = new(Job, study, from, draws, duration);
            runner.Run(chain, cancellation);
            return chain.Finish();
        }

        using BatchSegment batch = new(Job, study, from, draws, duration);
        runner.Run(batch, cancellation);
        return batch.Finish();
    }

    public void Reach(int draws, IRounds rounds, PrintBuffer output, CancellationToken cancellation) =>
        new AbcRounds(inputs.Run, Job, study, rounds, cancellation).Reach(draws);
}
