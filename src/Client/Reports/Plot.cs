using System.Globalization;
using static System.FormattableString;

namespace Catena.Client.Reports;

/// <summary>
/// A small chart, drawn as SVG. A style is one or more classes of the style sheet. Points that are not finite are left out.
/// </summary>
internal sealed class Plot(string title, Axis across, Axis up)
{
    public const int Colours = 8;

    private const int LongestName = 34;

    private readonly List<(string Style, Func<string> Path)> marks = [];

    private double Width => up.Names is null ? 340 : 500;

    private double Height => Bottom + (across.Label.Length > 0 ? 32 : 20);

    private double Left =>
        up.Names is { } names ? 14 + 5.8 * Math.Min(LongestName, names.Max(name => name.Length)) : up.Label.Length > 0 ? 58 : 46;

    private double Right => Width - 12;

    private double Bottom => Top + (up.Names is { } names ? 20 * names.Count : 150);

    private static double Top => 6;

    public static string Colour(int number) => Invariant($"c{number % Colours}");

    public Plot Line(string style, IEnumerable<(double X, double Y)> points) =>
        Add(style, points, (i, place) => (i == 0 ? "M" : " ") + place);

    /// <summary>Each in the next colour.</summary>
    public Plot Lines(string style, IEnumerable<IEnumerable<(double X, double Y)>> curves) =>
        curves.Index().Aggregate(this, (_, curve) => Line($"{Colour(curve.Index)} {style}", curve.Item));

    public Plot Dots(string style, IEnumerable<(double X, double Y)> points) => Add(style, points, (_, place) => $"M{place}h0");

    /// <summary>Fills the space between a curve and zero.</summary>
    public Plot Under(string colour, IReadOnlyList<(double X, double Y)> curve) =>
        curve.Count == 0 ? this : Line($"{colour} area", [(curve[0].X, 0), .. curve, (curve[^1].X, 0)]);

    public Plot Level(string style, double y) => Rule(style, up, y, () => Invariant($"M{Left:0.#} {Y(y):0.#}H{Right}"));

    public Plot Upright(string style, double x) => Rule(style, across, x, () => Invariant($"M{X(x):0.#} {Top}V{Bottom}"));

    public Html Draw()
    {
        Html Across((double Value, string Text) tick) => $"""
            <path class="rule" d="M{X(tick.Value)} {Top}V{Bottom + 3}"/>
            <text x="{X(tick.Value)}" y="{Bottom + 15}" text-anchor="middle">{tick.Text}</text>
            """;
        Html Up((double Value, string Text) tick) => $"""
            <path class="rule" d="M{Left - 3} {Y(tick.Value)}H{Right}"/>
            <text x="{Left - 6}" y="{Y(tick.Value) + 3.5}" text-anchor="end">{Short(tick.Text)}</text>
            """;
        return $"""
            <figure class="{(up.Names is null ? "" : "wide")}"><figcaption>{title}</figcaption>
            <svg viewBox="0 0 {Width} {Height}" role="img" aria-label="{title}">
            {across.Ticks().Select(Across)}{up.Ticks().Select(Up)}<path class="rule" d="M{Left} {Top}V{Bottom}H{Right}"/>
            <text x="{(Left + Right) / 2}" y="{Height - 3}" text-anchor="middle">{Short(across.Label)}</text>
            <text transform="translate(10 {(Top + Bottom) / 2}) rotate(-90)" text-anchor="middle">{Short(up.Label)}</text>
            {marks.Select(Html (mark) => $"<path class=\"{mark.Style}\" d=\"{mark.Path()}\"/>")}
            </svg></figure>

            """;
    }

    /// <summary>Names that differ mostly do so at their ends.</summary>
    private static string Short(string name) => new StringInfo(name) is { LengthInTextElements: > LongestName and var length } text
        ? $"{text.SubstringByTextElements(0, 12)}…{text.SubstringByTextElements(length - LongestName + 13)}"
        : name;

    private double X(double value) => Left + across.Share(value) * (Right - Left);

    private double Y(double value) => Bottom - up.Share(value) * (Bottom - Top);

    private Plot Rule(string style, Axis axis, double value, Func<string> path)
    {
        axis.Include(value);
        if (axis.CanShow(value))
            marks.Add((style, path));
        return this;
    }

    private Plot Add(string style, IEnumerable<(double X, double Y)> points, Func<int, string, string> step)
    {
        (double X, double Y)[] shown = [.. points.Where(point => across.CanShow(point.X) && up.CanShow(point.Y))];
        foreach ((double x, double y) in shown)
        {
            across.Include(x);
            up.Include(y);
        }

        marks.Add((style, () => string.Concat(shown.Select((point, i) => step(i, Invariant($"{X(point.X):0.#} {Y(point.Y):0.#}"))))));
        return this;
    }
}
