namespace Catena.Modeling;

internal static class Dictionaries
{
    /// <summary>The key's value, which is made and added if it has none yet.</summary>
    public static TValue GetOrAdd<TKey, TValue>(this Dictionary<TKey, TValue> dictionary, TKey key, Func<TValue> make)
        where TKey : notnull =>
        dictionary.TryGetValue(key, out TValue? value) ? value : dictionary[key] = make();

    /// <summary>The key's list, which starts empty.</summary>
    public static List<TItem> ListOf<TKey, TItem>(this Dictionary<TKey, List<TItem>> dictionary, TKey key)
        where TKey : notnull =>
        dictionary.GetOrAdd(key, static () => []);
}
