using CsCheck;

namespace Catena.Modeling.Tests;

/// <summary>Damaged copies of a valid text, the same on every run.</summary>
internal static class Mutations
{
    /// <summary>Each copy has up to three pieces dropped, repeated, or replaced by another piece of the text.</summary>
    public static IEnumerable<string> Of(string[] pieces, int count) =>
        Gen.Select(Gen.Int[0, pieces.Length - 1], Gen.Int[0, pieces.Length - 1], Gen.Int[0, 9]).Array[1, 3].Cases(count).Select(edits =>
        {
            string[] copy = [.. pieces];
            foreach ((int at, int other, int kind) in edits)
            {
                if (kind == 0)
                    Array.Clear(copy, at, copy.Length - at);
                else
                    copy[at] = kind switch { < 3 => "", < 5 => copy[at] + pieces[other], _ => pieces[other] };
            }

            return string.Concat(copy);
        });
}
