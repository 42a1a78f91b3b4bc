using System.Runtime.CompilerServices;

namespace FdW.Kernels;

/// <summary>
/// The reflections of a tridiagonal form, in threes. One pass over some rows finishes a triple and takes the inner
/// products of the next, which is enough arithmetic to hide its loads and stores. It lives in scratch space.
/// </summary>
internal readonly unsafe struct ReflectionTriples
{
    readonly Mat reflectors;

    // For each triple: its length, its three taus, and the inner products of its vectors. A triple of zeros comes
    // before the first and after the last.
    readonly Mat heads;

    // The column of the first of those zeros, and the way to the next.
    readonly int start, direction;

    /// <summary>
    /// The reflectors have the <see cref="Tridiagonal.Margin"/> around them. If the shortest comes first, the rows that
    /// are reflected must be unit vectors.
    /// </summary>
    public ReflectionTriples(Scratch scratch, Mat reflectors, ReadOnlySpan<double> taus, bool isLongestFirst)
    {
        var size = taus.Length;
        var count = (size + 1) / 3;
        (this.reflectors, heads) = (reflectors, scratch.Zeros(7, count + 2));

        // The triples are counted from the longest, so that only the shortest can be incomplete.
        (start, direction) = isLongestFirst ? (size + 2, -1) : (size - 3 * count - 3, 1);
        for (var t = 1; t <= count; t++)
        {
            var head = heads.Column(t);
            for (int i = 0, m = start + 3 * t * direction; i < 3; i++, m += direction)
            {
                if (m < 1) continue;
                (head[0], head[1 + i]) = (Math.Max(head[0], m), -taus[m]);
                for (int before = 0, other = m - i * direction; before < i; before++, other += direction)
                    if (other > 0)
                        head[3 + i + before] = Vectors.Dot<double>(Vector(m)[..Math.Min(m, other)], Vector(other));
            }
        }
    }

    /// <summary>Reflects 8 or 16 rows, whose columns are a <paramref name="step"/> apart.</summary>
    public void Reflect(double* rows, int count, nint step)
    {
        var kernel = new Band(this, rows, count, step);
        Simd.Run<Band, double>(ref kernel, count / 2);
    }

    Span<double> Vector(int m) => reflectors.Column(Tridiagonal.Margin + m);

    // To two registers of rows.
    void Apply<TV>(double* rows, nint step) where TV : struct, ILanes<TV, double>
    {
        var skipped = direction > 0 ? Math.Max(0, (EmptyColumns<TV>(rows, step) - start - 2) / 3) : 0;
        fixed (double* u = Vector(start + 3 * skipped), head = heads.Column(skipped))
            Apply<TV>(rows, step, u, direction * reflectors.Stride, head + 7, head + 7 * (heads.Columns - skipped));
    }

    // It makes no call, for which the compiler would keep the sums in memory.
    [MethodImpl(Simd.OwnLoop)]
    static void Apply<TV>(double* rows, nint step, double* first, nint stride, double* head, double* lastHead)
        where TV : struct, ILanes<TV, double>
    {
        TV a0 = default, a1 = default, b0 = default, b1 = default, c0 = default, c1 = default;
        for (var twice = 2 * stride; head < lastHead; head += 7, first += 3 * stride)
        {
            double* u = first, v = first + 3 * stride, at = rows;
            TV p0 = default, p1 = default, q0 = default, q1 = default, r0 = default, r1 = default;
            for (var end = u + (nint)double.MaxNative(head[0], head[-7]); u < end; u++, v++, at += step)
            {
                var factor = TV.All(u[0]);
                TV x0 = TV.MulAdd(a0, factor, TV.Load(at)), x1 = TV.MulAdd(a1, factor, TV.Load(at + TV.Count));
                factor = TV.All(u[stride]);
                x0 = TV.MulAdd(b0, factor, x0);
                x1 = TV.MulAdd(b1, factor, x1);
                factor = TV.All(u[twice]);
                x0 = TV.MulAdd(c0, factor, x0);
                x1 = TV.MulAdd(c1, factor, x1);
                TV.Store(at, x0);
                TV.Store(at + TV.Count, x1);
                factor = TV.Scalar(v[0]);
                TV.AddProduct(ref p0, x0, factor);
                TV.AddProduct(ref p1, x1, factor);
                factor = TV.Scalar(v[stride]);
                TV.AddProduct(ref q0, x0, factor);
                TV.AddProduct(ref q1, x1, factor);
                factor = TV.Scalar(v[twice]);
                TV.AddProduct(ref r0, x0, factor);
                TV.AddProduct(ref r1, x1, factor);
            }

            // Each reflection sees the rows as those before it left them.
            a0 = p0 * TV.All(head[1]);
            a1 = p1 * TV.All(head[1]);
            b0 = TV.MulAdd(a0, TV.All(head[4]), q0) * TV.All(head[2]);
            b1 = TV.MulAdd(a1, TV.All(head[4]), q1) * TV.All(head[2]);
            c0 = TV.MulAdd(b0, TV.All(head[6]), TV.MulAdd(a0, TV.All(head[5]), r0)) * TV.All(head[3]);
            c1 = TV.MulAdd(b1, TV.All(head[6]), TV.MulAdd(a1, TV.All(head[5]), r1)) * TV.All(head[3]);
        }
    }

    // The unit vectors of a graded form's large eigenvalues start with entries that are under rounding level, and the
    // shortest reflections touch no others.
    int EmptyColumns<TV>(double* rows, nint step) where TV : struct, ILanes<TV, double>
    {
        var (count, size) = (0, reflectors.Columns - 2 * Tridiagonal.Margin);
        for (var level = TV.All(Rounding.Epsilon * Rounding.Epsilon); count < size; count++, rows += step)
        {
            TV x0 = TV.Load(rows), x1 = TV.Load(rows + TV.Count);
            if (TV.AnyGreater(TV.MulAdd(x0, x0, x1 * x1), level)) break;
        }
        return count;
    }

    readonly struct Band(ReflectionTriples triples, double* rows, int count, nint step) : IKernel<double>
    {
        public void Run<TV>() where TV : struct, ILanes<TV, double>
        {
            for (var top = rows; top < rows + count; top += 2 * TV.Count) triples.Apply<TV>(top, step);
        }
    }
}
