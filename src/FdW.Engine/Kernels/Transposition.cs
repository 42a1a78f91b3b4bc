using System.Runtime.CompilerServices;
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
    /// The largest magnitude in a square matrix that equals its transpose, or NaN for any other. It is read once.
    /// </summary>
    public static double LargestIfSymmetric(Mat a)
    {
        var (n, largest) = (a.Rows, 0.0);
        nint s = a.Stride;
        fixed (double* p = &a.Origin)
            for (var first = 0; first < n; first += Band)
            {
                if (n > 512) Checkpoint.Pass();
                var end = Math.Min(first + Band, n);
                if (HasSquares(n, n)) largest = Math.Max(largest, LargestInBand(p, s, n, first, end));
                else
                    for (var i = first; i < n; i++)
                        for (var j = first; j < end; j++)
                            largest = p[i + j * s] == p[j + i * s]
                                ? Math.Max(largest, Math.Abs(p[i + j * s]))
                                : double.NaN;
            }
        return largest;
    }

    /// <summary>Overwrites the upper triangle with the lower one.</summary>
    public static void Mirror<T>(Block<T> a) where T : unmanaged
    {
        var n = Math.Min(a.Rows, a.Columns);
        var side = HasSquares(n, n) ? Side : n;
        nint s = a.Stride;
        fixed (T* p = &a.Origin)
        {
            // The diagonal comes first, since the last squares step back across it.
            for (var first = 0; first < n; first += side)
                for (nint j = first, end = Math.Min(first + side, n); j < end; j++)
                    for (var i = j + 1; i < end; i++) p[j + i * s] = p[i + j * s];
            for (var first = 0; first + side < n; first += Band)
            {
                if (n > 512) Checkpoint.Pass();
                for (var row = first + Side; row < n; row += Side)
                {
                    nint i = Math.Min(row, n - Side);
                    Across(p + i + first * s, s, p + first + i * s, s, Math.Min(Band, row - first));
                }
            }
        }
    }

    public static void Copy<T>(T* from, nint fromStride, T* to, nint toStride, int rows, int columns)
        where T : unmanaged
    {
        if (!HasSquares(rows, columns))
        {
            for (var j = 0; j < columns; j++)
                for (var i = 0; i < rows; i++) to[j + i * toStride] = from[i + j * fromStride];
            return;
        }

        // Squares at the edges step back to overlap their neighbours.
        for (var first = 0; first < columns; first += Band)
        {
            if (rows > 512 || columns > 512) Checkpoint.Pass();
            nint width = Math.Min(Band, columns - first);
            for (var row = 0; row < rows; row += Side)
            {
                nint i = Math.Min(row, rows - Side);
                Across(from + i + first * fromStride, fromStride, to + first + i * toStride, toStride, width);
            }
        }
    }

    // One row of squares.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static void Across<T>(T* from, nint s, T* to, nint t, nint width) where T : unmanaged
    {
        nint done = 0;
        for (; sizeof(T) == sizeof(float) && done + 2 * Side <= width; done += 2 * Side)
            TwoSquares((float*)(from + done * s), s, (float*)(to + done), t);
        for (; done < width; done += Side)
        {
            var j = Math.Min(done, width - Side);
            if (sizeof(T) == sizeof(double)) Square((double*)(from + j * s), s, (double*)(to + j), t);
            else Square((float*)(from + j * s), s, (float*)(to + j), t);
        }
    }

    static bool HasSquares(int rows, int columns) =>
        rows >= Side && columns >= Side && Avx.IsSupported && Simd.Limit >= 256;

    // Some columns from the diagonal down, against the same rows.
    static double LargestInBand(double* p, nint s, int n, int first, int end)
    {
        Vector256<double> largest = default, same = Vector256<double>.AllBitsSet;
        for (var row = first; row < n; row += Side)
            for (int column = first, i = Math.Min(row, n - Side); column < end; column += Side)
            {
                var j = Math.Min(column, n - Side);
                var (a, b, c, d) = Transposed(p + i + j * s, s);
                var other = p + j + i * s;
                same &= Vector256.Equals(a, Vector256.Load(other)) & Vector256.Equals(b, Vector256.Load(other + s))
                    & Vector256.Equals(c, Vector256.Load(other + 2 * s))
                    & Vector256.Equals(d, Vector256.Load(other + 3 * s));
                largest = Avx.Max(largest, Avx.Max(
                    Avx.Max(Vector256.Abs(a), Vector256.Abs(b)), Avx.Max(Vector256.Abs(c), Vector256.Abs(d))));
            }
        return Avx.MoveMask(same) != 0b1111 ? double.NaN
            : Math.Max(Math.Max(largest[0], largest[1]), Math.Max(largest[2], largest[3]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static (Vector256<double>, Vector256<double>, Vector256<double>, Vector256<double>) Transposed(double* from, nint s)
    {
        Vector256<double> a = Vector256.Load(from), b = Vector256.Load(from + s);
        Vector256<double> c = Vector256.Load(from + 2 * s), d = Vector256.Load(from + 3 * s);
        Vector256<double> low = Avx.UnpackLow(a, b), high = Avx.UnpackHigh(a, b);
        Vector256<double> nextLow = Avx.UnpackLow(c, d), nextHigh = Avx.UnpackHigh(c, d);
        return (Avx.Permute2x128(low, nextLow, 0x20), Avx.Permute2x128(high, nextHigh, 0x20),
            Avx.Permute2x128(low, nextLow, 0x31), Avx.Permute2x128(high, nextHigh, 0x31));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static void Square(double* from, nint s, double* to, nint t)
    {
        var (a, b, c, d) = Transposed(from, s);
        a.Store(to);
        b.Store(to + t);
        c.Store(to + 2 * t);
        d.Store(to + 3 * t);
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

    // One in each half of the registers.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static void TwoSquares(float* from, nint s, float* to, nint t)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector256<float> Pair(float* first, nint s) =>
            Avx.InsertVector128(Vector128.Load(first).ToVector256Unsafe(), Vector128.Load(first + Side * s), 1);
        Vector256<float> a = Pair(from, s), b = Pair(from + s, s), c = Pair(from + 2 * s, s), d = Pair(from + 3 * s, s);
        Vector256<double> low = Avx.UnpackLow(a, b).AsDouble(), high = Avx.UnpackHigh(a, b).AsDouble();
        Vector256<double> nextLow = Avx.UnpackLow(c, d).AsDouble(), nextHigh = Avx.UnpackHigh(c, d).AsDouble();
        Avx.UnpackLow(low, nextLow).AsSingle().Store(to);
        Avx.UnpackHigh(low, nextLow).AsSingle().Store(to + t);
        Avx.UnpackLow(high, nextHigh).AsSingle().Store(to + 2 * t);
        Avx.UnpackHigh(high, nextHigh).AsSingle().Store(to + 3 * t);
    }
}
