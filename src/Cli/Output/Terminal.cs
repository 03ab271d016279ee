using Catena.Modeling.Text;
using Catena.Storage.Postgres;

namespace Catena.Cli.Output;

/// <summary>
/// Results go to standard output and all else to standard error. Text from users reaches neither with control characters in it.
/// </summary>
internal static class Terminal
{
    /// <summary>The width to wrap sentences at; unlimited in a pipe.</summary>
    public static int OutputWidth => !Console.IsOutputRedirected && Console.WindowWidth > 20 ? Console.WindowWidth : int.MaxValue;

    /// <summary>The size of the terminal that standard error goes to; null when it is none, or cannot move its cursor.</summary>
    public static (int Width, int Height)? ErrorSize() =>
        Console.IsErrorRedirected || Environment.GetEnvironmentVariable("TERM") == "dumb" ? null
        : Console.WindowWidth > 0 ? (Console.WindowWidth, Console.WindowHeight)
        : (80, 24);

    public static void Print(IEnumerable<string> lines) => Console.Out.Write(string.Concat(lines.Select(line => Safe(line) + "\n")));

    public static void Say(string message) => WriteError(Safe(PostgresAddress.Redact(message)) + "\n");

    public static void WriteError(string text)
    {
        try
        {
            Console.Error.Write(text);
        }
        catch (IOException)
        {
            // There is nowhere left to say so, and a run need not end for it.
        }
    }

    public static string Safe(string text) => string.Join('\n', text.Replace('\t', ' ').Split('\n').Select(line => Printable.Of(line)));
}
