using Microsoft.Extensions.Logging;

namespace FdW.Runtime;

/// <summary>
/// The threads of one call. They start when there is enough work for them and end with the call, so that a process
/// can fork safely between calls. The calling thread works too, and is the only one that talks to the outside.
/// </summary>
internal sealed partial class Team : ISupervisor, IDisposable
{
    const double FlopsWorthStarting = 4e6, FlopsWorthSharing = 1e5;

    // More than any machine gains from, and few enough that sizes in proportion to it cannot overflow.
    const int MostThreads = 1024;

    // Indices are claimed in runs, and each thread gets several, so that all threads finish together.
    const int RunsPerThread = 4;

    // What the owner of a job does beside its indices. A failure there comes before any of theirs.
    const int OwnersStep = -1;

    const int ReportMilliseconds = 100, SpinsBeforeSleep = 1000, SpinsBeforeNap = 20_000;

    readonly Execution execution;
    readonly ISupervisor? outerSupervisor;
    readonly int caller = Environment.CurrentManagedThreadId;
    readonly List<Thread> workers = [];
    readonly List<string> warnings = [];
    readonly object gate = new();

    // The loop of the call, the rest of an index that was handed over, and two products for idle threads to help with.
    // One would not do: the thread that falls idle could be the one that had offered it.
    volatile Job? job, handed, errand, otherErrand;
    int busy = 1;
    volatile bool closing, abandoned;
    long nextReport = Environment.TickCount64 + ReportMilliseconds, finished, expected;
    double flopsSoFar;

    public Team(Execution? execution)
    {
        this.execution = execution ?? new Execution();
        Require.AtLeast(Threads, 1, nameof(Execution.Threads));
        this.execution.CancellationToken.ThrowIfCancellationRequested();
        outerSupervisor = Checkpoint.Supervisor;
        Checkpoint.Supervisor = this;
    }

    public int Threads => Math.Min(execution.Threads, MostThreads);

    public PlaceNames Names => execution.Names;

    /// <summary>The warnings so far, for the result.</summary>
    public IReadOnlyList<string> Warnings => warnings.Count == 0 ? [] : [.. warnings];

    public int IdleThreads => Math.Min(SpareThreads, Threads - Volatile.Read(ref busy));

    public int SpareThreads =>
        job is { HasWork: true } || (errand is not null && otherErrand is not null) ? 0 : Threads - 1;

    bool IsCaller => Environment.CurrentManagedThreadId == caller;

    bool HasNews => closing || job is { HasWork: true } || handed is { HasWork: true } ||
        errand is { HasWork: true } || otherErrand is { HasWork: true };

    /// <summary>Sets how many calls of <see cref="Advance"/> make up the work.</summary>
    public void Expect(long steps) => (finished, expected) = (0, steps);

    public void Advance() => Interlocked.Increment(ref finished);

    /// <summary>Gives each warning once, however many parts of the call raise it. For the calling thread.</summary>
    public void Warn(string text)
    {
        if (warnings.Contains(text)) return;
        warnings.Add(text);
        if (execution.Logger is { } logger) LogWarning(logger, text);
    }

    public void Inform(FormattableString text)
    {
        if (execution.Logger is not { } logger || !logger.IsEnabled(LogLevel.Information)) return;
        var line = FormattableString.Invariant(text);
        LogInformation(logger, line);
    }

    /// <summary>
    /// Calls <paramref name="body"/> for each index, each about <paramref name="flops"/> of work. A loop inside
    /// another runs on its own thread. The calling thread runs <paramref name="meanwhile"/> before it joins in. With
    /// <paramref name="mayNest"/>, for a body that holds no lock, <see cref="Checkpoint.HandOver"/> takes effect.
    /// </summary>
    public void For(int count, double flops, Action<int> body, Action? meanwhile = null, bool mayNest = false)
    {
        var total = count * flops;
        var isShareable = job is null && Threads > 1 && count > 1 && !(total < FlopsWorthSharing);
        if (isShareable) flopsSoFar += total;
        if (!isShareable || flopsSoFar < FlopsWorthStarting)
        {
            meanwhile?.Invoke();
            for (var i = 0; i < count; i++)
            {
                Checkpoint.Pass();
                body(i);
            }
            return;
        }

        var run = (int)Math.Min(FlopsWorthSharing / flops, count / (RunsPerThread * Threads));
        var shared = new Job(count, Math.Clamp(run, 1, count), body) { MayNest = mayNest };
        Hire(Math.Min(Threads, count) - 1);
        job = shared;
        Wake();
        if (meanwhile is not null) shared.Guard(OwnersStep, _ => meanwhile());
        Finish(shared);
        job = null;
        shared.Failure?.Throw();
    }

