using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FdW.Kernels;

/// <summary>
/// The vector loops on hot paths. TensorPrimitives will not do here: the order of its sums depends on the alignment
/// of the data, which would make results differ between runs, and its stores bypass the cache on large spans.
/// </summary>
internal static unsafe class Vectors
{
    public static T Dot<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y) where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* px = x, py = y[..x.Length])
        {
            var kernel = new DotLoop<T>(px, py, x.Length);
            Simd.Run<DotLoop<T>, T>(ref kernel, x.Length);
            return kernel.Result;
        }
    }

    /// <summary>The largest magnitude, which is NaN if any entry is.</summary>
    public static double LargestMagnitude(ReadOnlySpan<double> x)
    {
        var registers = MemoryMarshal.Cast<double, Vector<double>>(x);
        Vector<double> even = default, odd = default;
        var (pairs, areNumbers, largest) = (registers.Length & ~1, Vector<long>.AllBitsSet, 0.0);
        for (var i = 0; i < pairs; i += 2)
        {
            Vector<double> first = Vector.Abs(registers[i]), second = Vector.Abs(registers[i + 1]);
            (even, odd) = (Vector.MaxNative(even, first), Vector.MaxNative(odd, second));
            areNumbers &= Vector.GreaterThanOrEqual(first + second, Vector<double>.Zero);
        }
        if (areNumbers != Vector<long>.AllBitsSet) return double.NaN;
        for (var lane = 0; lane < Vector<double>.Count; lane++)
            largest = double.MaxNative(largest, double.MaxNative(even[lane], odd[lane]));
        foreach (var entry in x[(pairs * Vector<double>.Count)..]) largest = Math.Max(largest, Math.Abs(entry));
        return largest;
    }

    /// <summary>target = a x + b y. The target may be x or y.</summary>
    public static void Combine<T>(T a, ReadOnlySpan<T> x, T b, ReadOnlySpan<T> y, Span<T> target)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* px = x[..target.Length], py = y[..target.Length], pt = target)
        {
            var kernel = new CombineLoop<T>(a, px, b, py, pt, target.Length);
            Simd.Run<CombineLoop<T>, T>(ref kernel, target.Length);
        }
    }

    /// <summary>target += a x.</summary>
    public static void AddScaled<T>(Span<T> target, T a, ReadOnlySpan<T> x)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Combine(a, x, T.One, target, target);

    public static void Scale<T>(Span<T> x, T a)
        where T : unmanaged, IFloatingPointIeee754<T> => Combine(a, x, T.Zero, x, x);

    /// <summary>target = (x − y) ∘ weights. The target may be x or y.</summary>
    public static void WeightedDifference<T>(
        ReadOnlySpan<T> x, ReadOnlySpan<T> y, ReadOnlySpan<T> weights, Span<T> target)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* px = x[..target.Length], py = y[..target.Length], pw = weights[..target.Length], pt = target)
        {
            var kernel = new DifferenceLoop<T>(px, py, pw, pt, target.Length);
            Simd.Run<DifferenceLoop<T>, T>(ref kernel, target.Length);
        }
    }

    /// <summary>target += a (x − y). Subtracting first keeps the digits of a small difference.</summary>
    public static void AddDifference<T>(Span<T> target, T a, ReadOnlySpan<T> x, ReadOnlySpan<T> y)
        where T : unmanaged, IFloatingPointIeee754<T> => AddDifference(target, a, x, y, target);

    /// <summary>target = start + a (x − y).</summary>
    public static void AddDifference<T>(
        ReadOnlySpan<T> start, T a, ReadOnlySpan<T> x, ReadOnlySpan<T> y, Span<T> target)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* ps = start[..target.Length], px = x[..target.Length], py = y[..target.Length], pt = target)
        {
            var kernel = new AddDifferenceLoop<T>(ps, a, px, py, pt, target.Length);
            Simd.Run<AddDifferenceLoop<T>, T>(ref kernel, target.Length);
        }
    }

    /// <summary>For a square matrix, target_ij /= −(s_i + s_j).</summary>
    public static void DivideByMinusSums(Span<double> target, ReadOnlySpan<double> s) =>
        Update<OverMinusSum>(target, s, s, target);

    /// <summary>For square matrices, target_ij = x_ij s_i s_j. The target may be x.</summary>
    public static void WeighBothSides(ReadOnlySpan<double> x, ReadOnlySpan<double> s, Span<double> target) =>
        Update<Weighted>(x, s, s, target);

    /// <summary>
    /// For square matrices, target_ij = (x − y)_ij s_j / (s_i + s_j), with positive s. The target may be x or y.
    /// </summary>
    public static void ShareDifference<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y, ReadOnlySpan<T> s, Span<T> target)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var count = s.Length * s.Length;
        fixed (T* px = x[..count], py = y[..count], ps = s, pt = target[..count])
        {
            var kernel = new SharesLoop<T>(px, py, ps, pt, s.Length);
            Simd.Run<SharesLoop<T>, T>(ref kernel, s.Length);
        }
    }

    /// <summary>Copies the source over the target, and returns the squared distance between them.</summary>
    public static T Replace<T>(Span<T> target, ReadOnlySpan<T> source) where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* from = source[..target.Length], to = target)
        {
            var kernel = new ReplaceLoop<T>(from, to, target.Length);
            Simd.Run<ReplaceLoop<T>, T>(ref kernel, target.Length);
            return kernel.Result;
        }
    }

    /// <summary>target ×= weights × factor.</summary>
    public static void Weigh(Span<double> target, ReadOnlySpan<double> weights, double factor) =>
        Update<Weighted>(target, weights[..target.Length], new(in factor), target);

    /// <summary>target += factor × x².</summary>
    public static void AddSquares(Span<double> target, ReadOnlySpan<double> x, double factor = 1) =>
        Update<PlusSquare>(target, x[..target.Length], new(in factor), target);

    /// <summary>(x, y) = (c x − s y, s x + c y).</summary>
    public static void Rotate(Span<double> x, Span<double> y, double c, double s)
    {
        fixed (double* px = x, py = y[..x.Length])
        {
            var kernel = new RotateLoop(px, py, c, s, x.Length);
            Simd.Run<RotateLoop, double>(ref kernel, x.Length);
        }
    }

    // With a row for each x, and a column for each constant.
    static void Update<TRule>(
        ReadOnlySpan<double> old, ReadOnlySpan<double> x, ReadOnlySpan<double> constants, Span<double> target)
        where TRule : struct, IRule
    {
        var count = x.Length * constants.Length;
        fixed (double* po = old[..count], px = x, pc = constants, pt = target[..count])
        {
            var kernel = new UpdateLoop<TRule>(po, px, pc, pt, x.Length, constants.Length);
            Simd.Run<UpdateLoop<TRule>, double>(ref kernel, x.Length);
        }
    }

    interface IRule
    {
        static abstract TV Of<TV>(TV old, TV x, TV constant) where TV : struct, ILanes<TV, double>;
    }

    readonly struct OverMinusSum : IRule
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static TV Of<TV>(TV old, TV x, TV constant) where TV : struct, ILanes<TV, double> =>
            old / (default(TV) - constant - x);
    }

    readonly struct Weighted : IRule
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static TV Of<TV>(TV old, TV x, TV constant) where TV : struct, ILanes<TV, double> =>
            old * (x * constant);
    }

    readonly struct PlusSquare : IRule
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static TV Of<TV>(TV old, TV x, TV constant) where TV : struct, ILanes<TV, double> =>
            old + constant * x * x;
    }

    struct DotLoop<T>(T* left, T* right, int length) : IKernel<T> where T : unmanaged, IFloatingPointIeee754<T>
    {
        public T Result { get; private set; }

        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, T>
        {
            T* x = left, y = right;
            nint n = length, w = TV.Count, i = 0;
            TV s0 = default, s1 = default, s2 = default, s3 = default;
            for (; i + 4 * w <= n; i += 4 * w)
            {
                s0 = TV.MulAdd(TV.Load(x + i), TV.Load(y + i), s0);
                s1 = TV.MulAdd(TV.Load(x + i + w), TV.Load(y + i + w), s1);
                s2 = TV.MulAdd(TV.Load(x + i + 2 * w), TV.Load(y + i + 2 * w), s2);
                s3 = TV.MulAdd(TV.Load(x + i + 3 * w), TV.Load(y + i + 3 * w), s3);
            }
            for (; i + w <= n; i += w) s0 = TV.MulAdd(TV.Load(x + i), TV.Load(y + i), s0);
            var tail = T.Zero;
            for (; i < n; i++) tail += x[i] * y[i];
            Result = TV.Sum(s0 + s1 + (s2 + s3)) + tail;
        }
    }

    // The loops below end with one register that overlaps its neighbour. It is computed first, from the old values,
    // so that working in place is safe.
    readonly struct CombineLoop<T>(T a, T* left, T b, T* right, T* result, int length) : IKernel<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, T>
        {
            if (length == 0) return;
            T* x = left, y = right, target = result;
            TV va = TV.All(a), vb = TV.All(b);
            nint last = length - TV.Count;
            var end = TV.MulAdd(va, TV.Load(x + last), vb * TV.Load(y + last));
            for (nint i = 0; i < last; i += TV.Count)
                TV.Store(target + i, TV.MulAdd(va, TV.Load(x + i), vb * TV.Load(y + i)));
            TV.Store(target + last, end);
        }
    }

    readonly struct DifferenceLoop<T>(T* left, T* right, T* weights, T* result, int length) : IKernel<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, T>
        {
            if (length == 0) return;
            T* x = left, y = right, w = weights, target = result;
            nint last = length - TV.Count;
            var end = (TV.Load(x + last) - TV.Load(y + last)) * TV.Load(w + last);
            for (nint i = 0; i < last; i += TV.Count)
                TV.Store(target + i, (TV.Load(x + i) - TV.Load(y + i)) * TV.Load(w + i));
            TV.Store(target + last, end);
        }
    }

    readonly struct AddDifferenceLoop<T>(T* first, T a, T* left, T* right, T* result, int length) : IKernel<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, T>
        {
            if (length == 0) return;
            T* start = first, x = left, y = right, target = result;
            var va = TV.All(a);
            nint last = length - TV.Count;
            var end = TV.MulAdd(va, TV.Load(x + last) - TV.Load(y + last), TV.Load(start + last));
            for (nint i = 0; i < last; i += TV.Count)
                TV.Store(target + i, TV.MulAdd(va, TV.Load(x + i) - TV.Load(y + i), TV.Load(start + i)));
            TV.Store(target + last, end);
        }
    }

    readonly struct UpdateLoop<TRule>(
        double* first, double* source, double* constants, double* result, int length, int columns)
        : IKernel<double> where TRule : struct, IRule
    {
        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, double>
        {
            if (length == 0) return;
            double* old = first, x = source, target = result;
            for (nint j = 0, n = length, last = n - TV.Count; j < columns; j++, old += n, target += n)
            {
                var c = TV.All(constants[j]);
                var end = TRule.Of(TV.Load(old + last), TV.Load(x + last), c);
                for (nint i = 0; i < last; i += TV.Count)
                    TV.Store(target + i, TRule.Of(TV.Load(old + i), TV.Load(x + i), c));
                TV.Store(target + last, end);
            }
        }
    }

    readonly struct SharesLoop<T>(T* left, T* right, T* values, T* result, int length) : IKernel<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, T>
        {
            T* x = left, y = right, s = values, target = result;
            for (nint j = 0, n = length, last = n - TV.Count; j < n; j++, x += n, y += n, target += n)
            {
                var own = TV.All(s[j]);
                var end = (TV.Load(x + last) - TV.Load(y + last)) * (own / (TV.Load(s + last) + own));
                for (nint i = 0; i < last; i += TV.Count)
                    TV.Store(target + i, (TV.Load(x + i) - TV.Load(y + i)) * (own / (TV.Load(s + i) + own)));
                TV.Store(target + last, end);
            }
        }
    }

    // Here the last register comes last, as the entries that it shares no longer differ.
    struct ReplaceLoop<T>(T* source, T* result, int length) : IKernel<T> where T : unmanaged, IFloatingPointIeee754<T>
    {
        public T Result { get; private set; }

        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, T>
        {
            T* x = source, target = result;
            TV sum = default;
            for (nint next = 0, n = length; next < n; next += TV.Count)
            {
                var i = Math.Min(next, n - TV.Count);
                TV value = TV.Load(x + i), difference = value - TV.Load(target + i);
                sum += difference * difference;
                TV.Store(target + i, value);
            }
            Result = TV.Sum(sum);
        }
    }

    readonly struct RotateLoop(double* left, double* right, double cosine, double sine, int length) : IKernel<double>
    {
        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, double>
        {
            if (length == 0) return;
            double* x = left, y = right;
            TV c = TV.All(cosine), s = TV.All(sine), minus = TV.All(-sine);
            nint last = length - TV.Count;
            TV endX = TV.Load(x + last), endY = TV.Load(y + last);
            for (nint i = 0; i < last; i += TV.Count)
            {
                TV u = TV.Load(x + i), v = TV.Load(y + i);
                TV.Store(x + i, TV.MulAdd(c, u, minus * v));
                TV.Store(y + i, TV.MulAdd(s, u, c * v));
            }
            TV.Store(x + last, TV.MulAdd(c, endX, minus * endY));
            TV.Store(y + last, TV.MulAdd(s, endX, c * endY));
        }
    }
}
