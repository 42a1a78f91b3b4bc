namespace FdW.Kernels;

/// <summary>A place in a long loop where the thread may report progress, or stop by throwing.</summary>
internal static class Checkpoint
{
    [ThreadStatic] static Action? handler;

    public static void Pass() => handler?.Invoke();

    /// <summary>Sets this thread's handler and returns the previous one.</summary>
    public static Action? Exchange(Action? next)
    {
        var previous = handler;
        handler = next;
        return previous;
    }
}
