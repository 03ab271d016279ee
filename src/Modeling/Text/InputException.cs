namespace Catena.Modeling.Text;

/// <summary>A user's program, data or starting values cannot be used. The message is complete and is shown as it is.</summary>
internal sealed class InputException(string message) : Exception(message)
{
    public InputException(SourceSpan at, string message)
        : this(at.Annotate(message))
    {
    }
}
