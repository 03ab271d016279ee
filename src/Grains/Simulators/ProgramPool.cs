namespace Catena.Grains.Simulators;

/// <summary>Keeps programs alive between one segment and the next, and ends those that nobody has wanted for a while.</summary>
internal sealed class ProgramPool : IDisposable
{
    private static readonly TimeSpan LongestIdle = TimeSpan.FromSeconds(30), LongestFarewell = TimeSpan.FromSeconds(2);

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
        ProgramProcess[] resting, busy;
        lock (living)
        {
            (isDisposed, resting) = (true, TakeIdle(long.MaxValue));
            busy = [.. living];
            sweeper?.Dispose();
        }

        Array.ForEach(busy, End);
        Dismiss(resting);
    }

    /// <summary>Gives them a moment to tidy up and end by themselves.</summary>
    private static void Dismiss(ProgramProcess[] programs)
    {
        Array.ForEach(programs, program => program.CloseInput());
        long limit = Environment.TickCount64 + (long)LongestFarewell.TotalMilliseconds;
        foreach (ProgramProcess program in programs)
        {
            program.AwaitEnd(TimeSpan.FromMilliseconds(Math.Max(0, limit - Environment.TickCount64)));
            program.Dispose();
        }
    }

    /// <summary>Gives up those that have been idle since before this time.</summary>
    private ProgramProcess[] TakeIdle(long before)
    {
        ProgramProcess[] taken = [.. idle.Where(each => each.Since < before).Select(each => each.Program).Where(living.Remove)];
        idle.RemoveAll(each => each.Since < before);
        return taken;
    }

    private void Sweep()
    {
        ProgramProcess[] stale;
        lock (living)
            stale = TakeIdle(Environment.TickCount64 - (long)LongestIdle.TotalMilliseconds);
        Dismiss(stale);
    }
}
