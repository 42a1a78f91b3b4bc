using System.Runtime.ExceptionServices;
using Microsoft.Extensions.Logging;

namespace FdW;

/// <summary>
/// The threads of one call. They start when there is enough work for them and end with the call, so that a process
/// can fork safely between calls. The calling thread works too, and is the only one that talks to the outside.
/// </summary>
internal sealed partial class Team : IDisposable
{
    const double FlopsWorthStarting = 4e6, FlopsWorthSharing = 1e5;
    const int ReportMilliseconds = 100;

    readonly Execution execution;
    readonly Action? outerCheckpoint;
    readonly List<Thread> workers = [];
    readonly object gate = new();
    volatile Job? job;
    volatile bool closing, abandoned;
    long nextReport = Environment.TickCount64 + ReportMilliseconds, finished, expected;
    double flopsSoFar;

    public Team(Execution? execution)
    {
        this.execution = execution ?? new Execution();
        Require.AtLeast(Threads, 1, nameof(Execution.Threads));
        this.execution.CancellationToken.ThrowIfCancellationRequested();
        outerCheckpoint = Checkpoint.Exchange(Poll);
    }

    public int Threads => execution.Threads;

    /// <summary>Sets how many calls of <see cref="Advance"/> make up the work.</summary>
    public void Expect(long steps) => (finished, expected) = (0, steps);

    public void Advance() => Interlocked.Increment(ref finished);

    public void Warn(string text)
    {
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
    /// another runs on its own thread. The calling thread runs <paramref name="meanwhile"/> before it joins in.
    /// </summary>
    public void For(int count, double flops, Action<int> body, Action? meanwhile = null)
    {
        if (job is not null || Threads == 1 || count < 2 || count * flops < FlopsWorthSharing || (flopsSoFar += count * flops) < FlopsWorthStarting)
        {
            meanwhile?.Invoke();
            for (var i = 0; i < count; i++)
            {
                Checkpoint.Pass();
                body(i);
            }
            return;
        }

        var shared = new Job(count, Math.Clamp((int)Math.Min(FlopsWorthSharing / flops, count / (4 * Threads)), 1, count), body);
        Hire(Math.Min(Threads, count) - 1);
        lock (gate)
        {
            job = shared;
            Monitor.PulseAll(gate);
        }
        if (meanwhile is not null) shared.Guard(-1, _ => meanwhile());
        shared.Work();
        for (var spin = new SpinWait(); !shared.IsDone; spin.SpinOnce(sleep1Threshold: 20_000))
            if (!abandoned) shared.Guard(-1, _ => Poll());
        job = null;
        shared.Failure?.Throw();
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
        lock (gate)
        {
            closing = true;
            Monitor.PulseAll(gate);
        }
        foreach (var worker in workers) worker.Join();
        Checkpoint.Exchange(outerCheckpoint);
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
            worker.Start();
            workers.Add(worker);
        }
    }

    void Serve()
    {
        Checkpoint.Exchange(StopIfAsked);
        using var keepsTheArena = Scratch.Open();
        for (Job? last = null; !closing;)
        {
            // Loops often follow each other within microseconds, far sooner than a sleeping thread wakes.
            for (var spin = new SpinWait(); spin.Count < 400 && !HasNews(last);) spin.SpinOnce(sleep1Threshold: -1);
            if (!HasNews(last))
                lock (gate)
                    while (!HasNews(last)) Monitor.Wait(gate);
            (last = job)?.Work();
        }
    }

    bool HasNews(Job? last) => closing || (job is { } current && current != last);

    void StopIfAsked()
    {
        execution.CancellationToken.ThrowIfCancellationRequested();
        if (abandoned) throw new OperationCanceledException();
    }

    void Poll()
    {
        if (execution.Progress is { } progress && Environment.TickCount64 >= nextReport)
        {
            try { progress.Report(expected == 0 ? 0 : Math.Min(1, (double)Volatile.Read(ref finished) / expected)); }
            catch
            {
                abandoned = true;
                throw;
            }
            nextReport = Environment.TickCount64 + ReportMilliseconds;
        }
        StopIfAsked();
    }

    // Indices are claimed in order and the lowest failure is kept, so the error does not depend on the threads either.
    sealed class Job(int count, int run, Action<int> body)
    {
        readonly Lock failureGate = new();
        long claimed;
        int completed, failedAt = int.MaxValue;

        public ExceptionDispatchInfo? Failure { get; private set; }
        public bool IsDone => Volatile.Read(ref completed) == count;

        public void Work()
        {
            for (long first; (first = Interlocked.Add(ref claimed, run) - run) < count;)
            {
                var end = (int)Math.Min(first + run, count);
                for (var i = (int)first; i < end && i < Volatile.Read(ref failedAt); i++) Guard(i, body);
                Interlocked.Add(ref completed, end - (int)first);
            }
        }

        public void Guard(int index, Action<int> action)
        {
            try
            {
                Checkpoint.Pass();
                action(index);
            }
            catch (Exception error)
            {
                lock (failureGate)
                    if (Failure is null || (error is not OperationCanceledException && (index < failedAt || Failure.SourceException is OperationCanceledException)))
                        (Failure, failedAt) = (ExceptionDispatchInfo.Capture(error), Math.Min(index, failedAt));
            }
        }
    }
}
