using Catena.Cli.Output;
using Catena.Client;
using Catena.Client.Results;
using Catena.Numerics.Diagnostics;

namespace Catena.Cli.Tests;

public sealed class DisplayTests
{
    [Theory]
    [InlineData(4.4123, 3.3, "4.41")]
    [InlineData(1000.02345, 0.01, "1000.0235")]
    [InlineData(123456.7, 2500, "123457")]
    [InlineData(1.2345e-9, 2e-10, "1.235e-9")]
    [InlineData(-3.14159e12, 1e11, "-3.142e12")]
    [InlineData(double.NaN, 1, "-")]
    [InlineData(double.NegativeInfinity, double.NaN, "-Inf")]
    public void NumbersShowThreeDigitsOfTheirSpread(double value, double sd, string expected) =>
        Assert.Equal(expected, Words.ToScale(value * (1 + 1e-12), sd));

    [Fact]
    public void ALongTableKeepsItsScalarsAndItsWorstRow()
    {
        static Estimate Row(string name, double rhat) =>
            new(new JudgedVariable(name, VariableRole.Parameter, new VariableSummary { Rhat = rhat, EssBulk = 500, EssTail = 500 }));
        Summary summary = new()
        {
            DrawsPerChain = 100,
            Variables = [.. Enumerable.Range(1, 5000).Select(i => Row($"z[{i}]", i == 4321 ? 1.5 : 1)), Row("sigma", 1)],
        };

        string[] shown = [.. SummaryReport.Lines(summary, all: false, 100).Select(line => line.Split(' ')[0])];

        Assert.Equal(["z[1]", "z[2]", "z[3]", "z[4321]", "sigma"], shown.Where(name => name.Contains('[') || name == "sigma"));
        Assert.InRange(SummaryReport.Lines(summary, all: true, 100).Count(), 5001, 5010);
    }

    [Fact]
    public void ATerminalGetsABarForEachChainWithTimeLeftAndIsLeftClean()
    {
        string shown = Show((60, 24));

        Assert.Contains("chain 1 [##......................] warm-up 100/200, 90 s le\n", shown);
        Assert.Contains("chain 2 [############............] draws 300/800, 10 s left\n", shown);
        Assert.Contains("30% after 10 s, 90 s left, R-hat so far 1.020\n", shown);
        Assert.EndsWith("\r\e[3A\e[Ja \uFFFD[2J line\n", shown);
    }

    [Fact]
    public void APipeGetsPlainLines()
    {
        string shown = Show(null);

        Assert.Contains("30% after 10 s, 90 s left, R-hat so far 1.020; draws 0 300\n", shown);
        Assert.DoesNotContain('\e', shown);
    }

    private static string Show((int, int)? terminal)
    {
        static RunInfo Run(RunStatus status, params ChainInfo[] chains) =>
            new() { Name = "a", Status = status, Warmup = 200, TargetDraws = 800, Thin = 1, LiveRhat = 1.02, Chains = chains };
        using StringWriter writer = new();
        Clock clock = new();
        using (ProgressDisplay display = new(writer.Write, () => terminal, clock))
        {
            display.Observer.Progress(Run(RunStatus.Queued, new(0, 0, null), new(0, 0, null)));
            clock.Seconds = 10;
            display.Observer.Progress(Run(RunStatus.Running, new(100, 0, null), new(200, 300, null)));
            display.Observer.Print("a \e[2J line");
        }

        return writer.ToString();
    }

    private sealed class Clock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
