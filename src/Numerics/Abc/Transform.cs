namespace Catena.Numerics.Abc;

internal enum TransformKind
{
    None,
    Log,
    Logit,
}

/// <summary>The scale that a parameter is adjusted on, which keeps it within bounds.</summary>
/// <param name="Kind">Log is log(x − Low), and logit is log((x − Low) / (High − x)).</param>
/// <param name="Low">For log and logit.</param>
/// <param name="High">For logit.</param>
internal sealed record Transform(TransformKind Kind, double Low, double High)
{
    private const double GreatestExponent = 700;

    public static Transform None { get; } = new(TransformKind.None, 0, 0);

    /// <summary>
    /// A value on a bound, which rounding makes, is taken for the most extreme one within it. Null if a value is beyond a bound, or none
    /// is within.
    /// </summary>
    public double[]? Apply(double[] values)
    {
        double[] scaled = Array.ConvertAll(values, value => Kind switch
        {
            TransformKind.Log => Math.Log(value - Low),
            TransformKind.Logit => Math.Log((value - Low) / (High - value)),
            _ => value,
        });
        if (Array.TrueForAll(scaled, double.IsFinite))
            return scaled;
        double[] within = Array.FindAll(scaled, double.IsFinite);
        if (within.Length == 0 || Array.Exists(scaled, double.IsNaN))
            return null;
        (double least, double most) = (within.Min(), within.Max());
        return Array.ConvertAll(scaled, value => Math.Clamp(value, least, most));
    }

    public double Undo(double value) => Kind switch
    {
        TransformKind.Log => Low + Math.Exp(Math.Min(value, GreatestExponent)),
        TransformKind.Logit => Math.Min(High, Low + (High - Low) / (1 + Math.Exp(-value))),
        _ => value,
    };
}
