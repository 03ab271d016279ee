using Catena.Genetics.Variation;
using Catena.Numerics.Mcmc;

namespace Catena.Genetics.Studies;

/// <summary>A locus to simulate, with its range of <see cref="StudyDesign.Stretches"/>. A SNP or microsatellite has length 1.</summary>
internal readonly record struct LocusDesign(int Length, int FirstStretch, int Stretches);

/// <summary>
/// From this position in a locus, counted from 1, to the next stretch, the calls that are seen are those of this pattern.
/// </summary>
internal readonly record struct Stretch(int Start, int Pattern);

/// <summary>All that a simulation takes over from the observed data: who was sampled, the loci, and which calls were missing.</summary>
/// <param name="Panel">Who was sampled.</param>
/// <param name="Patterns">Distinct sets of called chromosomes.</param>
/// <param name="Stretches">Of all loci. Loci may share them.</param>
/// <param name="Loci">Each has at least one stretch.</param>
internal sealed record StudyDesign(Panel Panel, ulong[][] Patterns, Stretch[] Stretches, LocusDesign[] Loci)
{
    private const int Version = 1;

    /// <summary>With no call missing.</summary>
    public static StudyDesign Complete(Panel panel, int loci, int length) =>
        new(panel, [panel.Everybody.ToArray()], [new Stretch(1, 0)], [.. Enumerable.Repeat(new LocusDesign(length, 0, 1), loci)]);

    /// <exception cref="InvalidDataException">The bytes are damaged, or of another version.</exception>
    public static StudyDesign Restore(byte[] bytes) => StateBytes.Restore(bytes, Version, "The design of the genetic data", reader =>
    {
        int Next(int least, int most = int.MaxValue) =>
            reader.Read7BitEncodedInt() is var number && number >= least && number <= most ? number : throw new EndOfStreamException();
        T[] Many<T>(Func<T> read) => [.. Enumerable.Range(0, Next(1, bytes.Length)).Select(_ => read())];

        try
        {
            Panel panel = new(Many(() => new Population(reader.ReadString(), Next(1, Panel.MaxIndividuals))), Next(1, Panel.MaxPloidy));
            ulong[][] patterns = Many(ulong[] () => [.. Enumerable.Range(0, panel.Words).Select(_ => reader.ReadUInt64())]);
            Stretch[] stretches = Many(() => new Stretch(Next(1), Next(0, patterns.Length - 1)));
            return new StudyDesign(panel, patterns, stretches, Many(() =>
            {
                (int length, int first) = (Next(1), Next(0));
                return new LocusDesign(length, first, Next(1, stretches.Length - first));
            }));
        }
        catch (Exception error) when (error is FormatException or IOException)
        {
            throw new EndOfStreamException(error.Message, error);
        }
    });

    public byte[] Save() => StateBytes.Save(Version, writer =>
    {
        void Write(params ReadOnlySpan<int> numbers)
        {
            foreach (int number in numbers)
                writer.Write7BitEncodedInt(number);
        }

        Write(Panel.Populations.Count);
        foreach (Population population in Panel.Populations)
        {
            writer.Write(population.Name);
            Write(population.Individuals);
        }

        Write(Panel.Ploidy, Patterns.Length);
        foreach (ulong word in Patterns.SelectMany(pattern => pattern))
            writer.Write(word);
        Write(Stretches.Length);
        foreach (Stretch stretch in Stretches)
            Write(stretch.Start, stretch.Pattern);
        Write(Loci.Length);
        foreach (LocusDesign locus in Loci)
            Write(locus.Length, locus.FirstStretch, locus.Stretches);
    });
}
