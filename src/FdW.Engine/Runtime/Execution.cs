using Microsoft.Extensions.Logging;

namespace FdW;

/// <summary>How a call runs. Nothing here changes its result, not even in the last bit.</summary>
public sealed record Execution
{
    /// <summary>
    /// The most threads to use, the caller's included. By default, every core that the process may use.
    /// </summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>
    /// Ends the call with an <see cref="OperationCanceledException"/>, once all its threads have stopped.
    /// </summary>
    public CancellationToken CancellationToken { get; init; }

    /// <summary>Told the share of the work that is done, about ten times a second, on the calling thread.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Receives warnings, and the steps of a clustering as information, on the calling thread.</summary>
    public ILogger? Logger { get; init; }

    internal PlaceNames Names { get; init; } = new();
}
