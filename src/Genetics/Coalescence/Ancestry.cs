using System.Runtime.CompilerServices;
using Catena.Genetics.Demes;
using Catena.Numerics.Randomness;

namespace Catena.Genetics.Coalescence;

/// <summary>
/// Follows a sample's lineages back through a timeline: the structured coalescent with recombination (Hudson, 1983 and 1990). Events of
/// constant rate share one waiting time. A deme whose size varies keeps its own next coalescence, which holds until its lineages change.
/// </summary>
internal sealed class Ancestry(Timeline timeline, CancellationToken cancellation)
{
    public const string NeverMeet = "some lineages can never meet: their demes have no common ancestor, and no migration joins them";

    private const int StepsBetweenChecks = 1 << 16;

    private Population[] populations = [];
    private int[] demeOf = [];
    private int[] reached = [], pending = [], reachedBy = [];
    private int demes, alive;
    private double time;

    /// <summary>The time of the last change, whose migration rates hold now.</summary>
    private double changed;

    /// <summary>Runs a locus to its common ancestors. Returns null, or why it could not.</summary>
    public string? Trace(Genealogy genealogy, ref Rng rng)
    {
        cancellation.ThrowIfCancellationRequested();
        Reset();
        ReadOnlySpan<Change> changes = timeline.Changes;
        Span<Population> all = populations.AsSpan(0, demes);
        int next = 0;
        double horizon = changes[0].Time;
        long checkAt = genealogy.Steps + StepsBetweenChecks;
        while (true)
        {
            double total = genealogy.RecombinationRate, due = horizon;
            int dueDeme = -1;
            for (int deme = 0; deme < all.Length; deme++)
            {
                total += all[deme].Rate;
                if (all[deme].Due < due)
                    (due, dueDeme) = (all[deme].Due, deme);
            }

            double when = total > 0 && due > time ? time + Exponentials.Next(ref rng) / total : due;
            if (when < due)
            {
                time = when;
                Happen(rng.NextUniform() * total, all, genealogy, ref rng);
            }
            else if (dueDeme >= 0)
            {
                time = due;
                Coalesce(dueDeme, genealogy, ref rng);
            }
            else if (next < changes.Length)
            {
                time = changed = horizon;
                for (; next < changes.Length && changes[next].Time == time; next++, genealogy.Steps++)
                    Apply(changes[next], genealogy, ref rng);
                horizon = next < changes.Length ? changes[next].Time : double.PositiveInfinity;
            }
            else
            {
                return NeverMeet;
            }

            if (alive == 0 || genealogy.Fault is not null)
                return genealogy.Fault;
            if (++genealogy.Steps >= checkAt)
            {
                cancellation.ThrowIfCancellationRequested();
                if (next == changes.Length && !CanMeet())
                    return NeverMeet;
                if (genealogy.Steps > Limits.Steps)
                    return Limits.TooManySteps;
                checkAt = genealogy.Steps + Math.Max(StepsBetweenChecks, demes * timeline.Demography.Migrations.Length / 16);
            }
        }
    }

    private void Reset()
    {
        (demes, alive, time) = (timeline.Demography.Demes.Length, timeline.Chromosomes, 0);
        Buffers.Reserve(ref populations, demes);
        foreach (ref Population population in populations.AsSpan(0, demes))
        {
            population.Lineages ??= [];
            (population.Count, population.Rate, population.PairRate, population.Leaving) = (0, 0, 0, 0);
            (population.Curve, population.Due) = (-1, double.PositiveInfinity);
        }
    }

    /// <summary>
    /// The event at this point along the total rate. Rounding can leave the point past them all, and then nothing happens.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Happen(double point, Span<Population> all, Genealogy genealogy, ref Rng rng)
    {
        if ((point -= genealogy.RecombinationRate) < 0)
        {
            (int left, int right) = genealogy.Recombine(ref rng);
            int home = demeOf[left];
            Put(right, home);
            alive++;
            Refresh(ref all[home], ref rng);
            return;
        }

        for (int deme = 0; deme < all.Length; deme++)
        {
            ref Population population = ref all[deme];
            if (point < population.Rate)
            {
                if (point < population.Count * population.Leaving)
                    Migrate(deme, ref rng);
                else
                    Coalesce(deme, genealogy, ref rng);
                return;
            }

            point -= population.Rate;
        }
    }

    private void Coalesce(int deme, Genealogy genealogy, ref Rng rng)
    {
        ref Population population = ref populations[deme];
        int first = population.Take(rng.NextBelow(population.Count)), second = population.Take(rng.NextBelow(population.Count));
        int parent = genealogy.Join(first, second, time, ref rng);
        alive -= parent == Genealogy.None ? 2 : 1;
        if (parent != Genealogy.None)
            Put(parent, deme);
        Refresh(ref population, ref rng);
    }

