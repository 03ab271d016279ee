using System.Collections;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Catena.Modeling.Data;
using Catena.Modeling.Text;

namespace Catena.Client;

/// <summary>Named values for a model: its data, initial values, or a point.</summary>
public sealed class ModelData
{
    private ModelData(SourceText source) => Source = source;

    /// <summary>Values from memory are held as Stan JSON, so that a run stores and reads all data in one way.</summary>
    internal SourceText Source { get; }

    /// <summary>Reads a Stan JSON or R dump file now. Its contents are checked when they meet a model.</summary>
    /// <exception cref="InvalidInputException">The file cannot be read as text.</exception>
    public static ModelData FromFile(string path) => new(ReadText(path, TextFile.MaxCharacters));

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

        return new ModelData(new SourceText("(values in memory)", json.Append("\n}").ToString()));
    }

    internal static SourceText ReadText(string path, int maxCharacters)
    {
        ArgumentNullException.ThrowIfNull(path);
        try
        {
            return TextFile.Read(path, maxCharacters);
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
