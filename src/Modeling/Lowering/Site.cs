using Catena.Modeling.Ir;
using Catena.Modeling.Text;

namespace Catena.Modeling.Lowering;

/// <summary>The user's construct that code is being generated for.</summary>
/// <param name="At">Its place.</param>
/// <param name="Prefix">Starts every message: the name of the library function that the user called, for example.</param>
internal sealed record Site(SourceSpan At, string Prefix = "")
{
    /// <summary>A fault in the program. Each <c>{}</c> in the message stands for one of the check's numbers.</summary>
    public Fault Fatal(string message) => new(At, IsFatal: true, (Prefix + message).Split("{}"));

    /// <summary>A fault that rejects the point, written likewise.</summary>
    public Fault Rejection(string message) => new(At, IsFatal: false, (Prefix + message).Split("{}"));
}
