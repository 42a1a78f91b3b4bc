using System.Runtime.CompilerServices;

namespace FdW.Kernels;

/// <summary>
/// The weighted sum of the square roots of a few definite matrices, in single precision and with one matrix in each
/// SIMD lane. A root is a sum of inverses (<see cref="RootFractions"/>), and those come from Cholesky factors, which no
/// grading of a matrix harms. It lives in scratch space.
/// </summary>
internal readonly unsafe ref struct BatchRoots
{
    // A matrix is stored in bands of three rows, each of which holds its columns one after another.
    const int Band = 3;

    // Adding and subtracting this flushes entries whose products would be subnormal.
    const float Flush = 1e-9f;

    readonly Block<float> matrices;
    readonly int size, padded, lanes;

    /// <param name="scratch">Where it lives.</param>
    /// <param name="given">
    /// One column for each of the <see cref="Lanes"/>, with a symmetric matrix whose eigenvalues do not exceed 1.
    /// </param>
    /// <param name="size">The rows of each matrix.</param>
    public BatchRoots(Scratch scratch, Block<float> given, int size)
    {
        (this.size, padded, lanes) = (size, (size + Band - 1) / Band * Band, given.Columns);
        matrices = scratch.Matrix<float>(lanes * Band * padded * (padded / Band + 1) / 2, 1);
        matrices.Clear();

        // A row of a symmetric matrix is its column.
        fixed (float* from = &given.Origin, to = &matrices.Origin)
            for (var i = 0; i < size; i++)
                Transposition.Copy(from + i * size, given.Stride, to + Start(i) * lanes, Band * lanes, i + 1, lanes);
    }

    /// <summary>
    /// How many of some matrices make a batch. Sixteen large ones would fall out of the cache, and a few would leave
    /// too few batches for the threads.
    /// </summary>
    public static int Lanes(int count, int size) => Math.Min(2 * Batch.Width, count >= 64 && size <= 240 ? 16 : 8);

    /// <summary>Adds the weighted roots to the upper triangle of a sum.</summary>
    public void AddTo(Mat sum, ReadOnlySpan<float> weights, RootFractions fractions)
    {
        using var scratch = Scratch.Open();
        var work = scratch.Matrix<float>(lanes * padded, padded);
        var roots = scratch.Matrix<float>(matrices.Rows, 1);
        Vectors.Combine<float>((float)fractions.Slope, matrices.Span, 0, matrices.Span, roots.Span);
        fixed (float* given = &matrices.Origin, room = &work.Origin, result = &roots.Origin, each = weights)
        fixed (double* total = &sum.Origin)
        {
            foreach (var (weight, pole) in fractions.Terms)
            {
                Checkpoint.Pass();
                var term = new Term(given, room, result, padded, (float)weight, (float)pole);
                Simd.Run<Term, float>(ref term, lanes);
            }
            var gather = new Gather(result, each, total, sum.Stride, size);
            Simd.Run<Gather, float>(ref gather, lanes);
        }
        foreach (var weight in weights) sum.AddToDiagonal(weight * fractions.Constant);
    }

    // Where a row starts in a lower triangle, in registers.
    static int Start(int row) => row / Band * (row / Band + 1) / 2 * Band * Band + row % Band;

    readonly struct Gather(float* roots, float* weights, double* sum, nint stride, int size) : IKernel<float>
    {
        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, float>
        {
            var each = TV.Load(weights);
            for (var i = 0; i < size; i++)
            {
                var from = roots + Start(i) * TV.Count;
                for (var j = 0; j <= i; j++, from += Band * TV.Count)
                    sum[j + i * stride] += TV.Sum(each * TV.Load(from));
            }
        }
    }

    // roots += weight × (I − pole × U Uᵀ), where a + pole × I = L Lᵀ and U = L⁻ᵀ. The room holds L below its diagonal
    // blocks, and U in and above them. Each block of either is a sum along two bands.
    readonly struct Term(float* a, float* room, float* roots, int size, float weight, float pole) : IKernel<float>
    {
        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, float>
        {
            nint block = Band * Band * TV.Count, bands = size / Band, band = block * bands;
            var given = a;
            for (nint i = 0; i < bands; i++)
                for (nint j = 0; j <= i; j++, given += block)
                {
                    float* left = room + i * band, right = room + j * band;
                    if (j < i) Block<TV, Factoring>(left, right, j, left + j * block, given, right + j * block);
                    else Block<TV, Pivoting>(left, left, j, left + j * block, given, null);
                }
            for (nint i = 1; i < bands; i++)
                for (nint j = 0; j < i; j++)
                {
                    float* upper = room + j * (band + block), lower = room + i * band + j * block;
                    var length = (i - j) * block;
                    Block<TV, Inverting>(upper, lower, i - j, upper + length, null, lower + length);
                }
            var target = roots;
            for (nint i = 0; i < bands; i++)
                for (nint j = 0; j <= i; j++, target += block)
                {
                    float* left = room + i * (band + block), right = room + j * band + i * block;
                    Block<TV, Summing>(left, right, bands - i, target, null, j == i ? left : null);
                }
        }

        struct Factoring;
        struct Pivoting;
        struct Inverting;
        struct Summing;

        // Sums along two bands, and finishes the block. `inverse` is a diagonal block of U, if the job has one.
        [MethodImpl(Simd.OwnLoop)]
        void Block<TV, TJob>(float* left, float* right, nint blocks, float* to, float* given, float* inverse)
            where TV : struct, ILanes<TV, float> where TJob : struct
        {
            nint n = TV.Count;
            TV p0 = default, p1 = default, p2 = default, q0 = default, q1 = default, q2 = default;
            TV r0 = default, r1 = default, r2 = default;
            for (var end = left + blocks * Band * Band * n; left < end; left += Band * n, right += Band * n)
            {
                TV x0 = TV.Load(left), x1 = TV.Load(left + n), x2 = TV.Load(left + 2 * n), y = TV.Load(right);
                (p0, p1, p2) = (TV.MulAdd(x0, y, p0), TV.MulAdd(x1, y, p1), TV.MulAdd(x2, y, p2));
                y = TV.Load(right + n);
                (q0, q1, q2) = (TV.MulAdd(x0, y, q0), TV.MulAdd(x1, y, q1), TV.MulAdd(x2, y, q2));
                y = TV.Load(right + 2 * n);
                (r0, r1, r2) = (TV.MulAdd(x0, y, r0), TV.MulAdd(x1, y, r1), TV.MulAdd(x2, y, r2));
            }
            if (typeof(TJob) == typeof(Summing))
            {
                TV minus = TV.All(-pole), one = TV.All(inverse == null ? 0 : 1), share = TV.All(weight);
                Add(to, share, TV.MulAdd(minus, p0, one), minus * p1, minus * p2);
                Add(to + 3 * n, share, minus * q0, TV.MulAdd(minus, q1, one), minus * q2);
                Add(to + 6 * n, share, minus * r0, minus * r1, TV.MulAdd(minus, r2, one));
            }
            else if (typeof(TJob) == typeof(Pivoting))
            {
                TV one = TV.All(1), shift = TV.All(pole), zero = default;
                var u00 = one / TV.Sqrt(TV.Load(given) + shift - p0);
                TV l10 = (TV.Load(given + n) - p1) * u00, l20 = (TV.Load(given + 2 * n) - p2) * u00;
                var u11 = one / TV.Sqrt(TV.Load(given + 4 * n) + shift - q1 - l10 * l10);
                var l21 = (TV.Load(given + 5 * n) - q2 - l20 * l10) * u11;
                var u22 = one / TV.Sqrt(TV.Load(given + 8 * n) + shift - r2 - l20 * l20 - l21 * l21);
                var u01 = zero - l10 * u00 * u11;
                Write(to, u00, zero, zero);
                Write(to + Band * n, u01, u11, zero);
                Write(to + 2 * Band * n, zero - (l20 * u00 + l21 * u01) * u22, zero - l21 * u11 * u22, u22);
            }
            else
            {
                // What is left of the block, times the diagonal block of U.
                Subtract<TV, TJob>(given, ref p0, ref p1, ref p2);
                Subtract<TV, TJob>(given + 3 * n, ref q0, ref q1, ref q2);
                Subtract<TV, TJob>(given + 6 * n, ref r0, ref r1, ref r2);
                TV u = TV.Load(inverse + 6 * n), v = TV.Load(inverse + 7 * n), w = TV.Load(inverse + 8 * n);
                Write(to + 6 * n, TV.MulAdd(p0, u, TV.MulAdd(q0, v, r0 * w)),
                    TV.MulAdd(p1, u, TV.MulAdd(q1, v, r1 * w)), TV.MulAdd(p2, u, TV.MulAdd(q2, v, r2 * w)));
                (u, v) = (TV.Load(inverse + 3 * n), TV.Load(inverse + 4 * n));
                Write(to + 3 * n, TV.MulAdd(p0, u, q0 * v), TV.MulAdd(p1, u, q1 * v), TV.MulAdd(p2, u, q2 * v));
                u = TV.Load(inverse);
                Write(to, p0 * u, p1 * u, p2 * u);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Subtract<TV, TJob>(float* given, ref TV x0, ref TV x1, ref TV x2)
            where TV : struct, ILanes<TV, float>
        {
            var isGiven = typeof(TJob) == typeof(Factoring);
            x0 = (isGiven ? TV.Load(given) : default) - x0;
            x1 = (isGiven ? TV.Load(given + TV.Count) : default) - x1;
            x2 = (isGiven ? TV.Load(given + 2 * TV.Count) : default) - x2;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Add<TV>(float* to, TV factor, TV x0, TV x1, TV x2) where TV : struct, ILanes<TV, float>
        {
            TV.Store(to, TV.MulAdd(factor, x0, TV.Load(to)));
            TV.Store(to + TV.Count, TV.MulAdd(factor, x1, TV.Load(to + TV.Count)));
            TV.Store(to + 2 * TV.Count, TV.MulAdd(factor, x2, TV.Load(to + 2 * TV.Count)));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Write<TV>(float* to, TV x0, TV x1, TV x2) where TV : struct, ILanes<TV, float>
        {
            var flush = TV.All(Flush);
            TV.Store(to, x0 + flush - flush);
            TV.Store(to + TV.Count, x1 + flush - flush);
            TV.Store(to + 2 * TV.Count, x2 + flush - flush);
        }
    }
}
