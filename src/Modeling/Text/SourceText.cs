namespace Catena.Modeling.Text;

/// <summary>The decoded text of a user's file, with the name that messages call it by.</summary>
internal sealed class SourceText(string name, string text)
{
    public string Name { get; } = name;

    public string Text { get; } = text;
}
