using Catena.Numerics.Special;
using static System.FormattableString;

namespace Catena.Numerics.Diagnostics;

/// <summary>Whether Markov chain draws can be trusted, with warnings that say what is wrong and what to do next.</summary>
/// <param name="Converged">False when some warning is grave. There can be warnings when it is true.</param>
/// <param name="Warnings">Whole sentences, the grave ones first.</param>
internal sealed record Verdict(bool Converged, IReadOnlyList<string> Warnings)
{
    public const double RhatLimit = 1.01;
    public const int EssPerChain = 100;

    /// <summary>Above this, more draws are unlikely to be the cure.</summary>
    public const double FarApartRhat = 1.1;

    private const int MinDrawsPerChain = 6;
    private const int NamesShown = 3, ChainsShown = 8;
    private const int NestedEss = 4 * EssPerChain;

    // Among many variables, a few pass the R-hat limit by chance alone.
    private const double ChanceShare = 0.05;
    private const double ChanceRhatLimit = 1.05;
    private const double FalseAlarmRate = 0.01;

    /// <summary>The greatest Monte Carlo error of a parameter's standard deviation, as a share of it.</summary>
    private const double SdErrorLimit = 0.1;

    private const double GraveDivergenceShare = 0.0025;
    private const double DepthHitShare = 0.01;
    private const double LowEbfmi = 0.3;
    private const double GraveEbfmi = 0.2;

    public static Verdict Judge(Evidence evidence)
    {
        var advice = new Advice(evidence.Settings);
        JudgedVariable[] varying = [.. evidence.Variables.Where(variable => !variable.Summary.IsConstant)];
        Finding?[] mixing = Array.Exists(varying, variable => variable.Summary.Nested is not null)
            ? [StuckChains(evidence, varying, advice), Modes(evidence, varying), RememberedStarts(varying, advice),
                FewChains(varying, advice)]
            : evidence.DrawsPerChain < MinDrawsPerChain
            ? [new(true, $"Convergence cannot be judged from {Plural(evidence.DrawsPerChain, "draw")} a chain. {advice.MoreDraws}")]
            : [StuckChains(evidence, varying, advice) ?? Stuck(evidence, advice), Modes(evidence, varying)
                ?? Disagreement(evidence, varying, advice),
                FewEffectiveDraws(evidence, varying, advice), HeavyTails(evidence, varying, advice)];
        Finding?[] all = [Divergences(evidence, advice), .. mixing, SlowEnergy(evidence), NonFinite(evidence), DepthHits(evidence, advice)];
        Finding[] findings = [.. all.OfType<Finding>().OrderByDescending(finding => finding.IsGrave)];
        return new Verdict(!findings.Any(finding => finding.IsGrave), [.. findings.Select(finding => finding.Text)]);
    }

    /// <summary>A count or an indicator may well repeat, so where roles are unknown only other variables tell.</summary>
    private static Finding? StuckChains(Evidence evidence, JudgedVariable[] varying, Advice advice)
    {
        JudgedVariable[] stuck = [.. varying.Where(v => v.Summary.StuckChains.Length > 0
            && (v.Role == VariableRole.Parameter || (v.Role == VariableRole.Unknown && !double.IsInteger(2 * v.Summary.Median))))];
        int[] chains = [.. stuck.SelectMany(variable => variable.Summary.StuckChains).Distinct().Order()];
        return chains.Length == 0
            ? null
            : new(true, $"{Capital(Chains(evidence, chains))} got stuck: {Names(stuck)} never moved there for a "
            + "quarter of the draws or more, so the draws do not describe the posterior. Look for a density that is flat, undefined or "
            + $"extremely narrow where the chain stands, as in the neck of a funnel. {advice.Restart}");
    }

