using Catena.Genetics.Files;
using Catena.Genetics.Statistics;
using Catena.Genetics.Variation;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using Catena.Numerics.Abc;
using static System.FormattableString;

namespace Catena.Genetics.Studies;

/// <summary>What a genotype file holds for a job.</summary>
/// <param name="Statistics">Named and ordered as the simulations' are. One that is undefined is NaN.</param>
/// <param name="Design">All that simulations need of the file, for <see cref="GeneticStudy.Read"/>. It is part of the store format.</param>
/// <param name="Warnings">What was left out, and why the simulations may not be comparable.</param>
internal sealed record GeneticObservation(
    IReadOnlyList<(string Name, double Value)> Statistics, byte[] Design, IReadOnlyList<string> Warnings);

/// <summary>The <c>genetics</c> section of a job: who was sampled, at which loci, and what is measured. It is immutable.</summary>
internal sealed class GeneticStudy
{
    private GeneticStudy(Section section, StudyDesign design)
    {
        section.Check(design.Panel);
        (Section, Design) = (section, design);
    }

    public Section Section { get; }

    public StudyDesign Design { get; }

    /// <summary>Reads the section's genotypes; null when it names none.</summary>
    /// <param name="section">Of the job.</param>
    /// <param name="pathOf">Finds a file that the job names.</param>
    /// <param name="cancellation">Stops the reading.</param>
    /// <exception cref="InputException">The section or a file cannot be used.</exception>
    public static GeneticObservation? Observe(YamlValue section, Func<YamlValue, string> pathOf, CancellationToken cancellation)
    {
        Section read = new(section);
        if (read.Genotypes is null)
            return null;
        YamlValue? populations = read.Map["populations"];
        GenotypeSource source = new(
            pathOf(read.Genotypes),
            populations is null or YamlList ? null : pathOf(populations),
            (populations as YamlList)?.Items.Select(name => name.AsText()).ToArray(),
            read.Loci["motif"] is { } motif ? locus => (motif is YamlMap each ? each.Require(locus) : motif).AsWhole(1, 100) : null);
        for (int ploidy = 1; ;)
        {
            using GenotypeReader reader = GenotypeReader.Open(source, cancellation, ploidy);
            reader.Next();
            if (new Observer(read, reader, cancellation).Run() is { } observation)
                return observation;
            if (!reader.CanReopen)
                throw reader.Error("the ploidy rises here, so the genotypes must be read twice; save them as a file, not a pipe");
            ploidy = reader.Site.Panel.Ploidy;
        }
    }

    /// <param name="section">Of the job.</param>
    /// <param name="design">From <see cref="Observe"/>; empty when the section names no genotypes.</param>
    /// <exception cref="InputException">The section is not valid.</exception>
    /// <exception cref="InvalidDataException">The design is damaged.</exception>
    public static GeneticStudy Read(YamlValue section, byte[] design)
    {
        Section read = new(section);
        if (read.Genotypes is not null)
            return new GeneticStudy(read, StudyDesign.Restore(design));
        if (read.Samples.Count is 0 or > Panel.MaxPopulations || read.Samples.Sum(sample => sample.Individuals) > Panel.MaxIndividuals)
        {
            throw read.Map.Require("samples").Error(
                Invariant($"there can be from 1 to {Panel.MaxPopulations} populations, and {Panel.MaxIndividuals:N0} individuals in all"));
        }

        Panel panel =
            new([.. read.Samples.Select(sample => new Population(sample.Name.Text, sample.Individuals!.Value))], read.Ploidy ?? 2);
        return new GeneticStudy(read, StudyDesign.Complete(panel, read.Count!.Value, read.Length ?? 1));
    }

    /// <param name="demography">A Demes document.</param>
    /// <param name="names">The model's parameters, which the demography, the rates and the sampling times may use.</param>
    /// <exception cref="InputException">
    /// One of those is not valid, a population has no deme, or a statistic does not suit the data.
    /// </exception>
    public ISimulatedModel ModelOf(YamlValue demography, IReadOnlyList<string> names) =>
        new Model(new History(this, demography, names), Section.PlanFor(Design.Panel));

    private sealed class Model(History history, StatisticPlan plan) : ISimulatedModel
    {
        public IReadOnlyList<string> Statistics => plan.Names;

        public ISimulator CreateSimulator(CancellationToken cancellation) =>
            new StudySimulator(history, plan.Start(cancellation), cancellation);
    }
}
