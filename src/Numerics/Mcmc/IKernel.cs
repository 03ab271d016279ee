namespace Catena.Numerics.Mcmc;

/// <summary>
/// One Markov chain, with its adaptation, as a machine that asks for densities and never calls for them. The same code therefore runs
/// beside its density (<see cref="Kernel.Step"/>) or in lock step with other chains whose queries travel in one message.
/// An iteration is <c>for (bool more = Begin(); more; more = Tell(density at Query))</c>. It allocates nothing and reads no clock
/// or static, so equal states and answers give equal bits.
/// </summary>
internal interface IKernel
{
    /// <summary>The iterations finished so far, warm-up included.</summary>
    long Iteration { get; }

    /// <summary>The chain's state after the last finished iteration, in unconstrained coordinates.</summary>
    ReadOnlySpan<double> Position { get; }

    /// <summary>The names of the figures that describe an iteration, as Stan CSV columns.</summary>
    IReadOnlyList<string> StatisticNames { get; }

    /// <summary>The point whose density is wanted, after <see cref="Begin"/> or <see cref="Tell"/> returned true.</summary>
    ReadOnlySpan<double> Query { get; }

    /// <summary>Where the caller puts the gradient at <see cref="Query"/> before it calls <see cref="Tell"/>.</summary>
    Span<double> QueryGradient { get; }

    /// <summary>False if the caller may leave <see cref="QueryGradient"/> as it is.</summary>
    bool NeedsGradient => true;

    /// <summary>Starts an iteration. True asks for a density; false means that the iteration is finished.</summary>
    bool Begin();

    /// <summary>Answers the query. True asks for another density; false means that the iteration is finished.</summary>
    bool Tell(double logDensity);

    /// <summary>Writes the last finished iteration's figures, in the order of <see cref="StatisticNames"/>.</summary>
    void WriteStatistics(Span<double> statistics);

    /// <summary>The whole state, settings included, as versioned little-endian bytes.</summary>
    /// <exception cref="InvalidOperationException">An iteration is under way, as it is after the density threw.</exception>
    byte[] Save();
}

/// <summary>A kernel that tempering can hand another point, or another density, between two iterations.</summary>
internal interface IMovableKernel : IKernel
{
    /// <summary>The next iteration, which must come before the next <see cref="IKernel.Save"/>, first asks for the density there.</summary>
    void MoveTo(ReadOnlySpan<double> position);
}

internal static class Kernel
{
    /// <summary>Runs one iteration against a local density.</summary>
    public static void Step(this IKernel kernel, ILogDensity target)
    {
        bool more = kernel.Begin();
        while (more)
            more = kernel.Tell(target.Evaluate(kernel.Query, kernel.QueryGradient));
    }
}
