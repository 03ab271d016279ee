using System.Buffers;
using System.Runtime.InteropServices;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Modeling.Tables;

/// <summary>Gives a term's number in each row of its table, and checks it.</summary>
internal sealed class TermReader
{
    private const int MostLevelsShown = 12;

    private static readonly SearchValues<char> GroupedDigits = SearchValues.Create("0123456789.,' _\u00A0\u202F\u2009\u2019");

    private readonly Declaration variable;
    private readonly Term term;
    private readonly bool isInteger;
    private readonly double? numericLevel;
    private readonly string[] namedLevels;
    private readonly List<string> otherLevels = [];
    private bool hasOccurred;

    /// <param name="table">Has not been read yet.</param>
    /// <param name="variable">Receives the numbers.</param>
    /// <param name="term">Of that table.</param>
    /// <param name="namedLevels">The levels of this column that any term names.</param>
    public TermReader(Table table, Declaration variable, Term term, IEnumerable<string> namedLevels)
    {
        (Table, this.variable, this.term, this.namedLevels) = (table, variable, term, [.. namedLevels]);
        isInteger = variable.Type.Unsized.Base == BaseType.Int;
        if (!term.IsConstant)
            table.Select(term.Column);
        else if (isInteger && !IsInteger(term.Constant))
            throw new InputException(Invariant($"the constant {term.Constant} {WhyNoInteger(term.Constant)}"));

        // Long identifiers that differ can round to one double, so they are compared as text.
        if (Numerals.TryParse(term.Level, out double level) && Math.Abs(level) < Numerals.MaxExact)
            numericLevel = level;
    }

    public Table Table { get; }

    public int Column => term.Column;

    /// <summary>The number for the table's current row.</summary>
    /// <exception cref="InputException">The cell cannot be used.</exception>
    public double Read()
    {
        if (term.IsConstant)
            return term.Constant;
        if (term.Level is { } level)
            return Indicate(level);
        if (!Table.TryNumber(Column, out double value) || (!double.IsFinite(value) && !IsWordForInfinity(value)))
            throw Table.Error(Column, WhyNoNumber(Table.Text(Column)));
        if (isInteger && !IsInteger(value))
            throw Table.Error(Column, $"{Printable.Quote(Table.Text(Column))} {WhyNoInteger(value)}");
        return value;
    }

    /// <summary>To be called after the last row.</summary>
    /// <exception cref="InputException">An indicator was zero throughout.</exception>
    public void Finish()
    {
        if (term.Level is not { } level || hasOccurred)
            return;
        throw new InputException($"{Printable.Of(Table.Name)}: the column {Printable.Quote(Table.Columns[Column])} is never "
            + $"{Printable.Quote(level)}; it holds {Printable.List(otherLevels, MostLevelsShown)}");
    }

    private static bool IsInteger(double value) => value == double.ConvertToInteger<int>(value);

    private static string Missing(ReadOnlySpan<char> cell) =>
        $"the value is missing{(cell.IsEmpty ? "" : $" ({Printable.Quote(cell)})")}; remove the row or fill it in";

    private static bool HasGroupedDigits(ReadOnlySpan<char> cell) =>
        cell.ContainsAnyInRange('0', '9') && !cell.TrimStart("+-\u2212").ContainsAnyExcept(GroupedDigits);

    private bool IsWordForInfinity(double value) => double.IsInfinity(value) && !Table.Text(Column).ContainsAnyInRange('0', '9');

    private string WhyNoInteger(double value) => double.IsInteger(value)
        ? $"is outside the range of an int (-2147483648 to 2147483647), as which '{variable.Name}' is declared"
        : $"is not a whole number, but '{variable.Name}' is declared as an integer";

    private string WhyNoNumber(ReadOnlySpan<char> cell)
    {
        bool isNumber = Numerals.TryParse(cell, out double value);
        if (Numerals.IsMissing(cell) || double.IsNaN(value))
            return Missing(cell);
        string hint = isNumber ? ", which is too large"
            : HasGroupedDigits(cell) ? "; save numbers without thousands separators"
            : cell.ToString().Any(char.IsDigit) ? "; save plain numbers, in the digits 0 to 9 and without units or signs such as %"
            : Table.Row > 1 || !char.IsLetter(cell[0]) ? ""
            : $"; for an indicator of that level, bind {Printable.Quote($"{Table.Columns[Column]}={cell}")}";
        return $"expected a number for '{variable.Name}', but found {Printable.Quote(cell)}{hint}";
    }

    private double Indicate(string level)
    {
        ReadOnlySpan<char> cell = Table.Text(Column);
        if (numericLevel is { } number && Table.TryNumber(Column, out double value) ? value == number : cell.SequenceEqual(level))
        {
            hasOccurred = true;
            return 1;
        }

        // A level that the user names is meant: NA may be North America, and Aa a genotype beside AA.
        if (Numerals.IsMissing(cell) && !Holds(namedLevels, cell))
            throw Table.Error(Column, Missing(cell));
        if (!term.IsLevelQuoted && LookAlike(cell, level) && !Holds(namedLevels, cell))
        {
            throw Table.Error(Column, $"{Printable.Quote(cell)} differs from the level {Printable.Quote(level)} only in how it is "
                + "typed; correct one of them, or put the level in double quotes if both are meant");
        }

        if (!hasOccurred && otherLevels.Count <= MostLevelsShown
            && !Holds(CollectionsMarshal.AsSpan(otherLevels), cell))
        {
            otherLevels.Add(cell.ToString());
        }

        return 0;
    }

    /// <summary>Whether two levels differ only in case, blanks, a final full stop, or the full-width forms of East Asian input.</summary>
    private static bool LookAlike(ReadOnlySpan<char> cell, ReadOnlySpan<char> level)
    {
        for (cell = cell.TrimEnd('.'), level = level.TrimEnd('.'); ; cell = cell[1..], level = level[1..])
        {
            cell = cell.TrimStart();
            level = level.TrimStart();
            if (cell.IsEmpty || level.IsEmpty || Fold(cell[0]) != Fold(level[0]))
                return cell.IsEmpty && level.IsEmpty;
        }

        static char Fold(char letter) => char.ToUpperInvariant(letter is >= '\uFF01' and <= '\uFF5E' ? (char)(letter - 0xFEE0) : letter);
    }

    private static bool Holds(ReadOnlySpan<string> levels, ReadOnlySpan<char> cell)
    {
        foreach (string level in levels)
        {
            if (cell.SequenceEqual(level))
                return true;
        }

        return false;
    }
}
