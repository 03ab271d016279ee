namespace Catena.Cli.Tests;

public sealed class TableTests : IDisposable
{
    private const string Density = "density m.stan --at point.json", Binds = "--bind y=ill --bind 'X=1,\"age, years\",kin=Present'";

    private readonly Shell shell = new();

    public TableTests()
    {
        shell.Write("m.stan", """
            data { int N; int K; matrix[N, K] X; array[N] int<lower=0, upper=1> y; real scale; }
            parameters { vector[K] b; }
            model { b ~ normal(0, scale); y ~ bernoulli_logit(X * b); }
            """);
        shell.Write("point.json", """{"b": [0.3, -0.02, 0.7]}""");
        shell.Write("scale.json", """{"scale": 2.5}""");
        shell.Write("people.csv", "\"age, years\",kin,ill\n52.1,Present,1\n30.7,Absent,0\n");
    }

    public void Dispose() => shell.Dispose();

    [Fact]
    public async Task ATableFromAPipeGivesTheDensityOfItsJson()
    {
        shell.Write("all.json", """{"N": 2, "K": 3, "X": [[1, 52.1, 1], [1, 30.7, 0]], "y": [1, 0], "scale": 2.5}""");
        Command expected = await shell.Run($"{Density} --data all.json");
        Command piped = await shell.Run(
            $"{Density} --data pipe --data scale.json {Binds}", before: "mkfifo pipe; (gzip -c people.csv > pipe &)");
        Assert.Equal(expected.Output, piped.Output);
    }

    [Theory]
    [InlineData($"{Density} --data people.csv --bind ill", "--bind takes NAME=COLUMNS")]
    [InlineData($"{Density} --bind y=ill", "--bind needs a table")]
    [InlineData($"density m.stan --data people.csv --data scale.json {Binds} --at people.csv", "people.csv: values of parameters must be")]
    public async Task AMistakeGivesExitCodeTwo(string arguments, string message) =>
        Assert.Contains(message, (await shell.Run(arguments, 2)).Error);
}
