using Catena.Grains.Simulators;
using Catena.Numerics.Mcmc;
using static System.FormattableString;

namespace Catena.Grains.Abc;

/// <summary>
/// The simulations of a chain that gave nothing. It is the chain's live summary, and its bytes are part of the store format.
/// </summary>
/// <param name="Undefined">How many had a statistic that is NaN or infinite.</param>
/// <param name="Failed">How many crashed or were refused.</param>
/// <param name="TimedOut">How many took too long.</param>
/// <param name="First">The number of the first that failed or timed out.</param>
/// <param name="Reason">What went wrong with that one.</param>
internal sealed record Mishaps(long Undefined = 0, long Failed = 0, long TimedOut = 0, long First = long.MaxValue, string Reason = "")
{
    private const int FormatVersion = 1, LongestReason = 1000;

    public static Mishaps Restore(byte[] bytes) => bytes.Length == 0 ? new() : StateBytes.Restore(
        bytes, FormatVersion, "A batch's checkpoint",
        reader => new Mishaps(reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadString()));

    public static Mishaps Sum(IEnumerable<Mishaps> parts) => parts.Aggregate(new Mishaps(), (sum, part) =>
        (part.First < sum.First ? part : sum) with
        {
            Undefined = sum.Undefined + part.Undefined,
            Failed = sum.Failed + part.Failed,
            TimedOut = sum.TimedOut + part.TimedOut,
        });

    /// <param name="outcome">How one more simulation went.</param>
    /// <param name="number">Which it was.</param>
    /// <param name="describe">Says what went wrong; it is asked only for the first.</param>
    public Mishaps With(Outcome outcome, long number, Func<string> describe) => outcome switch
    {
        Outcome.Done => this,
        Outcome.Undefined => this with { Undefined = Undefined + 1 },
        _ when number < First =>
            (this with { First = number, Reason = string.Concat(describe().Take(LongestReason)) }).With(outcome, number, describe),
        Outcome.Failed => this with { Failed = Failed + 1 },
        _ => this with { TimedOut = TimedOut + 1 },
    };

    /// <summary>Null when none failed or timed out.</summary>
    public string? Warning(long simulations) => Failed + TimedOut == 0 ? null
        : Invariant($"Of {simulations:N0} simulations, {Failed:N0} failed and {TimedOut:N0} timed out. They are left out, so the result ")
            + $"holds only where the simulator works. The first was {Reason}";

    public byte[] Save() => this == new Mishaps() ? [] : StateBytes.Save(FormatVersion, writer =>
    {
        foreach (long number in (long[])[Undefined, Failed, TimedOut, First])
            writer.Write(number);
        writer.Write(Reason);
    });
}
