using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.IO.Pipes;

namespace Catena.Grains.Simulators;

/// <summary>
/// The processes that a program has started and that have left its tree, because their parent has ended. On Linux they are known by the
/// program's own pipes, which they inherit as their standard output or error. Elsewhere none is found.
/// </summary>
internal sealed class Stragglers(params Stream[] outputs)
{
    /// <summary>Each reads like <c>pipe:[1234]</c>, at both of its ends.</summary>
    private readonly string[] pipes = !OperatingSystem.IsLinux() ? [] :
    [
        .. outputs.OfType<PipeStream>().Select(pipe => TargetOf($"/proc/self/fd/{pipe.SafePipeHandle.DangerousGetHandle()}"))
            .OfType<string>(),
    ];

    public void Kill()
    {
        foreach (string folder in pipes is [] ? [] : Directory.GetDirectories("/proc"))
        {
            if (int.TryParse(Path.GetFileName(folder), NumberStyles.None, CultureInfo.InvariantCulture, out int id)
                && id != Environment.ProcessId
                && (pipes.Contains(TargetOf($"{folder}/fd/1")) || pipes.Contains(TargetOf($"{folder}/fd/2"))))
            {
                Kill(id);
            }
        }
    }

    private static void Kill(int id)
    {
        try
        {
            using var process = Process.GetProcessById(id);
            process.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException or Win32Exception or AggregateException)
        {
            // It has just ended, or is beyond reach.
        }
    }

    private static string? TargetOf(string link)
    {
        try
        {
            return new FileInfo(link).LinkTarget;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
