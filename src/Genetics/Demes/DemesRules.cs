using Catena.Modeling.Text;

namespace Catena.Genetics.Demes;

/// <summary>A rule that a model's numbers break. The message holds no values, so that simulations can be tallied by it.</summary>
internal sealed record Breach(Place Place, string Message);

/// <summary>
/// The specification's rules between numbers. Each is written as the comparison that breaks it, so a number that is not yet known can be
/// given as NaN, and breaks none.
/// </summary>
internal sealed class DemesRules(DemesPlan plan)
{
    /// <summary>For sums of proportions and rates, which may have been rounded.</summary>
    public const double Tolerance = 1e-6;

    public const string PulseTooLarge = "a pulse's proportions must sum to at most 1";

    private const double AncestryTolerance = 1e-9;

    private readonly string[] quoted = [.. plan.Demes.Select(deme => Printable.Quote(deme.Name))];

    /// <summary>For each number, the first that is the same expression of the values.</summary>
    private readonly int[] firstAlike = FindAlike(plan.Numbers);

    private readonly MigrationPlan[][] byDest = [.. plan.Migrations.GroupBy(migration => migration.Dest).Select(group => group.ToArray())];

    private readonly MigrationPlan[][] byRoute = [.. plan.Migrations
        .GroupBy(migration => (migration.Source, migration.Dest)).Select(group => group.ToArray()).Where(group => group.Length > 1)];

    /// <summary>The first rule that these numbers break, if any.</summary>
    public Breach? Check(ReadOnlySpan<double> x)
    {
        Breach? breach = null;
        for (int deme = 0; deme < plan.Demes.Length; deme++)
            breach ??= CheckAncestry(deme, x) ?? CheckEpochs(deme, x);
        foreach (PulsePlan pulse in plan.Pulses)
            breach ??= CheckPulse(pulse, x);
        foreach (MigrationPlan migration in plan.Migrations)
            breach ??= CheckMigration(migration, x);
        foreach (MigrationPlan[] route in byRoute)
            breach ??= CheckOverlap(route, x);
        foreach (MigrationPlan[] inflows in byDest)
            breach ??= CheckInflow(inflows, x);
        return breach;
    }

    public (double Start, double End) TimesOf(MigrationPlan migration, ReadOnlySpan<double> x)
    {
        (double start, double end) = SharedTimes(migration, x);
        return (migration.StartTime is { } from ? x[from] : start, migration.EndTime is { } to ? x[to] : end);
    }

    private (double Start, double End) SharedTimes(MigrationPlan migration, ReadOnlySpan<double> x)
    {
        DemePlan source = plan.Demes[migration.Source], dest = plan.Demes[migration.Dest];
        return (Math.Min(x[source.StartTime], x[dest.StartTime]), Math.Max(x[source.EndTime], x[dest.EndTime]));
    }

    private Breach? CheckAncestry(int index, ReadOnlySpan<double> x)
    {
        DemePlan deme = plan.Demes[index];
        foreach (SharePlan share in deme.Ancestors)
        {
            DemePlan ancestor = plan.Demes[share.Deme];
            if (IsAsOld(deme.StartTime, ancestor.StartTime, x))
                return At(deme.StartTime, $"{quoted[index]} must start more recently than its ancestor {quoted[share.Deme]}");
            if (x[deme.StartTime] < x[ancestor.EndTime])
                return At(deme.StartTime, $"{quoted[index]} starts after its ancestor {quoted[share.Deme]} has ended");
        }

        return deme.Ancestors is [var first, ..] && Math.Abs(Sum(deme.Ancestors, x) - 1) > AncestryTolerance
            ? At(first.Proportion, $"the proportions of the ancestors of {quoted[index]} must sum to 1")
            : null;
    }