    public void HandOver(Action rest)
    {
        var isUneven = job is { MayNest: true, Unclaimed: > 0 and var left } && left < Threads;
        var own = isUneven ? new Job(1, 1, _ => rest()) : null;
        if (own is null || Interlocked.CompareExchange(ref handed, own, null) is not null)
        {
            rest();
            return;
        }
        job!.Work();
        Finish(own);
        handed = null;
        own.Failure?.Throw();
    }

    public void Share(int count, Action<int> body)
    {
        var shared = new Job(count, 1, body);
        if (IsCaller) Hire(Math.Min(Threads, count) - 1);
        if (Interlocked.CompareExchange(ref errand, shared, null) is null ||
            Interlocked.CompareExchange(ref otherErrand, shared, null) is null) Wake();
        shared.Work();
        for (var spin = new SpinWait(); !shared.IsDone; spin.SpinOnce(SpinsBeforeNap)) KeepReporting(shared);
        if (errand == shared) errand = null;
        else if (otherErrand == shared) otherErrand = null;
        shared.Failure?.Throw();
    }

    public void Check()
    {
        if (execution.Progress is { } progress && !abandoned && IsCaller && Environment.TickCount64 >= nextReport)
        {
            var share = expected == 0 ? 0 : Math.Min(1, (double)Volatile.Read(ref finished) / expected);
            try { progress.Report(share); }
            catch
            {
                abandoned = true;
                throw;
            }
            nextReport = Environment.TickCount64 + ReportMilliseconds;
        }
        execution.CancellationToken.ThrowIfCancellationRequested();
        if (abandoned) throw new OperationCanceledException();
    }

    public T[] Map<T>(int count, double flops, Func<int, T> body)
    {
        var results = new T[count];
        For(count, flops, i => results[i] = body(i));
        return results;
    }

    /// <summary>A <see cref="Map"/> that is the call's main work, and so is what progress counts.</summary>
    public T[] MapWithProgress<T>(int count, double flops, Func<int, T> body)
    {
        Expect(count);
        return Map(count, flops, i =>
        {
            var result = body(i);
            Advance();
            return result;
        });
    }

    public void Dispose()
    {
        closing = true;

        // The first signal on a lock costs a short call a tenth of its time.
        if (workers.Count > 0) Wake();
        foreach (var worker in workers) worker.Join();
        Checkpoint.Supervisor = outerSupervisor;
    }

    [LoggerMessage(Level = LogLevel.Warning, Message = "{Text}")]
    static partial void LogWarning(ILogger logger, string text);

    [LoggerMessage(Level = LogLevel.Information, Message = "{Text}")]
    static partial void LogInformation(ILogger logger, string text);

    void Hire(int count)
    {
        while (workers.Count < count)
        {
            var worker = new Thread(Serve) { IsBackground = true, Name = "fdw" };
            try { worker.Start(); }
            catch (OutOfMemoryException)
            {
                // The calling thread can do all the work, and the result is the same.
                return;
            }
            workers.Add(worker);
        }
    }

    // Does what is left of a job, and then helps the threads that are still at it.
    void Finish(Job awaited)
    {
        awaited.Work();
        Interlocked.Decrement(ref busy);
        for (var spin = new SpinWait(); !awaited.IsDone; spin.SpinOnce(SpinsBeforeNap))
        {
            if (Help(handed) || Help(errand) || Help(otherErrand)) spin.Reset();
            KeepReporting(awaited);
        }
        Interlocked.Increment(ref busy);
    }

    // A guarded step passes a checkpoint. A stop that it raises has to wait until the other threads have left the loop.
    void KeepReporting(Job awaited)
    {
        if (!abandoned && awaited.Failure?.SourceException is not OperationCanceledException)
            awaited.Guard(OwnersStep, static _ => { });
    }

    void Wake()
    {
        lock (gate) Monitor.PulseAll(gate);
    }

    void Serve()
    {
        Checkpoint.Supervisor = this;
        using var keepsTheArena = Scratch.OpenForWorker();
        while (!closing)
        {
            // Loops often follow each other within microseconds, far sooner than a sleeping thread wakes.
            for (var spin = new SpinWait(); spin.Count < SpinsBeforeSleep && !HasNews;)
                spin.SpinOnce(sleep1Threshold: -1);
            if (!HasNews)
                lock (gate)
                    while (!HasNews) Monitor.Wait(gate);
            if (!Help(job) && !Help(handed) && !Help(errand)) Help(otherErrand);
        }
    }

    bool Help(Job? with)
    {
        if (with is not { HasWork: true }) return false;
        Interlocked.Increment(ref busy);
        with.Work();
        Interlocked.Decrement(ref busy);
        return true;
    }
}
