using System.Text;
using Microsoft.Extensions.Logging;

namespace FdW.RBridge.Exports;

/// <summary>R, as the engine sees it: a source of draws, a listener, and the owner of the results' memory.</summary>
internal sealed unsafe class Host(NativeHost* native) : ISampler, IProgress<double>, ILogger
{
    /// <summary>
    /// Whether R met an interrupt, an error or an exiting handler, and waits for the engine to return.
    /// </summary>
    public bool IsUnwinding { get; private set; }

    public bool IsVerbose { get; set; }

    /// <summary>Adds an uninitialised R vector, or an array if there are several extents, to the results.</summary>
    public void* Allocate(string name, ValueKind kind, params ReadOnlySpan<int> extents)
    {
        fixed (byte* text = Terminated(name))
        fixed (int* sizes = extents)
        {
            var data = native->Allocate(native, text, kind, extents.Length, sizes);
            Continue(data != null);
            long entries = 1;
            foreach (var extent in extents) entries *= extent;
            HugePages.Prefer(data, entries * (kind == ValueKind.Double ? sizeof(double) : sizeof(int)));
            return data;
        }
    }

    public void Sample(int n, Span<int> result, bool replace)
    {
        fixed (int* target = result)
            Continue(native->Sample(native, n, result.Length, replace ? 1 : 0, null, target) != 0);
    }

    public void SampleWeighted(ReadOnlySpan<double> weights, Span<int> result)
    {
        fixed (double* probabilities = weights)
        fixed (int* target = result)
            Continue(native->Sample(native, weights.Length, result.Length, 0, probabilities, target) != 0);
    }

    public void Report(double value) => Continue(Notify(Notice.Progress, "", value));

    public void Fail(string message) => Notify(Notice.Error, message, 0);

    public bool IsEnabled(LogLevel logLevel) => logLevel >= (IsVerbose ? LogLevel.Information : LogLevel.Warning);

    public IDisposable? BeginScope<TState>(TState state) where TState : notnull => null;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception,
        Func<TState, Exception?, string> formatter)
    {
        if (!IsEnabled(logLevel)) return;
        var kind = logLevel >= LogLevel.Warning ? Notice.Warning : Notice.Message;
        Continue(Notify(kind, formatter(state, exception), 0));
    }

    static byte[] Terminated(string text) => Encoding.UTF8.GetBytes(text + "\0");

    bool Notify(Notice kind, string text, double value)
    {
        fixed (byte* bytes = Terminated(text)) return native->Notify(native, kind, bytes, value) != 0;
    }

    void Continue(bool succeeded)
    {
        if (succeeded) return;
        IsUnwinding = true;
        throw new OperationCanceledException();
    }
}
