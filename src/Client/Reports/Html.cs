using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;
using Catena.Modeling.Text;

namespace Catena.Client.Reports;

/// <summary>Markup. It can be made only from an interpolated string, and any text in one of its holes is escaped.</summary>
[InterpolatedStringHandler]
internal sealed class Html(int literalLength, int formattedCount)
{
    private readonly StringBuilder text = new(literalLength + 8 * formattedCount);

    public static Html None => $"";

    /// <summary>A file of our own that is embedded in the assembly.</summary>
    public static Html Resource(string name)
    {
        using StreamReader reader = new(typeof(Html).Assembly.GetManifestResourceStream(name)!);
        Html html = None;
        html.AppendLiteral(reader.ReadToEnd());
        return html;
    }

    /// <summary>A sentence whose backticks mark code.</summary>
    public static Html Sentence(string sentence) =>
        $"{sentence.Split('`').Select(Html (part, i) => i % 2 == 0 ? (Html)$"{part}" : $"<code>{part}</code>")}";

    /// <summary>The first row heads the columns. Those after the first <paramref name="textColumns"/> hold numbers.</summary>
    public static Html Table(IEnumerable<IEnumerable<Html>> rows, int textColumns = 1)
    {
        Html Row(IEnumerable<Html> cells, int row) =>
            $"<tr>{cells.Select((cell, column) => Cell(row == 0 ? "th" : "td", column, cell))}</tr>\n";
        Html Cell(string tag, int column, Html cell) => $"<{tag} class=\"{(column < textColumns ? "text" : "number")}\">{cell}</{tag}>";
        return $"<div class=\"scroll\"><table>{rows.Select(Row)}</table></div>";
    }

    public static Html Table(IEnumerable<string[]> rows, int textColumns = 1) => Table(rows.Select(row => row.Select(Text)), textColumns);

    public static Html Text(string value) => $"{value}";

    public void AppendLiteral(string literal) => text.Append(literal);

    /// <summary>Control characters, and those that turn the direction of writing, are shown as their codes.</summary>
    public void AppendFormatted(string? value) => text.AppendJoin(
        '\n', (value ?? "").ReplaceLineEndings("\n").Replace("\t", "    ", StringComparison.Ordinal).Split('\n')
            .Select(line => WebUtility.HtmlEncode(Printable.Of(line))));

    public void AppendFormatted(double value, string format = "0.#") => text.Append(value.ToString(format, CultureInfo.InvariantCulture));

    public void AppendFormatted(Html markup) => text.Append(markup.text);

    public void AppendFormatted(IEnumerable<Html> parts)
    {
        foreach (Html part in parts)
            text.Append(part.text);
    }

    public override string ToString() => text.ToString();
}
