using System.Globalization;
using Catena.Modeling.Text;

namespace Catena.Modeling.Data;

/// <summary>Named values from a data file or from memory: data, starting values, or a point.</summary>
internal sealed class DataSet(string name, IReadOnlyDictionary<string, DataValue> values)
{
    private const int RowsPerRead = 4096;

    private readonly IReadOnlyDictionary<string, DataValue> values = values;

    public static DataSet Empty { get; } = new("the data", new Dictionary<string, DataValue>());

    /// <summary>What messages call the set: usually its file.</summary>
    public string Name { get; } = name;

    public IEnumerable<string> Variables => values.Where(pair => !pair.Value.IsMember).Select(pair => pair.Key);

    public bool Contains(string variable) => values.ContainsKey(variable);

    /// <summary>The variables of several files together.</summary>
    /// <exception cref="InputException">Two of them give the same variable.</exception>
    public static DataSet Union(IReadOnlyList<DataSet> sets)
    {
        DataSet[] given = [.. sets.Where(set => !ReferenceEquals(set, Empty))];
        if (given.Length < 2)
            return given.FirstOrDefault(Empty);
        Dictionary<string, DataValue> all = [];
        foreach (DataSet set in given)
        {
            foreach ((string variable, DataValue value) in set.values)
            {
                if (!all.TryAdd(variable, value))
                    throw GivenTwice(variable, given.First(each => each.Contains(variable)).Name, set.Name);
            }
        }

        return new DataSet($"{string.Join(", ", given[..^1].Select(set => set.Name))} and {given[^1].Name}", all);
    }

    /// <summary>The variables of a draw, whose elements are first index fastest. Tuples and complex numbers are left out.</summary>
    public static DataSet OfDraw(string name, IEnumerable<Models.ModelVariable> variables, double[] draw)
    {
        Dictionary<string, DataValue> values = [];
        int start = 0;
        foreach (Models.ModelVariable variable in variables)
        {
            IEnumerable<int> columns = [start];
            foreach ((int size, int step) in variable.Shape.Zip(variable.Leaves(start).First().Steps))
                columns = columns.SelectMany(first => Enumerable.Range(0, size).Select(i => first + i * step));
            if (variable.Parts.Count == 0)
                values[variable.Name] = new DataValue(variable.Shape, [.. columns.Select(column => draw[column])], null);
            start += variable.Length;
        }

        return new DataSet(name, values);
    }

    /// <summary>These values, with another set's in place of any of the same names.</summary>
    public DataSet Overridden(DataSet other) =>
        new(values.Count == 0 ? other.Name : $"{Name} and {other.Name}", other.values.UnionBy(values, pair => pair.Key).ToDictionary());

    public static InputException GivenTwice(string variable, string first, string second) =>
        new($"{Printable.Quote(variable)} is given twice, in {Printable.Of(first)} and in {Printable.Of(second)}; remove one of them");

    /// <summary>These values and all of a reader's rows, with their number. This set may give that number too, if it agrees.</summary>
    /// <exception cref="InputException">A row cannot be used, there are too many, or both give the same variable.</exception>
    public DataSet With(IRowReader rows)
    {
        RowLayout layout = rows.Layout;
        List<RowBlock> blocks = [];
        int count = 0, widest = layout.Variables.Select(variable => variable.Width).Append(1).Max();
        int capacity = Math.Clamp(RowsPerRead * 256 / Math.Max(1, layout.Width), 1, RowsPerRead);
        for (RowBlock block; rows.Read(block = new RowBlock(layout.Width, capacity));)
        {
            blocks.Add(block);
            if ((long)(count += block.Count) * widest > Buffer.MaxSize)
            {
                throw new InputException(
                    $"{Printable.Of(rows.Name)} gives one variable more than {Buffer.MaxSize} numbers; split its rows with --shards");
            }
        }

        Dictionary<string, DataValue> table = [];
        int first = 0;
        foreach (RowVariable variable in layout.Variables)
        {
            int width = variable.Width, position = 0;
            double[] numbers = new double[count * width];
            foreach (RowBlock block in blocks)
            {
                for (int row = 0; row < block.Count; row++)
                {
                    for (int column = first; column < first + width; column++)
                        numbers[position++] = block[row, column];
                }
            }

            table[variable.Name] = new DataValue([count, .. variable.Shape], numbers, null) { Table = rows.Name };
            first += width;
        }

        if (layout.Count is { } size && !Gives(size, count, rows.Name))
            table[size] = new DataValue([], [count], null);
        return Union([this, new DataSet(rows.Name, table)]);
    }

    /// <summary>These values with a number of rows put in, and the variables that have those rows taken out.</summary>
    public DataSet WithCount(string size, long rows, IEnumerable<string> without)
    {
        Dictionary<string, DataValue> changed = new(values) { [size] = new DataValue([], [rows], null) };
        foreach (string variable in without)
            changed.Remove(variable);
        return new DataSet(Name, changed);
    }

    /// <summary>The first size of a variable that the set contains; 1 for a single number.</summary>
    public int LengthOf(string variable) => values[variable].Shape is [int length, ..] ? length : 1;

