using System.Diagnostics;
using System.Text.Json;
using Catena.Client;

namespace Catena.Testing;

/// <summary>A working folder in which real <c>catena</c> processes run.</summary>
internal sealed class Shell : IDisposable
{
    /// <summary>Only a test that would otherwise hang ever waits this long.</summary>
    public static readonly TimeSpan Deadline = TimeSpan.FromMinutes(3);

    /// <summary>A commit after every iteration, which makes a run slow enough to be caught in the phase that a test wants.</summary>
    public const string Slowly = "export CATENA_SEGMENT_MS=0";

    private readonly TemporaryFolder folder = new();
    private readonly List<Command> commands = [];
    private CatenaClient connected;

    public Shell()
    {
        foreach (string example in (string[])["schools.stan", "schools.json"])
            File.Copy(Path.Combine(AppContext.BaseDirectory, example), folder[example]);
    }

    /// <summary>The executable: by default the one that was built with the tests.</summary>
    public string Program { get; set; } = Path.Combine(AppContext.BaseDirectory, "catena");

    /// <summary>What commands find in CATENA_STORE; null for the default folder.</summary>
    public string Store { get; init; }

    public string this[string name] => folder[name];

    public static async Task Until(Func<Task<bool>> condition, Command going)
    {
        long began = Stopwatch.GetTimestamp();
        for (bool ended = going.HasEnded; !await condition(); ended = going.HasEnded)
        {
            Assert.False(ended, $"The process ended first: {going.Error}");
            Assert.True(Stopwatch.GetElapsedTime(began) < Deadline, $"It never happened: {going.Error}");
            await Task.Delay(25);
        }
    }

    public void Write(string name, string text) => folder.Write(name, text);

    /// <summary>Starts <c>catena</c> with arguments as a shell reads them, after the shell commands in <paramref name="before"/>.</summary>
    /// <remarks>A <paramref name="wrapper"/> is a command that takes the rest of the line as the program to become.</remarks>
    public Command Start(string arguments, string before = ":", string wrapper = "")
    {
        // A test runner started in the background ignores Ctrl-C, and its children would inherit that.
        ProcessStartInfo start = new("/bin/sh", ["-c", $"{before}; exec {wrapper} env --default-signal=INT \"$0\" {arguments}", Program])
        {
            WorkingDirectory = folder.Root,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string setting in start.Environment.Keys.Where(name => name.StartsWith("CATENA_", StringComparison.Ordinal)).ToList())
            start.Environment.Remove(setting);
        start.Environment["CATENA_STORE"] = Store;

        // The runtime's debugging pipes would be left behind by each process that is killed.
        start.Environment["DOTNET_EnableDiagnostics"] = "0";
        Command command = new(Process.Start(start));
        commands.Add(command);
        return command;
    }

    public Task<Command> Run(string arguments, int exitCode = 0, string before = ":") => Start(arguments, before).Ends(exitCode);

    public async Task<JsonElement> Json(string arguments) => (await Run($"{arguments} --json")).Json;

    /// <summary>Reads the store as a second terminal would, only sooner.</summary>
    public async Task<T> Ask<T>(Func<CatenaClient, Task<T>> question)
    {
        if (Store is not null)
            return await question(connected ??= new CatenaClient(Store));
        await using CatenaClient client = new(folder[".catena"]);
        return await question(client);
    }

    public Task<RunInfo> Status(string run) => Ask(client => client.GetStatusAsync(run));

    public Task Until(string run, Func<RunInfo, bool> condition, Command going) =>
        Until(async () => (await Ask(client => client.ListRunsAsync())).Any(info => info.Name == run && condition(info)), going);

    /// <summary>Every row of the run's export, whose numbers read back to the same bits.</summary>
    public async Task<string[]> Draws(string run) =>
        [.. (await Ask(client => client.ExportAsync(run, folder[$"draws-{Guid.NewGuid():N}"]))).SelectMany(Rows)];

    public static IEnumerable<string> Rows(string file) => File.ReadLines(file).Where(line => !line.StartsWith('#'));

    public void Dispose()
    {
        commands.ForEach(command => command.Dispose());
        connected?.DisposeAsync().AsTask().Wait();
        folder.Dispose();
    }
}
