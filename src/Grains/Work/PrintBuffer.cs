namespace Catena.Grains.Work;

/// <summary>
/// Carries a model's printed lines off its thread. A print in the model block runs at every gradient, so only the first are kept.
/// </summary>
internal sealed class PrintBuffer(string prefix)
{
    public const int MaxLines = 200;
    public const string CutNotice = "(further output of print is not shown)";
    private const int MaxLineLength = 2000;

    private readonly List<string> lines = [];
    private int seen;

    /// <summary>Takes a line. Null once no more are wanted, which spares the model from formatting them.</summary>
    public Action<string>? Sink => Volatile.Read(ref seen) > MaxLines ? null : Add;

    /// <summary>The lines since the last call.</summary>
    public string[] Take()
    {
        lock (lines)
        {
            string[] taken = [.. lines];
            lines.Clear();
            return taken;
        }
    }

    private void Add(string line)
    {
        lock (lines)
        {
            if (seen > MaxLines)
                return;
            lines.Add(prefix + (++seen > MaxLines ? CutNotice
                : line.Length > MaxLineLength ? line[..MaxLineLength] + "..."
                : line));
        }
    }
}