    private void Migrate(int deme, ref Rng rng)
    {
        ref Population population = ref populations[deme];
        double point = rng.NextUniform() * population.Leaving;
        foreach (ref readonly Migration migration in timeline.Inflows(deme))
        {
            if ((point -= Timeline.RateAt(migration, changed)) < 0)
            {
                Put(population.Take(rng.NextBelow(population.Count)), migration.Source);
                Refresh(ref population, ref rng);
                Refresh(ref populations[migration.Source], ref rng);
                return;
            }
        }
    }

    private void Apply(in Change change, Genealogy genealogy, ref Rng rng)
    {
        ref Population population = ref populations[change.Deme];
        switch (change.Kind)
        {
            case ChangeKind.Pulse:
                Scatter(ref population, timeline.Demography.Pulses[(int)change.Value].Sources, isWhole: false, ref rng);
                break;
            case ChangeKind.Founding:
                Scatter(ref population, timeline.Demography.Demes[change.Deme].Ancestors, isWhole: true, ref rng);
                break;
            case ChangeKind.Epoch:
                ref readonly SizeCurve curve = ref timeline.Curve(change.Order);
                (population.PairRate, population.Curve) = (curve.PairRate, curve.Varies ? change.Order : -1);
                population.Due = double.PositiveInfinity;
                break;
            case ChangeKind.Migration:
                population.Leaving = change.Value;
                break;
            default:
                for (int i = 0, count = (int)change.Value; i < count; i++)
                    Put(genealogy.Sample(change.Order + i, time), change.Deme);
                break;
        }

        Refresh(ref population, ref rng);
    }

    /// <summary>Sends each lineage to a deme with its share's probability. If all must go, the last share takes up any rounding.</summary>
    private void Scatter(ref Population population, Share[] shares, bool isWhole, ref Rng rng)
    {
        for (int i = population.Count - 1; i >= 0; i--)
        {
            int share = 0, undecided = isWhole ? shares.Length - 1 : shares.Length;
            double point = undecided > 0 ? rng.NextUniform() : 0;
            while (share < undecided && (point -= shares[share].Proportion) >= 0)
                share++;
            if (share < shares.Length)
                Put(population.Take(i), shares[share].Deme);
        }

        foreach (Share share in shares)
            Refresh(ref populations[share.Deme], ref rng);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(int lineage, int deme)
    {
        ref Population population = ref populations[deme];
        Buffers.Reserve(ref population.Lineages, population.Count + 1);
        Buffers.Reserve(ref demeOf, lineage + 1);
        population.Lineages[population.Count++] = lineage;
        demeOf[lineage] = deme;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Refresh(ref Population population, ref Rng rng)
    {
        double count = population.Count, pairs = 0.5 * count * (count - 1);
        population.Rate = count * population.Leaving + pairs * population.PairRate;
        if (population.Curve >= 0)
            population.Due = pairs > 0 ? NextCoalescence(population.Curve, pairs, ref rng) : double.PositiveInfinity;
    }

    private double NextCoalescence(int curve, double pairs, ref Rng rng) =>
        time + timeline.Curve(curve).Wait(time, Exponentials.Next(ref rng) / pairs);

    /// <summary>Whether migration, at the rates that hold now, can bring all lineages to one deme.</summary>
    private bool CanMeet()
    {
        Buffers.Reserve(ref reached, demes);
        Buffers.Reserve(ref reachedBy, demes);
        Buffers.Reserve(ref pending, demes);
        Array.Clear(reached, 0, demes);
        Array.Fill(reachedBy, -1, 0, demes);
        int occupied = 0;
        for (int start = 0; start < demes; start++)
        {
            if (populations[start].Count == 0)
                continue;
            occupied++;
            (pending[0], reachedBy[start]) = (start, start);
            for (int top = 1; top > 0;)
            {
                int deme = pending[--top];
                reached[deme]++;
                foreach (ref readonly Migration migration in timeline.Inflows(deme))
                {
                    if (Timeline.RateAt(migration, changed) > 0 && reachedBy[migration.Source] != start)
                        (pending[top++], reachedBy[migration.Source]) = (migration.Source, start);
                }
            }
        }

        return reached.AsSpan(0, demes).Contains(occupied);
    }

    private struct Population
    {
        public int[] Lineages;
        public int Count;

        /// <summary>Its curve in the timeline while the size varies, and otherwise -1.</summary>
        public int Curve;

        /// <summary>The rates of coalescence for each pair while the size is constant, and of migration for each lineage.</summary>
        public double PairRate, Leaving;

        /// <summary>Of those two kinds of event, over all its lineages.</summary>
        public double Rate;

        /// <summary>When it next has a coalescence while the size varies, and otherwise infinity.</summary>
        public double Due;

        public int Take(int index)
        {
            int lineage = Lineages[index];
            Lineages[index] = Lineages[--Count];
            return lineage;
        }
    }
}
