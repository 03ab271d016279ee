using Catena.Storage.Cluster;

namespace Catena.Silo.Providers;

/// <summary>Orleans' reminders on the store's table.</summary>
internal sealed class ReminderTable(ReminderRows rows) : IReminderTable
{
    public async Task<ReminderTableData> ReadRows(GrainId grainId) => new((await rows.Read(grainId.ToString())).Select(ToEntry));

    public async Task<ReminderTableData> ReadRows(uint begin, uint end) => new((await rows.Read(begin, end)).Select(ToEntry));

    public async Task<ReminderEntry?> ReadRow(GrainId grainId, string reminderName) =>
        (await ReadRows(grainId)).Reminders.FirstOrDefault(entry => entry.ReminderName == reminderName);

    public async Task<string?> UpsertRow(ReminderEntry entry)
    {
        Reminder reminder = new(entry.GrainId.ToString(), entry.ReminderName, entry.StartAt, entry.Period, Guid.NewGuid().ToString("N"));
        await rows.Write(reminder, entry.GrainId.GetUniformHashCode());
        return reminder.ETag;
    }

    public Task<bool> RemoveRow(GrainId grainId, string reminderName, string eTag) => rows.Remove(grainId.ToString(), reminderName, eTag);

    public Task TestOnlyClearTable() => rows.Clear();

    private static ReminderEntry ToEntry(Reminder reminder) => new()
    {
        GrainId = GrainId.Parse(reminder.Grain, provider: null),
        ReminderName = reminder.Name,
        StartAt = reminder.Start,
        Period = reminder.Period,
        ETag = reminder.ETag,
    };
}
