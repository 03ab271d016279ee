using static System.FormattableString;

namespace Catena.Numerics.Subsampling;

/// <summary>Whether stochastic-gradient draws are free of the biases that R-hat cannot see, with warnings that say what to do.</summary>
/// <param name="IsTrustworthy">False when some warning is grave. There can be warnings when it is true.</param>
/// <param name="Warnings">Whole sentences, the grave ones first.</param>
/// <param name="Figures">Finite numbers, under the names that JSON output gives them.</param>
internal sealed record StochasticVerdict(
    bool IsTrustworthy, IReadOnlyList<string> Warnings, IReadOnlyList<(string Name, double Value)> Figures)
{
    // Draws should have means within 0.2 standard deviations and standard deviations within 15%. A reading is exact only for a normal
    // posterior, so one that is beyond chance is reported sooner.
    private const double MeanTolerance = 0.2;
    private const double SdTolerance = 0.15;
    private const double MeanLimit = 0.12;
    private const double SdLimit = 0.08;
    private const double TailLimit = 0.25;

    /// <summary>A step this many times the automatic one is not trusted, whatever the readings.</summary>
    private const double RashStep = 50;

    /// <summary>Iterations that cover less than this share of the time that they should are remarked on.</summary>
    private const double ShortCoverage = 0.25;

    private const int FewestStretches = 8;
    private const double GraveFailureShare = 0.0025;

    /// <summary>Draws this many standard deviations from the mode, or this many times wider than it, were not tuned for.</summary>
    private const double AnchorLimit = 4;

    private const string UseNuts = "fit with `--algorithm nuts`";

    public static StochasticVerdict Judge(StochasticPlan plan, IReadOnlyList<StochasticChain> chains, Func<int, string> coordinateName)
    {
        var stein = new SteinDiscrepancy(chains.Select(chain => chain.Tally), plan.Frame.Dimension);
        Finding? broken = TooLarge(plan) ?? Failures(plan, chains);

        // Without a mode, or with steps that fail, the finer checks would only describe the wreckage.
        Finding?[] all = plan.Outcome == ModeOutcome.NotFound ? [Modes(plan)]
            : broken is { IsGrave: true } || plan.Frame.Dimension == 0 ? [Modes(plan), broken]
            : [Modes(plan), broken, Biased(plan, stein, coordinateName) ?? PoorAnchor(plan, stein, coordinateName)
                ?? Unsure(plan, stein)];
        Finding[] findings = [.. all.OfType<Finding>().OrderByDescending(finding => finding.IsGrave)];
        (string Name, double Value)[] figures =
        [
            ("step_size", plan.StepSize),
            ("batch", plan.Batch),
            ("steps_per_iteration", plan.StepsPerIteration),
            ("failed_steps", chains.Sum(chain => chain.Rejections + chain.Runaways)),
            ("stein_mean_bias", Largest(stein, stein.Means)),
            ("stein_sd_bias", Largest(stein, stein.Sds)),
        ];
        return new StochasticVerdict(
            !findings.Any(finding => finding.IsGrave),
            [.. findings.Select(finding => finding.Text)],
            [.. figures.Where(figure => double.IsFinite(figure.Value))]);
    }

    private static double Largest(SteinDiscrepancy stein, List<Bias> readings) => readings
        .Where(bias => !bias.IsLocal || stein.IsBeyondChance(bias)).Select(bias => Math.Abs(bias.Value)).DefaultIfEmpty(double.NaN).Max();

    /// <summary>Errors can be trusted when there are enough stretches, each long enough for a chain to forget the one before.</summary>
    private static bool CanJudge(StochasticPlan plan, SteinDiscrepancy stein) =>
        stein.Stretches >= FewestStretches
        && stein.Steps / plan.StepsPerIteration * Math.Min(1, plan.Tuning.Coverage) >= 2 * stein.Stretches;

    private static Finding? Modes(StochasticPlan plan) => plan.Outcome switch
    {
        ModeOutcome.NotFound => new(true, "The search for the posterior's mode failed, so the sampler had nothing to tune itself by and "
            + "the draws may be far off. The density may be flat in some direction, highest on a boundary, or unbounded, as a "
            + $"hierarchical model's often is in its centred form. Reparameterise, add priors, or {UseNuts}."),
        ModeOutcome.Several => new(true, "Different starts led to different modes of similar weight, and the chains were all started at "
            + $"one of them. Identify the model with constraints or stronger priors, or {UseNuts} and compare the chains."),
        ModeOutcome.Dominant => new(false, "Different starts led to different modes. The chains were started at the one that holds nearly "
            + "all the weight, but there may be others. Fit again with another `--seed` or `--init` to see whether the answer changes."),
        _ => null,
    };

    private static Finding? TooLarge(StochasticPlan plan) =>
        plan.StepSize >= plan.Tuning.StableStepSize
            ? new(true, Invariant($"The step size {plan.StepSize:G3} is too large: steps above {plan.Tuning.StableStepSize:G3} are ")
                + $"unstable even at the mode, so the draws do not describe the posterior. {Automatic(plan)}")
            : plan.StepSize >= RashStep * plan.Tuning.SafeStepSize
                ? new(true, Invariant($"The step size {plan.StepSize:G3} is too large for this posterior and batch. ") + LessBias(plan))
                : null;

    private static Finding? Failures(StochasticPlan plan, IReadOnlyList<StochasticChain> chains)
    {
        long runaways = chains.Sum(chain => chain.Runaways), count = runaways + chains.Sum(chain => chain.Rejections);
        if (count == 0)
            return null;
        long draws = chains.Sum(chain => Math.Max(0, chain.Iteration - plan.Settings.Warmup));
        string words = Invariant($"{count} of {draws * plan.StepsPerIteration} steps ")
            + (2 * runaways >= count ? "ran away" : "reached a point that the model rejects");
        string advice = 2 * runaways >= count
            ? LessBias(plan)
            : $"Check that the parameters' declared bounds match where the density is defined, or {UseNuts}.";
        return count > GraveFailureShare * draws
            ? new(true, $"{words}, so estimates may be biased and more draws will not help. {advice}")
            : new(false, $"{words}. So few seldom shift the estimates, but the tails may be under-explored. {advice}");
    }

    private static Finding? Biased(StochasticPlan plan, SteinDiscrepancy stein, Func<int, string> name)
    {
        if (!CanJudge(plan, stein))
            return null;
        List<string> parts = [];
        if (Worst(stein.Sds, SdLimit) is { } sd)
        {
            parts.Add((sd.Coordinate < 0 ? "the spread of the draws" : $"the standard deviation of {name(sd.Coordinate)}")
                + Invariant($" is about {100 * Math.Abs(sd.Value):F0}% too {(sd.Value > 0 ? "large" : "small")}"));
        }

        if (Worst(stein.Means, MeanLimit) is { } mean)
            parts.Add(Invariant($"the mean of {name(mean.Coordinate)} is off by about {Math.Abs(mean.Value):F2} standard deviations"));
        if (parts.Count == 0 && stein.Tails.MaxBy(bias => bias.Value) is { Value: > TailLimit } tail)
            parts.Add($"{name(tail.Coordinate)} strays too far into its tails");
        return parts.Count == 0 ? null : new(true, "The draws are biased: a Stein discrepancy suggests that "
            + $"{string.Join(", and ", parts)}. More draws will not help. {LessBias(plan)}");

        Bias? Worst(List<Bias> readings, double limit) => readings
            .Where(bias => Math.Abs(bias.Value) > limit && stein.IsBeyondChance(bias))
            .OrderByDescending(bias => Math.Abs(bias.Value)).Cast<Bias?>().FirstOrDefault();
    }

    private static Finding? Unsure(StochasticPlan plan, SteinDiscrepancy stein)
    {
        string? shortSteps = plan.Tuning.Coverage >= ShortCoverage ? null : "The steps are short for this posterior, so the chains move "
            + "slowly. " + plan.Settings switch
            {
                { StepSize: { } step } when step < plan.Tuning.SafeStepSize => Automatic(plan),
                { Preconditioning: false } => "Fit again without `--no-preconditioning`.",
                _ when plan.Tuning.Heating > Tuning.HeatingAllowed / 2 => LessNoise(plan),
                _ => $"Reparameterise, or {UseNuts}.",
            };

        // Heavy tails make a standard deviation's reading too small, so that one needs a margin.
        if (CanJudge(plan, stein)
            && stein.Means.TrueForAll(bias => bias.IsLocal || Math.Max(Math.Abs(bias.Value), 2 * bias.Error) <= MeanTolerance)
            && stein.Sds.TrueForAll(bias => bias.IsLocal || Math.Abs(bias.Value) + 2 * bias.Error <= SdTolerance))
        {
            return shortSteps is null ? null : new(false, shortSteps);
        }

        return new(true, "There are too few effective draws for the Stein discrepancy to rule out bias. "
            + (shortSteps ?? "Add draws with `catena extend`, or fit again with more `--draws`."));
    }

    private static Finding? PoorAnchor(StochasticPlan plan, SteinDiscrepancy stein, Func<int, string> name)
    {
        // A curvature that ignores correlations is narrower than the posterior by right.
        int index = !CanJudge(plan, stein) ? -1 : stein.Moments.FindIndex(moments =>
            Math.Abs(moments.Mean) > AnchorLimit * Math.Max(1, moments.Sd) || (plan.Frame.Curvature.IsDense && moments.Sd > AnchorLimit));
        return index < 0 ? null : new(true, $"The draws of {name(index)} lie far from the mode that the sampler was tuned at, as they do "
            + $"in many hierarchical models, so part of the posterior may have been missed. Reparameterise, or {UseNuts}.");
    }

    private static string LessBias(StochasticPlan plan) =>
        plan.StepSize > 1.5 * plan.Tuning.SafeStepSize
            ? Automatic(plan) + (plan.Tuning.Heating > 2 * Tuning.HeatingAllowed
                ? $" To keep this step size, reduce the noise in the gradients. {LessNoise(plan)}"
                : "")
            : Invariant($"Fit again with `--step-size {plan.StepSize / 4:G2}`. If that fails, reparameterise, or {UseNuts}.");

    private static string Automatic(StochasticPlan plan) =>
        Invariant($"Fit again without `--step-size`, which then is about {plan.Tuning.SafeStepSize:G2}.");

    private static string LessNoise(StochasticPlan plan) => plan.Settings.ControlVariates
        ? Invariant($"Fit again with `--batch {Math.Min(plan.Rows, Math.Min(int.MaxValue, 8L * plan.Batch))}`, or {UseNuts}.")
        : "Fit again without `--no-control-variates`.";

    private sealed record Finding(bool IsGrave, string Text);
}