    /// <summary>Whether this set gives the number of a table's rows.</summary>
    /// <exception cref="InputException">It gives another number.</exception>
    public bool Gives(string size, long rows, string table)
    {
        if (!values.TryGetValue(size, out DataValue? value))
            return false;
        if (value.Values is [double number] && number == rows)
            return true;
        string message = $"'{size}' is not the number of rows in {Printable.Of(table)}, which is {rows}; leave it out";
        throw new InputException(value.At?.Annotate(message) ?? $"{Printable.Of(Name)}: {message}");
    }

    /// <summary>
    /// An element as a program writes it, such as <c>x[2,1]</c>. <paramref name="element"/> counts from 0, last index fastest.
    /// </summary>
    public static string ElementName(string variable, IReadOnlyList<int> shape, int element)
    {
        int[] indices = new int[shape.Count];
        for (int dimension = shape.Count - 1; dimension >= 0; dimension--)
        {
            element = Math.DivRem(element, shape[dimension], out int index);
            indices[dimension] = index + 1;
        }

        return shape.Count == 0 ? variable : $"{variable}[{string.Join(',', indices)}]";
    }

    /// <summary>The elements of a declared variable, last index fastest, after checking its presence, shape and type.</summary>
    /// <exception cref="InputException">The variable is missing or does not fit its declaration.</exception>
    public double[] Require(string variable, IReadOnlyList<int> shape, bool isInteger, SourceSpan declaredAt)
    {
        // A complex number is given as the pair of its parts.
        if (variable.Length > 5 && variable[^5..] is ".real" or ".imag")
            return [.. Require(variable[..^5], [.. shape, 2], false, declaredAt).Where((_, i) => i % 2 == (variable[^1] == 'l' ? 0 : 1))];

        bool isEmpty = shape.Contains(0);
        if (!values.TryGetValue(variable, out DataValue? value))
        {
            if (!isEmpty && variable.Split('.') is [var whole, _, ..] && values.TryGetValue(whole, out DataValue? tuple))
                throw Misfit(tuple.At, $"'{variable}' is missing; a tuple is written in JSON as {{\"1\": ..., \"2\": ...}}");
            return isEmpty ? [] : throw new InputException(declaredAt, ReferenceEquals(this, Empty)
                ? $"'{variable}' needs a value, but no data were given"
                : $"'{variable}' is missing from {Printable.Of(Name)}{WhatIsThere(variable)}");
        }

        if (value.Fault is not null)
            throw Misfit(value.At, $"'{variable}' {value.Fault}");

        // R cannot tell a scalar from an array of one, and JSON cannot write the shape of an array without rows.
        bool isSingle = value.Values.Length == 1 && shape.All(size => size == 1);
        if (!shape.SequenceEqual(value.Shape) && !isSingle && !(isEmpty && value.Values.Length == 0))
        {
            string hint = shape.Reverse().SequenceEqual(value.Shape) ? "; it may need transposing" : "";
            throw Misfit(value.At, $"'{variable}' is declared as {Describe(shape)}, but is given as {Describe(value.Shape)}{hint}");
        }

        int bad = isInteger ? Array.FindIndex(value.Values, number => number != double.ConvertToInteger<int>(number)) : -1;
        if (bad >= 0)
        {
            double number = value.Values[bad];
            throw Misfit(Locate(variable, bad), RowOf(variable, bad)
                + string.Create(CultureInfo.InvariantCulture, $"{ElementName(variable, shape, bad)} is {number}, {WhyNotInteger(number)}"));
        }

        return value.Values;

        InputException Misfit(SourceSpan? at, string message) =>
            at is { } place ? new($"{place.Annotate(message)}\n{declaredAt.Annotate("declared here")}") : new(declaredAt, message);
    }

    /// <summary>The end of a message about a number that an int cannot hold.</summary>
    public static string WhyNotInteger(double number) =>
        double.IsInteger(number) ? "outside the range of an int (-2147483648 to 2147483647)" : "but is declared as an integer";

    /// <summary>Where the file gives one element of a variable, counted last index fastest; null for values given in memory.</summary>
    public SourceSpan? Locate(string variable, int element)
    {
        DataValue? value = values.GetValueOrDefault(variable);
        return value is { At: { } at, Offsets: { } offsets } && (uint)element < (uint)offsets.Length
            ? DataScanner.TokenAt(at.Source, offsets[element])
            : value?.At;
    }

    /// <summary>The table and row that gave an element, as the start of a message; empty when it came from no table.</summary>
    public string RowOf(string variable, int element) =>
        values.GetValueOrDefault(variable) is { Table: { } table } value
            ? $"in data row {element / (value.Values.Length / value.Shape[0]) + 1} of {Printable.Of(table)}, "
            : "";

    private static string Describe(IReadOnlyList<int> shape) => shape switch
    {
        [] => "a single number",
        [1] => "an array of 1 value",
        _ => $"an array of {string.Join(" x ", shape)} values",
    };

    private string WhatIsThere(string variable) =>
        values.Count == 0 ? ", which defines no variables"
        : Spelling.Nearest(variable, values.Keys) is { } nearest ? $", which has {Printable.Quote(nearest)}; is one of them misspelt?"
        : "";
}
