using System.Collections;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Catena.Modeling.Data;
using Catena.Modeling.Syntax;
using Catena.Modeling.Tables;
using Catena.Modeling.Text;

namespace Catena.Client;

/// <summary>Named values for a model: its data, initial values, or a point. Data may also be tables.</summary>
public sealed class ModelData
{
    private readonly DataSources sources;

    private ModelData(DataSources sources) => this.sources = sources;

    /// <summary>The one text of initial values or a point. Values from memory are held as Stan JSON.</summary>
    /// <exception cref="InputException">There is a table, or more than one source.</exception>
    internal SourceText Source => sources switch
    {
        { Values: [var only], Tables: [], Bindings: [] } => only,
        { Tables: [var table, ..] } => throw new InputException(
            $"{Printable.Of(table.Name)}: values of parameters must be Stan JSON or an R dump, and this file is a table or other text"),
        _ => throw new InputException("values of parameters must come from one source, without bound columns"),
    };

    /// <summary>
    /// Takes Stan JSON, an R dump or a table (CSV, TSV, whitespace-separated or Parquet), gzipped or not. The first two are read now. A
    /// table is read each time it is used, and so only once if it is a pipe. Contents are checked when they meet a model.
    /// </summary>
    /// <exception cref="InvalidInputException">The file cannot be read, or is neither text nor Parquet.</exception>
    public static ModelData FromFile(string path) => new(Read(path, DataSources.FromFile));

    /// <summary>Copies values from memory.</summary>
    /// <param name="values">Each is a number, a rectangular array, or a sequence of any of these. A matrix is a sequence of rows.</param>
    /// <exception cref="InvalidInputException">A value is none of those.</exception>
    public static ModelData FromValues(params IEnumerable<(string Name, object Value)> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        StringBuilder json = new("{");
        foreach ((string name, object value) in values)
        {
            json.Append(json.Length == 1 ? "\n\"" : ",\n\"").Append(JsonEncodedText.Encode(name).Value).Append("\": ");
            Append(json, name, value, 0);
        }

        return new ModelData(new DataSources([new SourceText("(values in memory)", json.Append("\n}").ToString())], [], []));
    }

    /// <summary>These data and <paramref name="other"/> together. Each variable may be given only once.</summary>
    public ModelData With(ModelData other)
    {
        ArgumentNullException.ThrowIfNull(other);
        return new ModelData(sources.With(other.sources));
    }

    /// <summary>These data, with a variable made from columns of a table. A column that has a variable's name needs no binding.</summary>
    /// <param name="variable">A variable of the data block whose first index is the row.</param>
    /// <param name="columns">
    /// One for a vector or array, and one for each column of a matrix. Each is a column's name, <c>name=level</c> for an indicator, or a
    /// constant such as <c>1</c>. A name or level may be put in double quotes.
    /// </param>
    public ModelData Bind(string variable, params IEnumerable<string> columns)
    {
        ArgumentNullException.ThrowIfNull(variable);
        ArgumentNullException.ThrowIfNull(columns);
        return new ModelData(sources with { Bindings = sources.Bindings.Add(new Binding(variable, [.. columns])) });
    }

    /// <inheritdoc cref="DataSources.Open"/>
    internal OpenedData Open(IReadOnlyList<Declaration> data, string? rows) => sources.Open(data, rows);

    internal static SourceText ReadText(string path, int maxCharacters) => Read(path, file => TextFile.Read(file, maxCharacters));

    internal static T Read<T>(string path, Func<string, T> read)
    {
        ArgumentNullException.ThrowIfNull(path);
        try
        {
            return read(path);
        }
        catch (InputException error)
        {
            throw new InvalidInputException(error.Message);
        }
    }

    private static void Append(StringBuilder json, string name, object? value, int depth)
    {
        switch (value)
        {
            case bool flag:
                json.Append(flag ? '1' : '0');
                break;
            case double or float or decimal or int or long or short or sbyte or uint or ulong or ushort or byte:
                json.Append(CultureInfo.InvariantCulture, $"{Convert.ToDouble(value, CultureInfo.InvariantCulture):R}");
                break;
            case Array { Rank: > 1 } array:
                Append(json, name, Rows(array, []), depth);
                break;
            case IEnumerable items and not string when depth < DataFile.MaxNesting:
                int start = json.Append('[').Length;
                foreach (object? item in items)
                    Append(json.Length > start ? json.Append(", ") : json, name, item, depth + 1);
                json.Append(']');
                break;
            default:
                throw new InvalidInputException(
                    $"{Printable.Quote(name)} holds {value?.GetType().Name ?? "null"}, but data are numbers or arrays of them");
        }
    }

    /// <summary>A rectangular array as nested sequences, below the given leading indices.</summary>
    private static object? Rows(Array array, int[] indices) => indices.Length == array.Rank
        ? array.GetValue(indices)
        : Enumerable.Range(array.GetLowerBound(indices.Length), array.GetLength(indices.Length))
            .Select(index => Rows(array, [.. indices, index]));
}
