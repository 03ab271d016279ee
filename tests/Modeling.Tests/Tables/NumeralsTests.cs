using System.Globalization;
using Catena.Modeling.Tables;
using CsCheck;

namespace Catena.Modeling.Tests.Tables;

public sealed class NumeralsTests
{
    [Fact]
    public void DigitsRoundAsTheRuntimeRoundsThem()
    {
        Gen<string> digits = Gen.String[Gen.Char['0', '9'], 0, 12];
        IEnumerable<string> texts = Gen.Select(Gen.String[Gen.Char["-+"], 0, 1], digits, digits, Gen.Int[-30, 30]).Cases(20_000)
            .Select(parts => FormattableString.Invariant($"{parts.Item1}0{parts.Item2}.{parts.Item3}e{parts.Item4}"))
            .Concat(["9007199254740993", "18446744073709551617", "1e23", "4.9e-324", "-0", "1e-99999999999", "2.2250738585072011e-308"])
            .Concat(Gen.Double.Cases(5000).Select(value => value.ToString("R", CultureInfo.InvariantCulture)));
        foreach (string text in texts)
        {
            double expected = double.Parse(text, CultureInfo.InvariantCulture);
            foreach (string spelling in new[] { text, text.Replace('.', ',').Replace('-', '\u2212') })
            {
                Assert.True(Numerals.TryParse(spelling, out double value), spelling);
                Assert.True(value.Equals(expected) && (1 / value).Equals(1 / expected), spelling);
            }
        }
    }

    [Fact]
    public void WhatTheRuntimeRefusesIsRefused()
    {
        foreach (string text in Gen.String[Gen.Char["019.eE+-"], 0, 6].Cases(20_000))
            Assert.Equal(double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _), Numerals.TryParse(text, out _));
    }
}
