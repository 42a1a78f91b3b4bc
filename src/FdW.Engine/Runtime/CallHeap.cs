using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;

namespace FdW.Runtime;

/// <summary>
/// Warm memory for the first matrices of a call. The managed heap hands out fresh pages each time, whose faults cost a
/// short call as much as its arithmetic. Only a host that runs one call at a time, and keeps no object of the engine
/// beyond it, may open this; R is one. A call made from inside another is fine.
/// </summary>
internal readonly unsafe ref struct CallHeap
{
    const long Bytes = 24 << 20;
    const int CacheLine = 64;

    static byte* start;
    static long used;
    static int depth;

    public static CallHeap Open()
    {
        if (start == null)
        {
            start = (byte*)NativeMemory.AlignedAlloc((nuint)Bytes, HugePages.Size);
            HugePages.Prefer(start, Bytes);
        }
        depth++;
        return default;
    }

    /// <summary>Uninitialised memory on a cache line, or null if the heap is closed or full.</summary>
    public static void* TryTake(long bytes)
    {
        bytes = (bytes + CacheLine - 1) & -CacheLine;
        if (depth == 0 || Volatile.Read(ref used) + bytes > Bytes) return null;
        var end = Interlocked.Add(ref used, bytes);
        return end > Bytes ? null : start + end - bytes;
    }

    [SuppressMessage("Performance", "CA1822", Justification = "A using statement needs an instance method.")]
    public void Dispose()
    {
        depth--;
        if (depth == 0) used = 0;
    }
}
