namespace Catena.Grains.Compute;

/// <summary>Waiting, for dedicated threads alone: a grain or a pool thread that waited like this could starve the silo.</summary>
internal static class Blocking
{
    public static T Block<T>(this Task<T> task, CancellationToken cancellation) => task.WaitAsync(cancellation).GetAwaiter().GetResult();

    public static void Block(this Task task, CancellationToken cancellation) => task.WaitAsync(cancellation).GetAwaiter().GetResult();
}
