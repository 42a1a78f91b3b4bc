using System.Numerics;
using System.Runtime.InteropServices;

namespace FdW.Kernels;

/// <summary>Moves contiguous matrices between double and single precision.</summary>
internal static class Precision
{
    /// <summary>The relative error of a product in single precision, as a root mean square, at most.</summary>
    public const double SingleError = 3e-7;

    // Products of smaller numbers could be subnormal, which some processors compute very slowly.
    const float Tiny = 1e-16f;

    /// <summary>target = factor × source, for a result whose entries that matter are far above 1e-16.</summary>
    public static void Narrow(ReadOnlySpan<double> source, double factor, Span<float> target)
    {
        var from = MemoryMarshal.Cast<double, Vector<double>>(source[..target.Length]);
        var to = MemoryMarshal.Cast<float, Vector<float>>(target);
        for (var i = 0; i < to.Length; i++)
        {
            var value = Vector.Narrow(from[2 * i] * factor, from[2 * i + 1] * factor);
            to[i] = Vector.AndNot(value, Vector.LessThan<float>(Vector.Abs(value), new Vector<float>(Tiny)));
        }
        for (var i = to.Length * Vector<float>.Count; i < target.Length; i++)
        {
            var value = (float)(source[i] * factor);
            target[i] = Math.Abs(value) < Tiny ? 0 : value;
        }
    }

    /// <summary>target += factor × source.</summary>
    public static void AddWidened(Span<double> target, double factor, ReadOnlySpan<float> source)
    {
        var from = MemoryMarshal.Cast<float, Vector<float>>(source[..target.Length]);
        var to = MemoryMarshal.Cast<double, Vector<double>>(target);
        for (var i = 0; i < from.Length; i++)
        {
            to[2 * i] += Vector.WidenLower(from[i]) * factor;
            to[2 * i + 1] += Vector.WidenUpper(from[i]) * factor;
        }
        for (var i = from.Length * Vector<float>.Count; i < target.Length; i++) target[i] += source[i] * factor;
    }

    /// <summary>The same for the lower triangles of two square matrices.</summary>
    public static void AddWidenedLower(Mat target, double factor, Block<float> source)
    {
        for (var j = 0; j < target.Columns; j++) AddWidened(target.Column(j)[j..], factor, source.Column(j)[j..]);
    }

    /// <summary>factor × a in single precision, in scratch space.</summary>
    public static Block<float> Narrowed(this Scratch scratch, Mat a, double factor = 1)
    {
        var narrow = scratch.Matrix<float>(a.Rows, a.Columns);
        Narrow(a.Span, factor, narrow.Span);
        return narrow;
    }
}
