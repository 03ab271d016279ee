using Catena.Modeling.Text;
using Catena.Modeling.Yaml;

namespace Catena.Genetics.Demes;

/// <summary>
/// A history in the Demes format, version 1.0 (Gower and others, 2022), in which any number may be an expression of named values. Threads
/// can share it.
/// </summary>
internal sealed class DemesModel
{
    private const int MostOnStack = 256;

    private readonly DemesPlan plan;
    private readonly DemesRules rules;

    /// <summary>The plan's numbers, with NaN for those in <see cref="unknown"/>.</summary>
    private readonly double[] constants;

    private readonly int[] unknown;

    private DemesModel(DemesPlan plan)
    {
        (this.plan, rules) = (plan, new DemesRules(plan));
        constants = [.. plan.Numbers.Select(number => number.Quantity.Constant ?? double.NaN)];
        unknown = [.. Enumerable.Range(0, constants.Length).Where(number => double.IsNaN(constants[number]))];
        DemeNames = [.. plan.Demes.Select(deme => deme.Name)];
    }

    public IReadOnlyList<string> DemeNames { get; }

    /// <param name="yaml">A whole Demes document.</param>
    /// <param name="names">Of the values that it will be resolved with, in order.</param>
    /// <exception cref="InputException">Its structure, or the numbers that need no values, break the specification.</exception>
    public static DemesModel Read(YamlValue yaml, IReadOnlyList<string> names)
    {
        DemesModel model = new(DemesReader.Read(yaml, names));
        return model.rules.Check(model.constants) is { } breach ? throw new InputException(breach.Place.Span, breach.Message) : model;
    }

    /// <exception cref="InputException">The model uses a part of the format that the coalescent does not have.</exception>
    public void RequireSimulable()
    {
        foreach (DemePlan deme in plan.Demes)
        {
            foreach (EpochPlan epoch in deme.Epochs)
            {
                RequireZero(epoch.SelfingRate, "selfing", deme);
                RequireZero(epoch.CloningRate, "cloning", deme);
            }
        }

        void RequireZero(int rate, string what, DemePlan deme)
        {
            if (constants[rate] != 0)
            {
                throw new InputException(
                    plan.Numbers[rate].Place.Span,
                    $"the simulator cannot model {what}, so the '{what}_rate' of {Printable.Quote(deme.Name)} must be 0");
            }
        }
    }

    /// <summary>The history at these values; or null, with the place and the rule that they break.</summary>
    public Demography? Resolve(ReadOnlySpan<double> values, out string? fault)
    {
        Span<double> x = constants.Length <= MostOnStack ? stackalloc double[constants.Length] : new double[constants.Length];
        constants.CopyTo(x);
        Breach? breach = Evaluate(values, x) ?? rules.Check(x);
        fault = breach is null ? null : $"{breach.Place}: {breach.Message}";
        return breach is null ? Build(x) : null;
    }

    private Breach? Evaluate(ReadOnlySpan<double> values, Span<double> x)
    {
        foreach (int position in unknown)
        {
            DemesNumber number = plan.Numbers[position];
            if (!number.Domain.Holds(x[position] = number.Quantity.Evaluate(values)))
                return new Breach(number.Place, number.Domain.Rule);
        }

        return null;
    }

    private Demography Build(ReadOnlySpan<double> x)
    {
        double generation = x[plan.GenerationTime];
        var demes = new Deme[plan.Demes.Length];
        for (int i = 0; i < demes.Length; i++)
            demes[i] = new Deme(plan.Demes[i].Name, Shares(plan.Demes[i].Ancestors, x), Epochs(plan.Demes[i].Epochs, x, generation));

        var migrations = new Migration[plan.Migrations.Length];
        for (int i = 0; i < migrations.Length; i++)
        {
            MigrationPlan migration = plan.Migrations[i];
            (double start, double end) = rules.TimesOf(migration, x);
            migrations[i] = new Migration(migration.Source, migration.Dest, start / generation, end / generation, x[migration.Rate]);
        }

        // An insertion sort, since pulses at the same time keep the file's order.
        var pulses = new Pulse[plan.Pulses.Length];
        for (int i = 0; i < pulses.Length; i++)
        {
            Pulse pulse = new(Shares(plan.Pulses[i].Sources, x), plan.Pulses[i].Dest, x[plan.Pulses[i].Time] / generation);
            int at = i;
            for (; at > 0 && pulses[at - 1].Time < pulse.Time; at--)
                pulses[at] = pulses[at - 1];
            pulses[at] = pulse;
        }

        return new Demography(generation, demes, migrations, pulses);
    }

    private static Epoch[] Epochs(EpochPlan[] plans, ReadOnlySpan<double> x, double generation)
    {
        var epochs = new Epoch[plans.Length];
        for (int i = 0; i < epochs.Length; i++)
        {
            EpochPlan epoch = plans[i];
            double startSize = x[epoch.StartSize], endSize = x[epoch.EndSize];
            epochs[i] = new Epoch(
                x[epoch.StartTime] / generation, x[epoch.EndTime] / generation, startSize, endSize,
                epoch.SizeFunction ?? (startSize == endSize ? SizeFunction.Constant : SizeFunction.Exponential),
                x[epoch.SelfingRate], x[epoch.CloningRate]);
        }

        return epochs;
    }

    private static Share[] Shares(SharePlan[] plans, ReadOnlySpan<double> x)
    {
        Share[] shares = plans.Length == 0 ? [] : new Share[plans.Length];
        for (int i = 0; i < shares.Length; i++)
            shares[i] = new Share(plans[i].Deme, x[plans[i].Proportion]);
        return shares;
    }
}