    private Breach? CheckEpochs(int deme, ReadOnlySpan<double> x)
    {
        foreach (EpochPlan epoch in plan.Demes[deme].Epochs)
        {
            if (IsAsOld(epoch.EndTime, epoch.StartTime, x))
                return At(epoch.EndTime, $"an epoch of {quoted[deme]} must end more recently than it starts");
            if (!(Math.Abs(x[epoch.StartSize] - x[epoch.EndSize]) > 0))
                continue;
            if (double.IsInfinity(x[epoch.StartTime]))
                return At(epoch.EndSize, $"the size of {quoted[deme]} cannot change in an epoch that is infinitely long");
            if (epoch.SizeFunction == SizeFunction.Constant)
                return At(epoch.EndSize, $"the size of {quoted[deme]} cannot change in an epoch whose size function is constant");
        }

        return null;
    }

    private Breach? CheckPulse(PulsePlan pulse, ReadOnlySpan<double> x)
    {
        double time = x[pulse.Time];
        foreach (SharePlan source in pulse.Sources)
        {
            if (IsAsOld(pulse.Time, plan.Demes[source.Deme].StartTime, x) || time < x[plan.Demes[source.Deme].EndTime])
                return At(pulse.Time, $"the source {quoted[source.Deme]} does not exist at the time of this pulse");
        }

        if (time > x[plan.Demes[pulse.Dest].StartTime] || IsAsOld(plan.Demes[pulse.Dest].EndTime, pulse.Time, x))
            return At(pulse.Time, $"the destination {quoted[pulse.Dest]} does not exist just after the time of this pulse");
        return Sum(pulse.Sources, x) > 1 + Tolerance ? At(pulse.Sources[0].Proportion, PulseTooLarge) : null;
    }

    private Breach? CheckMigration(MigrationPlan migration, ReadOnlySpan<double> x)
    {
        (double start, double end) = TimesOf(migration, x);
        (double first, double last) = SharedTimes(migration, x);
        if (start > first || end < last || start <= last || end >= first)
        {
            return new Breach(
                migration.Place, $"{quoted[migration.Source]} and {quoted[migration.Dest]} must both exist throughout this migration");
        }

        return start <= end || (migration is { StartTime: { } from, EndTime: { } to } && IsAsOld(to, from, x))
            ? new Breach(migration.Place, "a migration must end more recently than it starts")
            : null;
    }

    private Breach? CheckOverlap(MigrationPlan[] route, ReadOnlySpan<double> x)
    {
        for (int i = 1; i < route.Length; i++)
        {
            (double start, double end) = TimesOf(route[i], x);
            foreach (MigrationPlan earlier in route.AsSpan(0, i))
            {
                if (TimesOf(earlier, x) is var other && other.Start > end && start > other.End)
                {
                    return new Breach(
                        route[i].Place, $"two migrations from {quoted[earlier.Source]} to {quoted[earlier.Dest]} overlap in time");
                }
            }
        }

        return null;
    }

    private Breach? CheckInflow(MigrationPlan[] inflows, ReadOnlySpan<double> x)
    {
        double most = 0;
        foreach (MigrationPlan migration in inflows)
            most += x[migration.Rate];
        if (most <= 1)
            return null;

        // The total is greatest at the end of some migration.
        foreach (MigrationPlan migration in inflows)
        {
            double time = TimesOf(migration, x).End, total = 0;
            foreach (MigrationPlan other in inflows)
                total += TimesOf(other, x) is var (start, end) && start > time && time >= end && x[other.Rate] > 0 ? x[other.Rate] : 0;
            if (total > 1 + Tolerance)
                return new Breach(migration.Place, $"the rates of migration into {quoted[migration.Dest]} must sum to at most 1");
        }

        return null;
    }

    private bool IsAsOld(int time, int other, ReadOnlySpan<double> x) => x[time] >= x[other] || firstAlike[time] == firstAlike[other];

    private static int[] FindAlike(DemesNumber[] numbers)
    {
        Dictionary<string, int> first = [];
        return [.. numbers.Select((number, position) => number.Quantity is { Constant: null, Span: var span }
            && span.Source.Text.Substring(span.Start, span.Length) is var text && !first.TryAdd(text, position) ? first[text] : position)];
    }

    private static double Sum(SharePlan[] shares, ReadOnlySpan<double> x)
    {
        double sum = 0;
        foreach (SharePlan share in shares)
            sum += x[share.Proportion];
        return sum;
    }

    private Breach At(int number, string message) => new(plan.Numbers[number].Place, message);
}
