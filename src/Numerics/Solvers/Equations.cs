using System.Runtime.InteropServices;

namespace Catena.Numerics.Solvers;

/// <summary>
/// The function that a solver works on, with the solver's working memory. A method that returns false has failed, and the solver then
/// returns false too. Once the memory has grown to fit, a solution allocates nothing.
/// </summary>
internal abstract unsafe class Equations
{
    private const int FirstBlockLength = 1 << 10;

    private readonly List<double[]> blocks = [];
    private int block, used;

    /// <summary>How many values the function has.</summary>
    public int Count { get; protected set; }

    /// <summary>How many numbers the solver puts in <see cref="Point"/>.</summary>
    public int Variables { get; protected set; }

    /// <summary>How many further numbers the derivatives are wanted for.</summary>
    public int Parameters { get; protected set; }

    /// <summary>The length of a row of the Jacobian: the variables, then the parameters.</summary>
    public int Width => Variables + Parameters;

    /// <summary>Where the function is evaluated.</summary>
    public double* Point { get; protected set; }

    /// <summary>Why the solver gave up, with <c>{}</c> for <see cref="FailureValue"/>; null if the function itself failed.</summary>
    public string? Failure { get; protected set; }

    public double FailureValue { get; private set; }

    public abstract bool Evaluate(double* values);

    /// <summary>The values and their Jacobian, by rows. The columns of a time or an abscissa are zero.</summary>
    public abstract bool Differentiate(double* values, double* jacobian);

    /// <summary>
    /// A quicker way to <see cref="InitialValueProblem.Slope"/>, once the point is set. False only means that there is none here.
    /// </summary>
    public virtual bool TrySlope(double* state, double* slope, int sensitivities) => false;

    /// <returns>False.</returns>
    public bool Fail(string message, double value)
    {
        (Failure, FailureValue) = (message, value);
        return false;
    }

    /// <summary>Forgets a failure, before another method is tried.</summary>
    public void Forgive() => Failure = null;

    /// <summary>Zeros, which last until <see cref="Release"/>.</summary>
    public double* Take(long length)
    {
        for (; block < blocks.Count && blocks[block].Length - used <= length; used = 0)
            block++;
        if (block == blocks.Count)
            blocks.Add(GC.AllocateArray<double>((int)Math.Min(int.MaxValue, Math.Max(2 * length, FirstBlockLength)), pinned: true));
        blocks[block].AsSpan(used, (int)length).Clear();
        double* start = (double*)Marshal.UnsafeAddrOfPinnedArrayElement(blocks[block], used);
        used += (int)length;
        return start;
    }

    protected void Release() => (block, used) = (0, 0);
}
