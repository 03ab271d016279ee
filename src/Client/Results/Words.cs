using System.Globalization;
using static System.FormattableString;

namespace Catena.Client.Results;

/// <summary>How numbers, times and tables are written for people.</summary>
internal static class Words
{
    /// <summary>Scripts rely on these.</summary>
    public static string Word(this RunStatus status) => status switch
    {
        RunStatus.Queued => "queued",
        RunStatus.Running => "running",
        RunStatus.Interrupted => "interrupted",
        RunStatus.Completed => "completed",
        RunStatus.Failed => "failed",
        RunStatus.Cancelled => "cancelled",
        _ => throw new ArgumentOutOfRangeException(nameof(status)),
    };

    public static string Count(long count, string noun) => Invariant($"{count} {noun}{(count == 1 ? "" : "s")}");

    public static string Fixed(double value, int decimals) =>
        double.IsFinite(value) ? value.ToString(Invariant($"F{decimals}"), CultureInfo.InvariantCulture)
        : double.IsNaN(value) ? "-"
        : value > 0 ? "Inf" : "-Inf";

    /// <summary>
    /// A value to the precision that shows three digits of <paramref name="scale"/>, so that 1000.02 ± 0.01 does not print as 1000.
    /// </summary>
    public static string ToScale(double value, double scale)
    {
        if (!double.IsFinite(value) || value == 0)
            return Fixed(value, 0);
        int magnitude = (int)Math.Floor(Math.Log10(Math.Abs(value)));
        int last = (scale > 0 && double.IsFinite(scale) ? (int)Math.Floor(Math.Log10(scale)) : magnitude - 1) - 2;
        return last >= -7 && magnitude < 9
            ? Fixed(value, Math.Max(0, -last))
            : value.ToString($"0.{new string('0', Math.Clamp(magnitude - last, 1, 9))}e0", CultureInfo.InvariantCulture);
    }

    public static string Duration(double seconds) => Math.Ceiling(seconds) switch
    {
        < 100 and var whole => Invariant($"{whole} s"),
        < 6000 => Invariant($"{seconds / 60:F0} min"),
        < 48 * 3600 => Invariant($"{seconds / 3600:F1} h"),
        _ => Invariant($"{seconds / 86400:F0} days"),
    };

    /// <summary>Aligns the first <paramref name="textColumns"/> to the left and the rest to the right.</summary>
    public static string[] Table(IReadOnlyList<string[]> rows, int textColumns)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        return [.. rows.Select(row =>
            string.Join("  ", row.Select((cell, column) =>
                column < textColumns ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]))).TrimEnd())];
    }

    /// <summary>Breaks the first line of a text between words. Its further lines quote a program, and stay as they are.</summary>
    public static IEnumerable<string> Wrap(string text, string lead, int width)
    {
        string[] lines = text.Split('\n');
        string indent = new(' ', lead.Length), rest = lines[0];
        for (int room = width - lead.Length - 1; rest.Length > room && rest.LastIndexOf(' ', room) is > 0 and var end; lead = indent)
        {
            yield return lead + rest[..end];
            rest = rest[(end + 1)..];
        }

        yield return lead + rest;
        foreach (string line in lines.Skip(1))
            yield return indent + line;
    }
}
