using Catena.Modeling.Expressions;
using Catena.Modeling.Text;

namespace Catena.Genetics.Demes;

/// <summary>
/// The structure of a Demes file, after defaults. Each time, size, rate and proportion in it is a position in <see cref="Numbers"/>, so a
/// value that is inherited has the position, and the place in the file, of the one that it comes from.
/// </summary>
internal sealed record DemesPlan(
    DemesNumber[] Numbers, int GenerationTime, DemePlan[] Demes, MigrationPlan[] Migrations, PulsePlan[] Pulses);

internal sealed record DemePlan(string Name, int StartTime, SharePlan[] Ancestors, EpochPlan[] Epochs)
{
    public int EndTime => Epochs[^1].EndTime;
}

internal readonly record struct SharePlan(int Deme, int Proportion);

/// <summary>Without a size function, it is constant or exponential as the sizes require.</summary>
internal readonly record struct EpochPlan(
    int StartTime, int EndTime, int StartSize, int EndSize, SizeFunction? SizeFunction, int SelfingRate, int CloningRate);

/// <summary>In one direction. Without a time, it lasts as long as both demes do.</summary>
internal sealed record MigrationPlan(Place Place, int Source, int Dest, int? StartTime, int? EndTime, int Rate);

internal sealed record PulsePlan(SharePlan[] Sources, int Dest, int Time);

/// <summary>A place in the file, whose line is counted only once however many simulations break a rule there.</summary>
internal sealed class Place(SourceSpan span)
{
    private string? text;

    public SourceSpan Span => span;

    public override string ToString() => text ??= span.ToString();
}

/// <summary>The values that a kind of number can take, ends included.</summary>
internal sealed record Domain(double Least, double Most, string Rule)
{
    public static readonly Domain Size = new(double.Epsilon, double.MaxValue, "a size must be positive and finite");
    public static readonly Domain StartTime = new(double.Epsilon, double.PositiveInfinity, "a start time must be positive");
    public static readonly Domain EndTime = new(0, double.MaxValue, "an end time must be finite and not negative");
    public static readonly Domain Time = new(double.Epsilon, double.MaxValue, "this time must be positive and finite");
    public static readonly Domain Rate = new(0, 1, "a rate must be from 0 to 1");
    public static readonly Domain Proportion = new(double.Epsilon, 1, "a proportion must be above 0 and at most 1");

    public bool Holds(double value) => value >= Least && value <= Most;
}

internal sealed record DemesNumber(Quantity Quantity, Domain Domain, Place Place);
