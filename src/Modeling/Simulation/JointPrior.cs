using Catena.Modeling.Expressions;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using Catena.Numerics.Randomness;
using static System.FormattableString;

namespace Catena.Modeling.Simulation;

/// <summary>
/// A model's named values, each drawn from a distribution or computed from those above it, and the constraints on them. The prior is the
/// product of the distributions, cut down to where every constraint holds.
/// </summary>
internal sealed class JointPrior
{
    public const int MaxValues = 1000;

    /// <summary>How many draws in a row may break the constraints.</summary>
    public const int MaxTries = 100_000;

    private readonly List<string> names = [];
    private readonly List<(RandomQuantity? Random, Quantity? Computed)> entries = [];
    private readonly List<Quantity> constraints = [];

    /// <param name="sections">Each may have <c>parameters</c>, <c>derived</c> and <c>constraints</c>, and may use the earlier ones.</param>
    /// <exception cref="InputException">An entry cannot be used.</exception>
    public JointPrior(params YamlMap[] sections)
    {
        foreach (YamlMap section in sections)
        {
            foreach ((YamlScalar key, YamlValue value) in section["parameters"]?.AsMap().Entries ?? [])
                Add(key, value, mayBeRandom: true);
            foreach ((YamlScalar key, YamlValue value) in section["derived"]?.AsMap().Entries ?? [])
                Add(key, value, mayBeRandom: false);
        }

        foreach (YamlValue value in sections.SelectMany(section => section["constraints"]?.AsOneOrMore() ?? []))
        {
            constraints.Add(Quantity.SyntaxOf(value) is Syntax.Binary { Operator: >= Syntax.BinaryOperator.Less } test
                ? Quantity.Of(test, names)
                : throw value.Expected("a comparison such as t1 < t2"));
        }

        Free = [.. Enumerable.Range(0, names.Count).Where(index => entries[index].Random is not null)];
    }

    public static string NoDraw =>
        Invariant($"no values met the constraints, and gave each distribution valid arguments, in {MaxTries:N0} tries");

    public IReadOnlyList<string> Names => names;

    /// <summary>The positions of the values that are drawn.</summary>
    public int[] Free { get; }

    /// <summary>The position of a value, or -1.</summary>
    public int IndexOf(string name) => names.IndexOf(name);

    /// <summary>Whether a value is the same in every simulation.</summary>
    public bool IsConstant(int index) => entries[index].Computed?.Uses.All(IsConstant) == true;

    /// <summary>Null for a value that is computed.</summary>
    public RandomQuantity? DistributionOf(int index) => entries[index].Random;

    /// <summary>False when <see cref="MaxTries"/> were not enough.</summary>
    public bool Draw(ref Rng rng, Span<double> values)
    {
        for (int attempt = 0; attempt < MaxTries; attempt++)
        {
            for (int i = 0; i < entries.Count; i++)
                values[i] = entries[i].Random is { } random ? random.Draw(values, ref rng) : entries[i].Computed!.Evaluate(values);
            if (Allows(values))
                return true;
        }

        return false;
    }

    /// <summary>Fills in all values from those that are drawn, and returns their log density up to a constant.</summary>
    public double Complete(ReadOnlySpan<double> free, Span<double> values)
    {
        double density = 0;
        for (int i = 0, next = 0; i < entries.Count; i++)
        {
            values[i] = entries[i].Computed?.Evaluate(values) ?? free[next++];
            density += entries[i].Random?.LogDensity(values[i], values) ?? 0;
        }

        return Allows(values) ? density : double.NegativeInfinity;
    }

    private bool Allows(ReadOnlySpan<double> values)
    {
        bool isAllowed = true;
        foreach (double value in values[..entries.Count])
            isAllowed &= !double.IsNaN(value);
        foreach (Quantity constraint in constraints)
            isAllowed &= constraint.Evaluate(values) != 0;
        return isAllowed;
    }

    private void Add(YamlScalar key, YamlValue value, bool mayBeRandom)
    {
        if (Quantity.NameOf(Quantity.SyntaxOf(key)) != key.Text || key.Text.EndsWith("__", StringComparison.Ordinal))
            throw key.Expected("a name such as Ne, t_split or theta[2]");
        if (names.Contains(key.Text))
            throw key.Error($"{Printable.Quote(key.Text)} is already defined");
        if (names.Count == MaxValues)
            throw key.Error(Invariant($"a model can have at most {MaxValues:N0} parameters and derived quantities"));

        RandomQuantity? random = RandomQuantity.TryRead(value, names);
        if (random is not null && !mayBeRandom)
            throw value.Error("a distribution belongs under 'parameters'");
        if (random is null && mayBeRandom && value is YamlScalar { Number: null } && Quantity.SyntaxOf(value) is Syntax.Call call
            && !Quantity.IsFunction(call.Name))
        {
            throw value.Error($"there is no distribution {Printable.Quote(call.Name)}; there are {RandomQuantity.Choices}. For a whole "
                + "number, derive round(x) from one of them");
        }

        entries.Add((random, random is null ? Quantity.Read(value, names) : null));
        names.Add(key.Text);
    }
}
