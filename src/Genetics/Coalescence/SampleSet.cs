namespace Catena.Genetics.Coalescence;

/// <summary>Chromosomes taken from one deme, so many generations ago. They are numbered through the sets in order.</summary>
internal readonly record struct SampleSet(int Deme, int Chromosomes, double Time);
