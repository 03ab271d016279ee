namespace Catena.Modeling.Tests;

/// <summary>
/// A file of inputs and the messages they get. Each case is a line <c>=== title</c>, the input, a line <c>---</c> and the message.
/// </summary>
internal sealed class Snapshot(string path)
{
    private readonly Dictionary<string, string[]> cases = ("\n" + File.ReadAllText(Path.Combine(AppContext.BaseDirectory, path)))
        .Split("\n=== ", StringSplitOptions.RemoveEmptyEntries)
        .Select(text => text.Split('\n', 2))
        .ToDictionary(parts => parts[0], parts => parts[1].Split("\n---\n"));

    /// <summary>By title, the text above and below the line.</summary>
    public IReadOnlyDictionary<string, string[]> Cases => cases;

    public TheoryData<string> Titles => [.. cases.Keys];

    public void Verify(string title, Func<string, string> messageFor) =>
        Assert.Equal(cases[title][1].TrimEnd('\n'), messageFor(cases[title][0]));
}
