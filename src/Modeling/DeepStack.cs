using System.Runtime.ExceptionServices;

namespace Catena.Modeling;

/// <summary>The compiler recurses as deeply as a program nests, which the parser limits to what this stack holds.</summary>
internal static class DeepStack
{
    private const int Bytes = 256 << 20;

    public static T Run<T>(Func<T> work)
        where T : class
    {
        T? result = null;
        ExceptionDispatchInfo? failure = null;
        Thread thread = new(Work, Bytes) { IsBackground = true, Name = "Catena compiler" };
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result!;

        void Work()
        {
            try
            {
                result = work();
            }
            catch (Exception exception)
            {
                failure = ExceptionDispatchInfo.Capture(exception);
            }
        }
    }
}
