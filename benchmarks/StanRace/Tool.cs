using System.Diagnostics;

namespace Catena.Benchmarks.StanRace;

/// <summary>Runs other programs.</summary>
internal static class Tool
{
    /// <summary>What it wrote to standard output.</summary>
    /// <exception cref="InvalidOperationException">It failed.</exception>
    public static async Task<byte[]> Bytes(string program, IEnumerable<string> arguments, string setting = null)
    {
        ProcessStartInfo start = new(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        if (setting is not null)
            start.Environment[setting] = "0";
        using Process process = Process.Start(start);
        using MemoryStream output = new();
        Task<string> errors = process.StandardError.ReadToEndAsync();
        await Task.WhenAll(process.StandardOutput.BaseStream.CopyToAsync(output), errors, process.WaitForExitAsync());
        return process.ExitCode == 0
            ? output.ToArray()
            : throw new InvalidOperationException($"{Path.GetFileName(program)}: {(await errors).ReplaceLineEndings(" ").Trim()}");
    }

    public static async Task<string> Text(string program, params IEnumerable<string> arguments) =>
        System.Text.Encoding.UTF8.GetString(await Bytes(program, arguments));
}
