using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;

namespace FdW.RBridge.Session;

/// <summary>
/// One long-lived R child process, driven over a loopback connection. Use it from one thread at a time.
/// Values reach R through <see cref="Set"/> and <see cref="Call"/> as data, and are never parsed as code.
/// </summary>
/// <remarks>Every failure of R is an <see cref="RException"/>. After a hang or a crash, start a new session.</remarks>
public sealed class RSession : IDisposable
{
    private readonly RProcess process;
    private readonly NetworkStream connection;
    private readonly TimeSpan timeout;
    private bool ended;

    public RSession(RSessionOptions? options = null)
    {
        options ??= new RSessionOptions();
        timeout = options.Timeout;
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var key = RandomNumberGenerator.GetHexString(32);
        process = new RProcess(options, ((IPEndPoint)listener.LocalEndpoint).Port, key);
        try
        {
            connection = process.Await(Accept(listener, Encoding.ASCII.GetBytes(key)), options.StartTimeout);
        }
        catch (RException)
        {
            process.Dispose();
            throw;
        }
    }

    public int ProcessId => process.Id;

    /// <summary>Runs code in the global environment, and returns the value of its last expression.</summary>
    public RValue Evaluate(string code) => Request("evaluate", code);

    /// <summary>Runs code in the global environment, and leaves its value in R.</summary>
    public void Execute(string code) => Request("execute", code);

    /// <summary>Assigns to a symbol in the global environment.</summary>
    public void Set(string name, RValue value) => Request("set", name, value);

    /// <summary>Calls the R function of this name, with arguments by position.</summary>
    public RValue Call(string function, params RValue[] arguments) => Request("call", function, RValue.List(arguments));

    /// <summary>Stops R, and the processes that it started.</summary>
    public void Dispose()
    {
        if (ended)
            return;
        ended = true;
        process.Dispose();
        connection.Dispose();
    }

    // Any local program can connect to the port; only our child knows the key. Callers are heard side by side, so
    // that one which says nothing cannot keep R waiting.
    private static async Task<NetworkStream> Accept(TcpListener listener, byte[] key)
    {
        var child = new TaskCompletionSource<NetworkStream>();
        using var hangUp = new CancellationTokenSource();
        try
        {
            while (true)
            {
                var caller = listener.AcceptSocketAsync(hangUp.Token).AsTask();
                if (await Task.WhenAny(child.Task, caller).ConfigureAwait(false) == child.Task)
                    return await child.Task.ConfigureAwait(false);
                _ = Admit(await caller.ConfigureAwait(false), key, child, hangUp.Token);
            }
        }
        finally
        {
            await hangUp.CancelAsync().ConfigureAwait(false);
        }
    }

    private static async Task Admit(
        Socket socket, byte[] key, TaskCompletionSource<NetworkStream> child, CancellationToken hangUp)
    {
        try
        {
            socket.NoDelay = true;
            var stream = new NetworkStream(socket, ownsSocket: true);
            var offered = new byte[key.Length];
            await stream.ReadExactlyAsync(offered, hangUp).ConfigureAwait(false);
            if (CryptographicOperations.FixedTimeEquals(offered, key) && child.TrySetResult(stream))
                return;
        }
        catch (Exception error) when (error is IOException or SocketException or OperationCanceledException)
        {
            // The caller left, or was still silent when R arrived.
        }
        socket.Dispose();
    }

    private RValue Request(params RValue[] request)
    {
        ObjectDisposedException.ThrowIf(ended, this);
        byte[] bytes;
        try
        {
            bytes = process.Await(Exchange(RSerialization.Serialize(RValue.List(request))), timeout);
        }
        catch (RException)
        {
            Dispose();
            throw;
        }
        var reply = RSerialization.Deserialize(bytes);
        return reply.Names[0] == "value" ? reply["value"] : throw new REvaluationException(reply["error"].AsString());
    }

    private async Task<byte[]> Exchange(byte[] request)
    {
        var size = BitConverter.GetBytes(request.Length);
        await connection.WriteAsync(size).ConfigureAwait(false);
        await connection.WriteAsync(request).ConfigureAwait(false);
        await connection.ReadExactlyAsync(size).ConfigureAwait(false);
        var reply = new byte[BitConverter.ToInt32(size)];
        await connection.ReadExactlyAsync(reply).ConfigureAwait(false);
        return reply;
    }
}
