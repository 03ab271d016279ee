using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Catena.Cli.Commands;
using Catena.Cli.Output;
using Catena.Client;
using Catena.Grains.Work;

namespace Catena.Cli;

internal static class ExitCode
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int Untrustworthy = 3;
    public const int Interrupted = 130;
}

internal static class Program
{
    /// <summary>The timestamp at which the command began.</summary>
    public static long Began { get; private set; }

    private static async Task<int> Main(string[] args)
    {
        Began = Stopwatch.GetTimestamp();
        using CancellationTokenSource interrupt = new();
        using PosixSignalRegistration ctrlC = Trap(PosixSignal.SIGINT, interrupt), terminate = Trap(PosixSignal.SIGTERM, interrupt);

        // A run's name may begin with @, so there are no response files.
        ParseResult parsed = CommandTree.Build().Parse(
            args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            if (UsageErrors.Find(parsed, args) is { } usage)
                throw new InvalidInputException(usage);
            InvocationConfiguration plain = new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null };
            return await parsed.InvokeAsync(plain, interrupt.Token);
        }
        catch (Exception error)
        {
            return Explain(error, parsed);
        }
    }

    /// <summary>
    /// The first signal stops the work in good order. A second one ends the process at once, which loses no stored draw either.
    /// </summary>
    private static PosixSignalRegistration Trap(PosixSignal signal, CancellationTokenSource interrupt) => PosixSignalRegistration.Create(
        signal,
        context =>
        {
            context.Cancel = true;
            if (interrupt.IsCancellationRequested)
                Environment.Exit(ExitCode.Interrupted);
            _ = interrupt.CancelAsync();
        });

    private static int Explain(Exception error, ParseResult parsed)
    {
        (int code, string message) = error switch
        {
            InvalidInputException => (ExitCode.BadInput, $"error: {error.Message}"),
            RunFailedException failed =>
                (ExitCode.Failed, $"error: {error.Message}\nIts stored draws are intact. To try again from there: {Resume(failed.Run)}"),
            RunStoppedException { Status: RunStatus.Running } going => (ExitCode.Interrupted,
                $"{error.Message}. To follow it: {Command("watch", going.Run)}\nTo stop it: {Command("cancel", going.Run)}"),
            RunStoppedException stopped => (ExitCode.Interrupted, $"{error.Message}. To continue it: {Resume(stopped.Run)}"),
            OperationCanceledException => (ExitCode.Interrupted, "interrupted"),
            CatenaException or IOException => (ExitCode.Failed, $"error: {error.Message}"),
            _ => (ExitCode.Failed, $"error: {Failure.Describe(error)}"),
        };
        Terminal.Say(message);
        try
        {
            if (error is RunFailedException failed && parsed.GetValue(SharedOptions.Json))
                JsonReports.Ending(failed.Run, RunStatus.Failed, error.Message);
            if (error is RunStoppedException stopped && parsed.GetValue(SharedOptions.Json))
                JsonReports.Ending(stopped.Run, stopped.Status, error.Message);
        }
        catch (IOException)
        {
            // Standard output is on the disk that is full. The message and the exit code have said it all.
        }

        return code;

        string Resume(string run) => Command("resume", run);

        string Command(string verb, string run) => SharedOptions.CommandFor(parsed, verb, run);
    }
}
