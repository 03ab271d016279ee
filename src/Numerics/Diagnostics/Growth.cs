namespace Catena.Numerics.Diagnostics;

/// <summary>The greatest R-hat and least ESS of any variable, from the first draws of each chain.</summary>
internal readonly record struct Prefix(int Draws, double Rhat, double Ess);

/// <summary>R-hat and ESS as a run grows. Several threads may add variables, each with its own <see cref="Workspace"/>.</summary>
/// <param name="length">The draws of each chain.</param>
internal sealed class Growth(int length)
{
    private const int LeastDraws = 12;

    private static readonly int[] ThirtySeconds = [1, 2, 4, 8, 12, 16, 24];

    private readonly Prefix[] prefixes =
        [.. ThirtySeconds.Select(share => (int)((long)length * share / 32)).Where(draws => draws >= LeastDraws)
        .Append(length).Select(draws => new Prefix(draws, double.NaN, double.NaN))];

    /// <summary>From the shortest to the whole.</summary>
    public IReadOnlyList<Prefix> Prefixes => prefixes;

    public Summariser[] Workspace(int chains) => [.. prefixes[..^1].Select(prefix => new Summariser(chains, prefix.Draws))];

    /// <param name="workspace">The calling thread's.</param>
    /// <param name="draws">One chain after another.</param>
    /// <param name="whole">Their summary.</param>
    public void Add(Summariser[] workspace, ReadOnlySpan<double> draws, VariableSummary whole)
    {
        for (int i = 0; i < prefixes.Length && !whole.IsConstant; i++)
        {
            VariableSummary summary = i == workspace.Length ? whole : workspace[i].Summarise(First(draws, prefixes[i].Draws));
            lock (prefixes)
            {
                prefixes[i] = prefixes[i] with
                {
                    Rhat = double.MaxNumber(prefixes[i].Rhat, summary.Rhat),
                    Ess = double.MinNumber(prefixes[i].Ess, summary.LeastEss),
                };
            }
        }
    }

    private double[] First(ReadOnlySpan<double> draws, int count)
    {
        double[] first = new double[draws.Length / length * count];
        for (int chain = 0; chain * length < draws.Length; chain++)
            draws.Slice(chain * length, count).CopyTo(first.AsSpan(chain * count));
        return first;
    }
}
