using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Catena.Testing;

/// <summary>A <c>catena</c> process that a <see cref="Shell"/> started.</summary>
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
        await Send(name);
        return await Ends(exitCode);
    }

    public async Task Kill()
    {
        process.Kill();
        await process.WaitForExitAsync();
    }

    public async Task Send(string name)
    {
        using Process kill = Process.Start("/bin/sh", ["-c", $"kill -s {name} {Id.ToString(CultureInfo.InvariantCulture)}"]);
        await kill.WaitForExitAsync();
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }
}
