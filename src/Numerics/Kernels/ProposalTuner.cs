using Catena.Numerics.Mcmc;

namespace Catena.Numerics.Kernels;

/// <summary>
/// The step size and covariance with which a block of coordinates moves, and their adaptation. The first 15% of warm-up and the last 20%
/// tune the step alone. Between them the covariance is estimated in windows that grow by half. After warm-up nothing changes.
/// </summary>
internal sealed class ProposalTuner
{
    private const double Opening = 0.15, Closing = 0.2, Growth = 1.5;
    private const int ShortestWindow = 20;

    private readonly KernelSettings settings;
    private readonly double target, usualStep;
    private readonly int[] windowEnds;

    // The current window: its draws, its accepted moves, and the draws' mean and sums of products.
    private readonly double[] mean, products, offset;
    private int count;
    private double moves;

    // The step's logarithm, how often its error has changed sign, its last error, and its sum over the end of warm-up.
    private double logStep, turns, lastError, logSum;

    public ProposalTuner(KernelSettings settings, int[] block, Spread spread, bool isAdapting = true)
    {
        (this.settings, Block, Spread) = (settings, block, spread);
        (target, usualStep) = (settings.AcceptanceFor(block.Length), settings.UsualStep(block.Length));
        Step = settings.StepSize ?? usualStep;
        logStep = Math.Log(Step);

        // For one coordinate of a random walk the step is all there is to learn.
        bool learns = isAdapting && !settings.UsesLaplace && (block.Length > 1 || settings.StepSize is not null);
        windowEnds = learns ? WindowEnds(settings.Warmup) : [];
        int size = windowEnds.Length == 0 ? 0 : block.Length;
        (mean, offset, products) = (new double[size], new double[size], new double[settings.IsDense(size) ? size * size : size]);
    }

    /// <summary>The coordinates.</summary>
    public int[] Block { get; }

    public Spread Spread { get; private set; }

    public double Step { get; private set; }

    public static ProposalTuner Load(BinaryReader reader, KernelSettings settings, long iteration)
    {
        int[] block = Abc.StateLists.ReadList(reader, reader.ReadInt32);
        ProposalTuner tuner =
            new(settings, block, Spread.Load(reader, block.Length), iteration < settings.Warmup) { Step = reader.ReadDouble() };
        if (iteration >= settings.Warmup)
            return tuner;
        (tuner.count, tuner.moves, tuner.logStep) = (reader.ReadInt32(), reader.ReadDouble(), reader.ReadDouble());
        (tuner.turns, tuner.lastError, tuner.logSum) = (reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble());
        reader.ReadDoubles(tuner.mean);
        reader.ReadDoubles(tuner.products);
        return tuner;
    }

    public void Save(BinaryWriter writer, long iteration)
    {
        Abc.StateLists.WriteList(writer, Block, writer.Write);
        Spread.Save(writer);
        writer.Write(Step);
        if (iteration >= settings.Warmup)
            return;
        writer.Write(count);
        writer.WriteDoubles([moves, logStep, turns, lastError, logSum]);
        writer.WriteDoubles(mean);
        writer.WriteDoubles(products);
    }

    /// <summary>Learns from one update, in the iteration of that number from zero.</summary>
    public void Learn(long iteration, double acceptance, ReadOnlySpan<double> position)
    {
        if (iteration >= settings.Warmup)
            return;
        if (settings.StepSize is null)
            TuneStep(settings.Warmup - 1 - iteration, acceptance - target);
        if (windowEnds.Length == 0 || iteration < (int)(Opening * settings.Warmup) || iteration >= windowEnds[^1])
            return;
        Add(position, acceptance);
        if (Array.BinarySearch(windowEnds, (int)iteration + 1) >= 0)
            EndWindow();
    }

    private static int[] WindowEnds(int warmup)
    {
        int first = (int)(Opening * warmup), span = warmup - (int)(Closing * warmup) - first;
        int windows = (int)(Math.Log(1 + (Growth - 1) * span / ShortestWindow) / Math.Log(Growth));
        return [.. Enumerable.Range(1, windows)
            .Select(k => first + (int)(span * ((Math.Pow(Growth, k) - 1) / (Math.Pow(Growth, windows) - 1))))];
    }

    /// <summary>
    /// Stochastic approximation whose gain falls only when the error changes sign (Kesten, 1958), so a step that is far off is put right at
    /// a steady pace. The final step is the mean over the end of warm-up.
    /// </summary>
    private void TuneStep(long left, double error)
    {
        turns += error * lastError < 0 ? 1 : 0;
        lastError = error;
        logStep = Math.Clamp(logStep + error / Math.Pow(1 + turns, 0.6), -60, 60);
        int averaged = Math.Max(1, (int)(0.75 * Closing * settings.Warmup));
        logSum += left < averaged ? logStep : 0;
        Step = Math.Exp(left == 0 ? logSum / averaged : logStep);
    }

    private void Add(ReadOnlySpan<double> position, double acceptance)
    {
        (count, moves) = (count + 1, moves + acceptance);
        int size = Block.Length;
        for (int i = 0; i < size; i++)
            mean[i] += (offset[i] = position[Block[i]] - mean[i]) / count;
        double weight = (count - 1.0) / count;
        for (int j = 0; j < size; j++)
        {
            if (products.Length == size)
                products[j] += weight * offset[j] * offset[j];
            for (int i = 0; products.Length > size && i < size; i++)
                products[i + j * size] += weight * offset[i] * offset[j];
        }
    }

    /// <summary>The window's covariance is shrunk towards the one for which the present step would be the usual one.</summary>
    private void EndWindow()
    {
        int size = Block.Length;
        bool isDense = products.Length > size;
        double doubt = isDense ? 0.5 * size + 1 : 2, shrinkage = doubt / (doubt + moves / settings.MovesPerDraw(size));
        double implied = settings.StepSize is null ? Step * Step / (usualStep * usualStep) : 1;
        double[] covariance = [.. products.Select((sum, at) => (1 - shrinkage) * sum / (count - 1)
            + shrinkage * implied * (isDense ? Spread.Covariance(at % size, at / size) : Spread.Covariance(at, at)))];
        if (Spread.Of(covariance, size) is { } next)
        {
            (Spread, Step) = (next, settings.StepSize ?? usualStep);
            (logStep, turns) = (Math.Log(Step), Math.Min(turns, 2));
        }

        (count, moves) = (0, 0);
        Array.Clear(mean);
        Array.Clear(products);
    }
}
