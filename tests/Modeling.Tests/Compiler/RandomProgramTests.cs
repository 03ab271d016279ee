using System.Globalization;

namespace Catena.Modeling.Tests.Compiler;

/// <summary>
/// Holds emitted code against the <see cref="Twin"/> and finite differences. CATENA_RANDOM_PROGRAMS asks for more programs.
/// </summary>
public sealed class RandomProgramTests
{
    private const double Step = 1e-6;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, int.Parse(Count, CultureInfo.InvariantCulture))];

    public static TheoryData<int> FewerSeeds => [.. Enumerable.Range(1, int.Parse(Count, CultureInfo.InvariantCulture) / 2)];

    private static string Count => Environment.GetEnvironmentVariable("CATENA_RANDOM_PROGRAMS") ?? "80";

    [Theory]
    [MemberData(nameof(Seeds))]
    public void EmittedCodeAgreesWithTheTwinAndWithFiniteDifferencesAtEveryVectorWidth(int seed) =>
        Compare(seed, each => new RandomProgram(each) is var program ? (program.Source, program.Dimension) : default);

    [Theory]
    [MemberData(nameof(FewerSeeds))]
    public void SoDoProgramsOverManyRows(int seed) =>
        Compare(seed, each => new RandomDataProgram(each) is var program ? (program.Source, program.Dimension) : default);

    [Fact]
    public void ThoseProgramsGiveEveryLoopPassWork()
    {
        HashSet<string> idle = ["hoist", "fuse", "cancel logarithms", "regroup", "tabulate", "split recurrences", "carry"];
        for (int seed = 1; seed <= 40 && idle.Count > 0; seed++)
        {
            int before = 0;
            using TestModel model = new(new RandomDataProgram(seed).Source, pipeline: new Pipeline(null, default)
            {
                Observer = (pass, procedure) =>
                {
                    int after = procedure.Body.Descendants().Sum(node => 1 + node.Depth + (int)node.Op);
                    if (after != before)
                        idle.Remove(pass);
                    before = after;
                },
            });
        }

        Assert.Empty(idle);
    }

    private static void Compare(int seed, Func<int, (string Source, int Dimension)> write)
    {
        (string source, Probe[] probes) = Enumerable.Range(0, 20).Select(attempt => seed + 1_000_000 * attempt)
            .Select(each => Case(each, write(each))).First(each => each.Probes.All(probe => probe.IsSmooth));
        using TestModel scalar = new(source, pipeline: new Pipeline(null, default));
        using TestModel wide = new(source, pipeline: new Pipeline(512, default));
        using TestModel narrow = new(source, pipeline: new Pipeline(seed % 2 == 0 ? 256 : 128, default));

        // The second point also shows that an evaluation leaves nothing behind.
        foreach (Probe probe in probes)
        {
            foreach (TestModel model in new[] { scalar, wide })
            {
                (double value, double[] gradient) = model.Evaluate(probe.Position);
                double slope = gradient.Zip(probe.Direction, (g, d) => g * d).Sum();
                TestModel.AssertClose(probe.Expected.Value, value, 1e-10, source);
                TestModel.AssertClose(probe.Expected.Slope, slope, 1e-9, source);
                TestModel.AssertClose(
                    probe.Difference(position => model.Evaluate(position).Value), slope, 2 * probe.DifferenceError, source);
            }

            Assert.Equal(wide.Evaluate(probe.Position).Value, narrow.Evaluate(probe.Position).Value);
            Assert.Equal(wide.Evaluate(probe.Position).Gradient, narrow.Evaluate(probe.Position).Gradient);
        }
    }

    private static (string Source, Probe[] Probes) Case(int seed, (string Source, int Dimension) program)
    {
        Twin twin = new(program.Source);
        double[] Point(int stream) => TestModel.RandomPoint(program.Dimension, stream);
        return (program.Source, [.. Enumerable.Range(1, 2).Select(k => new Probe(twin, Point(2 * seed + k), Point(-2 * seed - k)))]);
    }

    private sealed record Probe(Twin Twin, double[] Position, double[] Direction)
    {
        public Dual Expected { get; } = Twin.LogDensity(Position, Direction);

        /// <summary>What truncation and rounding may cost a central difference.</summary>
        public double DifferenceError => 1e-6 + 1e-8 * Math.Abs(Expected.Value);

        /// <summary>
        /// Some programs are chaotic, so that any two orders of rounding disagree, and some points straddle a branch. The twin alone
        /// tells those apart: its own difference then misses its own derivative.
        /// </summary>
        public bool IsSmooth =>
            Math.Abs(Difference(position => Twin.LogDensity(position, Direction).Value) - Expected.Slope)
            <= DifferenceError * Math.Max(1, Math.Abs(Expected.Slope));

        public double Difference(Func<double[], double> density)
        {
            double At(double step) => density([.. Position.Zip(Direction, (x, d) => x + step * d)]);
            return (At(Step) - At(-Step)) / (2 * Step);
        }
    }
}
