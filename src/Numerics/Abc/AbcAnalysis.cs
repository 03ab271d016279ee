using Catena.Numerics.Importance;

namespace Catena.Numerics.Abc;

/// <summary>The analysis of a table of simulations from the prior. It reads the table at most three times, and a small one once.</summary>
internal static class AbcAnalysis
{
    /// <summary>Chooses among the models if there are several, and then estimates the parameters of one from its own rows.</summary>
    /// <param name="table">Is scanned on the calling thread alone.</param>
    /// <param name="observed">A finite value for each of its statistics, of which there is at least one.</param>
    /// <param name="settings">The method.</param>
    /// <param name="seed">The run's.</param>
    /// <param name="forEach">Runs a body for each number below a count, on any threads and in any order.</param>
    /// <param name="cancellation">Ends the analysis.</param>
    public static AbcResult Run(
        IReferenceTable table, double[] observed, AnalysisSettings settings, ulong seed, Action<int, Action<int>> forEach,
        CancellationToken cancellation)
    {
        (Workers workers, ReportBuilder report) = (new(seed, forEach, cancellation), new());
        Survey survey = new(table, table.Count, cancellation);
        report.JudgeUndefined(table.Count, survey.Defined.Sum());
        if (survey.Defined.Sum() == 0)
            return new AbcResult(AbcPosterior.Empty(settings.Model ?? 0), report.Build());

        bool several = table.Models.Count > 1;
        bool fits = FitCheck.Run(survey.Rows, observed, several ? "the models produce" : "the model produces", workers, report);
        int? best = several ? ModelChoice.Run(survey, observed, settings, workers, report) : 0;
        if ((settings.Model ?? best) is not { } model || table.Parameters.Count == 0 || settings.Transforms[model].All(own => own is null))
            return new AbcResult(AbcPosterior.Empty(settings.Model ?? best ?? 0), report.Build());

        SimulationRows rows = survey.Rows.OfModel(model);
        if (fits && model != best)
            FitCheck.Run(rows, observed, $"model {table.Models[model]} produces", workers, report);
        if (rows.Count == 0)
        {
            report.Fault($"Model {table.Models[model]} has too few simulations with finite statistics to estimate its parameters. Choose "
                + "another model, or leave the undefined statistics out of the observed data.");
            return new AbcResult(AbcPosterior.Empty(model), report.Build());
        }

        AbcPosterior posterior = settings.Forest
            ? ForestAnalysis.Estimate(rows, observed, settings, workers, report)
            : Reject(survey, rows, Ruler.Of(rows, observed, report), settings, workers, report);
        return new AbcResult(posterior, report.Build());
    }

    private static AbcPosterior Reject(
        Survey survey, SimulationRows rows, Ruler ruler, AnalysisSettings settings, Workers workers, ReportBuilder report)
    {
        int model = rows.Model(0);
        Accepted accepted = Accepted.Of(survey, model, ruler, settings, report);
        if (accepted.Count == 0)
        {
            report.Fault("No simulation is within the distance of the observed data, so nothing was estimated. Use a larger `--distance`, "
                + "or accept a share with `--tolerance`.");
            return AbcPosterior.Empty(model);
        }

        AbcPosterior posterior = Adjuster.Posterior(accepted, Design.EqualWeights(accepted.Count), ruler, settings, report);
        report.JudgeEss(ParetoWeights.EssOf(posterior.Weights), Accepted.Advice);
        if (settings.CrossValidations > 0)
        {
            CrossValidation validation = new(rows, ruler, accepted.Count, survey.Defined[model], settings, workers);
            report.JudgeRecovery(
                validation.Parameters(Adjuster.Estimated(rows, settings.Transforms[model], report), settings.Transforms[model]),
                settings.Adjust == Adjustment.None ? Accepted.Advice
                    : $"{ReportBuilder.MoreSimulations}, use fewer statistics, or try `--adjust ridge` or another `--tolerance`.");
        }

        return posterior;
    }
}
