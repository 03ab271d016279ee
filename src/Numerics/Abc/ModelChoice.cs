using static System.FormattableString;

namespace Catena.Numerics.Abc;

/// <summary>The probabilities of a table's models.</summary>
internal static class ModelChoice
{
    /// <summary>Reports on every model, and returns the most probable; null if nothing was accepted.</summary>
    public static int? Run(Survey survey, double[] observed, AnalysisSettings settings, Workers workers, ReportBuilder report)
    {
        int models = survey.Simulations.Length;
        double[] worth = [.. survey.Simulations.Select((count, model) => count == 0 ? 0 : settings.ModelWeights?[model] / count ?? 1)];

        // A forest's answer does not depend on the scales or the tolerance, so it needs no warnings about them.
        ReportBuilder ofRejection = settings.Forest ? new ReportBuilder() : report;
        Ruler ruler = Ruler.Of(survey.Rows, observed, ofRejection);
        Accepted accepted = Accepted.Of(survey, null, ruler, settings, ofRejection);
        int[] labels = [.. Enumerable.Range(0, accepted.Count).Select(accepted.Rows.Model)];
        double[] counts = Tally(labels, models), none = [.. counts.Select(_ => double.NaN)];
        double[]? rejection = Shares(counts, worth), logistic = null;
        if (rejection is not null)
            logistic = Shares(MultinomialLogit.AtOrigin(ruler.Offsets(accepted.Rows), labels, models, workers.Cancellation), worth);
        if (accepted.Count < ReportBuilder.LeastEss)
        {
            ofRejection.Fault(Invariant($"Too few simulations were accepted for reliable model probabilities: {accepted.Count}, below ")
                + Invariant($"{ReportBuilder.LeastEss}. {Accepted.Advice}"));
        }

        double[]? votes = null;
        int[][] choices = [.. counts.Select(_ => Array.Empty<int>())];
        if (settings.Forest)
        {
            (votes, choices) = ForestAnalysis.ChooseModel(survey.Rows, observed, worth, settings.Trees, workers, report);
        }
        else if (rejection is not null && settings.CrossValidations > 0)
        {
            CrossValidation validation = new(survey.Rows, ruler, accepted.Count, survey.Defined.Sum(), settings, workers);
            choices = [.. Enumerable.Range(0, models).Select(model => validation.Choices(model, worth))];
        }

        report.Models = [.. survey.Table.Models.Select((name, model) => new ModelReport(
            name, survey.Simulations[model], (int)counts[model], (rejection ?? none)[model], (logistic ?? none)[model],
                (votes ?? none)[model],
            choices[model].Length == 0 ? [] : [.. Tally(choices[model], models).Select(count => count / choices[model].Length)]))];
        return (votes ?? logistic ?? rejection) is { } deciding ? Best(deciding, 0) : null;
    }

    /// <summary>The place of the greatest. Among equals, the lot of the number decides, so that no model gains by coming first.</summary>
    public static int Best(double[] votes, int number)
    {
        double most = votes.Max();
        int[] best = [.. Enumerable.Range(0, votes.Length).Where(model => votes[model] == most)];
        return best[(int)((long)Lots.Of(number) * best.Length >> 32)];
    }

    private static double[] Tally(int[] labels, int models) =>
        [.. Enumerable.Range(0, models).Select(model => (double)labels.AsSpan().Count(model))];

    private static double[]? Shares(double[]? amounts, double[] worth) =>
        amounts is not null && Lanes.Dot(amounts, worth) is > 0 and var total
        ? [.. amounts.Select((amount, model) => amount * worth[model] / total)]
        : null;
}