    private static Finding? Modes(Evidence evidence, JudgedVariable[] varying)
    {
        JudgedVariable[] split = [.. varying.Where(v => v.Summary.Modes.Length > 0).OrderByDescending(v => v.Summary.Rhat)];
        if (split.Length == 0)
            return null;
        JudgedVariable shown = split.MaxBy(variable => variable.Role != VariableRole.Derived)!;
        Mode[] modes = shown.Summary.Modes;
        string places = Listed([.. modes.Select(mode => Invariant($"near {mode.Centre:G3} in {Chains(evidence, mode.Chains)}"))], "; ");
        string cure = evidence.IsTempered switch
        {
            false => "fit again with `--temperatures 8`, which lets chains cross between modes and weighs them",
            true => "fit again with more `--temperatures`",
            _ => "use a sampler that crosses between modes, such as parallel tempering",
        };
        return new(true, $"The chains disagree because they sit in {modes.Length} different modes: {shown.Name} is {places}. "
            + Invariant($"R-hat is above {RhatLimit} for {Names(split, RhatOf)}. The number of chains in a mode is not its weight. ")
            + $"If the modes are one solution with its labels switched, order the parameters; otherwise {cure}.");
    }

    private static Finding? RememberedStarts(JudgedVariable[] varying, Advice advice)
    {
        JudgedVariable[] high = [.. varying
            .Where(v => v.Summary.Nested is { Value: > RhatLimit } nested && nested.Chance < FalseAlarmRate / varying.Length)
            .OrderByDescending(v => v.Summary.Nested!.Value)];
        return high.Length == 0
            ? null
            : new(true, Invariant($"The chains still depend on where they started: nested R-hat is above {RhatLimit}, ")
            + $"by more than chance explains, for {Names(high, summary => Invariant($"{summary.Nested!.Value:F3}"))}. {advice.FarApart}");
    }

    private static Finding? FewChains(JudgedVariable[] varying, Advice advice)
    {
        JudgedVariable[] low = [.. varying.Where(v => v.Summary.Nested?.Ess < NestedEss).OrderBy(v => v.Summary.Nested!.Ess)];
        return low.Length == 0
            ? null
            : new(true, Invariant($"Too few effective draws: the chains' means are worth fewer than {NestedEss} for ")
            + $"{Names(low, summary => Invariant($"{Math.Floor(summary.Nested!.Ess)}"))}. {advice.MoreDraws}");
    }

    private static Finding? Stuck(Evidence evidence, Advice advice)
    {
        // If nothing that could be a parameter moves, no constant can be put down to the model's structure.
        JudgedVariable[] candidates = [.. evidence.Variables.Where(variable => variable.Role != VariableRole.Derived)];
        JudgedVariable[] stuck = candidates.All(variable => variable.Summary.IsConstant) ? candidates : [.. candidates.Where(IsStuck)];
        return stuck.Length == 0 ? null : new(true, $"{Names(stuck)} never moved in at least one chain, so the draws do not describe the "
            + $"posterior. Look for a density that is flat, undefined or extremely narrow where the chain stands. {advice.Restart}");
    }

    /// <summary>
    /// The zeros and ones of a Cholesky factor, a correlation matrix or a simplex of one element are meant to be constant.
    /// </summary>
    private static bool IsStuck(JudgedVariable variable) => variable.Role == VariableRole.Parameter && (variable.Summary.IsConstant
        ? !(variable.Name.EndsWith(']') && (variable.Summary.Median == 0 || Math.Abs(variable.Summary.Median - 1) < 1e-12))
        : variable.Summary.HasConstantChain);

    private static Finding? Disagreement(Evidence evidence, JudgedVariable[] varying, Advice advice)
    {
        JudgedVariable[] high = [.. varying.Where(v => v.Summary.Rhat > RhatLimit).OrderByDescending(v => v.Summary.Rhat)];
        if (high.Length == 0 || (high.Length <= ChanceShare * varying.Length && AreWithinChance(high, varying.Length, evidence)))
            return null;
        string subject = evidence.Chains == 1 ? "The two halves of the chain" : "The chains";
        string names = Names(high, RhatOf);
        return new(true, Invariant($"{subject} disagree: R-hat is above {RhatLimit} for {names}. ")
            + (high[0].Summary.Rhat > FarApartRhat ? advice.FarApart : advice.MoreDraws));
    }

