namespace Catena.Storage.Cluster;

/// <param name="Grain">Its grain's identity, as text.</param>
/// <param name="Name">Unique within the grain.</param>
/// <param name="Start">When it first fires, in UTC.</param>
/// <param name="Period">The time between firings.</param>
/// <param name="ETag">New with every write.</param>
internal sealed record Reminder(string Grain, string Name, DateTime Start, TimeSpan Period, string ETag);

internal sealed class ReminderRows(ClusterLane lane)
{
    public Task<List<Reminder>> Read(string grain) => Select("grain = @p0", grain);

    /// <summary>Those whose hash is in (begin, end] on a ring, which is all of it when the two are equal.</summary>
    public Task<List<Reminder>> Read(uint begin, uint end) =>
        Select(begin < end ? "hash > @p0 AND hash <= @p1" : "hash > @p0 OR hash <= @p1", (long)begin, (long)end);

    public Task Write(Reminder reminder, uint hash) => lane.Execute(
        """
        INSERT INTO reminders (grain, name, hash, start_ticks, period_ticks, etag) VALUES (@p0, @p1, @p2, @p3, @p4, @p5)
        ON CONFLICT (grain, name) DO UPDATE SET (start_ticks, period_ticks, etag) = (@p3, @p4, @p5)
        """,
        reminder.Grain, reminder.Name, (long)hash, reminder.Start.Ticks, reminder.Period.Ticks, reminder.ETag);

    /// <summary>False when there is no such reminder with that tag.</summary>
    public async Task<bool> Remove(string grain, string name, string eTag) =>
        1 == await lane.Execute("DELETE FROM reminders WHERE grain = @p0 AND name = @p1 AND etag = @p2", grain, name, eTag);

    public Task Clear() => lane.Execute("DELETE FROM reminders");

    private Task<List<Reminder>> Select(string condition, params object?[] values) => lane.Query(
        $"SELECT grain, name, start_ticks, period_ticks, etag FROM reminders WHERE {condition}",
        row => new Reminder(
            row.GetString(0), row.GetString(1), new DateTime(row.GetInt64(2), DateTimeKind.Utc), new TimeSpan(row.GetInt64(3)),
            row.GetString(4)),
        values);
}
