namespace Catena.Numerics.Diagnostics;

internal enum VariableRole
{
    /// <summary>From a file that does not say.</summary>
    Unknown,

    /// <summary>Moved by the sampler, so it must vary and be finite.</summary>
    Parameter,

    /// <summary>A transformed parameter or generated quantity, which may well be constant.</summary>
    Derived,
}

/// <summary>A variable to be judged, named like <c>Sigma[1,2]</c>.</summary>
internal sealed record JudgedVariable(string Name, VariableRole Role, VariableSummary Summary);

/// <summary>All that a <see cref="Verdict"/> rests on.</summary>
/// <param name="Variables">The model's variables, without the sampler's columns.</param>
/// <param name="Chains">How many chains were summarised.</param>
/// <param name="DrawsPerChain">How many draws of each.</param>
/// <param name="Health">One entry for each chain, in order; empty when the draws come without the sampler's figures.</param>
internal sealed record Evidence(IReadOnlyList<JudgedVariable> Variables, int Chains, int DrawsPerChain, IReadOnlyList<ChainHealth> Health)
{
    /// <summary>The settings of a Catena run, so that advice can name flags and better values. Null for draws made elsewhere.</summary>
    public Mcmc.NutsSettings? Settings { get; init; }

    /// <summary>Whether the run is tempered; null if it cannot be.</summary>
    public bool? IsTempered { get; init; }

    /// <summary>The number of each chain, from zero, if some were left out.</summary>
    public IReadOnlyList<int>? Numbers { get; init; }
}
