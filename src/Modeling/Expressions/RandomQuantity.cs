using Catena.Modeling.Syntax;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Expressions;

/// <summary>A distribution in a job, such as <c>uniform(0, 2 * t)</c>, whose arguments may depend on named values.</summary>
internal sealed class RandomQuantity
{
    private readonly Family family;
    private readonly Quantity[] arguments;

    private RandomQuantity(Family family, Quantity[] arguments) => (this.family, this.arguments) = (family, arguments);

    /// <summary>The least and greatest value. An end that depends on other values is taken as unbounded.</summary>
    public (double Low, double High) Support
    {
        get
        {
            double At(int i) => i < arguments.Length ? arguments[i].Constant ?? double.NaN : 0;
            (double low, double high) = family.Support(new FamilyArguments(At(0), At(1), At(2)));
            return (double.MaxNumber(low, double.NegativeInfinity), double.MinNumber(high, double.PositiveInfinity));
        }
    }

    /// <summary>The families, for a message.</summary>
    public static string Choices => string.Join(", ", Family.All.Select(each => each.Name));

    /// <summary>Null unless the value names a family, and it may then be a <see cref="Quantity"/>.</summary>
    /// <exception cref="InputException">It is no expression, or its arguments are wrong.</exception>
    public static RandomQuantity? TryRead(YamlValue value, IReadOnlyList<string> names)
    {
        if (value is YamlScalar { Number: not null } || Quantity.SyntaxOf(value) is not Call call
            || Family.All.FirstOrDefault(each => each.Name == call.Name) is not { } family)
            return null;

        string form = $"{family.Name}({string.Join(", ", family.Arguments)})";
        if (call.Arguments.Length != family.Arguments.Length)
            throw new InputException(call.Span, $"expected {form}");
        RandomQuantity quantity = new(family, [.. call.Arguments.Select(argument => Quantity.Of(argument, names))]);
        return quantity.arguments.Any(argument => argument.Constant is null) || quantity.ArgumentsAt([]) is not null
            ? quantity
            : throw new InputException(call.Span, $"{form} needs finite numbers with {family.Requirement}");
    }

    /// <summary>NaN where the arguments make no distribution.</summary>
    public double Draw(ReadOnlySpan<double> values, ref Rng rng) => ArgumentsAt(values) is { } at ? family.Draw(ref rng, at) : double.NaN;

    /// <summary>Negative infinity there, and outside the support.</summary>
    public double LogDensity(double x, ReadOnlySpan<double> values) =>
        ArgumentsAt(values) is { } at && family.Support(at) is var (low, high) && x > low && x < high
            ? family.LogDensity(x, at)
            : double.NegativeInfinity;

    private FamilyArguments? ArgumentsAt(ReadOnlySpan<double> values)
    {
        Span<double> each = [0, 0, 0];
        for (int i = 0; i < arguments.Length; i++)
            each[i] = arguments[i].Evaluate(values);
        FamilyArguments at = new(each[0], each[1], each[2]);
        return double.IsFinite(at.A + at.B + at.C) && family.Allows(at) ? at : null;
    }
}
