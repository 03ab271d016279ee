namespace Catena.Numerics.Abc;

/// <summary>
/// Chooses among rows without favouring any part of a table, which may be sorted by model or take the models in turn. A row's lot is the
/// fractional part of its number times the golden ratio, so the lots of any evenly spaced rows are evenly spread.
/// </summary>
internal static class Lots
{
    /// <summary>No two numbers have the same.</summary>
    public static uint Of(int number) => unchecked((uint)number * 2654435769u);

    public static bool IsAmong(int number, double share) => Of(number) < share * (1L << 32);
}
