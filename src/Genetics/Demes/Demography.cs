namespace Catena.Genetics.Demes;

/// <summary>
/// A Demes model with every default applied and every rule met. Times are in generations before the present, and a thing lasts from just
/// after its start time down to and including its end time. The arrays are never written to.
/// </summary>
/// <param name="GenerationTime">In the file's units.</param>
/// <param name="Demes">In the file's order, so ancestors come first.</param>
/// <param name="Migrations">Each in one direction.</param>
/// <param name="Pulses">In the order in which they happened.</param>
internal sealed record Demography(double GenerationTime, Deme[] Demes, Migration[] Migrations, Pulse[] Pulses)
{
    public double ToGenerations(double time) => time / GenerationTime;
}

/// <summary>A population, with its epochs from the oldest.</summary>
internal readonly record struct Deme(string Name, Share[] Ancestors, Epoch[] Epochs)
{
    public double StartTime => Epochs[0].StartTime;

    public double EndTime => Epochs[^1].EndTime;
}

/// <summary>The part of a population whose parents are in this deme.</summary>
internal readonly record struct Share(int Deme, double Proportion);

internal enum SizeFunction
{
    Constant,
    Exponential,
    Linear,
}

/// <summary>Sizes count individuals.</summary>
internal readonly record struct Epoch(
    double StartTime, double EndTime, double StartSize, double EndSize, SizeFunction SizeFunction, double SelfingRate, double CloningRate);

/// <summary>In each generation, an individual born in the destination has its parents in the source with this probability.</summary>
internal readonly record struct Migration(int Source, int Dest, double StartTime, double EndTime, double Rate);

/// <summary>Parts of the destination are replaced, all at once, just after this time.</summary>
internal readonly record struct Pulse(Share[] Sources, int Dest, double Time);
