using Catena.Storage.Runs;
using Microsoft.Extensions.Logging;

namespace Catena.Grains.Actors;

internal static partial class Log
{
    [LoggerMessage(LogLevel.Information, "Run {Run} ({Name}) is driven with job {Job}")]
    public static partial void RunStarted(this ILogger logger, Guid run, string name, string job);

    [LoggerMessage(LogLevel.Information, "Run {Run} samples to {Draws} draws a chain")]
    public static partial void TargetSet(this ILogger logger, Guid run, int draws);

    [LoggerMessage(LogLevel.Information, "Run {Run} is no longer driven and is {State}")]
    public static partial void RunEnded(this ILogger logger, Guid run, RunState state);

    [LoggerMessage(LogLevel.Error, "Run {Run} failed: {Reason}")]
    public static partial void RunFailed(this ILogger logger, Exception? error, Guid run, string reason);

    [LoggerMessage(LogLevel.Debug, "Run {Run} chain {Chain} continues here from {Draws} draws")]
    public static partial void ChainPlaced(this ILogger logger, Guid run, int chain, int draws);

    [LoggerMessage(LogLevel.Information, "Run {Run} chain {Chain} was on {Silo}, which has gone, and continues here from {Draws} draws")]
    public static partial void ChainRecovered(this ILogger logger, Guid run, int chain, string silo, int draws);

    [LoggerMessage(LogLevel.Error, "Run {Run} chain {Chain} failed: {Reason}")]
    public static partial void ChainFailed(this ILogger logger, Exception? error, Guid run, int chain, string reason);

    [LoggerMessage(LogLevel.Information, "Run {Run} shard {Shard} is here, with {Rows} rows")]
    public static partial void ShardLoaded(this ILogger logger, Guid run, int shard, int rows);

    [LoggerMessage(LogLevel.Error, "Run {Run} shard {Shard} failed: {Reason}")]
    public static partial void ShardFailed(this ILogger logger, Exception? error, Guid run, int shard, string reason);

    [LoggerMessage(LogLevel.Warning, "Run {Run} chain {Chain} was advanced elsewhere, so a segment was dropped")]
    public static partial void SegmentDropped(this ILogger logger, Guid run, int chain);
}
