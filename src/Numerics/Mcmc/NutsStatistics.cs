namespace Catena.Numerics.Mcmc;

/// <summary>What one NUTS iteration did, with the meanings of Stan's columns.</summary>
/// <param name="LogDensity">The sampled density at the draw.</param>
/// <param name="Acceptance">The mean acceptance probability over the trajectory.</param>
/// <param name="StepSize">The step size that the iteration used.</param>
/// <param name="TreeDepth">The doublings that were accepted.</param>
/// <param name="Leapfrogs">The steps taken, those of a rejected doubling included.</param>
/// <param name="Divergent">Whether the energy rose by over 1000, or a density or gradient was not finite.</param>
/// <param name="Energy">The Hamiltonian at the draw.</param>
internal readonly record struct NutsStatistics(
    double LogDensity, double Acceptance, double StepSize, int TreeDepth, int Leapfrogs, bool Divergent, double Energy)
{
    public static IReadOnlyList<string> Names { get; } =
        ["lp__", "accept_stat__", "stepsize__", "treedepth__", "n_leapfrog__", "divergent__", "energy__"];

    /// <summary>Writes the figures in the order of <see cref="Names"/>.</summary>
    public void CopyTo(Span<double> row)
    {
        ReadOnlySpan<double> figures = [LogDensity, Acceptance, StepSize, TreeDepth, Leapfrogs, Divergent ? 1 : 0, Energy];
        figures.CopyTo(row);
    }
}
