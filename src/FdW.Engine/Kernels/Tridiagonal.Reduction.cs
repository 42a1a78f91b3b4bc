using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FdW.Kernels;

// The reduction itself.
internal readonly unsafe partial struct Tridiagonal
{
    // The upper triangle lies in panels of two registers of rows. Each holds its columns one after another, from its
    // diagonal block on. Rows and columns that are finished go on changing, but only ever meet zeros.
    readonly struct Reduction(
        Mat a, double factor, int* order, double* panels, double* vectors, double* us, nint stride, double* entries)
        : IKernel<double>
    {
        // The vectors are w, y, ones in the rows that are left, and a register of sums for each column.
        nint Padded => stride - CacheLine;

        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, double>
        {
            nint n = a.Rows, lanes = TV.Count, padded = Padded;
            double* w = vectors, y = w + padded, live = y + padded;
            Fill<TV>();
            for (nint i = 0; i < n - 1; i++) live[i] = 1;
            for (var m = -Margin; m < 0; m++) new Span<double>(us + m * stride, Margin).Clear();
            new Span<double>(us + n * stride, Margin * (int)stride).Clear();
            double tau = 0, along = 0;
            for (var m = n - 1; m >= 0; m--)
            {
                if (m > 128) Checkpoint.Pass();

                // The last reflection is a −= v wᵀ + w vᵀ. Column m gets it now, and becomes the next one's u.
                double* u = us + m * stride, v = u + stride, at = panels + 2 * lanes * m;
                var own = tau * y[m] + along * v[m];
                TV taus = TV.All(tau), alongs = TV.All(along), ownV = TV.All(-v[m]), ownW = TV.All(-own), sum = default;
                nint row = 0;
                for (; ; row += 2 * lanes, at += (padded - row) * 2 * lanes)
                {
                    for (nint half = 0; half < 2 * lanes; half += lanes)
                    {
                        var vi = TV.Load(v + row + half);
                        var wi = TV.MulAdd(taus, TV.Load(y + row + half), alongs * vi);
                        var ui = TV.MulAdd(vi, ownW, TV.MulAdd(wi, ownV, TV.Load(at + half)));
                        ui *= TV.Load(live + row + half);
                        TV.Store(w + row + half, wi);
                        TV.Store(u + row + half, ui);
                        sum = TV.MulAdd(ui, ui, sum);
                    }
                    if (row + 2 * lanes > m) break;
                }
                for (nint i = 0; i < CacheLine; i += lanes) TV.Store(u + row + 2 * lanes + i, default);
                entries[m] = at[m - row] - 2 * own * v[m];
                if (m == 0) break;
                live[m - 1] = 0;
                (tau, entries[n + m - 1]) = Reflector.Make(ref u[m - 1], TV.Sum(sum));
                entries[2 * n + m] = tau;
                along = -0.5 * tau * UpdateAndMultiply<TV>(m, u) * tau;
            }
        }

        [MethodImpl(Simd.OwnLoop)]
        void Fill<TV>() where TV : struct, ILanes<TV, double>
        {
            int n = a.Rows, height = 2 * TV.Count;
            nint padded = Padded;
            var column = new Span<double>(us, (int)padded);
            column.Clear();
            for (var j = 0; j < n + n % 2; j++)
            {
                if (n > 512) Checkpoint.Pass();
                var given = Math.Min(n, (j + height) & -height);
                if (j == n) column.Clear();
                else if (order == null) Vectors.Combine(factor, a.Column(j), 0, a.Column(j), column[..given]);
                else Ordering.Gather(a.Column(order[j]), new ReadOnlySpan<int>(order, given), factor, column);
                var at = panels + (nint)j * height;
                for (nint row = 0; row <= j; row += height, at += (padded - row) * height)
                {
                    TV.Store(at, TV.Load(us + row));
                    TV.Store(at + TV.Count, TV.Load(us + row + TV.Count));
                }
            }
        }

        // One pass over memory finishes the last reflection and starts the next, with y = a u. It returns uᵀ y.
        [MethodImpl(Simd.OwnLoop)]
        double UpdateAndMultiply<TV>(nint m, double* u) where TV : struct, ILanes<TV, double>
        {
            nint lanes = TV.Count, padded = Padded, end = (m + 1) & -2;
            double* v = u + stride, w = vectors, y = w + padded, sums = w + 3 * padded;

            // The panels are taken up and down by turns, so that each pass starts with what is in the cache.
            for (nint done = 0, last = (m - 1) & (-2 * lanes); done <= last; done += 2 * lanes)
            {
                var row = (m & 1) == 0 ? done : last - done;
                TV v0 = default(TV) - TV.Load(v + row), v1 = default(TV) - TV.Load(v + row + lanes);
                TV w0 = default(TV) - TV.Load(w + row), w1 = default(TV) - TV.Load(w + row + lanes);
                TV u0 = default, u1 = default, y0 = default, y1 = default, z0 = default, z1 = default;
                double* at = panels + row * (2 * padded - row + 2 * lanes) / 2, sum = sums + row * lanes;
                for (nint j = row, stop = Math.Min(end, row + 2 * lanes); j < end; stop = end)
                {
                    for (; j < stop; j += 2, at += 4 * lanes, sum += 2 * lanes)
                    {
                        var f = TV.All(w[j]);
                        TV x0 = TV.MulAdd(v0, f, TV.Load(at)), x1 = TV.MulAdd(v1, f, TV.Load(at + lanes));
                        f = TV.Scalar(v[j]);
                        TV.AddProduct(ref x0, w0, f);
                        TV.AddProduct(ref x1, w1, f);
                        TV.Store(at, x0);
                        TV.Store(at + lanes, x1);
                        f = TV.Scalar(u[j]);
                        TV.AddProduct(ref y0, x0, f);
                        TV.AddProduct(ref y1, x1, f);
                        TV.Store(sum, TV.MulAdd(x1, u1, TV.MulAdd(x0, u0, TV.Load(sum))));

                        f = TV.All(w[j + 1]);
                        x0 = TV.MulAdd(v0, f, TV.Load(at + 2 * lanes));
                        x1 = TV.MulAdd(v1, f, TV.Load(at + 3 * lanes));
                        f = TV.Scalar(v[j + 1]);
                        TV.AddProduct(ref x0, w0, f);
                        TV.AddProduct(ref x1, w1, f);
                        TV.Store(at + 2 * lanes, x0);
                        TV.Store(at + 3 * lanes, x1);
                        f = TV.Scalar(u[j + 1]);
                        TV.AddProduct(ref z0, x0, f);
                        TV.AddProduct(ref z1, x1, f);
                        TV.Store(sum + lanes, TV.MulAdd(x1, u1, TV.MulAdd(x0, u0, TV.Load(sum + lanes))));
                    }
                    u0 = TV.Load(u + row);
                    u1 = TV.Load(u + row + lanes);
                }
                TV.Store(y + row, y0 + z0);
                TV.Store(y + row + lanes, y1 + z1);
            }

            // An entry to the right of its diagonal block also stands for its mirror image.
            TV total = default;
            for (nint i = 0; i < end; i += lanes, sums += lanes * lanes)
            {
                var yi = TV.Load(y + i) + SumOfEach<TV>(sums);
                TV.Store(y + i, yi);
                total = TV.MulAdd(yi, TV.Load(u + i), total);
                for (nint lane = 0; lane < TV.Count; lane++) TV.Store(sums + lane * lanes, default);
            }
            return TV.Sum(total);
        }

        // Of as many registers as one has lanes, which are spoilt.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static TV SumOfEach<TV>(double* registers) where TV : struct, ILanes<TV, double>
        {
            if (TV.Count == 4 && Avx.IsSupported)
            {
                var first = Avx.HorizontalAdd(Vector256.Load(registers), Vector256.Load(registers + 4));
                var second = Avx.HorizontalAdd(Vector256.Load(registers + 8), Vector256.Load(registers + 12));
                (Avx.Permute2x128(first, second, 0x21) + Avx.Blend(first, second, 0b1100)).Store(registers);
            }
            else if (TV.Count == 8 && Avx512F.IsSupported)
                AddQuarters(
                    AddQuarters(AddPairs(registers), AddPairs(registers + 16)),
                    AddQuarters(AddPairs(registers + 32), AddPairs(registers + 48))).Store(registers);
            else
                for (var i = 0; i < TV.Count; i++) registers[i] = TV.Sum(TV.Load(registers + i * TV.Count));
            return TV.Load(registers);
        }

        // Each quarter of the result holds the sums of that quarter in two registers.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector512<double> AddPairs(double* registers)
        {
            Vector512<double> a = Vector512.Load(registers), b = Vector512.Load(registers + 8);
            return Avx512F.UnpackLow(a, b) + Avx512F.UnpackHigh(a, b);
        }

        // The sums of neighbouring quarters: those of a, and then those of b.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector512<double> AddQuarters(Vector512<double> a, Vector512<double> b) =>
            Avx512F.Shuffle4x128(a, b, 0b10_00_10_00) + Avx512F.Shuffle4x128(a, b, 0b11_01_11_01);
    }
}
