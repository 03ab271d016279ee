using System.Globalization;

namespace Catena.Modeling.Tests.Distributions;

/// <summary>The tables that the <c>reference.py</c> beside each of them writes.</summary>
internal static class ReferenceTable
{
    public static Row[] Read(string folder, char separator) =>
    [
        .. from line in File.ReadLines(Path.Combine(AppContext.BaseDirectory, folder, "reference.csv"))
           let cells = line.Split(separator)
           let numbers = Array.ConvertAll(cells[1..], cell => double.Parse(cell, CultureInfo.InvariantCulture))
           let half = numbers.Length / 2
           select new Row(cells[0], numbers[..half], numbers[half], numbers[(half + 1)..]),
    ];

    public static void AssertClose(double expected, double actual, double relative, double floor, string what) =>
        Assert.True(Math.Abs(actual - expected) <= relative * (Math.Abs(expected) + floor), $"{what} is {actual}, not {expected}");

    public sealed record Row(string Subject, double[] Arguments, double Value, double[] Gradient)
    {
        public override string ToString() => $"({string.Join(", ", Arguments)})";
    }
}
