using System.Globalization;
using Serilog;
using Serilog.Core;
using Serilog.Events;

namespace Catena.Silo;

/// <summary>
/// The log file in a store. A silo starts before its run is known to be valid, and so before the store exists; events wait here.
/// </summary>
internal sealed class StoreLog : ILogEventSink, IDisposable
{
    private const int MaxWaiting = 1000;
    private const int FileBytes = 16 << 20;
    private const string Template = "{Timestamp:yyyy-MM-dd HH:mm:ss.fff zzz} [{Level:u3}] {Message:lj}{NewLine}{Exception}";

    private readonly List<LogEvent> waiting = [];
    private Logger? file;

    /// <summary>Several processes may write to one file.</summary>
    public void Open(string path)
    {
        lock (waiting)
        {
            try
            {
                file ??= new LoggerConfiguration().WriteTo.File(
                    path, outputTemplate: Template, formatProvider: CultureInfo.InvariantCulture, fileSizeLimitBytes: FileBytes,
                    shared: true, rollOnFileSizeLimit: true, retainedFileCountLimit: 4).CreateLogger();
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // A run is worth more than its log.
                return;
            }

            waiting.ForEach(file.Write);
            waiting.Clear();
        }
    }

    public void Emit(LogEvent logEvent)
    {
        lock (waiting)
        {
            if (file is not null)
                file.Write(logEvent);
            else if (waiting.Count < MaxWaiting)
                waiting.Add(logEvent);
        }
    }

    public void Dispose()
    {
        lock (waiting)
        {
            try
            {
                file?.Dispose();
            }
            catch (IOException)
            {
                // The last lines did not fit on the disk, which must not hide how the run ended.
            }

            file = null;
        }
    }
}
