namespace FdW.Runtime;

/// <summary>Whoever runs a kernel's thread.</summary>
internal interface ISupervisor
{
    /// <summary>The threads that have nothing to do just now.</summary>
    int IdleThreads { get; }

    /// <summary>The threads that are idle, or will be when they have finished what they are at.</summary>
    int SpareThreads { get; }

    /// <summary>May report progress, or stop the work by throwing.</summary>
    void Check();

    /// <summary>Calls <paramref name="body"/> for each index. Any thread that is or falls idle helps.</summary>
    void Share(int count, Action<int> body);

    /// <inheritdoc cref="Checkpoint.HandOver"/>
    void HandOver(Action rest);
}

/// <summary>The places where a long kernel turns to its thread's supervisor, if it has one.</summary>
internal static class Checkpoint
{
    [ThreadStatic] static ISupervisor? supervisor;

    public static ISupervisor? Supervisor
    {
        get => supervisor;
        set => supervisor = value;
    }

    public static void Pass() => supervisor?.Check();

    /// <summary>
    /// Has the <paramref name="rest"/> of some work done by the time it returns. If a loop that may nest has too few
    /// indices left for its threads, this one begins another, and leaves the rest to the first that is free. The rest
    /// may read and write this thread's scratch space.
    /// </summary>
    public static void HandOver(Action rest)
    {
        if (supervisor is { } some) some.HandOver(rest);
        else rest();
    }

    /// <summary>Calls <paramref name="body"/> for each index, with idle threads if they are worth it.</summary>
    public static void Share(int count, bool isWorthIt, Action<int> body)
    {
        if (isWorthIt && count > 1 && supervisor is { SpareThreads: > 0 } some) some.Share(count, body);
        else for (var i = 0; i < count; i++) body(i);
    }
}
