using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Catena.Client;

namespace Catena.Cli.Tests;

/// <summary>A working folder in which real <c>catena</c> processes run.</summary>
internal sealed class Shell : IDisposable
{
    /// <summary>Only a test that would otherwise hang ever waits this long.</summary>
    public static readonly TimeSpan Deadline = TimeSpan.FromMinutes(3);

    /// <summary>A commit after every iteration, which makes a run slow enough to be caught in the phase that a test wants.</summary>
    public const string Slowly = "export CATENA_SEGMENT_MS=0";

    private readonly TemporaryFolder folder = new();
    private readonly List<Command> commands = [];

    public Shell()
    {
        foreach (string example in (string[])["schools.stan", "schools.json"])
            File.Copy(Path.Combine(AppContext.BaseDirectory, example), folder[example]);
    }

    public string this[string name] => folder[name];

    public static async Task Until(Func<Task<bool>> condition, Command going)
    {
        using CancellationTokenSource patience = new(Deadline);
        for (bool ended = going.HasEnded; !await condition(); ended = going.HasEnded)
        {
            Assert.False(ended, $"The process ended first: {going.Error}");
            await Task.Delay(10, patience.Token);
        }
    }

    public void Write(string name, string text) => folder.Write(name, text);

    /// <summary>Starts <c>catena</c> with arguments as a shell reads them, after the shell commands in <paramref name="before"/>.</summary>
    public Command Start(string arguments, string before = ":")
    {
        // A test runner started in the background ignores Ctrl-C, and its children would inherit that.
        ProcessStartInfo start = new("/bin/sh",
            ["-c", $"{before}; exec env --default-signal=INT \"$0\" {arguments}", Path.Combine(AppContext.BaseDirectory, "catena")])
        {
            WorkingDirectory = folder.Root,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Remove("CATENA_STORE");
        start.Environment.Remove("CATENA_SEGMENT_MS");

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
        folder.Dispose();
    }
}

internal sealed class Command : IDisposable
{
    private readonly Process process;
    private readonly Task<string> output;
    private readonly StringBuilder error = new();

    public Command(Process process)
    {
        this.process = process;
        output = process.StandardOutput.ReadToEndAsync();
        process.ErrorDataReceived += (_, line) =>
        {
            lock (error)
                error.Append(line.Data is null ? "" : line.Data + "\n");
        };
        process.BeginErrorReadLine();
    }

    public int Id => process.Id;

    public bool HasEnded => process.HasExited;

    public string Output { get; private set; }

    public JsonElement Json => JsonElement.Parse(Output);

    public string Error
    {
        get
        {
            lock (error)
                return error.ToString();
        }
    }

    public async Task<Command> Ends(int exitCode)
    {
        await process.WaitForExitAsync().WaitAsync(Shell.Deadline);
        Output = await output;
        Assert.True(process.ExitCode == exitCode, $"Exit code {process.ExitCode}, not {exitCode}: {Error}");
        Assert.DoesNotContain("   at ", Error);
        Assert.DoesNotContain("internal error", Error);
        return this;
    }

    public Task Says(string text) => Shell.Until(() => Task.FromResult(Error.Contains(text, StringComparison.Ordinal)), this);

    public async Task<Command> Signal(string name, int exitCode)
    {
        using Process kill = Process.Start("/bin/sh", ["-c", $"kill -s {name} {Id.ToString(CultureInfo.InvariantCulture)}"]);
        await kill.WaitForExitAsync();
        return await Ends(exitCode);
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }
}
