using Catena.Grains.Jobs;
using Catena.Modeling.Models;
using Catena.Modeling.Text;

namespace Catena.Grains.Sampling;

/// <summary>The part of a model's draw that a run stores.</summary>
internal sealed class KeptColumns
{
    public const int MaxColumns = 5_000_000;

    private readonly List<(int Start, int Length)> stretches = [];

    /// <exception cref="InputException">A name is unknown, or there is too much to store.</exception>
    public KeptColumns(IReadOnlyList<string> statistics, IModel model, IReadOnlyList<string> keep)
    {
        string[] names = [.. model.Variables.Select(variable => variable.Name)];
        if (keep.Except(names).FirstOrDefault() is { } unknown)
        {
            string whole = unknown.Split('[', '.', ':')[0];
            throw new InputException($"cannot keep {Printable.Quote(unknown)}: " + (names.Contains(whole)
                ? $"variables are kept whole, so name '{whole}'"
                : $"the model has no such parameter or generated quantity{Spelling.Suggestion(whole, names)}"));
        }

        List<ModelVariable> kept = [];
        foreach (ModelVariable variable in model.Variables)
        {
            if (keep.Count == 0 || keep.Contains(variable.Name))
            {
                kept.Add(variable);
                stretches.Add((ModelColumns, variable.Length));
            }

            ModelColumns += variable.Length;
        }

        Layout = new DrawLayout(statistics, kept);
        if (Layout.Columns == statistics.Count)
            throw new InputException("there is nothing to draw: no parameter or generated quantity to keep has any elements");
        if (Layout.Columns > MaxColumns)
        {
            throw new InputException(FormattableString.Invariant(
                $"a draw would have {Layout.Columns:N0} values, and the limit is {MaxColumns:N0}; store fewer with --keep"));
        }
    }

    public DrawLayout Layout { get; }

    /// <summary>The length of the model's whole draw.</summary>
    public int ModelColumns { get; }

    /// <summary>Fills a row after its statistics.</summary>
    public void Copy(ReadOnlySpan<double> draw, Span<double> row)
    {
        int at = Layout.Statistics.Count;
        foreach ((int start, int length) in stretches)
        {
            draw.Slice(start, length).CopyTo(row[at..]);
            at += length;
        }
    }
}
