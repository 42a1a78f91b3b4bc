using System.Runtime.ExceptionServices;

namespace FdW.Runtime;

/// <summary>
/// A loop that several threads work on. Indices are claimed in order and the lowest failure is kept, so the error
/// does not depend on the threads either.
/// </summary>
internal sealed class Job(int count, int run, Action<int> body)
{
    readonly Lock failureGate = new();
    long claimed;
    int completed, failedAt = int.MaxValue;

    public ExceptionDispatchInfo? Failure { get; private set; }
    public bool HasWork => Volatile.Read(ref claimed) < count;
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
