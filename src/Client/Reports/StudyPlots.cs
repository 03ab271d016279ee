using Catena.Client.Results;
using Catena.Client.Studies;
using Catena.Numerics.Diagnostics;
using static System.FormattableString;

namespace Catena.Client.Reports;

/// <summary>The tables and pictures of the two kinds of study.</summary>
internal static class StudyPlots
{
    private const int MostVariables = 24, MostRows = 100;

    public static Html Samplers(Summary summary)
    {
        SamplerResult[] samplers = [.. summary.Samplers];
        Plot Rows(string title, bool isLog) =>
            new(title, new Axis("", isLog), new Axis { Names = [.. samplers.Select(sampler => sampler.Name)] });
        IEnumerable<(double, double)> Seeds(Func<StudyFit, double> figure, bool converged) => samplers.SelectMany((sampler, row) =>
            sampler.Fits.Where(fit => fit.Verdict.Converged == converged).Select(fit => (figure(fit), (double)-row)));
        Plot BySeed(string title, Func<StudyFit, double> figure) =>
            Rows(title, isLog: true).Dots("c0 spots", Seeds(figure, converged: true)).Dots("bad spots", Seeds(figure, converged: false));
        Plot disagreement = Rows("Greatest distance of a mean from the most precise sampler's, in sd", isLog: false).Upright("rule", 0);
        foreach ((int row, SamplerResult sampler) in samplers.Index())
            disagreement.Dots(sampler.Disagrees ? "bad spots" : "c0 spots", [(sampler.Disagreement, -row)]);
        Plot[] plots =
        [
            BySeed("ESS per second", fit => fit.Ess / fit.Seconds), BySeed("ESS per gradient or density", fit => fit.Ess / fit.Evaluations),
            BySeed("Seconds to converge, for the fits that did", fit => fit.SecondsToConverge), disagreement,
        ];

        SamplerResult[] leading =
            [.. samplers.Where(sampler => sampler.Seeds > 0).OrderByDescending(sampler => sampler.EssPerSecond).Take(Plot.Colours)];
        Plot OverTime(string title, double limit, Func<Prefix, double> figure) => leading.Index().Aggregate(
            new Plot(title, new Axis("seconds", isLog: true), new Axis("", isLog: true)).Level("grey dashed", limit),
            (plot, sampler) => sampler.Item.Fits.Take(Plot.Colours).Aggregate(plot, (_, fit) =>
                plot.Line($"{Plot.Colour(sampler.Index)} thin", fit.Growth.Select(prefix => (fit.SecondsUpTo(prefix), figure(prefix))))));
        Plot[] growth =
            [OverTime("Least ESS", Verdict.EssPerChain * summary.Chains, prefix => prefix.Ess),
                OverTime("Greatest R-hat, less 1", Verdict.RhatLimit - 1, prefix => prefix.Rhat - 1)];

        Html legend = Page.Legend([("c0", "passed"), ("bad", "did not converge, or differs")]);
        Html compared = Page.Section(
            "Samplers",
            "The table has medians over the seeds, and the plots a dot for each. ESS is that of the worst variable. "
                + "Time and gradients include warm-up.",
            $"{Html.Table(SummaryTables.Samplers(summary))}{legend}{Page.Grid(plots)}");
        Html grown = Page.Section(
            "As the chains grew", "A line for each seed of the fastest samplers. The dashed lines are the limits for convergence.",
            $"{Page.Legend(leading.Select((sampler, i) => (Plot.Colour(i), sampler.Name)))}{Page.Grid(growth)}");
        return $"{compared}{grown}";
    }

    public static Html Calibrations(Summary summary)
    {
        CalibrationResult[] worst = [.. summary.Calibration.OrderBy(variable => variable.PValue)];
        int count = summary.Chains;
        RankUniformity test = new(count, Calibration.Bins);
        (int Low, int High)[] band = test.Band(Calibration.FalseAlarmRate / worst.Length);
        IEnumerable<(double, double)> Excess(IEnumerable<int> below) =>
            below.Append(count).Prepend(0)
                .Select((n, i) => ((double)i / Calibration.Bins, (double)n / count - (double)i / Calibration.Bins));
        IEnumerable<Plot> plots = worst.Take(MostVariables).Select(variable =>
            new Plot(Invariant($"{variable.Name}: p = {variable.PValue:G2}"), new Axis("rank"), new Axis("ECDF less uniform"))
                .Line("grey area", Excess(band.Select(limits => limits.Low)).Concat(Excess(band.Select(limits => limits.High)).Reverse()))
                .Line(Calibration.Fails(variable, worst.Length) ? "bad" : "c0", Excess(test.Cumulative(variable.Ranks))));
        return Page.Section(
            "Ranks",
            "The worst come first. For a right model, all lines stay within their bands in 99 studies of 100. A hump means that "
                + "posteriors are too high, and a dip too low; a hump and then a dip too narrow, and the reverse too wide.",
            $"{Page.Grid(plots)}{Html.Table(SummaryTables.Calibration(summary, MostRows))}");
    }
}
