using Catena.Modeling.Data;
using Catena.Modeling.Syntax;
using Catena.Modeling.Tables;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Tables;

/// <summary>Saves files, and binds them to a data block.</summary>
public abstract class TableTest : IDisposable
{
    private protected TemporaryFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static IReadOnlyList<Declaration> Declare(string data) =>
        Parser.ParseProgram(new SourceText("m.stan", $"data {{ {data} }}")).Data;

    /// <summary>Each binding is written as for <c>--bind</c>, and they are separated by " &amp; ".</summary>
    private protected static DataSources Sources(string bindings, params string[] paths) =>
        paths.Select(DataSources.FromFile).Aggregate((all, next) => all.With(next)) with
        {
            Bindings = [.. bindings.Split(" & ", StringSplitOptions.RemoveEmptyEntries).Select(binding => binding.Split('=', 2))
                .Select(parts => new Binding(parts[0], [.. Term.Split(parts[1])]))],
        };

    /// <summary>The streamed numbers, row after row, read through blocks small enough to be used many times.</summary>
    private protected static double[] Numbers(IRowReader reader)
    {
        List<double> numbers = [];
        for (RowBlock block = new(reader.Layout.Width, 2); reader.Read(block);)
            numbers.AddRange(Enumerable.Range(0, block.Count * block.Width).Select(at => block[at / block.Width, at % block.Width]));
        return [.. numbers];
    }

    private protected static double[] Read(string data, string bindings, params string[] paths)
    {
        using OpenedData opened = Sources(bindings, paths).Open(Declare(data), null);
        return Numbers(opened.Rows);
    }

    private protected string Refusal(string data, string bindings, params string[] paths) =>
        Assert.Throws<InputException>(() => Read(data, bindings, paths)).Message.Replace(Folder.Root + "/", "");

    /// <summary>The files are called 1.csv, 2.csv and so on, whatever they hold.</summary>
    private protected string[] Save(params string[] texts) => [.. texts.Select((text, index) => Folder.Write($"{index + 1}.csv", text))];
}
