using Catena.Modeling.Text;

namespace Catena.Modeling.Data;

/// <summary>Reads Stan's two data formats.</summary>
internal static class DataFile
{
    /// <summary>How deep the brackets of one variable may nest.</summary>
    public const int MaxNesting = 100;

    /// <summary>How many values the ranges (<c>1:n</c>) and zero fills (<c>integer(n)</c>) of one R dump may stand for.</summary>
    public const int MaxGeneratedValues = 50_000_000;

    /// <summary>The variables of a JSON or R dump file, told apart by content.</summary>
    /// <exception cref="InputException">The file as a whole is malformed. A fault within one variable waits until that is
    /// required.</exception>
    public static DataSet Parse(SourceText source) =>
        (source.Text.AsSpan().TrimStart() is ['{' or '[', ..] ? (DataScanner)new JsonScanner(source) : new RDumpScanner(source)).ReadFile();
}
