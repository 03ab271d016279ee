using Catena.Grains.Jobs;
using Catena.Grains.Rows;
using Catena.Grains.Scheduling;
using Catena.Grains.Sharding;
using Catena.Grains.Work;
using Catena.Modeling.Data;
using Catena.Numerics.Subsampling;
using Catena.Storage.Cluster;
using Catena.Storage.Runs;
using CsCheck;

namespace Catena.Client.Tests.Sharding;

public sealed class PartsTests
{
    private static readonly RowLayout Layout = new("N", [new RowVariable("x", [])]);

    [Fact]
    public void RowsKeepEveryBitInTheStore()
    {
        Gen<double> value = Gen.OneOf(
            Gen.Select(Gen.OneOf(Gen.Int[-33_000, 33_000], Gen.Int), Gen.Int[0, 10], (n, decimals) => n / Math.Pow(10, decimals)),
                Gen.Double,
            Gen.Int[0, 5].Select(i => new[] { -0.0, double.NaN, double.PositiveInfinity, -2147483648.0, -32768, 327.67 }[i]));
        foreach (double[] values in value.Array[1, 3].Cases(5000))
        {
            RowBlock block = BlockOf(values), back = new(1, 3);
            RowCodec.Decode(RowCodec.Encode(block, [.. Enumerable.Range(0, values.Length)]), 0, values.Length, back);
            Assert.Equal(values.Select(BitConverter.DoubleToInt64Bits), back.Column(0).ToArray().Select(BitConverter.DoubleToInt64Bits));
        }
    }

    [Fact]
    public void ShortDecimalsTakeTwoBytes() => Assert.Equal(6 + 3 * 2, RowCodec.Encode(BlockOf([1.234, -0.0, -27.1]), [0, 1, 2]).Length);

    [Fact]
    public void EveryRowIsDealtOnceAndTheShardsHaveTheCountsThatTheJobSays()
    {
        foreach ((int shards, int[] blocks) in Gen.Select(Gen.Int[1, 9], Gen.Int[1, 40].Array[1, 4]).Cases(100))
        {
            List<double>[] hands = Deal(shards, blocks, seed: 1);
            JobRows rows = new("", Layout, blocks.Sum(), shards);
            Assert.Equal(Enumerable.Range(0, shards).Select(rows.CountOf), hands.Select(hand => hand.Count));
            Assert.Equal(Enumerable.Range(0, blocks.Sum()).Select(row => (double)row), hands.SelectMany(hand => hand).Order());
        }
    }

    [Fact]
    public void TheDealFollowsTheSeedAndBreaksUpOrderAndPeriod()
    {
        List<double> hand = Deal(2, [4000], seed: 1)[0];

        // Half of 4,000 without replacement: the mean has a standard error of 18.3, and the count of even rows one of 15.8.
        Assert.InRange((hand.Average() - 1999.5) / 18.3, -4, 4);
        Assert.InRange((hand.Count(row => row % 2 == 0) - 1000) / 15.8, -4, 4);
        Assert.Equal(hand, Deal(2, [4000], seed: 1)[0]);
        Assert.NotEqual(hand, Deal(2, [4000], seed: 2)[0]);
    }

    [Fact]
    public void ShardsSettleInProportionToThreadsAndOnlyALostSilosMove()
    {
        foreach ((int count, int[] threads) in Gen.Select(Gen.Int[1, 30], Gen.Int[1, 8].Array[2, 5]).Cases(200))
        {
            Node[] silos = [.. threads.Select((each, i) => new Node($"silo {i}", each, ""))];
            string[] homes = [.. Enumerable.Repeat("silo 0", count)];
            ShardPlaces places = new(homes, "silo 1");
            Assert.InRange(Settle(places, silos), 0, count);
            double Crowding(Node silo, int more) => (homes.Count(home => home == silo.Id) + more) / (double)silo.Threads;
            Assert.All(silos.Where(silo => homes.Count(home => home == silo.Id) > 1), silo =>
                Assert.True(Crowding(silo, 0) <= silos.Min(other => Crowding(other, 1))));

            int lost = homes.Count(home => home == "silo 0");
            Assert.Equal(lost, Settle(places, silos[1..]));
        }
    }

    [Fact]
    public void AJournalGivesASuccessorTheAnswersThatWereCommittedAndNoOthers()
    {
        Memory rounds = new();
        Counted density = new();
        double[] densities = new double[3], gradients = new double[3];
        new Journal(density, rounds, 0).Evaluate([1, 2, 3], densities, gradients);

        Journal successor = new(density, rounds, 0);
        successor.Evaluate([1, 2, 5], densities, gradients);
        Assert.Equal([-1, -4, -25], densities);
        Assert.Equal([-2, -4, -10], gradients);
        Assert.Equal(4, density.Points);

        new Journal(density, rounds, 0).Evaluate([1, 2, 5], densities, []);
        Assert.Equal(7, density.Points);
    }

    private static int Settle(ShardPlaces places, Node[] silos)
    {
        int moves = 0;
        for (; moves < 1000 && places.NextMove(silos) is (int shard, string silo); moves++)
            places.Move(shard, silo);
        return moves;
    }

    private static RowBlock BlockOf(double[] values)
    {
        RowBlock block = new(1, values.Length) { Count = values.Length };
        values.CopyTo(block.Column(0));
        return block;
    }

    private static List<double>[] Deal(int shards, int[] blocks, ulong seed)
    {
        RowDealer dealer = new(shards, seed);
        List<double>[] hands = [.. Enumerable.Range(0, shards).Select(_ => new List<double>())];
        foreach (int count in blocks)
        {
            foreach ((int shard, byte[] bytes) in dealer.Deal(
                BlockOf([.. Enumerable.Range((int)dealer.Rows, count).Select(row => (double)row)])).Index())
            {
                RowBlock hand = new(1, count);
                RowCodec.Decode(bytes, 0, RowCodec.CountOf(bytes), hand);
                hands[shard].AddRange(hand.Column(0));
            }
        }

        return hands;
    }

    private sealed class Counted : IDataDensity
    {
        public int Points { get; private set; }

        public int Dimension => 1;

        public long Rows => 0;

        public void Evaluate(ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients)
        {
            for (int i = 0; i < positions.Length; i++, Points++)
            {
                logDensities[i] = -positions[i] * positions[i];
                if (!gradients.IsEmpty)
                    gradients[i] = -2 * positions[i];
            }
        }

        public void Estimate(
            int batch, ReadOnlySpan<long> keys, ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients) =>
            Evaluate(positions, logDensities, gradients);
    }

    /// <summary>One checkpoint, committed at every chance.</summary>
    private sealed class Memory : IRounds
    {
        private Checkpoint stored = new(Guid.Empty, 0, 0, new ChainProgress(0, 0, 0, 0, null, []), []);

        public TimeSpan SegmentDuration => TimeSpan.Zero;

        public Storage.IRunStore Store => null;

        public Checkpoint Read(int chain) => stored;

        public Checkpoint[] Commit(IReadOnlyList<(Checkpoint From, Segment To)> segments) =>
            [stored = stored with { State = segments[0].To.State }];

        public IReadOnlyList<ShardReply> Ask(ShardQuery query) => throw new NotSupportedException();

        public IReadOnlyList<byte[]> Scatter(IReadOnlyList<byte[]> tasks, Action meanwhile) => throw new NotSupportedException();

        public void Advance(int first, int count, Func<int, int> draws) => throw new NotSupportedException();

        public void ForEach(int count, Action<int> body) => throw new NotSupportedException();

        public double[] ReadDraws(int chain, int columns, int draws) => throw new NotSupportedException();
    }
}
