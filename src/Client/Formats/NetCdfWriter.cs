using Catena.Grains.Jobs;
using Catena.Modeling.Models;
using PureHDF;
using PureHDF.Selections;
using static System.FormattableString;

namespace Catena.Client.Formats;

/// <summary>
/// Writes draws as NetCDF-4 in the layout of ArviZ's InferenceData, a stretch of one chain at a time. NetCDF-4 is HDF5 in which each
/// dimension is a data set marked as a dimension scale, and each variable lists its own.
/// </summary>
internal sealed class NetCdfWriter : IDisposable
{
    /// <summary>HDF5 takes a data set for a scale only if its class is a string of exactly this fixed size.</summary>
    private const int StringLength = 16;

    /// <summary>NetCDF allows 256 bytes, and a character can take three.</summary>
    private const int LongestName = 70;

    private static readonly Dictionary<string, (string Name, bool IsInteger)> Statistics = new()
    {
        ["accept_stat__"] = ("acceptance_rate", false),
        ["stepsize__"] = ("step_size", false),
        ["treedepth__"] = ("tree_depth", true),
        ["n_leapfrog__"] = ("n_steps", true),
        ["divergent__"] = ("diverging", true),
    };

    private readonly H5File file = [];
    private readonly List<(H5Dataset Data, int[] Shape, int[] Columns)> variables = [];
    private readonly H5NativeWriter writer;
    private readonly int[] chains;
    private readonly int draws, width;
    private int dimensions;

    /// <param name="output">Can be read and sought in. It stays open.</param>
    /// <param name="layout">The columns of a draw.</param>
    /// <param name="chains">Their numbers, from zero.</param>
    /// <param name="draws">Of each.</param>
    /// <param name="hasRejections">Whether generated quantities may be NaN, which no integer can hold.</param>
    public NetCdfWriter(Stream output, DrawLayout layout, int[] chains, int draws, bool hasRejections)
    {
        (this.chains, this.draws, width) = (chains, draws, layout.Columns);
        int column = 0;
        foreach (string stored in layout.Statistics)
        {
            (string name, bool isInteger) = Statistics.GetValueOrDefault(stored, (stored.TrimEnd('_'), false));
            Add("sample_stats", name, [], isInteger, [column++]);
        }

        foreach (ModelVariable variable in layout.Variables)
        {
            foreach (((string name, int[] shape, bool whole), (int start, int[] steps)) in Leaves(variable).Zip(variable.Leaves(column)))
            {
                // Stored columns have the first index fastest, and NetCDF the last.
                IEnumerable<int> columns = shape.Zip(steps).Aggregate(
                    (IEnumerable<int>)[start],
                    (outer, axis) => outer.SelectMany(at => Enumerable.Range(0, axis.First).Select(i => at + i * axis.Second)));
                if (!shape.Contains(0))
                    Add(name == "log_lik" ? "log_likelihood" : "posterior", name, shape, whole && !hasRejections, [.. columns]);
            }

            column += variable.Length;
        }

        writer = file.BeginWrite(output, new H5WriteOptions(DefaultStringLength: StringLength));
    }

    /// <param name="place">Of the chain among those written.</param>
    /// <param name="firstDraw">From zero.</param>
    /// <param name="rows">Whole draws, one after another.</param>
    public void Write(int place, int firstDraw, double[] rows)
    {
        int count = rows.Length / width;
        foreach ((H5Dataset data, int[] shape, int[] columns) in variables)
        {
            double[] values = new double[count * columns.Length];
            for (int i = 0; i < values.Length; i++)
                values[i] = rows[i / columns.Length * width + columns[i % columns.Length]];
            HyperslabSelection where =
                new(2 + shape.Length, [(ulong)place, (ulong)firstDraw, .. new ulong[shape.Length]], Sizes([1, count, .. shape]));
            if (data is H5Dataset<double[]> reals)
                writer.Write(reals, values, fileSelection: where);
            else if (data is H5Dataset<long[]> integers)
                writer.Write(integers, Array.ConvertAll(values, value => (long)value), fileSelection: where);
            else
                writer.Write((H5Dataset<sbyte[]>)data, Array.ConvertAll(values, value => (sbyte)value), fileSelection: where);
        }
    }

    public void Dispose() => writer.Dispose();

    private static ulong[] Sizes(int[] shape) => Array.ConvertAll(shape, size => (ulong)size);

    private static IEnumerable<(string Name, int[] Shape, bool IsInteger)> Leaves(ModelVariable variable) => variable.Parts.Count == 0
        ? [(variable.Name, [.. variable.Shape], variable.IsInteger)]
        : variable.Parts.SelectMany(Leaves)
            .Select(leaf => (variable.Name + leaf.Name, (int[])[.. variable.Shape, .. leaf.Shape], leaf.IsInteger));

    /// <summary>A name that NetCDF allows and the group does not have.</summary>
    private static string FreeName(H5Group group, string wanted, int longest = LongestName)
    {
        string name = string.Concat(wanted.Take(longest).Select((character, i) =>
            char.IsLetterOrDigit(character) || (i > 0 && character is '.' or ':' or '-' or '[' or ']' or ',') ? character : '_'));
        return Enumerable.Range(1, int.MaxValue - 1).Select(n => n == 1 ? name : Invariant($"{name}_{n}"))
            .First(each => each.Length > 0 && !group.ContainsKey(each));
    }

    private void Add(string groupName, string wanted, int[] shape, bool isInteger, int[] columns)
    {
        if (!file.ContainsKey(groupName))
        {
            file[groupName] = new H5Group
            {
                ["chain"] = Dimension(chains),
                ["draw"] = Dimension(Enumerable.Range(0, draws)),
                Attributes = new() { ["inference_library"] = "Catena", ["inference_library_version"] = Fingerprint.Version },
            };
        }

        var group = (H5Group)file[groupName];
        string name = FreeName(group, wanted);
        List<H5Dataset> axes =
            [(H5Dataset)group["chain"], (H5Dataset)group["draw"], .. shape.Select(size => Dimension(Enumerable.Range(0, size)))];
        bool isFlag = groupName == "sample_stats" && name == "diverging";
        ulong[] sizes = Sizes([chains.Length, draws, .. shape]);
        H5Dataset data = isFlag ? new H5Dataset<sbyte[]>(fileDims: sizes)
            : isInteger ? new H5Dataset<long[]>(fileDims: sizes)
            : new H5Dataset<double[]>(fileDims: sizes);
        data.Attributes["DIMENSION_LIST"] = axes.Select(axis => new H5ObjectReference[] { axis }).ToArray();
        data.Attributes["_Netcdf4Coordinates"] = axes.Select(axis => (int)axis.Attributes["_Netcdf4Dimid"]).ToArray();
        if (isFlag)
            data.Attributes["dtype"] = "bool";

        // PureHDF writes a group's members in order, and loses a reference to one that it has not yet written.
        for (int axis = 0; axis < shape.Length; axis++)
            group[FreeName(group, Invariant($"{name}_dim_{axis}"), LongestName + 10)] = axes[2 + axis];
        group[name] = data;
        variables.Add((data, shape, columns));
    }

    private H5Dataset Dimension(IEnumerable<int> coordinates) => new(coordinates.Select(value => (long)value).ToArray())
    {
        Attributes = new() { ["CLASS"] = "DIMENSION_SCALE", ["_Netcdf4Dimid"] = dimensions++ },
    };
}
