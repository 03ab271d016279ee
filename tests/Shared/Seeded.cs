using CsCheck;

namespace Catena.Testing;

internal static class Seeded
{
    /// <summary>The same cases on every run. The seed of CsCheck's own <c>Sample</c> fixes only the first.</summary>
    public static T[] Cases<T>(this Gen<T> generator, int count)
    {
        var random = new PCG(1, 1);
        return [.. Enumerable.Range(0, count).Select(index => generator.Generate(random, null, out _))];
    }
}
