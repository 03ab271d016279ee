using static System.FormattableString;

namespace Catena.Numerics.Abc;

/// <summary>The simulations nearest to the observed data, in the table's order.</summary>
/// <param name="Rows">They may be none.</param>
/// <param name="Distances">For each row.</param>
/// <param name="Tied">How many others are exactly as near as the farthest.</param>
internal sealed record Accepted(SimulationRows Rows, double[] Distances, int Tied)
{
    public const string Advice = $"{ReportBuilder.MoreSimulations}, or accept more with a larger `--tolerance` or `--distance`.";

    private const int MostValues = 10_000_000, MostRows = 500_000;

    public int Count => Rows.Count;

    /// <summary>The greatest distance; NaN if there is none.</summary>
    public double Reach => Distances.DefaultIfEmpty(double.NaN).Max();

    /// <summary>The share of so many rows, rounded up. The product's own rounding adds no row.</summary>
    public static int CountFor(double share, int rows) => (int)Math.Max(1, Math.Min(rows, Math.Ceiling(share * rows * (1 - 1e-14))));

    /// <summary>By the settings' share or distance, from one model or from all, with the figures and notes that go with that.</summary>
    public static Accepted Of(Survey survey, int? model, Ruler ruler, AnalysisSettings settings, ReportBuilder report)
    {
        int defined = model is { } own ? survey.Defined[own] : survey.Defined.Sum();
        int wanted = CountFor(settings.Distance is null ? settings.Share : 1, defined);
        int most = Math.Min(MostRows, MostValues / Math.Max(1, SimulationRows.WidthOf(survey.Table)));
        Accepted accepted = Nearest(survey, model, ruler, Math.Min(wanted, most), settings.Distance ?? double.PositiveInfinity);
        report.Figure("accepted", accepted.Count);
        report.Figure("distance", accepted.Reach);
        if (wanted > most && accepted.Count == most)
        {
            report.Note(Invariant($"Only the nearest {most} simulations were accepted, which is the limit for a table of this width. ")
                + "Use a smaller `--tolerance` or `--distance`.");
        }
        else if (accepted.Tied > accepted.Count / 10 && accepted.Tied > 1)
        {
            report.Note(
                Invariant($"{accepted.Tied} more simulations are exactly as near as the farthest accepted one, so the choice among ")
                + Invariant($"those was by lot. Use `--distance {accepted.Reach:R}` to accept them all."));
        }

        return accepted;
    }

    /// <summary>At most so many, and none beyond the limit.</summary>
    public static Accepted Nearest(Survey survey, int? model, Ruler ruler, int count, double limit)
    {
        NearestSet nearest = new(count);
        SimulationRows slots = new(survey.Table, count);
        survey.Scan((number, own, parameters, statistics) =>
        {
            if (own == (model ?? own) && ruler.Distance(statistics) is var distance && distance <= limit
                && nearest.Offer(distance, number) is >= 0 and var slot)
            {
                slots.Set(slot, number, own, parameters, statistics);
            }
        });
        NearestSet.Member[] members = [.. nearest.Members().OrderBy(member => member.Number)];
        return new Accepted(
            slots.Pick([.. members.Select(member => member.Slot)]), [.. members.Select(member => member.Distance)], nearest.Tied);
    }
}
