using Catena.Genetics.Statistics;
using Catena.Numerics.Abc;
using Catena.Numerics.Randomness;

namespace Catena.Genetics.Studies;

/// <summary>Simulates all the loci of a study, and gives their statistics.</summary>
internal sealed class StudySimulator(History history, Calculator calculator, CancellationToken cancellation) : ISimulator
{
    private readonly LocusSimulator loci = new(history, cancellation);

    public string? Simulate(ReadOnlySpan<double> values, ref Rng rng, Span<double> statistics)
    {
        if (loci.Prepare(values) is { } unfit)
            return unfit;
        calculator.Reset();
        foreach (ref readonly LocusDesign locus in history.Design.Loci.AsSpan())
        {
            cancellation.ThrowIfCancellationRequested();
            if (loci.Simulate(locus, values, ref rng) is { } fault)
                return fault;
            while (loci.NextSite())
                calculator.Add(loci.Site);
            calculator.EndLocus(locus.Length);
        }

        calculator.Write(statistics);
        return null;
    }

    public void Dispose()
    {
    }
}
