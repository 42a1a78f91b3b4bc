using System.Runtime.CompilerServices;

namespace FdW.Kernels;

/// <summary>
/// Small n × n matrices side by side, one in each lane of a register. A batch is a <see cref="Width"/> × n² block:
/// its row is a matrix, and its column holds the same entry of all of them. Scalar formulas then run on whole
/// registers, with no shuffles and no ragged edges.
/// </summary>
internal static unsafe class Batch
{
    /// <summary>The number of matrices in a batch.</summary>
    public static int Width => Math.Min(Simd.Widest, Simd.Limit) / 64;

    /// <summary>Writes a multiple of a matrix into one lane.</summary>
    public static void Put(Mat batch, int lane, Mat matrix, double scale = 1)
    {
        Span<double> source = matrix.Span, target = batch.Span;
        for (int i = 0, width = batch.Rows; i < source.Length; i++) target[lane + i * width] = scale * source[i];
    }

    /// <summary>Reads a multiple of the matrix in one lane.</summary>
    public static void Take(Mat batch, int lane, Mat matrix, double scale = 1)
    {
        Span<double> source = batch.Span, target = matrix.Span;
        for (int i = 0, width = batch.Rows; i < target.Length; i++) target[i] = scale * source[lane + i * width];
    }

    /// <summary>Adds the matrices of all lanes to one.</summary>
    public static void AddLanes(Mat batch, Mat sum)
    {
        var target = sum.Span;
        for (var i = 0; i < target.Length; i++)
            foreach (var value in batch.Column(i)) target[i] += value;
    }

    /// <summary>A batch, in scratch space, with a multiple of one matrix in every lane.</summary>
    public static Mat Repeat(Scratch scratch, int width, Mat matrix, double scale = 1)
    {
        var batch = scratch.Matrix(width, matrix.Span.Length);
        var source = matrix.Span;
        for (var i = 0; i < source.Length; i++) batch.Column(i).Fill(scale * source[i]);
        return batch;
    }

    /// <summary>c = a b in each lane. The form may transpose a or b. A symmetric c needs only its lower part.</summary>
    public static void Multiply<TV>(int n, TV* a, TV* b, TV* c, Form form, bool lowerOnly = false)
        where TV : unmanaged, ILanes<TV, double>
    {
        nint last = n - 1;
        nint aRow = form == Form.TransposeLeft ? n : 1, aStep = form == Form.TransposeLeft ? 1 : n;
        nint bColumn = form == Form.TransposeRight ? 1 : n, bStep = form == Form.TransposeRight ? n : 1;

        // Tiles are 4 × 2. At an edge they compute the last row or column more than once.
        for (nint j = 0; j <= last; j += 2)
            for (var i = lowerOnly ? j : 0; i <= last; i += 4)
            {
                nint i1 = Math.Min(1, last - i), i2 = Math.Min(2, last - i), i3 = Math.Min(3, last - i);
                var j1 = Math.Min(1, last - j);
                TV* left = a + i * aRow, right = b + j * bColumn;
                nint a1 = i1 * aRow * sizeof(TV), a2 = i2 * aRow * sizeof(TV), a3 = i3 * aRow * sizeof(TV);
                var b1 = j1 * bColumn * sizeof(TV);
                TV c00 = default, c10 = default, c20 = default, c30 = default;
                TV c01 = default, c11 = default, c21 = default, c31 = default;
                for (var k = n; k > 0; k--, left += aStep, right += bStep)
                {
                    TV y0 = *right, y1 = At(right, b1), x = *left;
                    c00 = TV.MulAdd(x, y0, c00);
                    c01 = TV.MulAdd(x, y1, c01);
                    x = At(left, a1);
                    c10 = TV.MulAdd(x, y0, c10);
                    c11 = TV.MulAdd(x, y1, c11);
                    x = At(left, a2);
                    c20 = TV.MulAdd(x, y0, c20);
                    c21 = TV.MulAdd(x, y1, c21);
                    x = At(left, a3);
                    c30 = TV.MulAdd(x, y0, c30);
                    c31 = TV.MulAdd(x, y1, c31);
                }
                Store(c + i + j * n, i1, i2, i3, c00, c10, c20, c30);
                Store(c + i + (j + j1) * n, i1, i2, i3, c01, c11, c21, c31);
            }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static TV At<TV>(TV* origin, nint bytes) where TV : unmanaged => *(TV*)((byte*)origin + bytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static void Store<TV>(TV* column, nint i1, nint i2, nint i3, TV c0, TV c1, TV c2, TV c3) where TV : unmanaged
    {
        column[0] = c0;
        column[i1] = c1;
        column[i2] = c2;
        column[i3] = c3;
    }
}