    /// <summary>
    /// With m well-mixed half-chains, R-hat² − 1 is about (m / ESS) χ²(m − 1) / (m − 1). Each variable is held to the quantile that a
    /// healthy run passes with all its variables, two R-hats each. Disagreement itself lowers the ESS, so an ESS below its own limit
    /// earns no room.
    /// </summary>
    private static bool AreWithinChance(JudgedVariable[] high, int variables, Evidence evidence)
    {
        double halves = 2.0 * evidence.Chains;
        return high.Select(variable => variable.Summary).All(summary =>
        {
            double ess = double.MaxNumber(double.MinNumber(summary.LeastEss, summary.EssFolded), (double)EssPerChain * evidence.Chains);
            double statistic = (summary.Rhat * summary.Rhat - 1) * ess / halves * (halves - 1);
            return summary.Rhat <= ChanceRhatLimit
                && SpecialFunctions.GammaQ((halves - 1) / 2, statistic / 2) >= FalseAlarmRate / (2.0 * variables);
        });
    }

    private static Finding? FewEffectiveDraws(Evidence evidence, JudgedVariable[] varying, Advice advice)
    {
        long needed = (long)EssPerChain * evidence.Chains;
        JudgedVariable[] low = [.. varying.Where(v => v.Summary.LeastEss < needed).OrderBy(v => v.Summary.LeastEss)];
        if (low.Length == 0)
            return null;
        string names = Names(low, summary => Invariant($"{Math.Floor(summary.LeastEss)}"));
        return new(
            true, Invariant($"Too few effective draws for reliable means and intervals: bulk or tail ESS is below {needed} for {names}. ")
            + advice.UntilEss(needed));
    }

    /// <summary>R-hat and ESS go by ranks, so they can be fine while a few extreme draws decide the mean and the sd.</summary>
    private static Finding? HeavyTails(Evidence evidence, JudgedVariable[] varying, Advice advice)
    {
        static double SdError(VariableSummary summary) => Math.Sqrt((summary.Kurtosis - 1) / (4 * summary.LeastEss));
        JudgedVariable[] heavy = [.. varying
            .Where(v => v.Role == VariableRole.Parameter && v.Summary.LeastEss >= (long)EssPerChain * evidence.Chains)
            .Where(v => SdError(v.Summary) > SdErrorLimit)];
        if (heavy.Length == 0)
            return null;
        string names = Names(
            [.. heavy.OrderByDescending(v => SdError(v.Summary))], summary => Invariant($"{100 * SdError(summary):F0}%"));
        return new(true, $"A few extreme draws decide the mean and sd of {names}, so the sd is uncertain by that much or more. The "
            + $"quantiles do not suffer from this. {advice.MoreDraws} If it persists the variance may be infinite: go by the quantiles, "
            + "or use a prior with a lighter tail.");
    }

    private static Finding? NonFinite(Evidence evidence)
    {
        JudgedVariable[] bad =
            [.. evidence.Variables.Where(v => v.Summary.NonFiniteDraws > 0).OrderByDescending(v => v.Summary.NonFiniteDraws)];
        if (bad.Length == 0)
            return null;
        string names = Names(bad, summary => Plural(summary.NonFiniteDraws, "draw"));
        bool nothingJudged = evidence.Variables.All(variable => double.IsNaN(variable.Summary.EssBulk));
        return new(
            nothingJudged || bad.Any(variable => variable.Role == VariableRole.Parameter),
            $"Some draws are NaN or infinite, which leaves figures undefined for {names}. "
            + "Look for an overflow, an argument out of range or an element that is never assigned.");
    }

