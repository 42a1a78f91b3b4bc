using System.Numerics;
using System.Runtime.CompilerServices;

namespace FdW.Kernels;

/// <summary>Entry-wise arithmetic on contiguous matrices.</summary>
internal static class BlockArithmetic
{
    public static double SquaredNorm(this Mat a) => a.Dot(a);

    public static double Dot(this Mat a, Mat b) => Vectors.Dot<double>(a.Span, b.Span);

    public static double LargestMagnitude(this Mat a) => a.IsEmpty ? 0 : Vectors.LargestMagnitude(a.Span);

    public static void Scale(this Mat a, double factor) => Vectors.Scale(a.Span, factor);

    public static void ScaleRows(this Mat a, ReadOnlySpan<double> factors)
    {
        for (var j = 0; j < a.Columns; j++) Vectors.Weigh(a.Column(j), factors, 1);
    }

    /// <summary>Entry (i, j) is multiplied by the product of factors i and j, so a symmetric matrix stays so.</summary>
    public static void ScaleBothSides(this Mat a, ReadOnlySpan<double> factors) =>
        Vectors.WeighBothSides(a.Span, factors[..a.Rows], a.Span);

    /// <summary>A copy that outlives any scratch scope.</summary>
    public static Mat WithScaledColumns(this Mat a, ReadOnlySpan<double> factors)
    {
        var copy = a.Clone();
        for (var j = 0; j < copy.Columns; j++) Vectors.Scale(copy.Column(j), factors[j]);
        return copy;
    }

    public static void AddScaled(this Mat a, double factor, Mat b) => Vectors.AddScaled(a.Span, factor, b.Span);

    public static void ClearLower(this Mat a)
    {
        for (var j = 0; j < a.Columns; j++) a.Column(j)[j..].Clear();
    }

    public static void AddToDiagonal<T>(this Block<T> a, T value) where T : unmanaged, INumber<T>
    {
        ref var origin = ref a.Origin;
        for (nint i = 0, count = Math.Min(a.Rows, a.Columns), step = a.Stride + 1; i < count; i++)
            Unsafe.Add(ref origin, i * step) += value;
    }

    /// <summary>The lower triangle by columns. An entry off the diagonal stands for two, so it gains √2.</summary>
    public static void PackSymmetric(this Mat a, Span<double> target)
    {
        for (var j = 0; j < a.Columns; j++)
        {
            var column = a.Column(j)[j..];
            Vectors.Combine(Math.Sqrt(2), column, 0, column, target[..column.Length]);
            target[0] = column[0];
            target = target[column.Length..];
        }
    }

    /// <summary>A copy of one row.</summary>
    public static double[] Row(this Mat a, int row)
    {
        Checkpoint.Pass();
        var copy = new double[a.Columns];
        for (var i = 0; i < copy.Length; i++) copy[i] = a[row, i];
        return copy;
    }

    public static double[] Diagonal(this Mat a)
    {
        var diagonal = new double[Math.Min(a.Rows, a.Columns)];
        for (var i = 0; i < diagonal.Length; i++) diagonal[i] = a[i, i];
        return diagonal;
    }

    public static double Trace(this Mat a)
    {
        var sum = 0.0;
        for (var i = 0; i < a.Rows; i++) sum += a[i, i];
        return sum;
    }
}
