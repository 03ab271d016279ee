using System.Numerics;

namespace Catena.Numerics.Randomness;

/// <summary>What a random stream is for. The numbers key stored runs and never change.</summary>
internal enum StreamPurpose
{
    Sampler = 1,
    StartingPoint = 2,
    GeneratedQuantities = 3,
    TransformedData = 4,
    Dealing = 5,
    Minibatch = 6,
    Merge = 7,
    RowCheck = 8,
    Tuning = 9,
    Simulation = 10,
    AbcProposal = 11,
    AbcAnalysis = 12,
    Tempering = 13,
    Calibration = 14,
}

/// <summary>
/// A random stream: xoshiro256++ (Blackman and Vigna, 2021). The four words are its whole state, so a copy continues identically.
/// </summary>
internal record struct Rng(ulong S0, ulong S1, ulong S2, ulong S3)
{
    /// <summary>
    /// The stream for one purpose of one chain, shard or particle. <paramref name="counter"/> splits it further, by draw for example.
    /// </summary>
    public static Rng ForStream(ulong seed, StreamPurpose purpose, long index, long counter = 0)
    {
        // Each round is a bijection of the four words, so different keys give different states.
        ulong a = seed, b = (ulong)purpose, c = (ulong)index, d = (ulong)counter;
        for (int round = 0; round < 3; round++)
        {
            a = Mix(a + d);
            b = Mix(b + a);
            c = Mix(c + b);
            d = Mix(d + c);
        }

        return new Rng(a, b, c, d);
    }

    public ulong NextUInt64()
    {
        ulong result = BitOperations.RotateLeft(S0 + S3, 23) + S0;
        ulong shifted = S1 << 17;
        S2 ^= S0;
        S3 ^= S1;
        S1 ^= S2;
        S0 ^= S3;
        S2 ^= shifted;
        S3 = BitOperations.RotateLeft(S3, 45);
        return result;
    }

    /// <summary>A whole number from zero up to, but not including, a positive count. The bias is below 2⁻³².</summary>
    public int NextBelow(int count) => (int)Math.BigMul(NextUInt64(), (ulong)count, out _);

    /// <summary>Uniform on the open interval (0, 1).</summary>
    public double NextUniform() => ((NextUInt64() >> 12) + 0.5) * (1.0 / (1UL << 52));

    /// <summary>
    /// Standard normal, by Marsaglia's polar method. The pair's second value is dropped so that the state stays four words.
    /// </summary>
    public double NextNormal()
    {
        while (true)
        {
            double u = 2 * NextUniform() - 1, v = 2 * NextUniform() - 1;
            double radius = u * u + v * v;
            if (radius < 1)
                return u * Math.Sqrt(-2 * Math.Log(radius) / radius);
        }
    }

    /// <summary>Exponential with rate 1.</summary>
    public double NextExponential() => -Math.Log(NextUniform());

    /// <summary>One step of SplitMix64.</summary>
    private static ulong Mix(ulong z)
    {
        z += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
