using Catena.Storage.Cluster;
using Microsoft.Extensions.Logging;

namespace Catena.Silo.Providers;

[Alias("catena.janitor")]
internal interface IJanitorGrain : IGrainWithIntegerKey
{
    /// <summary>Sweeps now, and sees to it that the reminder exists. It may be repeated.</summary>
    [Alias("ensure")]
    Task Ensure();
}

/// <summary>The cluster's one janitor, which forgets long-dead silos so that years of restarts do not grow the tables.</summary>
[GrainType("catena.janitor")]
internal sealed class JanitorGrain(MemberTable members) : Grain, IJanitorGrain, IRemindable
{
    private const string ReminderName = "sweep";

    private static readonly TimeSpan Period = TimeSpan.FromHours(1), LongDead = TimeSpan.FromDays(1);

    public async Task Ensure()
    {
        await members.Sweep(LongDead);
        if (await this.GetReminder(ReminderName) is null)
            await this.RegisterOrUpdateReminder(ReminderName, Period, Period);
    }

    public Task ReceiveReminder(string reminderName, TickStatus status) => members.Sweep(LongDead);
}

/// <summary>Calls the janitor once the silo has joined, in the background, until a call succeeds or the silo stops.</summary>
internal sealed partial class JanitorCaller(IGrainFactory grains, ILogger<JanitorCaller> logger) : ILifecycleParticipant<ISiloLifecycle>
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(30);

    private volatile bool isStopping;

    public void Participate(ISiloLifecycle lifecycle) => lifecycle.Subscribe(
        nameof(JanitorCaller),
        ServiceLifecycleStage.Last,
        cancellation =>
        {
            _ = Task.Run(Call, CancellationToken.None);
            return Task.CompletedTask;
        },
        _ =>
        {
            isStopping = true;
            return Task.CompletedTask;
        });

    private async Task Call()
    {
        while (!isStopping)
        {
            try
            {
                await grains.GetGrain<IJanitorGrain>(0).Ensure();
                return;
            }
            catch (Exception error)
            {
                LogMissed(error.Message);
            }

            await Task.Delay(Pause);
        }
    }

    [LoggerMessage(LogLevel.Debug, "The janitor could not be called, and will be again: {Reason}")]
    private partial void LogMissed(string reason);
}
