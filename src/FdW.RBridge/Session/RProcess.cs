using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;

namespace FdW.RBridge.Session;

/// <summary>The life of the R child: its start, the watch for a hang or a crash, and its end.</summary>
internal sealed class RProcess : IDisposable
{
    private const int OutputLinesKept = 20;
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private readonly ConcurrentQueue<string> lastOutput = new();
    private readonly Process process;
    private readonly Task outputRead;
    private readonly TaskCompletionSource exited = new();

    // R's own temporary folder lies inside this one, so that it goes even when R is killed.
    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("fdw-");

    public RProcess(RSessionOptions options, int port, string key)
    {
        var start = new ProcessStartInfo(options.Rscript, ["-e", "source(Sys.getenv('FDW_SESSION_SERVER'))"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment =
            {
                ["FDW_SESSION_SERVER"] = WriteServer(),
                ["FDW_SESSION_PORT"] = $"{port}",
                ["FDW_SESSION_KEY"] = key,
                ["TMPDIR"] = scratch.FullName,
            },
        };
        foreach (var (name, value) in options.Environment)
            start.Environment[name] = value;

        process = new Process { StartInfo = start, EnableRaisingEvents = true };
        process.Exited += (_, _) => exited.TrySetResult();
        try
        {
            process.Start();
        }
        catch (Win32Exception cause)
        {
            process.Dispose();
            scratch.Delete(recursive: true);
            throw new RNotFoundException(
                $"R could not be started as '{options.Rscript}'. Install R, and put Rscript on the PATH.", cause);
        }
        Id = process.Id;
        process.StandardInput.Close();
        outputRead = Task.WhenAll(KeepLastLines(process.StandardOutput), KeepLastLines(process.StandardError));
    }

    public int Id { get; }

    /// <summary>
    /// Waits for an exchange with R. If R hangs or dies first, it is stopped with all that it started.
    /// </summary>
    public T Await<T>(Task<T> exchange, TimeSpan timeout)
    {
        // A process that R started may hold the connection open, so the exit is watched as well.
        var timedOut = Task.WaitAny([exchange, exited.Task], timeout) < 0;
        if (exchange.IsCompletedSuccessfully)
            return exchange.Result;

        Stop(timedOut ? TimeSpan.Zero : Grace);
        outputRead.Wait(Grace);
        var output = lastOutput.IsEmpty ? "" : $" Its last output:\n{string.Join('\n', lastOutput)}";
        throw timedOut
            ? new RTimeoutException($"R did not answer within {timeout.TotalSeconds:0.###} s, and was stopped.{output}")
            : new RExitedException($"R ended unexpectedly, with exit code {process.ExitCode}.{output}");
    }

    public void Dispose()
    {
        Stop(TimeSpan.Zero);
        process.Dispose();
        // A process that outlived a killed R may still be writing there; that must not hide the real failure.
        try
        {
            scratch.Delete(recursive: true);
        }
        catch (IOException)
        {
        }
    }

    private void Stop(TimeSpan patience)
    {
        if (!process.WaitForExit(patience))
            process.Kill(entireProcessTree: true);
        exited.Task.Wait();
    }

    private string WriteServer()
    {
        var path = Path.Combine(scratch.FullName, "server.R");
        using var server = typeof(RProcess).Assembly.GetManifestResourceStream("server.R")!;
        using var file = File.Create(path);
        server.CopyTo(file);
        return path;
    }

    private async Task KeepLastLines(StreamReader output)
    {
        while (await output.ReadLineAsync().ConfigureAwait(false) is { } line)
        {
            lastOutput.Enqueue(line);
            if (lastOutput.Count > OutputLinesKept)
                lastOutput.TryDequeue(out _);
        }
    }
}
