using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Storage;

namespace Catena.Client;

/// <summary>Catena could not do what was asked. The message is complete, and is meant to be shown as it is.</summary>
public class CatenaException : Exception
{
    internal CatenaException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }

    /// <summary>Runs one operation of the library off the caller's thread, and lets only public exceptions out.</summary>
    internal static async Task<T> Guard<T>(Func<Task<T>> operation, CancellationToken cancellation)
    {
        try
        {
            return await Task.Run(operation, cancellation).ConfigureAwait(false);
        }
        catch (Exception error) when (error is InputException or StoreException { IsRefusal: true })
        {
            throw new InvalidInputException(error.Message);
        }
        catch (Exception error) when (error is StoreException or ModelException or InvalidDataException)
        {
            throw new CatenaException(error.Message, error);
        }
    }
}

/// <summary>A model, its data, an option, a run's name or the store cannot be used. No run was started.</summary>
public sealed class InvalidInputException : CatenaException
{
    internal InvalidInputException(string message)
        : base(message)
    {
    }
}

/// <summary>A run could not go on. Its stored draws are intact, and it can be resumed once the cause is gone.</summary>
public sealed class RunFailedException : CatenaException
{
    internal RunFailedException(string run, string reason)
        : base($"run {Printable.Quote(run)} failed: {reason}") => Run = run;

    /// <summary>The run's name.</summary>
    public string Run { get; }
}

/// <summary>A run was stopped, by the caller's token or by a cancel from elsewhere. It can be resumed.</summary>
public sealed class RunStoppedException : OperationCanceledException
{
    internal RunStoppedException(string run, RunStatus status, CancellationToken cancellation)
        : base($"run {Printable.Quote(run)} {Describe(status)}", cancellation) => (Run, Status) = (run, status);

    /// <summary>The run's name.</summary>
    public string Run { get; }

    /// <summary>
    /// <see cref="RunStatus.Interrupted"/> or <see cref="RunStatus.Cancelled"/>; or <see cref="RunStatus.Running"/> when only the waiting
    /// has stopped, and the run goes on in a cluster or another process.
    /// </summary>
    public RunStatus Status { get; }

    private static string Describe(RunStatus status) => status switch
    {
        RunStatus.Cancelled => "was cancelled",
        RunStatus.Running => "goes on",
        _ => "was interrupted",
    };
}
