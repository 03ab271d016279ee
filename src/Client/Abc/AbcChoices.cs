using System.Globalization;
using Catena.Client.Running;
using Catena.Grains.Abc;
using Catena.Modeling.Text;
using Catena.Numerics.Abc;
using static System.FormattableString;

namespace Catena.Client.Abc;

/// <summary>Checks the options that choose an analysis, and lays them over a table's settings.</summary>
internal static class AbcChoices
{
    public static string[] Algorithms { get; } = ["rejection", "forest", "smc", "mcmc"];

    public static string[] Adjustments { get; } = ["none", "linear", "ridge"];

    /// <exception cref="InputException">An option is out of range, or does not suit the table.</exception>
    public static AbcSettings Apply(AbcOptions options, AbcSettings settings)
    {
        if (options is { Tolerance: not null, Distance: not null })
            throw new InputException("give either a tolerance, which is a share of the simulations, or a distance");
        if (options.Tolerance is { } share and not (> 0 and <= 1))
            throw new InputException(Invariant($"the tolerance is the share of simulations to accept, above 0 and at most 1, not {share}"));
        if (options.Distance is { } distance && !(distance >= 0 && double.IsFinite(distance)))
            throw new InputException(Invariant($"the distance must be zero or more, not {distance}"));
        OptionChecks.RequireRange("the number of cross-validations", options.CrossValidations ?? 0, 0, 100_000);

        string[] names = [.. settings.Models.Select(model => model.Name)];
        return options.Transforms.Aggregate(settings, Transformed) with
        {
            Method = Choose<AbcMethod>("algorithm", options.Algorithm, Algorithms) ?? settings.Method,
            Share = options.Tolerance ?? settings.Share,
            Distance = options.Tolerance is null ? options.Distance ?? settings.Distance : null,
            Adjust = Choose<Adjustment>("adjustment", options.Adjust, Adjustments) ?? settings.Adjust,
            Heteroscedastic = options.Heteroscedastic ?? settings.Heteroscedastic,
            CrossValidations = options.CrossValidations ?? settings.CrossValidations,
            Model = options.Model is not { } model ? settings.Model
                : Array.IndexOf(names, model) is >= 0 and var index ? index
                : throw new InputException($"there is no model {Printable.Quote(model)}; there are {Printable.List(names, 12)}"),
        };
    }

    private static T? Choose<T>(string what, string? word, string[] words)
        where T : struct, Enum => word is null ? null
        : words.Contains(word) ? Enum.Parse<T>(word, ignoreCase: true)
        : throw new InputException($"ABC has no {what} {Printable.Quote(word)}; choose {string.Join(", ", words[..^1])} or {words[^1]}");

    private static AbcSettings Transformed(AbcSettings settings, string text)
    {
        string[] parts = text.Split('=', 2, StringSplitOptions.TrimEntries);
        int column = parts.Length == 1 ? -1 : settings.Parameters.ToList().IndexOf(parts[0]);
        if (parts.Length > 1 && column < 0)
            throw new InputException(
                $"there is no parameter {Printable.Quote(parts[0])} to transform{Spelling.Suggestion(parts[0], settings.Parameters)}");

        static double? Number(string word) =>
            double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
                ? value
                : null;
        Transform? Changed(Transform? before, int at) => before is null || (column >= 0 && at != column) ? before
            : parts[^1].Split(['(', ',', ')'], StringSplitOptions.TrimEntries) switch
            {
                ["none"] => Transform.None,
                ["log"] => new Transform(TransformKind.Log, 0, 0),
                ["logit"] when before.Kind == TransformKind.Logit => before,
                ["logit", var low, var high, ""] when Number(low) < Number(high) =>
                    new(TransformKind.Logit, Number(low)!.Value, Number(high)!.Value),
                _ => throw new InputException(
                    $"the transform of {Printable.Quote(settings.Parameters[at])} must be none, log or logit(LOW, HIGH), "
                    + $"not {Printable.Quote(parts[^1])}"),
            };
        return settings with
        {
            Models = [.. settings.Models.Select(model => model with { Transforms = [.. model.Transforms.Select(Changed)] })],
        };
    }
}
