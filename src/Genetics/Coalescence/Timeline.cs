using Catena.Genetics.Demes;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Genetics.Coalescence;

/// <summary>
/// In the order in which they apply at one time, going back. A deme is founded before a pulse enters it, and a pulse does not reach those
/// who are sampled at its very time.
/// </summary>
internal enum ChangeKind
{
    Pulse,
    Founding,
    Epoch,
    Migration,
    Sample,
}

/// <param name="Time">In generations.</param>
/// <param name="Kind">What changes.</param>
/// <param name="Order">Among changes of this kind and time. It is the epoch's curve, or the sample's first chromosome.</param>
/// <param name="Deme">Whose lineages it affects.</param>
/// <param name="Value">The number of chromosomes sampled, the rate at which a lineage now leaves, or the position of the pulse.</param>
internal readonly record struct Change(double Time, ChangeKind Kind, int Order, int Deme, double Value = 0) : IComparable<Change>
{
    public int CompareTo(Change other) =>
        Time != other.Time ? Time.CompareTo(other.Time) : Kind != other.Kind ? Kind - other.Kind : Order - other.Order;
}

/// <summary>A demography and its samples as the changes that lineages meet on their way back. All loci of a simulation share it.</summary>
internal sealed class Timeline
{
    private static readonly string BadCount = Invariant($"the sample must have from 1 to {Limits.Chromosomes:N0} chromosomes");

    private Change[] changes = [];
    private SizeCurve[] curves = [];
    private int count;

    /// <summary>The migrations in order of destination, with each deme's run starting at its entry of <see cref="firstInflow"/>.</summary>
    private Migration[] inflows = [];

    private int[] firstInflow = [];

    public Demography Demography { get; private set; } = new(1, [], [], []);

    /// <summary>Zero unless the last <see cref="Build"/> succeeded.</summary>
    public int Chromosomes { get; private set; }

    public ReadOnlySpan<Change> Changes => changes.AsSpan(0, count);

    public ref readonly SizeCurve Curve(int index) => ref curves[index];

    /// <summary>The migrations into a deme, which take its lineages back to their sources.</summary>
    public ReadOnlySpan<Migration> Inflows(int deme) => inflows.AsSpan(firstInflow[deme]..firstInflow[deme + 1]);

    public static double RateAt(in Migration migration, double time) =>
        migration.StartTime > time && time >= migration.EndTime ? migration.Rate : 0;

    public string? Build(Demography demography, ReadOnlySpan<SampleSet> samples, double ploidy)
    {
        (Demography, Chromosomes, count) = (demography, 0, 0);
        if (!(ploidy > 0 && double.IsFinite(ploidy)))
            return "the ploidy must be positive and finite";
        int chromosomes = 0;
        foreach (SampleSet set in samples)
        {
            Deme deme = demography.Demes[set.Deme];
            if (set.Chromosomes < 0 || set.Chromosomes > Limits.Chromosomes - chromosomes)
                return BadCount;
            if (set.Chromosomes == 0)
                continue;
            if (!(deme.StartTime > set.Time && set.Time >= deme.EndTime))
                return $"{Printable.Quote(deme.Name)} does not exist at the time when it is sampled";
            Add(new Change(set.Time, ChangeKind.Sample, chromosomes, set.Deme, set.Chromosomes));
            chromosomes += set.Chromosomes;
        }

        AddDemes(ploidy);
        AddMigrations();
        for (int i = 0; i < demography.Pulses.Length; i++)
            Add(new Change(demography.Pulses[i].Time, ChangeKind.Pulse, -i, demography.Pulses[i].Dest, i));
        changes.AsSpan(0, count).Sort();
        Chromosomes = chromosomes;
        return chromosomes > 0 ? null : BadCount;
    }

    private void AddDemes(double ploidy)
    {
        // Descendants go first, and recent epochs, in case the conversion to generations has rounded two times together.
        int curve = 0;
        for (int deme = Demography.Demes.Length - 1; deme >= 0; deme--)
        {
            Epoch[] epochs = Demography.Demes[deme].Epochs;
            Add(new Change(epochs[0].StartTime, ChangeKind.Founding, -deme, deme));
            Buffers.Reserve(ref curves, curve + epochs.Length);
            for (int i = epochs.Length - 1; i >= 0; i--, curve++)
            {
                curves[curve] = new SizeCurve(epochs[i], ploidy);
                Add(new Change(epochs[i].EndTime, ChangeKind.Epoch, curve, deme));
            }
        }
    }

    private void AddMigrations()
    {
        int demes = Demography.Demes.Length;
        Buffers.Reserve(ref inflows, Demography.Migrations.Length);
        Buffers.Reserve(ref firstInflow, demes + 2);
        Array.Clear(firstInflow, 0, demes + 2);
        foreach (Migration migration in Demography.Migrations)
            firstInflow[migration.Dest + 2]++;
        for (int deme = 2; deme <= demes; deme++)
            firstInflow[deme] += firstInflow[deme - 1];
        foreach (Migration migration in Demography.Migrations)
            inflows[firstInflow[migration.Dest + 1]++] = migration;

        for (int deme = 0; deme < demes; deme++)
        {
            Migration previous = new(0, 0, -1, -1, 0);
            foreach (Migration migration in Inflows(deme))
            {
                if (migration.EndTime != previous.EndTime)
                    AddRate(deme, migration.EndTime);
                if (migration.StartTime != previous.StartTime)
                    AddRate(deme, migration.StartTime);
                previous = migration;
            }
        }
    }

    private void AddRate(int deme, double time)
    {
        double rate = 0;
        foreach (ref readonly Migration migration in Inflows(deme))
            rate += RateAt(migration, time);
        Add(new Change(time, ChangeKind.Migration, count, deme, rate));
    }

    private void Add(Change change)
    {
        if (double.IsInfinity(change.Time))
            return;
        Buffers.Reserve(ref changes, count + 1);
        changes[count++] = change;
    }
}
