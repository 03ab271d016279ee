using System.Globalization;
using Catena.Modeling.Tables;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Client.Formats;

/// <summary>One file of draws: Stan CSV from CmdStan, rstan or Catena, or any table of numbers with a header.</summary>
internal sealed class DrawsFile
{
    private readonly Dictionary<string, string> settings = [];
    private readonly List<Line> leading = [];
    private readonly long maxValues;
    private TableLayout? layout;
    private Line? lastComment;
    private int? rowsBeforeAdaptation;

    private DrawsFile(string path, long maxValues) => (Path, this.maxValues) = (path, maxValues);

    public string Path { get; }

    /// <summary>The columns, the sampler's included, named like <c>a[1,2]</c>.</summary>
    public IReadOnlyList<string> Names => layout?.Names ?? [];

    /// <summary>The draws after warm-up; at least one.</summary>
    public List<double[]> Rows { get; } = [];

    /// <summary>Whether the file has the comments that Stan writes above the header.</summary>
    public bool IsStanCsv => settings.ContainsKey("thin");

    public int? MaxDepth => Setting("max_depth") ?? Setting("max_treedepth");

    /// <summary>How many draws the comments promise.</summary>
    public int? PlannedDraws => Thinned(Setting("num_samples") ?? Setting("iter") - Setting("warmup"));

    /// <exception cref="InputException">The file is no such table, or holds more than <paramref name="maxValues"/> numbers.</exception>
    public static DrawsFile Read(string path, long maxValues)
    {
        var file = new DrawsFile(path, maxValues);
        foreach (Line line in LineReader.Read(path))
            file.Take(line);
        file.Finish();
        return file;
    }

    private void Take(Line line)
    {
        // A spreadsheet pads blank lines with separators, and may quote a comment.
        ReadOnlySpan<char> text = line.Text.AsSpan().TrimStart(" \t,;|\"\u00A0");
        if (text.IsEmpty || (leading.Count == 0 && text.StartsWith("sep=", StringComparison.OrdinalIgnoreCase)))
            return;
        if (line.Text.AsSpan().TrimStart(" \t\"") is ['#', .. var comment] marked && !Numerals.IsSpreadsheetError(marked))
            TakeComment(line, comment);
        else if (layout is not null)
            TakeRow(layout, line);
        else if (TableLayout.LooksLikeRow(line.Text, leading.Count == 0) || leading.Count == TableLayout.MaxLeadingLines)
            StartTable(line);
        else
            leading.Add(line);
    }

    private void TakeComment(Line line, ReadOnlySpan<char> comment)
    {
        lastComment = line with { Text = comment.ToString() };
        if (comment.Contains("Adaptation terminated", StringComparison.Ordinal))
            rowsBeforeAdaptation ??= Rows.Count;
        if (leading.Count > 0 || comment.IndexOf('=') is not (>= 0 and var equals))
            return;
        ReadOnlySpan<char> value = comment[(equals + 1)..].TrimStart();
        int length = value.IndexOfAny(" \t,;\"") is >= 0 and var end ? end : value.Length;
        settings.TryAdd(comment[..equals].Trim().ToString(), value[..length].ToString());
    }

    private void StartTable(Line? firstRow)
    {
        // NumPy writes the header as a comment.
        if (leading.Count == 0 && settings.Count == 0 && firstRow is not null && lastComment?.Number == firstRow.Number - 1)
            leading.Add(lastComment);
        if (leading.Count == 0)
            throw firstRow?.Error(0, "the table starts with numbers; it needs a header line that names its columns")
                ?? Error("the file holds no table");

        // Draws from an approximation are independent, so they would pass every check however poor it is.
        if (settings.GetValueOrDefault("method") is ("variational" or "optimize" or "pathfinder" or "laplace") and var method)
            throw Error($"this is the output of Stan's {method} method; the diagnostics are for the draws of a Markov chain");

        layout = new TableLayout(leading, firstRow);
        foreach (Line line in leading.Append(firstRow).OfType<Line>().Where(line => line.Number > layout.Header.Number))
            TakeRow(layout, line);
    }

    private void TakeRow(TableLayout table, Line line)
    {
        if ((Rows.Count + 1L) * Math.Max(table.Names.Count, ForeignDraws.LeastRowCost) > maxValues)
            throw line.Error(
                0, Invariant($"the files hold more than the limit of {ForeignDraws.MaxValues:N0} numbers; thin them or drop columns"));
        Rows.Add(table.ReadRow(line));

        // Stan ends every line, so this number may have lost digits.
        if (!line.IsEnded && IsStanCsv)
            throw line.Error(line.Text.Length, "the row has no line break; the file seems to be cut off, so remove its last line");
    }

    private void Finish()
    {
        if (layout is null)
            StartTable(null);
        int warmup = Math.Min(Rows.Count, rowsBeforeAdaptation ?? SavedWarmup());
        Rows.RemoveRange(0, warmup);
        if (Rows.Count == 0)
            throw Error(warmup > 0 ? "the file holds only warm-up draws" : "the file holds no draws");
    }

    private int SavedWarmup()
    {
        bool saved = settings.GetValueOrDefault("save_warmup")?.ToUpperInvariant() is "1" or "TRUE";
        bool warmsUp = settings.GetValueOrDefault("algorithm") != "fixed_param";
        return saved && warmsUp ? Thinned(Setting("num_warmup") ?? Setting("warmup")) ?? 0 : 0;
    }

    private int? Thinned(int? iterations) => iterations > 0 ? 1 + (iterations - 1) / Math.Max(1, Setting("thin") ?? 1) : null;

    private int? Setting(string key) =>
        int.TryParse(settings.GetValueOrDefault(key), NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : null;

    private InputException Error(string message) => new($"{Printable.Of(Path)}: {message}");
}
