using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Catena.Numerics.Threading;

/// <summary>
/// Does the numbered parts of a short job, again and again, on the calling thread and on any <see cref="SpareCores"/>. Between jobs the
/// helpers spin, since waking a thread would take as long as a part; they leave when no job comes or their core is wanted.
/// </summary>
/// <param name="work">
/// Takes the number of a part and of a hand, and must not throw. The caller is hand 0, and no two threads are one hand at once.
/// </param>
internal sealed class Crew(Action<int, int> work)
{
    public const int MaxHands = 64;

    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(5);

    /// <summary>A bit for each hand that is at work or waiting for it.</summary>
    private long hands = 1;

    private int unclaimed, unfinished;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int parts)
    {
        unfinished = parts;
        Volatile.Write(ref unclaimed, parts);
        int hand = (int)long.TrailingZeroCount(~Volatile.Read(ref hands));
        if (hand < Math.Min(parts, MaxHands) && SpareCores.Current is { } cores && cores.TryBorrow())
            Recruit(hand, cores);
        Work(0);
        for (SpinWait wait = default; Volatile.Read(ref unfinished) > 0;)
            wait.SpinOnce(sleep1Threshold: -1);
    }

    private void Recruit(int hand, SpareCores cores)
    {
        Interlocked.Or(ref hands, 1L << hand);
        new Thread(() => Help(hand, cores)) { IsBackground = true, Name = "Catena helper" }.UnsafeStart();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Help(int hand, SpareCores cores)
    {
        SpinWait wait = default;
        for (long worked = Stopwatch.GetTimestamp(); !cores.IsShort && Stopwatch.GetElapsedTime(worked) < Patience;)
        {
            if (Work(hand))
                (worked, wait) = (Stopwatch.GetTimestamp(), default);
            wait.SpinOnce(sleep1Threshold: -1);
        }

        Interlocked.And(ref hands, ~(1L << hand));
        cores.Return();
    }

    /// <summary>Does parts until none is unclaimed; false if there was none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Work(int hand)
    {
        bool any = false;
        while (Volatile.Read(ref unclaimed) is var left and > 0)
        {
            if (Interlocked.CompareExchange(ref unclaimed, left - 1, left) != left)
                continue;
            work(left - 1, hand);
            Interlocked.Decrement(ref unfinished);
            any = true;
        }

        return any;
    }
}
