using Catena.Numerics.Randomness;

namespace Catena.Numerics.Tests;

public sealed class LanesTests
{
    [Fact]
    public void SumsEqualAScalarTwinToTheBitAtEveryLength()
    {
        Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, 0);
        for (int length = 0; length <= 70; length++)
        {
            double[] a = new double[length], b = new double[length];
            for (int i = 0; i < length; i++)
                (a[i], b[i]) = (rng.NextNormal() * Math.Exp(3 * rng.NextNormal()), rng.NextNormal());
            Assert.Equal(InLaneOrder(a), Lanes.Sum(a));
            Assert.Equal(InLaneOrder([.. a.Zip(b, (x, y) => x * y)]), Lanes.Dot(a, b));
        }
    }

    private static double InLaneOrder(double[] terms)
    {
        double[] lane = new double[8];
        int whole = terms.Length / 8 * 8;
        for (int i = 0; i < whole; i++)
            lane[i % 8] += terms[i];
        return terms[whole..].Aggregate(
            ((lane[0] + lane[4]) + (lane[2] + lane[6])) + ((lane[1] + lane[5]) + (lane[3] + lane[7])), (x, y) => x + y);
    }
}
