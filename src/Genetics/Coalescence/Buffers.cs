using System.Runtime.CompilerServices;

namespace Catena.Genetics.Coalescence;

internal static class Buffers
{
    /// <summary>Makes an array at least this long, and keeps what it holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Reserve<T>(ref T[] array, int length)
    {
        if (array.Length < length)
            Array.Resize(ref array, Math.Max(length, 2 * array.Length));
    }
}
