using Catena.Numerics.Mcmc;

namespace Catena.Numerics.Subsampling;

/// <summary>
/// What is summed for each coordinate. u is its distance from the mode in standard deviations of the normal approximation; g is the slope
/// of the log density in the direction that raises u by one and lets the others follow as that approximation says, so that g = −u if it
/// is exact; and k = 1 / √(1 + u²). The order is part of a checkpoint.
/// </summary>
internal enum SteinTerm
{
    /// <summary>u.</summary>
    Offset,

    /// <summary>u².</summary>
    Square,

    /// <summary>g.</summary>
    Slope,

    /// <summary>−u g.</summary>
    Virial,

    /// <summary>k.</summary>
    Kernel,

    /// <summary>k g + k′.</summary>
    KernelSlope,

    /// <summary>−u k g.</summary>
    KernelVirial,

    /// <summary>(u k)′, which is k³.</summary>
    KernelCube,

    /// <summary>−u³ g.</summary>
    TailVirial,
}

/// <summary>
/// One chain's sums for <see cref="SteinDiscrepancy"/>, over the gradients that its steps use anyway. They are kept for consecutive
/// stretches of iterations, which merge in pairs as the chain grows, so the state stays small and Monte Carlo error can be judged.
/// </summary>
internal sealed class SteinTally(Frame frame)
{
    private const int Terms = (int)SteinTerm.TailVirial + 1;
    private const int MostStretches = 16;

    // A stretch is its count of steps, its sum of −(θ − mode) · gradient, and then the terms of each coordinate.
    private const int Head = 2;

    private readonly int width = Head + Terms * frame.Dimension;
    private readonly double[] sums = new double[MostStretches * (Head + Terms * frame.Dimension)];
    private readonly double[] newton = new double[frame.Dimension];
    private long iterations;
    private long stretchLength = 1;

    /// <summary>The last may be shorter than the rest.</summary>
    public int Stretches => (int)((iterations + stretchLength - 1) / stretchLength);

    public double Count(int stretch) => sums[stretch * width];

    /// <summary>The sum of −(θ − mode) · gradient, whose mean under the posterior is the dimension.</summary>
    public double TotalVirial(int stretch) => sums[stretch * width + 1];

    public double Sum(int stretch, int coordinate, SteinTerm term) => sums[stretch * width + Head + coordinate * Terms + (int)term];

    public void Add(ReadOnlySpan<double> position, ReadOnlySpan<double> gradient)
    {
        gradient.CopyTo(newton);
        frame.Curvature.Solve(newton);
        Span<double> stretch = sums.AsSpan((int)(iterations / stretchLength) * width, width);
        stretch[0]++;
        double[] mode = frame.Mode.Position, sds = frame.Curvature.Sds;
        for (int i = 0; i < newton.Length; i++)
        {
            double offset = position[i] - mode[i], u = offset / sds[i], g = newton[i] / sds[i], k = 1 / Math.Sqrt(1 + u * u);
            stretch[1] -= offset * gradient[i];
            Span<double> terms = stretch.Slice(Head + i * Terms, Terms);
            terms[(int)SteinTerm.Offset] += u;
            terms[(int)SteinTerm.Square] += u * u;
            terms[(int)SteinTerm.Slope] += g;
            terms[(int)SteinTerm.Virial] -= u * g;
            terms[(int)SteinTerm.Kernel] += k;
            terms[(int)SteinTerm.KernelSlope] += k * (g - u * k * k);
            terms[(int)SteinTerm.KernelVirial] -= u * k * g;
            terms[(int)SteinTerm.KernelCube] += k * k * k;
            terms[(int)SteinTerm.TailVirial] -= u * u * u * g;
        }
    }

    public void EndIteration()
    {
        if (++iterations < MostStretches * stretchLength)
            return;
        for (int stretch = 0; stretch < MostStretches / 2; stretch++)
        {
            for (int j = 0; j < width; j++)
                sums[stretch * width + j] = sums[2 * stretch * width + j] + sums[(2 * stretch + 1) * width + j];
        }

        sums.AsSpan(sums.Length / 2).Clear();
        stretchLength *= 2;
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(iterations);
        writer.WriteDoubles(sums.AsSpan(0, Stretches * width));
    }

    public void Load(BinaryReader reader)
    {
        iterations = reader.ReadInt64();
        ArgumentOutOfRangeException.ThrowIfNegative(iterations);
        while (iterations / stretchLength >= MostStretches)
            stretchLength *= 2;
        reader.ReadDoubles(sums.AsSpan(0, Stretches * width));
    }
}
