using Catena.Numerics.Kernels;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;
using Catena.Numerics.Tests.Mcmc;

namespace Catena.Numerics.Tests.Kernels;

public sealed class KernelTests
{
    private const double EulerGamma = 0.5772156649015329;

    private static readonly Target Skewed = Targets.LogExponential(3);

    public static TheoryData<string> Variants { get; } =
        ["metropolis", "metropolis laplace", "componentwise", "componentwise blocked", "independence", "mala", "hmc", "hmc fixed"];

    [Theory]
    [MemberData(nameof(Variants))]
    public void AKernelKeepsItsTargetAndABrokenOneDoesNot(string variant)
    {
        Assert.InRange(WorstError(variant, kernel => kernel.Step(Skewed)), 0, MonteCarlo.Limit);

        // Two slips: accepting by a density that is a little too flat, and trying again in place of repeating the draw.
        Target flattened = Targets.Independent(3, (_, x) => (0.8 * (x - Math.Exp(x)), 1 - Math.Exp(x)));
        Assert.True(WorstError(variant, kernel => kernel.Step(flattened)) > 2 * MonteCarlo.Limit);
        if (variant.StartsWith("metropolis", StringComparison.Ordinal))
            Assert.True(WorstError(variant, NeverRepeating) > MonteCarlo.Limit);

        static void NeverRepeating(MetropolisKernel kernel)
        {
            for (double before = kernel.Position[0]; kernel.Position[0] == before;)
                kernel.Step(Skewed);
        }
    }

    [Theory]
    [InlineData("metropolis", 0.234 + 0.206 / 6)]
    [InlineData("componentwise", 0.44)]
    [InlineData("mala", 0.574)]
    [InlineData("hmc", 0.651)]
    public void WarmUpFindsTheKnownRateOnABadlyScaledTargetAndThenStops(string variant, double rate)
    {
        Target target = Targets.Normal([0, 5, 0, 0, -3, 0], [1e-3, 1, 100, 0.1, 10, 1]);
        double[] rates = [.. Enumerable.Range(0, 8).Select(chain =>
        {
            int warmup = KernelSettings.DefaultWarmup(KernelSettings.KindNamed(variant));
            MetropolisKernel kernel = Create(variant, warmup, [1, 1, 1, 1, 1, 1], chain, target);
            double[][] rows = [.. Enumerable.Range(0, warmup + 2000).Select(_ => Iterate(kernel, target)).ToArray().Skip(warmup)];
            Assert.Single(rows.Select(row => row[2]).Distinct());
            return rows.Average(row => row[1]);
        })];
        Assert.InRange(rates.Average(), rate - 0.04, rate + 0.04);
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void SavingAndRestoringAtEveryIterationChangesNoBit(string variant)
    {
        MetropolisKernel steady = Create(variant, 200, [0.5, -1, 0], 1, Skewed), restored = Create(variant, 200, [0.5, -1, 0], 1, Skewed);
        for (int i = 0; i < 230; i++)
        {
            restored = MetropolisKernel.Restore(restored.Save());
            Assert.Equal(Iterate(steady, Skewed), Iterate(restored, Skewed));
        }

        byte[] saved = steady.Save();
        for (int length = 0; length < saved.Length; length += 7)
            Assert.Throws<InvalidDataException>(() => MetropolisKernel.Restore(saved[..length]));
    }

    private static double[] Iterate(MetropolisKernel kernel, Target target)
    {
        kernel.Step(target);
        double[] statistics = new double[kernel.StatisticNames.Count];
        kernel.WriteStatistics(statistics);
        return [.. statistics, .. kernel.Position];
    }

    /// <summary>Chains that start from exact draws must still be exact draws some steps later.</summary>
    private static double WorstError(string variant, Action<MetropolisKernel> step)
    {
        Rng rng = Rng.ForStream(5, StreamPurpose.Calibration, 0);
        Peak peak = Peak.Find(Skewed, [[1, 1, 1]], default);
        double[][] ends = [.. Enumerable.Range(0, 10_000).Select(chain =>
        {
            MetropolisKernel kernel =
                Create(variant, 0, [.. Enumerable.Range(0, 3).Select(_ => Math.Log(-Math.Log(rng.NextUniform())))], chain, null, peak);
            for (int i = 0; i < 20; i++)
                step(kernel);
            return kernel.Position.ToArray();
        })];
        return new[]
        {
            MonteCarlo.Error(ends.Select(x => x.Average()), -EulerGamma),
            MonteCarlo.Error(ends.Select(x => x.Average(value => Math.Pow(value + EulerGamma, 2))), Math.PI * Math.PI / 6),
            MonteCarlo.Error(ends.Select(x => x.Average(value => value > 0.5 ? 1 : 0)), Math.Exp(-Math.Exp(0.5))),
            MonteCarlo.Error(ends.Select(x => (x[0] + EulerGamma) * (x[2] + EulerGamma)), 0),
        }.Max(Math.Abs);
    }

    private static MetropolisKernel Create(string variant, int warmup, double[] start, int chain, Target target, Peak peak = null)
    {
        KernelSettings settings = new(KernelSettings.KindNamed(variant.Split(' ')[0]).Value, warmup)
        {
            UsesLaplace = variant == "metropolis laplace",
            Jitter = variant == "hmc fixed" ? 0 : 1,
            StepSize = warmup == 0 && variant.StartsWith("hmc", StringComparison.Ordinal) ? 0.6 : null,
        };
        int[] all = [.. Enumerable.Range(0, start.Length)];
        int[][] blocks = variant == "componentwise" ? [.. all.Chunk(1)] : variant == "componentwise blocked" ? [[0, 2], [1]] : [all];
        peak ??= settings.NeedsPeak ? Peak.Find(target, [start], default) : null;
        return MetropolisKernel.Create(settings, start, Rng.ForStream(5, StreamPurpose.Sampler, chain), blocks, peak);
    }
}
