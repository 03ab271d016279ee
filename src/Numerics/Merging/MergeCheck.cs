using Catena.Numerics.Diagnostics;
using Catena.Numerics.Mcmc;
using static System.FormattableString;

namespace Catena.Numerics.Merging;

/// <summary>The coordinate or shard where a figure is worst, and that figure.</summary>
internal sealed record Worst(int Index, double Value)
{
    public static Worst Unknown { get; } = new(0, double.NaN);
}

/// <summary>What is known about a merge's quality. The bytes are part of the store format.</summary>
/// <param name="ParetoK">The shape of the tail of the importance weights.</param>
/// <param name="ParetoLimit">The greatest that is acceptable.</param>
/// <param name="Ess">Their effective sample size.</param>
/// <param name="Refits">How often the proposal had to be fitted again.</param>
internal sealed record MergeCheck(double ParetoK, double ParetoLimit, double Ess, int Refits)
{
    private const double LeastEss = 400;
    private const double ShiftLimit = 0.2, RatioLimit = 0.15;

    /// <summary>Above this a shard's chains may be in different modes, and weights say nothing of a mode that no draw is near.</summary>
    private const double ShardRhatLimit = 1.1;

    /// <summary>
    /// Above this the weights have no variance. They still improve on the raw merge, but a funnel gives such a shape while a good part of
    /// its mass is never drawn, and the shape that is estimated is then too low.
    /// </summary>
    private const double TrustedK = 0.5;

    private const double DivergenceLimit = 0.01;
    private const string Remedy = "Fit again with `--merge exact`, or with fewer `--shards`.";

    /// <summary>How far the raw merge's mean is from the corrected one, in standard deviations.</summary>
    public Worst RawShift { get; init; } = Worst.Unknown;

    /// <summary>The raw merge's standard deviation over the corrected one.</summary>
    public Worst RawSdRatio { get; init; } = Worst.Unknown;

    public Worst ShardRhat { get; init; } = Worst.Unknown;

    /// <summary>The share of a shard's transitions that diverged.</summary>
    public Worst ShardDivergences { get; init; } = Worst.Unknown;

    public bool IsCorrected => ParetoK <= ParetoLimit && Ess >= LeastEss;

    private bool IsConfirmed => IsCorrected && ParetoK <= TrustedK;

    public IReadOnlyList<(string Name, double Value)> Figures =>
    [
        ("pareto_k", ParetoK), ("importance_ess", Ess), ("raw_mean_shift", RawShift.Value), ("raw_sd_ratio", RawSdRatio.Value),
        ("shard_rhat", ShardRhat.Value),
    ];

    public static MergeCheck Read(BinaryReader reader)
    {
        Worst Next() => new(reader.ReadInt32(), reader.ReadDouble());
        return new MergeCheck(reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadInt32())
        {
            RawShift = Next(),
            RawSdRatio = Next(),
            ShardRhat = Next(),
            ShardDivergences = Next(),
        };
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteDoubles([ParetoK, ParetoLimit, Ess]);
        writer.Write(Refits);
        foreach (Worst worst in (Worst[])[RawShift, RawSdRatio, ShardRhat, ShardDivergences])
        {
            writer.Write(worst.Index);
            writer.Write(worst.Value);
        }
    }

    /// <param name="isRaw">Whether the draws in question are the raw merge.</param>
    /// <param name="nameOf">Names a coordinate.</param>
    public Verdict Judge(bool isRaw, Func<int, string> nameOf)
    {
        List<string> warnings = [];
        string? error = RawError(nameOf);
        if (!IsCorrected)
        {
            string cause = ParetoK <= ParetoLimit
                ? Invariant($"their effective sample size is {Math.Floor(Ess)}, below {LeastEss}")
                : Invariant($"their Pareto k is {ParetoK:0.00}, above {ParetoLimit:0.##}");
            warnings.Add($"The merge could not be confirmed or corrected by weights from the full data: {cause}. "
                + $"These are the raw merged draws, and they may be far from the posterior. {Remedy}");
        }
        else if (!IsConfirmed)
        {
            warnings.Add(Invariant($"The merge could not be confirmed by weights from the full data: their Pareto k is {ParetoK:0.00}, ")
                + Invariant($"above {TrustedK}, as it is for many hierarchical models. ")
                + (isRaw ? "These raw draws may be far from the posterior. " : "These draws are corrected by them, but may lack a tail. ")
                + $"More draws will not help. {Remedy}");
        }
        else if (error is not null)
        {
            warnings.Add(isRaw
                ? $"This raw merge is wrong: {error}. Use the corrected draws, which `catena summary` gives without `--raw`."
                : $"The raw merge was wrong ({error}), and these draws have been corrected by weights from the full data.");
        }

        if (ShardRhat.Value > ShardRhatLimit)
        {
            warnings.Add(Invariant($"The chains of shard {ShardRhat.Index + 1} disagree (R-hat {ShardRhat.Value:0.00}). If the posterior ")
                + $"has several modes, neither the merge nor its check finds them all. {Remedy}");
        }

        if (ShardDivergences.Value > DivergenceLimit)
        {
            warnings.Add(Invariant($"In shard {ShardDivergences.Index + 1}, {100 * ShardDivergences.Value:0.#}% of the transitions were ")
                + "divergent. If the full posterior has such a narrow part too, the merge may miss it; `--merge exact` would show that.");
        }

        return new Verdict(IsConfirmed && !(isRaw && error is not null) && !(ShardRhat.Value > ShardRhatLimit), warnings);
    }

    private string? RawError(Func<int, string> nameOf) =>
        RawShift.Value > ShiftLimit ? Invariant($"the mean of {nameOf(RawShift.Index)} is off by {RawShift.Value:0.0#} sd")
        : Math.Abs(RawSdRatio.Value - 1) > RatioLimit
            ? Invariant($"the sd of {nameOf(RawSdRatio.Index)} is {RawSdRatio.Value:0.0#} times the right one")
        : null;
}
