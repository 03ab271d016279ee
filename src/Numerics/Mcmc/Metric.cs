using System.Runtime.CompilerServices;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// The inverse mass matrix L Lᵀ, held as L = D W. The diagonal D scales each coordinate. The symmetric W stretches a few orthonormal
/// directions and leaves the rest alone, so its rank runs from none, a diagonal metric, to all, a dense one. Momenta are whitened:
/// standard normal, with kinetic energy |p|²/2.
/// </summary>
internal sealed class Metric
{
    /// <summary>D.</summary>
    public readonly LaneVector Scale;

    private readonly LaneVector scratch;
    private readonly LaneMatrix directions;
    private readonly double[] stretches, weights;

    /// <summary>W − I in full, which is the quicker form unless the rank is far below the dimension.</summary>
    private readonly LaneMatrix? whole;

    private bool usesWhole;

    public Metric(int dimension, int maxRank = 0)
    {
        (Dimension, Scale, scratch) = (dimension, new LaneVector(dimension), new LaneVector(dimension));
        Scale.Values.Fill(1);
        (directions, stretches, weights) = (new LaneMatrix(maxRank, dimension), new double[maxRank], new double[maxRank]);
        whole = IsQuickerWhole(maxRank) ? new LaneMatrix(dimension, dimension) : null;
    }

    public int Dimension { get; }

    public int MaxRank => stretches.Length;

    /// <summary>How many directions are stretched.</summary>
    public int Rank { get; private set; }

    public void ClearDirections() => Rank = 0;

    /// <summary>Stretches one more direction, a unit vector at right angles to the others. <see cref="Prepare"/> must follow.</summary>
    public void Stretch(in LaneVector direction, double factor)
    {
        directions[Rank].CopyFrom(direction);
        stretches[Rank++] = factor - 1;
    }

    public void Prepare()
    {
        usesWhole = IsQuickerWhole(Rank);
        for (int i = 0; usesWhole && i < Dimension; i++)
        {
            for (int j = 0; j < Rank; j++)
                weights[j] = stretches[j] * directions[j].Values[i];
            whole![i].Clear();
            directions.AddRows(weights.AsSpan(0, Rank), whole[i]);
        }
    }

    /// <summary>Sets the point's force, Lᵀg.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Whiten(PhasePoint point)
    {
        Lanes* l = Scale.First, g = point.Gradient.First, f = point.Force.First, copy = scratch.First;
        for (nint i = 0, blocks = Scale.Blocks.Length; i < blocks; i++)
            copy[i] = f[i] = l[i] * g[i];
        if (Rank > 0)
            AddStretch(scratch, point.Force);
    }

    /// <summary>The part of a step before the new gradient: p += (ε/2) Lᵀg, then q += ε L p.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void KickAndDrift(PhasePoint point, Stride stride)
    {
        Lanes* l = Scale.First, q = point.Position.First, p = point.Momentum.First, f = point.Force.First, velocity = scratch.First;
        nint blocks = Scale.Blocks.Length;
        if (Rank == 0)
        {
            Lanes half = Lanes.Of(stride.Kick), step = Lanes.Of(stride.Drift);
            for (nint i = 0; i < blocks; i++)
                q[i] += step * l[i] * (p[i] += half * f[i]);
            return;
        }

        Lanes kick = Lanes.Of(stride.Kick);
        for (nint i = 0; i < blocks; i++)
            velocity[i] = p[i] += kick * f[i];
        AddStretch(point.Momentum, scratch);
        Lanes drift = Lanes.Of(stride.Drift);
        for (nint i = 0; i < blocks; i++)
            q[i] += drift * l[i] * velocity[i];
    }

    /// <summary>The rest of the step: p += (ε/2) Lᵀg. Returns the kinetic energy, which is finite only if the gradient is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe double Kick(PhasePoint point, Stride stride)
    {
        if (Rank > 0)
            Whiten(point);
        Lanes* l = Scale.First, g = point.Gradient.First, p = point.Momentum.First, f = point.Force.First;
        Lanes half = Lanes.Of(stride.Kick), squares = default;
        for (nint i = 0, blocks = Scale.Blocks.Length; i < blocks; i++)
        {
            if (Rank == 0)
                f[i] = l[i] * g[i];
            Lanes momentum = p[i] += half * f[i];
            squares += momentum * momentum;
        }

        return 0.5 * squares.Total();
    }

    /// <summary>Takes a position and a gradient from the coordinates of the diagonal to whitened ones: W⁻¹x and W g.</summary>
    public void ToWhitened(in LaneVector position, in LaneVector gradient)
    {
        Span<double> along = weights.AsSpan(0, Rank);
        directions.Project(position, along);
        for (int j = 0; j < along.Length; j++)
            along[j] *= -stretches[j] / (1 + stretches[j]);
        directions.AddRows(along, position);
        scratch.CopyFrom(gradient);
        AddStretch(scratch, gradient);
    }

    /// <summary>An element of the inverse mass matrix.</summary>
    public double InverseMass(int row, int column)
    {
        double sum = row == column ? 1 : 0;
        for (int j = 0; j < Rank; j++)
            sum += stretches[j] * (stretches[j] + 2) * (directions[j].Values[row] * directions[j].Values[column]);
        return sum * (Scale.Values[row] * Scale.Values[column]);
    }

    /// <summary>The logarithm of L's determinant.</summary>
    public double LogVolume()
    {
        double sum = 0;
        foreach (double scale in Scale.Values)
            sum += Math.Log(scale);
        for (int j = 0; j < Rank; j++)
            sum += Math.Log(1 + stretches[j]);
        return sum;
    }

    public void SaveDirections(BinaryWriter writer)
    {
        writer.Write(Rank);
        writer.WriteDoubles(stretches.AsSpan(0, Rank));
        for (int j = 0; j < Rank; j++)
            writer.WriteDoubles(directions[j].Values);
    }

    public void LoadDirections(BinaryReader reader)
    {
        Rank = reader.ReadInt32();
        reader.ReadDoubles(stretches.AsSpan(0, Rank));
        for (int j = 0; j < Rank; j++)
            reader.ReadDoubles(directions[j].Values);
        Prepare();
    }

    private bool IsQuickerWhole(int rank) => rank > 0 && Dimension <= 12 + 2 * rank;

    /// <summary>sum += (W − I) vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddStretch(in LaneVector vector, in LaneVector sum)
    {
        if (usesWhole)
        {
            whole!.AddRows(vector.Values, sum);
            return;
        }

        Span<double> along = weights.AsSpan(0, Rank);
        directions.Project(vector, along);
        for (int j = 0; j < along.Length; j++)
            along[j] *= stretches[j];
        directions.AddRows(along, sum);
    }
}
