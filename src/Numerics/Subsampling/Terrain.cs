using Catena.Numerics.Mcmc;
using Catena.Numerics.Optimisation;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Subsampling;

/// <summary>What chains will meet, in the coordinates of their frame, as measured at the mode and at points scattered about it.</summary>
/// <param name="Stiffness">The largest curvature in any direction at the mode.</param>
/// <param name="WorstStiffness">The same at the stiffest point.</param>
/// <param name="Breadth">The standard deviation in the widest direction.</param>
/// <param name="RowNoise">The variance of the noisiest element of the force, were it estimated from one row.</param>
internal sealed record Terrain(double Stiffness, double WorstStiffness, double Breadth, double RowNoise)
{
    private const int Points = 16;
    private const int NoiseBatches = 12;

    /// <summary>What the curvature alone suggests, for when there is no mode to look about.</summary>
    public static Terrain Guess(Frame frame)
    {
        double[] units = [.. frame.Units.DefaultIfEmpty(1)];
        double stiffness = units.Max(unit => 1 / (unit * unit));
        return new Terrain(stiffness, stiffness, units.Max(), 0);
    }

    public static Terrain Survey(Frame frame, StochasticSettings settings, Summit summit, Reach reach, ref Rng rng)
    {
        Subsample rows = summit.Rows;
        double[][] points = [new double[frame.Dimension], .. Typical(frame, rows, ref rng)];
        bool isRound = settings.Preconditioning && frame.Curvature.IsDense;
        Lanczos[] spectra = Spectra(frame, summit, points, Math.Min(frame.Dimension, isRound ? 6 : 30), ref rng);
        double narrowest = frame.Units.Min(), stiffness = double.MaxNumber(spectra[0].Largest, 1 / (narrowest * narrowest));
        double breadth = settings.Preconditioning ? 1 : frame.Curvature.Sds.Max();
        if (!isRound)
            breadth = double.MaxNumber(breadth, 1 / Math.Sqrt(Math.Max(spectra[0].Smallest, 1e-12 * stiffness)));
        return new Terrain(
            stiffness,
            spectra.Select(spectrum => spectrum.Largest).Aggregate(stiffness, double.MaxNumber),
            breadth * reach.Widest(settings.IsRiemannian ? frame.Axes : null),
            Noise(frame, settings, rows, points[1..]));
    }

    /// <summary>Rough draws, each pulled towards the mode until its density is one that a real draw could have.</summary>
    private static double[][] Typical(Frame frame, Subsample rows, ref Rng rng)
    {
        double[][] points = new double[Points][];
        for (int k = 0; k < Points; k++)
            points[k] = frame.Scatter(1, ref rng);
        double floor = frame.Mode.LogDensity - (frame.Dimension + 2 * Math.Sqrt(frame.Dimension) + 2);
        int[] open = [.. Enumerable.Range(0, Points)];
        for (int round = 0; round < 20 && open.Length > 0; round++)
        {
            IEnumerable<Site> sites = rows.About(frame.Mode, open.Select(k => points[k].After(frame.ToParameters)));
            open = [.. open.Zip(sites).Where(pair => !(pair.Second.IsFinite && pair.Second.LogDensity > floor)).Select(pair => pair.First)];
            foreach (int k in open)
                points[k] = points[k].Times(0.7);
        }

        return points;
    }

    /// <summary>The spectrum of the curvature at each point, from differences of the force. All points share each call.</summary>
    private static Lanczos[] Spectra(Frame frame, Summit summit, double[][] points, int products, ref Rng rng)
    {
        double[] start = new double[frame.Dimension];
        Ziggurat.Fill(start, ref rng);
        Lanczos[] spectra = Array.ConvertAll(points, _ => new Lanczos(start));

        // Across a crease a short difference would find any stiffness at all.
        double nudge = (summit.IsSmoothed ? 0.5 : 1e-4) * frame.Units.Min();
        double[][] forces = Forces(frame, points, summit.Rows.At);
        for (int product = 0; product < products; product++)
        {
            double[][] beside = Forces(frame, [.. points.Select((point, k) => point.Plus(nudge, spectra[k].Vector))], summit.Rows.At);
            for (int k = 0; k < points.Length; k++)
                spectra[k].Tell(forces[k].Minus(beside[k]).Times(1 / nudge));
        }

        return spectra;
    }

    /// <summary>From the scatter between large batches, which hold the rare and weighty rows that small ones would miss.</summary>
    private static double Noise(Frame frame, StochasticSettings settings, Subsample rows, double[][] points)
    {
        long all = rows.Density.Rows, size = rows.IsExact ? Math.Min((all + 3) / 4, int.MaxValue) : rows.Size;
        if (size >= all || settings.Batch >= all)
            return 0;
        double[][][] forces = [.. Enumerable.Range(1, NoiseBatches)
            .Select(k => rows with { Size = size, Key = rows.Key - k })
            .Select(batch => Forces(frame, points, at => settings.ControlVariates ? batch.About(frame.Mode, at) : batch.At(at)))];
        double variance = Enumerable.Range(0, frame.Dimension).Max(i => Enumerable.Range(0, points.Length)
            .Select(k => Variance(Array.ConvertAll(forces, batch => batch[k][i]))).Where(double.IsFinite).DefaultIfEmpty().Average());
        return variance / (1.0 / size - 1.0 / all);
    }

    private static double Variance(double[] values)
    {
        double mean = Lanes.Sum(values) / values.Length;
        return values.Sum(value => (value - mean) * (value - mean)) / (values.Length - 1);
    }

    /// <summary>NaN where a point is rejected.</summary>
    private static double[][] Forces(Frame frame, double[][] points, Func<IEnumerable<double[]>, IEnumerable<Site>> evaluate) =>
        [.. evaluate(points.Select(point => point.After(frame.ToParameters))).Select((site, k) =>
            site.IsFinite ? site.Gradient.After(gradient => frame.ToForce(points[k], gradient)) : site.Gradient.Times(double.NaN))];
}
