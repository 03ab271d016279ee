namespace Catena.Grains.Simulators;

/// <summary>Keeps programs alive between one segment and the next, and ends those that nobody has wanted for a while.</summary>
internal sealed class ProgramPool : IDisposable
{
    private static readonly TimeSpan LongestIdle = TimeSpan.FromSeconds(30);

    private readonly HashSet<ProgramProcess> living = [];
    private readonly List<(string Key, ProgramProcess Program, long Since)> idle = [];
    private Timer? sweeper;
    private bool isDisposed;

    /// <summary>An idle program that was left under this key, or else a new one.</summary>
    public ProgramProcess Take(string key, string path)
    {
        lock (living)
        {
            ObjectDisposedException.ThrowIf(isDisposed, this);
            sweeper ??= new Timer(_ => Sweep(), null, LongestIdle / 3, LongestIdle / 3);
            if (idle.FindLastIndex(each => each.Key == key) is >= 0 and var index)
            {
                ProgramProcess found = idle[index].Program;
                idle.RemoveAt(index);
                return found;
            }

            ProgramProcess started = new(path);
            living.Add(started);
            return started;
        }
    }

    public void Leave(string key, ProgramProcess program)
    {
        lock (living)
            idle.Add((key, program, Environment.TickCount64));
    }

    public void End(ProgramProcess program)
    {
        lock (living)
        {
            if (!living.Remove(program))
                return;
        }

        program.Dispose();
    }

    public void Dispose()
    {
        ProgramProcess[] all;
        lock (living)
        {
            (isDisposed, all) = (true, [.. living]);
            sweeper?.Dispose();
        }

        Array.ForEach(all, End);
    }

    private void Sweep()
    {
        ProgramProcess[] stale;
        lock (living)
        {
            long limit = Environment.TickCount64 - (long)LongestIdle.TotalMilliseconds;
            stale = [.. idle.Where(each => each.Since < limit).Select(each => each.Program)];
            idle.RemoveAll(each => each.Since < limit);
        }

        Array.ForEach(stale, End);
    }
}
