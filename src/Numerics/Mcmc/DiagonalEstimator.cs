using System.Runtime.CompilerServices;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// Estimates a diagonal inverse mass as √(Var x / Var g) from draws x and their gradients g (arXiv 2603.18845). For independent normal
/// coordinates this is exact after two draws, wherever they lie.
/// </summary>
internal sealed class DiagonalEstimator(int dimension)
{
    private const double MinInverseMass = 1e-30;
    private const double MaxInverseMass = 1e30;

    private readonly Moments positions = new(dimension);
    private readonly Moments gradients = new(dimension);

    public int Count { get; private set; }

    /// <summary>The guess before any draw: an inverse mass of 1/|g|, or 1 where the gradient is zero.</summary>
    public static void Guess(Point start, Metric metric)
    {
        Span<double> gradient = start.Gradient.Values, scale = metric.Scale.Values;
        for (int i = 0; i < scale.Length; i++)
            scale[i] = ScaleOr(1, 1 / Math.Abs(gradient[i]));
    }

    public void Add(Point draw)
    {
        Count++;
        positions.Add(draw.Position, Count);
        gradients.Add(draw.Gradient, Count);
    }

    public void Clear()
    {
        Count = 0;
        positions.Clear();
        gradients.Clear();
    }

    /// <summary>Updates the metric. A coordinate whose draws or gradients have not varied keeps its scale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Estimate(Metric metric)
    {
        Span<double> x = positions.Squares.Values, g = gradients.Squares.Values, scale = metric.Scale.Values;
        for (int i = 0; i < scale.Length; i++)
            scale[i] = ScaleOr(scale[i], Math.Sqrt(x[i] / g[i]));
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Count);
        foreach (LaneVector vector in Vectors())
            writer.WriteDoubles(vector.Values);
    }

    public void Load(BinaryReader reader)
    {
        Count = reader.ReadInt32();
        foreach (LaneVector vector in Vectors())
            reader.ReadDoubles(vector.Values);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ScaleOr(double fallback, double inverseMass) =>
        inverseMass is > 0 and < double.PositiveInfinity ? Math.Sqrt(Math.Clamp(inverseMass, MinInverseMass, MaxInverseMass)) : fallback;

    private LaneVector[] Vectors() => [positions.Mean, positions.Squares, gradients.Mean, gradients.Squares];

    /// <summary>Welford's running mean and sum of squared deviations.</summary>
    private readonly struct Moments(int dimension)
    {
        public readonly LaneVector Mean = new(dimension);
        public readonly LaneVector Squares = new(dimension);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Add(in LaneVector value, int count)
        {
            Span<Lanes> x = value.Blocks, mean = Mean.Blocks, squares = Squares.Blocks;
            Lanes share = Lanes.Of(1.0 / count);
            for (int i = 0; i < x.Length; i++)
            {
                Lanes deviation = x[i] - mean[i];
                mean[i] += deviation * share;
                squares[i] += deviation * (x[i] - mean[i]);
            }
        }

        public void Clear()
        {
            Mean.Values.Clear();
            Squares.Values.Clear();
        }
    }
}
