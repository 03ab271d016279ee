using Catena.Grains.Abc;
using Catena.Modeling.Text;
using Catena.Numerics.Diagnostics;
using static System.FormattableString;

namespace Catena.Client.Formats;

/// <summary>
/// Draws made by anyone, held in memory and ready for a <see cref="Summariser"/>. A file is one chain, unless it is a plain table with a
/// chain column. Columns are matched between files by name.
/// </summary>
internal sealed class ForeignDraws
{
    /// <summary>The most numbers in all files together: 4 GB.</summary>
    public const long MaxValues = 500_000_000;

    /// <summary>A narrow row takes about the memory of this many numbers, and counts as such.</summary>
    public const int LeastRowCost = 8;

    private readonly Chain[] chains;

    private ForeignDraws(Chain[] chains)
    {
        this.chains = chains;
        foreach (Chain chain in chains)
        {
            RequireVariablesOf(chains[0], chain);
            RequireVariablesOf(chain, chains[0]);
        }

        Names = chains[0].Variables;
        if (Names.Count == 0)
            throw new InputException($"{chains[0].Name}: the file has only the sampler's columns, and no variable");
        DrawsPerChain = chains.Min(chain => chain.Rows.Length);
        Health = [.. chains.Select(chain => ChainHealth.From(
            chain.DivergenceFlags(), chain.Column("treedepth__"), chain.Column("energy__"), chain.File.MaxDepth))];
        Warnings = [.. FindWarnings()];
    }

    /// <summary>
    /// The variables, named like <c>a[1,2]</c>, without the sampler's columns. They are a user's text, and may hold anything.
    /// </summary>
    public IReadOnlyList<string> Names { get; }

    public int Chains => chains.Length;

    /// <summary>The length of the shortest chain, to which the others are cut.</summary>
    public int DrawsPerChain { get; }

    /// <summary>One for each chain. Where the files lack the sampler's columns, it counts no transitions.</summary>
    public IReadOnlyList<ChainHealth> Health { get; }

    /// <summary>What the user should know about the files themselves; to be shown with the verdict's warnings.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <param name="paths">One or more.</param>
    /// <param name="maxValues">The most numbers to hold.</param>
    /// <exception cref="InputException">A file cannot be read as draws, or the files disagree about their variables.</exception>
    public static ForeignDraws Read(IReadOnlyList<string> paths, long maxValues = MaxValues)
    {
        ArgumentOutOfRangeException.ThrowIfZero(paths.Count);
        List<Chain> chains = [];
        foreach (string path in paths)
        {
            DrawsFile file = DrawsFile.Read(path, maxValues);
            if (file.Names.FirstOrDefault(name => name is AbcFindings.WeightColumn or ".log_weight") is { } weights)
                throw new InputException($"{Printable.Of(path)} has weighted draws ('{weights}'), which these diagnostics would misread");
            maxValues -= (long)file.Rows.Count * Math.Max(file.Names.Count, LeastRowCost);
            chains.AddRange(Chain.In(file));
        }

        return new ForeignDraws([.. chains]);
    }

    /// <summary>Writes <see cref="DrawsPerChain"/> draws of each chain in turn. Several threads may call it at once.</summary>
    public void CopyVariable(int variable, Span<double> draws)
    {
        foreach (Chain chain in chains)
        {
            chain.Copy(Names[variable], draws[..DrawsPerChain]);
            draws = draws[DrawsPerChain..];
        }
    }

    private static void RequireVariablesOf(Chain model, Chain chain)
    {
        string[] missing = [.. model.Variables.Except(chain.Variables)];
        if (missing.Length == 0)
            return;
        string more = missing.Length > 1 ? Invariant($" and {missing.Length - 1} more") : "";
        throw new InputException($"{chain.Name} lacks the column {Printable.Quote(missing[0])}{more} that {model.Name} has; "
            + "the files must be chains of one model");
    }

