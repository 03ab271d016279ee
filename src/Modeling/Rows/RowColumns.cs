using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Rows;

/// <summary>
/// Where the numbers of so many rows lie for compiled code: one variable after another, each in its usual storage order. A column is
/// one number of each row, counted as a <see cref="Data.RowLayout"/> counts them.
/// </summary>
internal sealed class RowColumns
{
    private readonly string count;

    /// <param name="count">The name of the number of rows.</param>
    /// <param name="variables">The variables to lay out.</param>
    /// <param name="empty">The program bound to no rows, which has their other sizes.</param>
    /// <param name="rows">How many rows.</param>
    public RowColumns(string count, IEnumerable<RowAxis> variables, BoundProgram empty, int rows)
    {
        (this.count, Rows) = (count, rows);
        List<int> starts = [], strides = [];
        foreach ((string name, int axis) in variables)
        {
            KnownValue value = empty.Data.First(each => each.Name == name);
            int[] shape = [.. value.Shape], steps = new int[shape.Length];
            shape[axis] = rows;
            int length = 1;
            foreach (int d in Enumerable.Reverse(Operand.StorageOrder(value.Type)))
                (steps[d], length) = (length, checked(length * shape[d]));
            IEnumerable<int> columns = [Length];
            foreach (int d in Enumerable.Range(0, shape.Length).Where(d => d != axis))
                columns = [.. columns.SelectMany(start => Enumerable.Range(0, shape[d]).Select(i => start + i * steps[d]))];

            int first = starts.Count;
            starts.AddRange(columns);
            strides.AddRange(Enumerable.Repeat(steps[axis], starts.Count - first));
            Places.Add(new Place(name, value.Type, shape, Length, length, first, starts.Count - first));
            Length = checked(Length + length);
        }

        (Starts, Strides) = ([.. starts], [.. strides]);
    }

    public int Rows { get; }

    /// <summary>The numbers of all rows together.</summary>
    public int Length { get; }

    public int Width => Starts.Length;

    public List<Place> Places { get; } = [];

    /// <summary>For each column, where the first row's number is.</summary>
    public int[] Starts { get; }

    /// <summary>For each column, the step to the next row's number.</summary>
    public int[] Strides { get; }

    /// <summary>Makes the count and the variables stand for rows that are chosen at run time.</summary>
    /// <param name="lowerer">The procedure that will read them.</param>
    /// <param name="ranges">What is known of the integer variables, in every row that may be chosen.</param>
    public void Bind(Lowerer lowerer, IReadOnlyDictionary<string, IntRange>? ranges = null)
    {
        lowerer.Frame.Bind(count, Operand.Scalar(lowerer.Builder.Int(Rows)));
        foreach (Place place in Places)
        {
            Buffer buffer = new(place.Name, Space.Rows, place.Length)
            {
                Kind = Operand.KindOf(place.Type),
                Offset = place.Start,
                Range = ranges?.GetValueOrDefault(place.Name, IntRange.Any) ?? IntRange.Any,
            };
            lowerer.Frame.Bind(place.Name, place.View(lowerer, buffer, 0));
        }
    }

    /// <summary>A variable: <paramref name="Length"/> numbers from <paramref name="Start"/>, in <paramref name="Width"/> columns.</summary>
    internal sealed record Place(string Name, StanType Type, int[] Shape, int Start, int Length, int FirstColumn, int Width)
    {
        public bool IsInteger => Type.Base == BaseType.Int;

        public Operand View(Lowerer lowerer, Buffer buffer, int start) =>
            lowerer.Containers.View(buffer, lowerer.Builder.Int(start), Type, [.. Shape.Select(lowerer.Builder.Int)]);
    }
}
