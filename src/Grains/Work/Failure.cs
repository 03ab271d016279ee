using Catena.Grains.Actors;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Storage;

namespace Catena.Grains.Work;

internal static class Failure
{
    /// <summary>Why a run failed, in words for its user.</summary>
    public static string Describe(Exception error) => error switch
    {
        ModelException or ChainFailedException or InputException or StoreException or InvalidDataException => error.Message,
        OutOfMemoryException => "there is not enough memory for this model and its data",
        _ => $"internal error ({error.GetType().Name}: {error.Message})",
    };

    public static string KillsSilos(string what) =>
        $"one silo after another died while running {what}, so it is not tried again. The model or its data may need more memory than a "
        + "silo has; the silos' logs and the system's may say";
}
