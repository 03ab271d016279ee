using System.Globalization;
using Catena.Modeling.Text;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting;
using Serilog.Formatting.Compact;
using Serilog.Formatting.Display;

namespace Catena.Silo.Hosting;

/// <summary>A silo's log, cut down to what an operator can read unless the level is debug.</summary>
internal sealed class SiloLog(SiloSettings settings, Action<string> write) : ILogEventSink
{
    private const int MostRemembered = 1000;
    private const string Template = "{UtcTimestamp:yyyy-MM-dd HH:mm:ss.fff}Z [{Level:u3}] {Node} {Message:lj}";

    private static readonly TimeSpan Repeat = TimeSpan.FromSeconds(30);

    /// <summary>
    /// Parts of Orleans that report each probe, message and query that fails while a peer or the database is away, or that give advice
    /// for web servers. The silo reports those events itself, once each.
    /// </summary>
    private static readonly string[] Chatty =
    [
        "Orleans.Connections", "Orleans.Messaging", "Orleans.Networking", "Orleans.Runtime.Messaging", "Orleans.Runtime.MembershipService",
        "Orleans.Runtime.CallbackData", "Orleans.Runtime.DeploymentLoadPublisher", "Orleans.Runtime.GrainDirectory",
        "Orleans.Runtime.Metadata", "Orleans.Runtime.Placement", "Orleans.Runtime.ReminderService", "Orleans.Runtime.Silo",
        "Orleans.Runtime.SiloLifecycleSubject", "Orleans.Runtime.Watchdog", "Orleans.Runtime.Scheduler", "Orleans.Runtime.AsyncTimer",
        "Orleans.Runtime.GrainCallCancellationManager",
    ];

    private readonly ITextFormatter formatter =
        settings.LogsJson ? new RenderedCompactJsonFormatter() : new MessageTemplateTextFormatter(Template, CultureInfo.InvariantCulture);

    private readonly Dictionary<string, DateTimeOffset> lastSaid = [];

    public static Logger Create(SiloSettings settings, Action<string> write)
    {
        bool isDebug = settings.LogLevel == LogEventLevel.Debug;
        LogEventLevel others =
            isDebug ? LogEventLevel.Information : (LogEventLevel)Math.Max((int)settings.LogLevel, (int)LogEventLevel.Warning);
        LoggerConfiguration configuration = new LoggerConfiguration()
            .MinimumLevel.Is(others).MinimumLevel.Override(nameof(Catena), settings.LogLevel);
        foreach (string source in isDebug ? [] : Chatty)
            configuration.MinimumLevel.Override(source, LogEventLevel.Fatal);
        return configuration.Enrich.WithProperty("Node", settings.Endpoint.ToString())
            .WriteTo.Sink(new SiloLog(settings, write)).CreateLogger();
    }

    public void Emit(LogEvent logEvent)
    {
        bool isOurs = logEvent.Properties.GetValueOrDefault(Constants.SourceContextPropertyName) is ScalarValue { Value: string source }
            && source.StartsWith(nameof(Catena), StringComparison.Ordinal);
        bool isDebug = settings.LogLevel == LogEventLevel.Debug;
        if (!isDebug && (logEvent.Level == LogEventLevel.Warning || !isOurs)
            && IsRepeat(isOurs ? logEvent.RenderMessage(CultureInfo.InvariantCulture) : logEvent.MessageTemplate.Text, logEvent.Timestamp))
            return;

        using StringWriter text = new(CultureInfo.InvariantCulture);
        formatter.Format(logEvent, text);

        // Users' text can neither steer the terminal nor begin a line of its own.
        string line = text.ToString().TrimEnd();
        if (!settings.LogsJson)
        {
            string cause = logEvent.Exception is not { } error || isOurs || isDebug ? "" : $" ({error.GetBaseException().Message})";
            IEnumerable<string> trace = (isOurs || isDebug ? logEvent.Exception?.ToString().Split(Environment.NewLine) : null) ?? [];
            line = string.Join("\n    ", trace.Prepend(line + cause).Select(part => Printable.Of(part.ReplaceLineEndings(" "))));
        }

        write(line + "\n");
    }

    private bool IsRepeat(string message, DateTimeOffset now)
    {
        lock (lastSaid)
        {
            if (lastSaid.TryGetValue(message, out DateTimeOffset then) && (now - then).Duration() < Repeat)
                return true;
            if (lastSaid.Count >= MostRemembered)
                lastSaid.Clear();
            lastSaid[message] = now;
            return false;
        }
    }
}
