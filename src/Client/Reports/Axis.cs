using Catena.Client.Results;
using static System.FormattableString;

namespace Catena.Client.Reports;

/// <summary>One direction of a plot. It grows to hold the values that it is shown.</summary>
/// <param name="label">Empty for none.</param>
/// <param name="isLog">Whether equal ratios are equally far apart.</param>
internal sealed class Axis(string label = "", bool isLog = false)
{
    private const double Margin = 0.03;

    /// <summary>Far enough from overflow that any two values can be subtracted.</summary>
    private const double Greatest = 1e300;

    private double low = double.PositiveInfinity, high = double.NegativeInfinity;

    public string Label => label;

    /// <summary>The names of the positions 0, −1, −2 and so on, in place of numbers.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    /// <summary>A density's height needs no numbers.</summary>
    public bool HasTicks { get; init; } = true;

    private (double Low, double High) Range => low > high ? (0, 1)
        : Names is not null ? (0.5 - Names.Count, 0.5)
        : high - low > 1e-12 * Math.Abs(high) ? (low - Margin * (high - low), high + Margin * (high - low))
        : (low - Math.Max(0.5, 0.1 * Math.Abs(low)), high + Math.Max(0.5, 0.1 * Math.Abs(low)));

    public bool CanShow(double value) => Math.Abs(Scaled(value)) < Greatest;

    public void Include(double value)
    {
        if (CanShow(value))
            (low, high) = (Math.Min(low, Scaled(value)), Math.Max(high, Scaled(value)));
    }

    /// <summary>From 0 at one end to 1 at the other.</summary>
    public double Share(double value) => (Scaled(value) - Range.Low) / (Range.High - Range.Low);

    public IEnumerable<(double Value, string Text)> Ticks()
    {
        (double from, double to) = Range;
        if (Names is not null || !HasTicks)
            return Names?.Select((name, i) => ((double)-i, name)) ?? [];
        if (!isLog || to - from < 0.9)
            return isLog ? Even(Math.Pow(10, from), Math.Pow(10, to)) : Even(from, to);
        int stride = (int)Math.Ceiling((to - from) / 5), first = (int)Math.Floor(from / stride);
        double[] leads = to - from < 2.5 ? [1, 3] : [1];
        return Enumerable.Range(first, 7).SelectMany(power => leads.Select(lead => lead * Math.Pow(10, power * stride)))
            .Where(value => Share(value) is >= 0 and <= 1)
                .Select(value => (value, value is >= 1e-4 and < 1e6 ? Invariant($"{value:0.####}") : Invariant($"{value:0e0}")));
    }

    private static IEnumerable<(double Value, string Text)> Even(double from, double to)
    {
        double rough = (to - from) / 5.5, unit = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step = unit * (rough > 5 * unit ? 10 : rough > 2 * unit ? 5 : rough > unit ? 2 : 1), first = Math.Ceiling(from / step);
        bool isPlain = step > 1e-6 && Math.Max(-from, to) < 1e7;
        return Enumerable.Range(0, 7).Select(k => (first + k) * step).Where(value => value <= to).Select(value =>
            (value, value == 0 ? "0" : isPlain ? Words.ToScale(value, 101 * step) : Invariant($"{value:0.####e0}")));
    }

    private double Scaled(double value) => isLog ? Math.Log10(value) : value;
}