    /// <summary>A few are harmless, unless the chains also move slowly in energy: that is a funnel, whose neck they miss.</summary>
    private static Finding? Divergences(Evidence evidence, Advice advice)
    {
        (long count, double share, string words) = Tally(evidence, chain => chain.Divergences);
        if (count == 0)
            return null;
        return share > GraveDivergenceShare || evidence.Health.Any(chain => chain.Ebfmi < LowEbfmi)
            ? new(true, $"{words} {(count == 1 ? "was" : "were")} divergent: the sampler cannot enter part of the posterior, so "
                + $"estimates may be biased and more draws will not help. {advice.SmallerSteps} If that fails, reparameterise; "
                + "a hierarchical model often needs its non-centred form.")
            : new(false, $"{words} {(count == 1 ? "was" : "were")} divergent. So few seldom shift the estimates, but the tails may be "
                + $"under-explored. {advice.SmallerSteps}");
    }

    private static Finding? DepthHits(Evidence evidence, Advice advice)
    {
        (_, double share, string words) = Tally(evidence, chain => chain.DepthHits);
        return share >= DepthHitShare
            ? new(false, $"{words} reached the maximum tree depth, which slows sampling but does not bias it. {advice.DeeperTrees}")
            : null;
    }

    private static Finding? SlowEnergy(Evidence evidence)
    {
        int[] low = [.. Enumerable.Range(0, evidence.Health.Count).Where(chain => evidence.Health[chain].Ebfmi < LowEbfmi)];
        if (low.Length == 0)
            return null;
        int worst = low.MinBy(chain => evidence.Health[chain].Ebfmi);
        double least = evidence.Health[worst].Ebfmi;
        return new(least < GraveEbfmi, Invariant(
            $"E-BFMI is below {LowEbfmi} in {Plural(low.Length, "chain")} ({least:F3} in chain {worst + 1}): ")
            + "the sampler moves slowly between the centre and the tails. Reparameterise heavy-tailed or hierarchical parts of the model, "
            + "as in the non-centred form, or give their scales tighter priors.");
    }

    private static (long Count, double Share, string Words) Tally(Evidence evidence, Func<ChainHealth, long> counted)
    {
        long count = evidence.Health.Sum(counted), total = evidence.Health.Sum(chain => chain.Transitions);
        double share = (double)count / total;
        return (count, share, Invariant($"{count} of {total} transitions ({100 * share:0.0##}%)"));
    }

    private static string Plural(int count, string noun) => Invariant($"{count} {noun}{(count == 1 ? "" : "s")}");

    private static string RhatOf(VariableSummary summary) => double.IsFinite(summary.Rhat) ? Invariant($"{summary.Rhat:F3}") : "infinite";

    private static string Capital(string text) => char.ToUpperInvariant(text[0]) + text[1..];

    private static string Chains(Evidence evidence, int[] chains) => (chains.Length == 1 ? "chain " : "chains ")
        + Listed([.. chains.Select(chain => Invariant($"{(evidence.Numbers?[chain] ?? chain) + 1}"))], ", ", ChainsShown);

    private static string Names(JudgedVariable[] variables, Func<VariableSummary, string>? figure = null) =>
        Listed([.. variables.Select((v, i) => figure is null || i >= NamesShown ? v.Name : $"{v.Name} ({figure(v.Summary)})")]);

    /// <summary>"a (1.2), b (1.1), c (1.1) and 7 more".</summary>
    private static string Listed(string[] items, string separator = ", ", int most = NamesShown)
    {
        string[] parts = items.Length > most ? [.. items[..most], Invariant($"{items.Length - most} more")] : items;
        return parts.Length == 1 ? parts[0] : $"{string.Join(separator, parts[..^1])}{(separator == ", " ? "" : ";")} and {parts[^1]}";
    }

    private sealed record Finding(bool IsGrave, string Text);
}
