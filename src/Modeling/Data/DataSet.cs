using Catena.Modeling.Text;

namespace Catena.Modeling.Data;

/// <summary>Named values from a data file or from memory: data, starting values, or a point.</summary>
internal sealed class DataSet(string name, IReadOnlyDictionary<string, DataValue> values)
{
    public static DataSet Empty { get; } = new("the data", new Dictionary<string, DataValue>());

    /// <summary>What messages call the set: usually its file.</summary>
    public string Name { get; } = name;

    public bool Contains(string variable) => values.ContainsKey(variable);

    /// <summary>The elements of a declared variable, last index fastest, after checking its presence, shape and type.</summary>
    /// <exception cref="InputException">The variable is missing or does not fit its declaration.</exception>
    public double[] Require(string variable, IReadOnlyList<int> shape, bool isInteger, SourceSpan declaredAt) =>
        values.TryGetValue(variable, out DataValue? value) && value.Values.Length == shape.Aggregate(1L, (product, size) => product * size)
            && (!isInteger || value.Values.All(double.IsInteger))
            ? value.Values
            : throw new InputException(declaredAt, $"{Name} has no '{variable}' that fits this declaration");

    /// <summary>Where the file gives one element of a variable, counted last index fastest; null for values given in memory.</summary>
    public SourceSpan? Locate(string variable, int element) => element >= 0 ? values.GetValueOrDefault(variable)?.At : null;
}
