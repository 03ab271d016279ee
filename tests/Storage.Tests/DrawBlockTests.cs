using Catena.Storage.Draws;
using CsCheck;

namespace Catena.Storage.Tests;

public sealed class DrawBlockTests
{
    private static readonly Gen<double> AnyValue = Gen.OneOf(
        Gen.Long.Select(BitConverter.Int64BitsToDouble),
        Gen.Int[-3, 3].Select(whole => (double)whole),
        Gen.Int[0, 4].Select(i => new[] { double.NaN, double.PositiveInfinity, double.NegativeInfinity, -0.0, double.Epsilon }[i]));

    [Fact]
    public void EveryBitSurvives()
    {
        Gen<(int, double[])> tables = Gen.Select(Gen.Int[1, 150], Gen.Int[1, 40])
            .SelectMany(size => AnyValue.Array[size.Item1 * size.Item2].Select(values => (size.Item1, values)));
        foreach ((int columns, double[] rows) in tables.Cases(200))
        {
            int draws = rows.Length / columns;
            double[] decoded = new double[rows.Length];
            foreach (DrawBlock block in DrawBlock.Encode(rows, columns, 0))
                block.Decode(decoded.AsSpan(block.Group * DrawBlock.GroupWidth * draws));
            Assert.Equal(
                rows.Select(BitConverter.DoubleToInt64Bits),
                rows.Select((_, i) => BitConverter.DoubleToInt64Bits(decoded[i % columns * draws + i / columns])));
        }
    }

    [Fact]
    public void RealNumbersShrinkALittleAndWholeNumbersALot()
    {
        Random random = new(1);
        int Size(Func<double> next) => DrawBlock.Encode([.. Enumerable.Range(0, 10_000).Select(_ => next())], 10, 0).Single().Bytes.Length;
        Assert.InRange(Size(() => 5 + random.NextDouble()), 1, 70_000);
        Assert.InRange(Size(() => random.Next(4)), 1, 10_000);
    }

    [Fact]
    public void AnyChangedOrMissingByteIsNoticed()
    {
        DrawBlock block = DrawBlock.Encode([.. Enumerable.Range(0, 60).Select(i => Math.Sqrt(i))], 2, 0).Single();
        for (int at = 0; at < block.Bytes.Length; at++)
        {
            byte[] changed = [.. block.Bytes];
            changed[at] ^= 0x10;
            Assert.Throws<StoreException>(() => (block with { Bytes = changed }).Decode(new double[60]));
            Assert.Throws<StoreException>(() => (block with { Bytes = block.Bytes[..at] }).Decode(new double[60]));
        }
    }
}
