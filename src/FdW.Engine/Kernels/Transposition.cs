using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FdW.Kernels;

/// <summary>Transposes, a small square in registers at a time.</summary>
internal static unsafe class Transposition
{
    const int Side = 4;
    const int Band = 16;

    public static void Copy<T>(Block<T> source, Block<T> target) where T : unmanaged
    {
        if (target.Rows != source.Columns || target.Columns != source.Rows)
            throw new InvalidOperationException("The shapes differ.");
        fixed (T* from = &source.Origin, to = &target.Origin)
            Copy(from, source.Stride, to, target.Stride, source.Rows, source.Columns);
    }

    /// <summary>
    /// Whether a square matrix equals its transpose to the last bit. It is read once, a band at a time.
    /// </summary>
    public static bool IsSymmetric(Mat a)
    {
        using var scratch = Scratch.Open();
        var room = scratch.Matrix(a.Rows, Band);
        for (var first = 0; first < a.Rows; first += Band)
        {
            int width = Math.Min(Band, a.Rows - first), height = a.Rows - first;
            var mirrored = room.Part(0, 0, height, width);
            Copy(a.Part(first, first, width, height), mirrored);
            for (var j = 0; j < width; j++)
            {
                var column = MemoryMarshal.AsBytes(a.Column(first + j)[first..]);
                if (!column.SequenceEqual(MemoryMarshal.AsBytes(mirrored.Column(j)))) return false;
            }
        }
        return true;
    }

    /// <summary>Overwrites the upper triangle with the lower one.</summary>
    public static void Mirror<T>(Block<T> a) where T : unmanaged
    {
        var n = Math.Min(a.Rows, a.Columns);
        nint s = a.Stride;
        fixed (T* p = &a.Origin)
            for (var first = 0; first < n; first += Band)
            {
                var end = Math.Min(first + Band, n);
                for (var j = first; j < end; j += Side)
                {
                    var next = Math.Min(j + Side, end);
                    for (var column = j; column < next; column++)
                        for (var row = column + 1; row < next; row++) p[column + row * s] = p[row + column * s];
                    Copy(p + next + j * s, s, p + j + next * s, s, end - next, next - j);
                }
                Copy(p + end + first * s, s, p + first + end * s, s, n - end, end - first);
            }
    }

    public static void Copy<T>(T* from, nint fromStride, T* to, nint toStride, int rows, int columns)
        where T : unmanaged
    {
        if (rows < Side || columns < Side || !Avx.IsSupported || Simd.Limit < 256)
        {
            for (var j = 0; j < columns; j++)
                for (var i = 0; i < rows; i++) to[j + i * toStride] = from[i + j * fromStride];
            return;
        }

        // Squares at the edges step back to overlap their neighbours.
        for (var first = 0; first < columns; first += Band)
        {
            if (rows > 512 || columns > 512) Checkpoint.Pass();
            for (var row = 0; row < rows; row += Side)
            {
                var i = Math.Min(row, rows - Side);
                for (int column = first, end = Math.Min(first + Band, columns); column < end; column += Side)
                {
                    var j = Math.Min(column, columns - Side);
                    if (sizeof(T) == sizeof(double))
                        Square((double*)(from + i + j * fromStride), fromStride, (double*)(to + j + i * toStride),
                            toStride);
                    else
                        Square(
                            (float*)(from + i + j * fromStride), fromStride, (float*)(to + j + i * toStride), toStride);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static void Square(double* from, nint s, double* to, nint t)
    {
        Vector256<double> a = Vector256.Load(from), b = Vector256.Load(from + s);
        Vector256<double> c = Vector256.Load(from + 2 * s), d = Vector256.Load(from + 3 * s);
        Vector256<double> low = Avx.UnpackLow(a, b), high = Avx.UnpackHigh(a, b);
        Vector256<double> nextLow = Avx.UnpackLow(c, d), nextHigh = Avx.UnpackHigh(c, d);
        Avx.Permute2x128(low, nextLow, 0x20).Store(to);
        Avx.Permute2x128(high, nextHigh, 0x20).Store(to + t);
        Avx.Permute2x128(low, nextLow, 0x31).Store(to + 2 * t);
        Avx.Permute2x128(high, nextHigh, 0x31).Store(to + 3 * t);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static void Square(float* from, nint s, float* to, nint t)
    {
        Vector128<float> a = Vector128.Load(from), b = Vector128.Load(from + s);
        Vector128<float> c = Vector128.Load(from + 2 * s), d = Vector128.Load(from + 3 * s);
        Vector128<float> low = Sse.UnpackLow(a, b), high = Sse.UnpackHigh(a, b);
        Vector128<float> nextLow = Sse.UnpackLow(c, d), nextHigh = Sse.UnpackHigh(c, d);
        Sse.MoveLowToHigh(low, nextLow).Store(to);
        Sse.MoveHighToLow(nextLow, low).Store(to + t);
        Sse.MoveLowToHigh(high, nextHigh).Store(to + 2 * t);
        Sse.MoveHighToLow(nextHigh, high).Store(to + 3 * t);
    }
}