    private IEnumerable<string> FindWarnings()
    {
        if (chains.FirstOrDefault(chain => chain.Rows.Length < chain.File.PlannedDraws) is { } early)
            yield return Invariant(
                $"{early.Name} holds {early.Rows.Length} of the {early.File.PlannedDraws} draws that its comments announce.");
        if (chains.Any(chain => chain.Rows.Length > DrawsPerChain))
        {
            string shortest = chains.First(chain => chain.Rows.Length == DrawsPerChain).Name;
            yield return Invariant(
                $"The chains differ in length, so only the first {DrawsPerChain} draws of each are used, as many as {shortest} has.");
        }

        if (chains.GroupBy(chain => chain.Fingerprint(Names)).FirstOrDefault(group => group.Count() > 1)?.ToArray()
            is [var one, var other, ..])
            yield return $"{one.Name} and {other.Name} hold the same draws, so R-hat and ESS look better than they are. Leave one out.";
    }

    private sealed class Chain
    {
        private readonly Dictionary<string, int> places;

        private Chain(DrawsFile file, string name, double[][] rows, int chainColumn)
        {
            (File, Name, Rows) = (file, name, rows);
            places = file.Names.Index().ToDictionary(column => column.Item, column => column.Index);
            Variables = [.. file.Names.Where(
                (column, place) => place != chainColumn && !ColumnNames.IsSamplerColumn(column) && !IsCounter(column))];
        }

        public DrawsFile File { get; }

        /// <summary>What messages call it.</summary>
        public string Name { get; }

        public double[][] Rows { get; }

        public string[] Variables { get; }

        public static IEnumerable<Chain> In(DrawsFile file)
        {
            string path = Printable.Of(file.Path);
            int column = file.IsStanCsv ? -1 : file.Names.ToList().FindIndex(name => Bare(name) == "CHAIN");
            if (column < 0 || !file.Rows.All(row => double.IsInteger(row[column])))
                return [new Chain(file, path, [.. file.Rows], -1)];
            return file.Rows.GroupBy(row => row[column])
                .Select(rows => new Chain(file, Invariant($"{path} (chain {rows.Key})"), [.. rows], column));
        }

        public void Copy(string name, Span<double> draws)
        {
            int place = places[name];
            for (int row = 0; row < draws.Length; row++)
                draws[row] = Rows[row][place];
        }

        /// <summary>Empty when there is no such column.</summary>
        public double[] Column(string name) => places.TryGetValue(name, out int place) ? Array.ConvertAll(Rows, row => row[place]) : [];

        /// <summary>Tables from other samplers have a plain column of flags, <c>diverging</c> in PyMC.</summary>
        public double[] DivergenceFlags() => File.Names
            .Where(name => name == "divergent__" || (!File.IsStanCsv && Bare(name) is "DIVERGENT" or "DIVERGING"))
            .Select(Column)
            .FirstOrDefault(flags => flags.All(flag => flag is 0 or 1 or double.NaN), []);

        /// <summary>A 64-bit hash of the draws.</summary>
        public ulong Fingerprint(IEnumerable<string> names)
        {
            int[] order = [.. names.Select(name => places[name])];
            ulong hash = 1;
            foreach (double[] row in Rows)
            {
                foreach (int place in order)
                    hash = ulong.RotateLeft(hash ^ BitConverter.DoubleToUInt64Bits(row[place]), 29) * 0x9E3779B97F4A7C15;
            }

            return hash;
        }

        /// <summary>posterior writes <c>.chain</c>, CmdStanPy <c>chain__</c>, and others <c>chain</c> or <c>Chain</c>.</summary>
        private static string Bare(string name) => name.Trim('.', '_').ToUpperInvariant();

        /// <summary>A column that numbers the rows is no variable, if both its name and its values say so.</summary>
        private bool IsCounter(string name) =>
            !File.IsStanCsv && Bare(name) is "DRAW" or "ITERATION" or "ITER" or "SAMPLE" or "STEP" or "STATE"
            && Column(name) is var values && values.All(double.IsInteger)
            && values.Zip(values.Skip(1)).All(pair => pair.First < pair.Second);
    }
}
