using Catena.Numerics.Mcmc;
using Catena.Numerics.Optimisation;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Subsampling;

/// <summary>
/// A stochastic-gradient chain. An iteration is a fixed number of steps of the <see cref="Integrator"/>, each of which asks for one
/// gradient, so chains stay in lock step. A draw is always a point whose gradient was taken and found finite.
/// A step fails if it lands on a rejected point, and is then undone; or if it runs away, and the chain then returns to the mode.
/// </summary>
internal sealed class StochasticChain : IKernel
{
    private const int FormatVersion = 1;
    private const double StartDispersion = 1.5;

    /// <summary>A step of more standard deviations than this has run away.</summary>
    private const double LongestStep = 100;

    /// <summary>A key holds the count of steps in this many bits, below the chain's number.</summary>
    private const int StepBits = 40;

    private readonly StochasticPlan plan;

    // State.
    private readonly int chain;
    private readonly Integrator integrator;
    private readonly double[] point;
    private readonly double[] force;
    private readonly double[] position;
    private double logDensity;
    private Rng rng;

    // Scratch, for the iteration under way.
    private readonly double[] proposal;
    private readonly double[] query;
    private readonly double[] gradient;
    private int stepsDone;
    private int failures;
    private bool ranAway;
    private bool isWaiting;

    /// <summary>Chain number <paramref name="chain"/>, counted from zero. Its first step is a leap to a start about the mode.</summary>
    public StochasticChain(StochasticPlan plan, ulong seed, int chain)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(chain);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(chain, (1 << (63 - StepBits)) - 1);
        (this.plan, this.chain, rng) = (plan, chain, Rng.ForStream(seed, StreamPurpose.Sampler, chain));
        int dimension = plan.Frame.Dimension;
        (point, force, proposal) = (new double[dimension], new double[dimension], new double[dimension]);
        (query, gradient) = (new double[dimension], new double[dimension]);
        (position, logDensity) = ([.. plan.Frame.Mode.Position], plan.Frame.Mode.LogDensity);
        plan.Frame.Scatter(StartDispersion, ref rng).CopyTo(point, 0);
        integrator = new Integrator(plan);
        integrator.Reset(ref rng);
        Tally = new SteinTally(plan.Frame);
    }

    /// <summary><c>lp__</c> is an estimate. <c>failed_steps__</c> counts the iteration's steps that were rejected or ran away.</summary>
    public static IReadOnlyList<string> Names { get; } = ["lp__", "stepsize__", "failed_steps__"];

    public long Iteration { get; private set; }

    /// <summary>The steps after warm-up that landed on a rejected point.</summary>
    public long Rejections { get; private set; }

    /// <summary>The steps after warm-up that ran away.</summary>
    public long Runaways { get; private set; }

    public SteinTally Tally { get; }

    /// <summary>Names the minibatch for the query. It is positive, and differs for every chain and step.</summary>
    public long Key => ((chain + 1L) << StepBits) + Iteration * plan.StepsPerIteration + stepsDone;

    public ReadOnlySpan<double> Position => position;

    public IReadOnlyList<string> StatisticNames => Names;

    public ReadOnlySpan<double> Query => query;

    public Span<double> QueryGradient => gradient;

    private bool IsAtStart => Iteration == 0 && stepsDone == 0;

    /// <summary>Continues a chain from the bytes of <see cref="Save"/>, under the plan that it began with.</summary>
    /// <exception cref="InvalidDataException">The bytes are damaged, or of another format version.</exception>
    public static StochasticChain Restore(byte[] bytes, StochasticPlan plan) =>
        StateBytes.Restore(bytes, FormatVersion, "The chain's checkpoint", reader =>
        {
            var chain = new StochasticChain(plan, 0, reader.ReadInt32())
            {
                Iteration = reader.ReadInt64(),
                Rejections = reader.ReadInt64(),
                Runaways = reader.ReadInt64(),
                rng = new Rng(reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64()),
                logDensity = reader.ReadDouble(),
            };
            reader.ReadDoubles(chain.point);
            reader.ReadDoubles(chain.force);
            reader.ReadDoubles(chain.position);
            chain.integrator.Load(reader);
            chain.Tally.Load(reader);
            return chain;
        });

    public bool Begin()
    {
        RequireIdle();
        (failures, isWaiting) = (0, true);
        Propose();
        return true;
    }

    public bool Tell(double logDensity)
    {
        if (!isWaiting)
            throw new InvalidOperationException("No density was asked for.");
        bool counts = Iteration >= plan.Settings.Warmup, isFinite = Site.AreFinite(logDensity, gradient);
        if (isFinite)
            Accept(logDensity);
        else if (IsAtStart)
            Array.Clear(point);

        if (ranAway || !isFinite)
        {
            failures++;
            Runaways += counts && ranAway ? 1 : 0;
            Rejections += counts && !ranAway ? 1 : 0;
            integrator.Reset(ref rng);
        }
        else if (counts)
        {
            Tally.Add(position, gradient);
        }

        if (++stepsDone < plan.StepsPerIteration)
        {
            Propose();
            return true;
        }

        if (counts)
            Tally.EndIteration();
        (Iteration, stepsDone, isWaiting) = (Iteration + 1, 0, false);
        return false;
    }

    public void WriteStatistics(Span<double> statistics) =>
        (statistics[0], statistics[1], statistics[2]) = (logDensity, plan.StepSize, failures);

    /// <summary>The chain's own state. The plan, which holds the settings, is saved apart.</summary>
    public byte[] Save()
    {
        RequireIdle();
        return StateBytes.Save(FormatVersion, writer =>
        {
            writer.Write(chain);
            foreach (long word in (ReadOnlySpan<long>)[Iteration, Rejections, Runaways])
                writer.Write(word);
            foreach (ulong word in (ReadOnlySpan<ulong>)[rng.S0, rng.S1, rng.S2, rng.S3])
                writer.Write(word);
            writer.WriteDoubles([logDensity, .. point, .. force, .. position]);
            integrator.Save(writer);
            Tally.Save(writer);
        });
    }

    private void Propose()
    {
        if (IsAtStart)
            point.CopyTo(proposal, 0);
        else
            integrator.Advance(point, force, proposal, ref rng);
        ranAway = false;
        for (int i = 0; i < point.Length; i++)
            ranAway |= !(Math.Abs(proposal[i] - point[i]) <= LongestStep * plan.Frame.Units[i]);
        if (ranAway)
            Array.Clear(proposal);
        proposal.CopyTo(query, 0);
        plan.Frame.ToParameters(query);
    }

    private void Accept(double density)
    {
        logDensity = density;
        proposal.CopyTo(point, 0);
        query.CopyTo(position, 0);
        gradient.CopyTo(force, 0);
        plan.Frame.ToForce(point, force);
    }

    private void RequireIdle()
    {
        if (isWaiting)
            throw new InvalidOperationException("An iteration is under way.");
    }
}
