using Catena.Genetics.Variation;

namespace Catena.Genetics.Statistics;

/// <summary>Works out a <see cref="StatisticPlan"/> on one thread. Observed and simulated sites both come through here.</summary>
internal sealed class Calculator(Measure[] measures, (int Measure, Func<Measure, double> Read)[] outputs)
{
    public void Reset()
    {
        foreach (Measure measure in measures)
            measure.Reset();
    }

    public void Add(Site site)
    {
        foreach (Measure measure in measures)
            measure.Add(site);
    }

    /// <inheritdoc cref="Measure.EndLocus"/>
    public void EndLocus(double length)
    {
        foreach (Measure measure in measures)
            measure.EndLocus(length);
    }

    public void Write(Span<double> statistics)
    {
        // Processors differ in the sign of the NaN that 0 / 0 gives, and results are compared as bytes.
        for (int i = 0; i < outputs.Length; i++)
            statistics[i] = outputs[i].Read(measures[outputs[i].Measure]) is var value and not double.NaN ? value : double.NaN;
    }

    public double ShareLeftOut(int statistic) => measures[outputs[statistic].Measure].ShareLeftOut;
}
