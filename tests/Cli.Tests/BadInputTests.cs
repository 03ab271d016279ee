namespace Catena.Cli.Tests;

public sealed class BadInputTests : IDisposable
{
    private const string Schools = "fit schools.stan --data schools.json";

    private readonly Shell shell = new();

    public void Dispose() => shell.Dispose();

    [Theory]
    [InlineData("fti schools.stan", "unknown command 'fti'; did you mean 'fit'?")]
    [InlineData("fit", "MODEL is missing")]
    [InlineData("fit --chians 2 schools.stan", "unknown option '--chians'; did you mean '--chains'?")]
    [InlineData("status --jsno", "unknown option '--jsno'; did you mean '--json'?")]
    [InlineData("fit schools.stan schools.json", "unexpected argument 'schools.json'")]
    [InlineData($"{Schools} --draws", "--draws needs a value")]
    [InlineData($"{Schools} --name --json", "--name needs a value")]
    [InlineData($"{Schools} --drows=5", "unknown option '--drows'")]
    [InlineData($"{Schools} --draws many", "--draws takes a whole number, not 'many'")]
    [InlineData($"{Schools} --seed -1", "'-1' is out of range for --seed")]
    [InlineData($"{Schools} --target-accept 0,9", "--target-accept takes a number such as 0.9")]
    [InlineData($"{Schools} --chains 1000000", "from 1 to 10,000")]
    [InlineData($"{Schools} --algorithm advi", "'advi' is not available")]
    [InlineData($"{Schools} --detach", "cannot be detached")]
    [InlineData($"{Schools} --store schools.json", "schools.json is a file")]
    [InlineData($"{Schools} --output schools.json/draws", "schools.json is a file")]
    [InlineData($"{Schools} --keep mu,thta", "did you mean 'theta'?")]
    [InlineData("fit schools.stan --data absent.json", "absent.json: no such file")]
    [InlineData("fit schools.stan --data short.json", "short.json:1:")]
    [InlineData("fit typo.stan --output out", "typo.stan:2:9:")]
    [InlineData("compile typo.stan", "did you mean 'sigma'?")]
    [InlineData("density schools.stan --data schools.json --at short.json", "no value for the parameter 'mu'")]
    [InlineData("extend schools", "--draws is required")]
    [InlineData("summary schools", "there is no run 'schools'")]
    public async Task GivesExitCodeTwoAndOneMessageAndLeavesNothing(string arguments, string message)
    {
        shell.Write("typo.stan", "parameters { real sigma; }\nmodel { sigam ~ normal(0, 1); }\n");
        shell.Write("short.json", """{"J": 8, "y": [1, 2], "sigma": [1, 1, 1, 1, 1, 1, 1, 1]}""");
        string[] before = Directory.GetFileSystemEntries(shell["."]);

        Command command = await shell.Run(arguments, 2);

        Assert.Contains(message, command.Error);
        Assert.Single(command.Error.Split('\n'), line => line.StartsWith("error: ", StringComparison.Ordinal));
        Assert.DoesNotContain("secret", command.Error);
        Assert.Empty(command.Output);
        Assert.Equal(before, Directory.GetFileSystemEntries(shell["."]));
    }
}
