using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Grains.Simulators;

/// <summary>A running program, spoken to in lines. It is started directly, never through a shell, and with no arguments.</summary>
internal sealed class ProgramProcess : IDisposable
{
    public const int MaxLineLength = 10_000_000;

    private const int ErrorCharactersKept = 600;

    /// <summary>They can hold the database's password.</summary>
    private static readonly string[] HiddenSettings = ["CATENA_", "PG"];

    private readonly Process process;
    private readonly StringBuilder line = new(), errors = new();
    private readonly Thread errorReader;
    private readonly Stragglers stragglers;

    /// <exception cref="InputException">It cannot be started.</exception>
    public ProgramProcess(string path)
    {
        ProcessStartInfo start = new(path)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = new UTF8Encoding(false),
            StandardOutputEncoding = Encoding.UTF8,
            WorkingDirectory = Path.GetDirectoryName(path),
        };
        foreach (string name in start.Environment.Keys.Where(
            key => HiddenSettings.Any(hidden => key.StartsWith(hidden, StringComparison.Ordinal))).ToList())
            start.Environment.Remove(name);
        try
        {
            process = Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new InputException($"{Printable.Of(path)} cannot be started ({new Win32Exception(error.NativeErrorCode).Message}); "
                + "if it is a script, check its '#!' line, which must not end with a carriage return");
        }

        // A child that outlived it would hold its output open, and make a crash look like a hang.
        stragglers = new Stragglers(process.StandardOutput.BaseStream, process.StandardError.BaseStream);
        process.Exited += (_, _) => stragglers.Kill();
        process.EnableRaisingEvents = true;
        errorReader = new Thread(KeepErrors) { IsBackground = true, Name = "Catena program errors" };
        errorReader.Start(process.StandardError);
    }

    /// <summary>For each statistic, its place in a reply; null until the program has named its columns.</summary>
    public int[]? Columns { get; set; }

    /// <summary>How many it named.</summary>
    public int Width { get; set; }

    /// <summary>Sends a line, and returns the next that is neither blank nor a comment. Null when the program ends first.</summary>
    public string? Ask(string question)
    {
        try
        {
            process.StandardInput.Write(question + '\n');
            string? answer;
            while ((answer = ReadLine()?.Trim()) is "" or ['#', ..])
                continue;
            return answer;
        }
        catch (Exception error) when (error is IOException or InvalidOperationException)
        {
            return null;
        }
    }

    /// <summary>Why it gave no answer, with the end of what it wrote to its standard error.</summary>
    public string Ending()
    {
        string ending;
        try
        {
            ending = line.Length > MaxLineLength ? Invariant($"wrote a line of over {MaxLineLength:N0} characters")
                : process.WaitForExit(1000) ? Invariant($"ended with exit code {process.ExitCode}")
                : "closed its output";
        }
        catch (InvalidOperationException)
        {
            ending = "was stopped";
        }

        errorReader.Join(200);
        lock (errors)
        {
            string[] lines = errors.ToString().Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
            return string.Join("\n  ", [ending, .. lines.TakeLast(4).Select(text => Printable.Of(text))]);
        }
    }

    /// <summary>Tells an idle program that there is no more to do.</summary>
    public void CloseInput()
    {
        try
        {
            process.StandardInput.BaseStream.Dispose();
        }
        catch (IOException)
        {
            // It has ended already.
        }
    }

    public void AwaitEnd(TimeSpan time) => process.WaitForExit(time);

    /// <summary>Kills it and its children. A thread that is waiting for its answer then finds that it has ended.</summary>
    public void Dispose()
    {
        try
        {
            process.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is Win32Exception or AggregateException)
        {
            // Some child has changed its user, and is beyond reach.
        }

        stragglers.Kill();
        CloseInput();
        process.Dispose();
    }

    private string? ReadLine()
    {
        line.Clear();
        StreamReader output = process.StandardOutput;
        for (int next; (next = output.Read()) != '\n'; line.Append((char)next))
        {
            if (next < 0 || line.Length > MaxLineLength)
                return null;
        }

        return line.ToString();
    }

    private void KeepErrors(object? stream)
    {
        using var reader = (StreamReader)stream!;
        char[] buffer = new char[4096];
        for (int count; (count = reader.Read(buffer)) > 0;)
        {
            lock (errors)
                errors.Append(buffer, 0, count).Remove(0, Math.Max(0, errors.Length - ErrorCharactersKept));
        }
    }
}
