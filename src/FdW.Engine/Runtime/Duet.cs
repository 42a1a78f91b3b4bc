using System.Diagnostics;

namespace FdW.Runtime;

/// <summary>
/// A long run of steps in two halves each, which are too short to be shared one by one. An idle thread stays for the
/// run, and takes each second half that it reaches first. Its core can be so far away that the data of a step take
/// longer to get there than its half would take here. So the lead first times an echo: a signal there and back.
/// </summary>
internal sealed class Duet(Action<int> half)
{
    // Some tens of microseconds, after which the other thread may be waiting for this core.
    const int MostSpins = 1000;

    // Any one echo may be interrupted, so the quickest of several is taken.
    const int Echoes = 8;

    int posted, claimed, done;
    double? echo;
    volatile bool hasFollower, isCalling, isOver;

    /// <summary>Tests set this, in nanoseconds, to reach each path however far apart the cores are.</summary>
    public static double? PretendedEcho { get; set; }

    /// <summary>Runs <paramref name="lead"/>, which makes the steps. A half may not throw.</summary>
    public static void Run(Action<int> half, Action<Duet> lead)
    {
        var duet = new Duet(half);
        if (Checkpoint.Supervisor is not { IdleThreads: > 0 } supervisor) lead(duet);
        else supervisor.Share(2, part =>
        {
            if (part == 0) duet.Lead(lead);
            else duet.Follow();
        });
    }

    /// <summary>
    /// Does both halves of one step. If the echo took more than <paramref name="longestEcho"/> nanoseconds, the other
    /// thread leaves for good.
    /// </summary>
    public void Step(double longestEcho)
    {
        if (hasFollower && !isOver && (echo ??= PretendedEcho ?? TimeEcho()) > longestEcho) isOver = true;
        if (echo is null || isOver)
        {
            half(0);
            half(1);
            return;
        }
        var step = Interlocked.Increment(ref posted);
        half(0);
        TrySecondHalf(step);
        for (var spins = 0; Volatile.Read(ref done) != step;) Pause(ref spins);
    }

    /// <summary>
    /// In nanoseconds, or infinite with no answer. The wait is bounded, as the other thread may have lost its core, or
    /// have left at a stop.
    /// </summary>
    public double TimeEcho(int mostSpins = MostSpins)
    {
        var quickest = double.PositiveInfinity;
        for (var i = 0; i < Echoes; i++)
        {
            var started = Stopwatch.GetTimestamp();
            isCalling = true;
            for (var spins = 0; isCalling && spins < mostSpins; spins++) Thread.SpinWait(1);
            if (!isCalling) quickest = Math.Min(quickest, Stopwatch.GetTimestamp() - started);
        }
        return 1e9 * quickest / Stopwatch.Frequency;
    }

    static void Pause(ref int spins)
    {
        if (spins == MostSpins) Thread.Yield();
        else
        {
            spins++;
            Thread.SpinWait(1);
        }
    }

    void Lead(Action<Duet> lead)
    {
        try { lead(this); }
        finally { isOver = true; }
    }

    // A stop that keeps the lead from beginning ends this too.
    void Follow()
    {
        hasFollower = true;
        for (var spins = 0; !isOver; Checkpoint.Pass())
            if (isCalling) (isCalling, spins) = (false, 0);
            else if (TrySecondHalf(Volatile.Read(ref posted))) spins = 0;
            else Pause(ref spins);
    }

    bool TrySecondHalf(int step)
    {
        if (Volatile.Read(ref claimed) >= step || Interlocked.CompareExchange(ref claimed, step, step - 1) != step - 1)
            return false;
        half(1);
        Volatile.Write(ref done, step);
        return true;
    }
}
