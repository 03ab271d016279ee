using Catena.Numerics.Diagnostics;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;
using Catena.Storage.Draws;

namespace Catena.Grains.Sampling;

/// <summary>
/// The inner loops of sampling and summarising are compiled for the processor at their first call, which takes longer than a small
/// model's whole run. A few iterations on a standard normal get that done while the silo is still starting and a core is free.
/// </summary>
internal sealed class Rehearsal : ILogDensity
{
    private const int Iterations = 20;

    public int Dimension => 1;

    public static void Run()
    {
        Rehearsal density = new();
        Nuts kernel = new(new NutsSettings(Warmup: Iterations), [1], new Rng(1, 2, 3, 4));
        RunningMoments moments = new(1);
        double[] draws = new double[Iterations];
        for (int i = 0; i < Iterations; i++)
        {
            kernel.Step(density);
            moments.Add(kernel.Position);
            draws[i] = kernel.Position[0];
        }

        DrawBlock.Encode(draws, 1, 0);
        new Summariser(1, Iterations).Summarise(draws);
    }

    public double Evaluate(ReadOnlySpan<double> position, Span<double> gradient)
    {
        gradient[0] = -position[0];
        return -0.5 * position[0] * position[0];
    }
}
