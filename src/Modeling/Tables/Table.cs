using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Modeling.Tables;

/// <summary>An open table with named columns, read once from its first row to its last.</summary>
/// <param name="name">What messages call the file.</param>
/// <param name="trustedMark">As for <see cref="DecimalMarks"/>.</param>
internal abstract class Table(string name, char trustedMark) : IDisposable
{
    private const string OneMark = "save the table as comma-separated text, with decimal points and no thousands separators";

    private readonly DecimalMarks marks = new(trustedMark);
    private ILookup<string, int>? byName;
    private InputException? doubt;

    public string Name => name;

    /// <summary>Names may be empty or repeated, which matters only if they are asked for.</summary>
    public abstract IReadOnlyList<string> Columns { get; }

    /// <summary>The share that has been read; NaN when that is not known.</summary>
    public abstract double Progress { get; }

    /// <summary>What was assumed about the layout, and might be wrong.</summary>
    public virtual IEnumerable<string> Warnings => [];

    /// <summary>The number of the current row, from 1; at the end, the number of rows.</summary>
    public int Row { get; private set; }

    /// <summary>The line on which the current row starts; zero in a format without lines.</summary>
    public virtual long Line => 0;

    /// <summary>The column with exactly this name, or else the one that differs only in case and padding; -1 when there is none.</summary>
    /// <exception cref="InputException">Two columns fit equally well.</exception>
    public int Find(string column) => Candidates(column) switch
    {
        [] => -1,
        [int only] => only,
        var several => throw new InputException(Invariant($"{Printable.Of(Name)}: {Printable.Quote(column)} could be column ")
            + string.Join(" or ", several.Take(2).Select(index => Invariant($"{index + 1}, {Printable.Quote(Columns[index])},")))
            + " so rename one of them"),
    };

    /// <summary>The columns that <see cref="Find"/> chooses from.</summary>
    public int[] Candidates(string column)
    {
        byName ??= Enumerable.Range(0, Columns.Count).ToLookup(index => Columns[index].Trim(), StringComparer.OrdinalIgnoreCase);
        int[] loose = string.IsNullOrWhiteSpace(column) ? [] : [.. byName[column.Trim()]];
        return Array.FindAll(loose, index => Columns[index] == column) is [_, ..] exact ? exact : loose;
    }

    /// <summary>Announces, before the first row, a column that will be read.</summary>
    /// <exception cref="InputException">It holds neither numbers nor text.</exception>
    public virtual void Select(int column)
    {
    }

    /// <summary>Moves to the next row.</summary>
    /// <exception cref="InputException">The row is malformed, or the end shows that the table is empty or ambiguous.</exception>
    public bool Next()
    {
        if (!Advance())
        {
            return Row == 0 ? throw new InputException($"{Printable.Of(Name)}: the table has a header, but no rows")
                : marks.IsInDoubt ? throw doubt!
                : false;
        }

        if (Row == int.MaxValue)
            throw new InputException(Invariant($"{Printable.Of(Name)}: the table has more than the limit of {int.MaxValue:N0} rows"));
        Row++;
        return true;
    }

    /// <summary>A cell of the current row, without padding and quotes. It lasts until the next call.</summary>
    public abstract ReadOnlySpan<char> Text(int column);

    /// <summary>Reads a cell of the current row, if it is a number. That may be NaN.</summary>
    /// <exception cref="InputException">Its decimal mark is not that of earlier numbers.</exception>
    public virtual bool TryNumber(int column, out double value)
    {
        ReadOnlySpan<char> text = Text(column);
        if (!Numerals.TryParse(text, out value, out char mark))
            return false;
        if (mark != marks.Settled && mark != default)
            Examine(column, text, mark);
        return true;
    }

    /// <summary>A cell's place, as the start of a message. A negative column stands for the whole row.</summary>
    public string Locate(int row, long line, int column) =>
        Invariant($"{Printable.Of(Name)}{(line > 0 ? Invariant($":{line}") : "")}: data row {row}")
        + (column < 0 ? "" : $", column {Printable.Quote(Columns[column])}");

    /// <summary>An error in a cell of the current row.</summary>
    public InputException Error(int column, string message) => new($"{Locate(Row, Line, column)}: {message}");

    public abstract void Dispose();

    protected abstract bool Advance();

    private void Examine(int column, ReadOnlySpan<char> number, char mark)
    {
        if (!marks.Accept(number, mark))
        {
            throw marks.IsInDoubt
                ? doubt!
                : Error(column, $"{Printable.Quote(number)} has '{mark}' where earlier numbers have the other decimal mark; {OneMark}");
        }

        if (marks.IsInDoubt)
            doubt ??= Error(column, $"the '{mark}' in {Printable.Quote(number)} could be a decimal mark or separate thousands; {OneMark}");
    }
}
