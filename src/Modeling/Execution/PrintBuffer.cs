using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace Catena.Modeling.Execution;

/// <summary>Collects what generated code prints. The static methods are called by that code.</summary>
internal sealed class PrintBuffer(IReadOnlyList<string> texts, Action<string>? print)
{
    /// <summary>The rest of a longer line is dropped.</summary>
    private const int MaxLineLength = 1 << 16;

    private readonly StringBuilder line = new();
    private readonly IReadOnlyList<string> texts = texts;
    private readonly Action<string>? print = print;
    private long lines, linesShown;

    public string Pending => line.ToString();

    /// <summary>Stan prints six significant digits; an integer is shown whole.</summary>
    public static StringBuilder Append(StringBuilder text, double number) => number switch
    {
        double.NaN => text.Append("nan"),
        double.PositiveInfinity => text.Append("inf"),
        double.NegativeInfinity => text.Append("-inf"),
        _ when number == (int)number => text.Append((int)number),
        _ => AppendRounded(text, number),
    };

    /// <summary>With all its digits, for where six might not tell it from a bound.</summary>
    public static string Exact(double number) =>
        double.IsFinite(number) ? number.ToString(CultureInfo.InvariantCulture) : Append(new StringBuilder(), number).ToString();

    public static void Text(nint handle, int text)
    {
        if (From(handle) is { line.Length: < MaxLineLength } buffer)
            buffer.line.Append(buffer.texts[text]);
    }

    public static void Number(nint handle, double number)
    {
        if (From(handle) is { line.Length: < MaxLineLength } buffer)
            Append(buffer.line, number);
    }

    public static void EndLine(nint handle)
    {
        PrintBuffer buffer = From(handle);
        if (++buffer.lines > buffer.linesShown)
        {
            buffer.linesShown = buffer.lines;
            buffer.print?.Invoke(buffer.Pending);
        }

        buffer.line.Clear();
    }

    /// <summary>Starts an evaluation. One that is repeated on a larger heap does not show its first lines twice.</summary>
    public void Start(bool isRepeat)
    {
        line.Clear();
        (lines, linesShown) = (0, isRepeat ? linesShown : 0);
    }

    private static StringBuilder AppendRounded(StringBuilder text, double number)
    {
        Span<char> digits = stackalloc char[16];
        return number.TryFormat(digits, out int length, "g6", CultureInfo.InvariantCulture) ? text.Append(digits[..length]) : text;
    }

    private static PrintBuffer From(nint handle) => (PrintBuffer)GCHandle.FromIntPtr(handle).Target!;
}
