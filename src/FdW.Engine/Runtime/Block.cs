using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FdW.Runtime;

/// <summary>A column-major matrix: a view of a managed array, of scratch space or of the caller's memory.</summary>
internal readonly unsafe struct Block<T> where T : unmanaged
{
    const int CacheLine = 64;

    // Under this many entries, aligning a matrix costs more than it gains.
    const int AlignedEntries = 1024;

    // A copy passes checkpoints only if it is long enough to delay an interrupt.
    const int LongRunEntries = 1 << 20, LongColumnRows = 512;

    readonly T[]? array;

    // Bytes from the start of the array, or the address when there is no array.
    readonly nint position;

    Block(T[]? array, nint position, int rows, int columns, int stride) =>
        (this.array, this.position, Rows, Columns, Stride) = (array, position, rows, columns, stride);

    public Block(T[] array, int rows, int columns) : this(array, 0, rows, columns, rows) =>
        ArgumentOutOfRangeException.ThrowIfGreaterThan((long)rows * columns, array.Length);

    public Block(T* address, int rows, int columns) : this(null, (nint)address, rows, columns, rows) { }

    public int Rows { get; }
    public int Columns { get; }
    public int Stride { get; }
    public bool IsEmpty => Rows == 0 || Columns == 0;
    public bool IsContiguous => Stride == Rows || Columns <= 1;
    bool IsOneShortRun => IsContiguous && (long)Rows * Columns < LongRunEntries;

    public ref T Origin
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref array is null
            ? ref *(T*)position
            : ref Unsafe.AddByteOffset(ref MemoryMarshal.GetArrayDataReference(array), position);
    }

    /// <summary>All entries, column after column.</summary>
    public Span<T> Span => IsContiguous
        ? MemoryMarshal.CreateSpan(ref Origin, checked(Rows * Columns))
        : throw new InvalidOperationException("The block has gaps between its columns.");

    public ref T this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Column(column)[row];
    }

    /// <summary>A zero matrix that outlives any scratch scope. Large ones start on a cache line.</summary>
    public static Block<T> Zeros(int rows, int columns) => Lasting(rows, columns, isCleared: true);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Column(int column)
    {
        if ((uint)column >= (uint)Columns) OutOfRange();
        return MemoryMarshal.CreateSpan(ref Unsafe.Add(ref Origin, (nint)column * Stride), Rows);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Block<T> Part(int row, int column, int rows, int columns)
    {
        if ((row | column | rows | columns) < 0 || row + rows > Rows || column + columns > Columns) OutOfRange();
        return new(array, position + ((nint)column * Stride + row) * sizeof(T), rows, columns, Stride);
    }

    public Block<T> ColumnRange(int first, int count) => Part(0, first, Rows, count);

    /// <summary>One column, read as a matrix of its own.</summary>
    public Block<T> Slice(int column, int rows, int columns)
    {
        if ((long)rows * columns != Rows) OutOfRange();
        return new(array, ColumnRange(column, 1).position, rows, columns, rows);
    }

    public void Clear()
    {
        if (IsOneShortRun) Span.Clear();
        else for (var j = 0; j < Columns; j++) ColumnAfterCheckpoint(j).Clear();
    }

    public void CopyTo(Block<T> target)
    {
        if (target.Rows != Rows || target.Columns != Columns) OutOfRange();
        if (IsOneShortRun && target.IsContiguous) Span.CopyTo(target.Span);
        else for (var j = 0; j < Columns; j++) ColumnAfterCheckpoint(j).CopyTo(target.Column(j));
    }

    /// <summary>A copy that outlives any scratch scope.</summary>
    public Block<T> Clone()
    {
        var copy = Lasting(Rows, Columns, isCleared: false);
        CopyTo(copy);
        return copy;
    }

    static Block<T> Lasting(int rows, int columns, bool isCleared)
    {
        var length = (long)rows * columns;
        if (length < AlignedEntries) return new(new T[length], rows, columns);
        MemoryBudget.RequireMatrix(rows, columns, sizeof(T));
        var warm = CallHeap.TryTake(length * sizeof(T));
        if (warm != null)
        {
            if (isCleared) NativeMemory.Clear(warm, (nuint)(length * sizeof(T)));
            return new((T*)warm, rows, columns);
        }
        var padded = (int)length + CacheLine / sizeof(T);
        var array = isCleared
            ? GC.AllocateArray<T>(padded, pinned: true)
            : GC.AllocateUninitializedArray<T>(padded, pinned: true);
        HugePages.Prefer(Unsafe.AsPointer(ref array[0]), length * sizeof(T));
        return new(array, -(nint)Unsafe.AsPointer(ref array[0]) & (CacheLine - 1), rows, columns, rows);
    }

    Span<T> ColumnAfterCheckpoint(int column)
    {
        if (Rows > LongColumnRows) Checkpoint.Pass();
        return Column(column);
    }

    static void OutOfRange() => throw new InvalidOperationException("A matrix index or shape is out of range.");
}
