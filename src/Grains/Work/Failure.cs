using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Storage;

namespace Catena.Grains.Work;

internal static class Failure
{
    /// <summary>Why a run failed, in words for its user.</summary>
    public static string Describe(Exception error) => error switch
    {
        ModelException or InputException or StoreException or InvalidDataException => error.Message,
        OutOfMemoryException => "there is not enough memory for this model and its data",
        _ => $"internal error ({error.GetType().Name}: {error.Message})",
    };
}
