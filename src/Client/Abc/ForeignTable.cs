using Catena.Grains.Abc;
using Catena.Grains.Simulators;
using Catena.Modeling.Data;
using Catena.Modeling.Tables;
using Catena.Modeling.Text;
using Catena.Numerics.Abc;
using static System.FormattableString;

namespace Catena.Client.Abc;

/// <summary>
/// A reference table that was made elsewhere, read as the rows that a run would have simulated. Every other column of numbers is kept as a
/// statistic only if it has been observed. A missing statistic makes its row undefined, and a model lacks the parameters that are missing.
/// </summary>
internal sealed class ForeignTable : IRowReader
{
    private readonly Table table;
    private readonly int modelColumn;
    private readonly int[] parameters, statistics;
    private readonly List<(string Name, bool[] Has)> models = [];
    private readonly long[] rowsOf = new long[Study.MaxModels];
    private bool hasEnded;

    /// <exception cref="InputException">The file is no table, or lacks the columns.</exception>
    public ForeignTable(string path, IReadOnlyList<string> parameterNames, Func<IEnumerable<string>, Observation> observe)
    {
        table = new OpenedFile(path, path).OpenTable(parameterNames.Append("model").ToHashSet(StringComparer.OrdinalIgnoreCase));
        try
        {
            if (table.Find(TableExporter.SmcOutcome) >= 0)
                throw new InputException($"{Printable.Of(path)} is an SMC run's table, whose simulations are not from the prior");
            modelColumn = table.Find("model");
            parameters = [.. parameterNames.Select(Require).Where(column => column != modelColumn).Distinct()];
            string[] others =
                [.. table.Columns.Where((name, column) => column != modelColumn && !parameters.Contains(column) && name.Trim() != "")];
            Observed = observe(others);
            statistics = [.. Observed.Values.Select(value => table.Find(value.Name)).Where(column => column >= 0 && column != modelColumn)
                .Except(parameters).Order()];
            if (statistics.Length == 0)
                Observed.Match(others, _ => { });
            if (parameters.Length == 0 && modelColumn < 0)
                throw new InputException($"{Printable.Of(path)} has no column 'model'; name the columns to estimate with --parameters");
            Array.ForEach([.. parameters, .. statistics, .. modelColumn < 0 ? [] : new[] { modelColumn }], table.Select);
        }
        catch
        {
            table.Dispose();
            throw;
        }

        Layout = new RowLayout(null, [new RowVariable("row", [SimulationLayout.FirstParameter + parameters.Length + statistics.Length])]);
    }

    public Observation Observed { get; }

    public string Name => table.Name;

    public RowLayout Layout { get; }

    public double Progress => table.Progress;

    public IEnumerable<string> Warnings => table.Warnings.Concat(Imbalance());

    public string[] Parameters => Array.ConvertAll(parameters, column => table.Columns[column].Trim());

    public string[] Statistics => Array.ConvertAll(statistics, column => table.Columns[column].Trim());

    /// <summary>In the order of their first rows. They are all known once the table has been read.</summary>
    public TableModel[] Models =>
        [.. models.Select(model => new TableModel(model.Name, null, Array.ConvertAll(model.Has, has => has ? Transform.None : null)))];

    public bool Read(RowBlock block)
    {
        for (block.Count = 0; block.Count < block.Capacity && !IsAtEnd(); block.Count++)
        {
            (int row, int model, int at) = (block.Count, ModelOfRow(), SimulationLayout.FirstParameter);
            (block[row, SimulationLayout.ModelColumn], block[row, SimulationLayout.OutcomeColumn]) = (model, (int)Outcome.Done);
            rowsOf[model]++;
            for (int i = 0; i < parameters.Length; i++)
            {
                if (double.IsFinite(block[row, at++] = NumberIn(parameters[i])) != models[model].Has[i])
                    throw table.Error(parameters[i], "a parameter must have a finite value in every row of a model, or in none");
            }

            foreach (int column in statistics)
            {
                if (!double.IsFinite(block[row, at++] = NumberIn(column)))
                    block[row, SimulationLayout.OutcomeColumn] = (int)Outcome.Undefined;
            }
        }

        return block.Count > 0;
    }

    public void Dispose() => table.Dispose();

    /// <summary>It may be meant, or come from a job that died or a misspelt name.</summary>
    private IEnumerable<string> Imbalance()
    {
        (string Name, long Rows)[] sizes = [.. models.Select((model, index) => (model.Name, rowsOf[index])).OrderBy(size => size.Item2)];
        if (sizes is [var least, .., var most] && least.Rows < 0.9 * most.Rows)
        {
            yield return Invariant($"{Printable.Of(Name)} has {most.Rows:N0} rows of {Printable.Quote(most.Name)} but {least.Rows:N0} of ")
                + $"{Printable.Quote(least.Name)}, and a model's share of the rows is taken for its prior probability";
        }
    }

    private bool IsAtEnd() => hasEnded = hasEnded || !table.Next();

    private int Require(string name) => table.Find(name) is >= 0 and var column ? column : throw new InputException(
        $"{Printable.Of(Name)} has no column {Printable.Quote(name)}; it has {Printable.List(table.Columns, 12)}");

    private double NumberIn(int column) => table.TryNumber(column, out double value) ? value
        : Numerals.IsMissing(table.Text(column)) ? double.NaN
        : throw table.Error(column, $"{Printable.Quote(table.Text(column))} is not a number");

    private int ModelOfRow()
    {
        ReadOnlySpan<char> name = modelColumn < 0 ? "model" : table.Text(modelColumn);
        for (int model = 0; model < models.Count; model++)
        {
            if (name.Equals(models[model].Name, StringComparison.OrdinalIgnoreCase))
                return model;
        }

        if (name.IsEmpty || models.Count == Study.MaxModels)
            throw table.Error(
                modelColumn, name.IsEmpty ? "the model is missing" : Invariant($"there are more than {Study.MaxModels} models"));
        string found = name.ToString();
        models.Add((found, Array.ConvertAll(parameters, column => modelColumn < 0 || double.IsFinite(NumberIn(column)))));
        return models.Count - 1;
    }
}
