namespace Catena.Numerics.Diagnostics;

/// <summary>One thread's means to summarise variables, with the diagnostics that take longer if they are wanted.</summary>
/// <param name="chains">One or more.</param>
/// <param name="length">The draws of each.</param>
/// <param name="superchains">Zero for none.</param>
/// <param name="growth">Receives each variable; null to leave it and the classic figures out.</param>
internal sealed class Surveyor(int chains, int length, int superchains, Growth? growth)
{
    private readonly Summariser summariser = new(chains, length) { Superchains = superchains };
    private readonly Summariser[] prefixes = growth?.Workspace(chains) ?? [];

    public VariableSummary Summarise(double[] draws)
    {
        VariableSummary summary = summariser.Summarise(draws);
        growth?.Add(prefixes, draws, summary);
        return growth is null ? summary : summary with { Classic = ClassicFigures.Of(draws, length) };
    }
}
