using System.Runtime.InteropServices;

namespace FdW.Runtime;

/// <summary>
/// Uninitialised work space, taken from the thread's stack of native memory and given back when the scope ends.
/// Only the innermost open scope may allocate or close, which is checked. Nothing it hands out may outlive it.
/// </summary>
internal readonly unsafe ref struct Scratch
{
    const int Alignment = 64;
    const long ChunkBytes = 8 << 20;

    // Fresh pages cost as much as a small problem's arithmetic, so a few arenas stay warm between calls.
    const int KeptArenas = 4;
    const long KeptBytes = 32 << 20;

    // Callers use the last and workers the first. If they swapped, each would find its memory in the other's cache.
    static readonly List<Arena> Idle = [];
    [ThreadStatic] static Arena? current;
    static long heldBytes;

    readonly Arena arena;
    readonly int chunk;
    readonly long used;

    // Scopes are numbered from 1, and no number is used twice, so a closed scope cannot pass for an open one.
    readonly long number, outerNumber;

    Scratch(Arena arena)
    {
        (this.arena, chunk, used, outerNumber) = (arena, arena.Chunk, arena.Used, arena.Innermost);
        arena.Opened++;
        number = arena.Opened;
        arena.Innermost = number;
    }

    public static Scratch Open() => new(current ??= IdleArena(isForWorker: false));

    /// <summary>The outermost scope of a thread that a call has started.</summary>
    public static Scratch OpenForWorker() => new(current ??= IdleArena(isForWorker: true));

    public Mat Matrix(int rows, int columns) => Matrix<double>(rows, columns);

    public Block<T> Matrix<T>(int rows, int columns) where T : unmanaged
    {
        RequireInnermost();
        var bytes = (long)rows * columns * sizeof(T);
        if (bytes > ChunkBytes) MemoryBudget.RequireMatrix(rows, columns, sizeof(T));
        return new((T*)arena.Take(bytes), rows, columns);
    }

    public Mat Zeros(int rows, int columns)
    {
        var block = Matrix(rows, columns);
        block.Clear();
        return block;
    }

    public Mat Copy(Mat source)
    {
        var block = Matrix(source.Rows, source.Columns);
        source.CopyTo(block);
        return block;
    }

    public Span<double> Vector(int length) => Matrix(length, 1).Span;

    public void Dispose()
    {
        RequireInnermost();
        (arena.Chunk, arena.Used, arena.Innermost) = (chunk, used, outerNumber);
        if (outerNumber != 0) return;
        current = null;
        lock (Idle)
        {
            var keep = Idle.Count < KeptArenas;
            arena.Trim(keep ? KeptBytes : 0);
            if (keep) Idle.Insert(arena.IsForWorker ? 0 : Idle.Count, arena);
        }
    }

    static Arena IdleArena(bool isForWorker)
    {
        lock (Idle)
        {
            var arena = Idle.Count == 0 ? new Arena() : Idle[isForWorker ? 0 : ^1];
            Idle.Remove(arena);
            arena.IsForWorker = isForWorker;
            return arena;
        }
    }

    // Otherwise two scopes would hand out the same memory, and a result would be wrong without any sign of it.
    void RequireInnermost()
    {
        if (arena.Innermost != number) OutOfTurn();
    }

    static void OutOfTurn() =>
        throw new InvalidOperationException("A scope of work space was used while it was not the innermost open one.");

    sealed class Arena
    {
        readonly List<(nint Address, long Size)> chunks = [];

        public bool IsForWorker { get; set; }
        public long Opened { get; set; }
        public long Innermost { get; set; }
        public int Chunk { get; set; } = -1;
        public long Used { get; set; }

        public void* Take(long bytes)
        {
            bytes = (bytes + Alignment - 1) & -Alignment;
            if (Chunk < 0 || Used + bytes > chunks[Chunk].Size) Advance(bytes);
            var address = (byte*)chunks[Chunk].Address + Used;
            Used += bytes;
            return address;
        }

        public void Trim(long limit)
        {
            var count = 0;
            for (; count < chunks.Count && chunks[count].Size <= limit; count++) limit -= chunks[count].Size;
            FreeFrom(count);
        }

        void Advance(long bytes)
        {
            var next = Chunk + 1;
            if (next < chunks.Count && chunks[next].Size < bytes) FreeFrom(next);
            if (next == chunks.Count)
            {
                var size = Math.Max(bytes, ChunkBytes);
                if (size > ChunkBytes) MemoryBudget.RequireWorkSpace(Volatile.Read(ref heldBytes) + size);
                var address = NativeMemory.AlignedAlloc((nuint)size, HugePages.Size);
                HugePages.Prefer(address, size);
                chunks.Add(((nint)address, size));
                Interlocked.Add(ref heldBytes, size);
            }
            (Chunk, Used) = (next, 0);
        }

        void FreeFrom(int first)
        {
            for (var i = first; i < chunks.Count; i++)
            {
                NativeMemory.AlignedFree((void*)chunks[i].Address);
                Interlocked.Add(ref heldBytes, -chunks[i].Size);
            }
            chunks.RemoveRange(first, chunks.Count - first);
        }
    }
}
