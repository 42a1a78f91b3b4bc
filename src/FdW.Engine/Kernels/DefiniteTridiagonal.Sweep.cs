using System.Runtime.CompilerServices;

namespace FdW.Kernels;

// The passes over the rows, with one shift in each lane.
internal readonly unsafe ref partial struct DefiniteTridiagonal
{
    // A pivot that is exactly zero becomes this share of its D. Adding and subtracting the second flushes entries of a
    // vector that would otherwise become subnormal.
    const double Nudge = 1e-20, Flush = 1e-100;

    enum Job
    {
        /// <summary>The number of eigenvalues under each shift.</summary>
        Count,

        /// <summary>Aberth's step, where the shifts stand for all the eigenvalues.</summary>
        Step,

        /// <summary>The unit vector of each shift, and how far that is from its Rayleigh quotient.</summary>
        Twist,
    }

    // L D Lᵀ − x has the pivots D_i + s_i from the top, with s_{i+1} = L_i² D_i s_i / pivot − x. With s = p / q, where
    // q is the determinant so far, that needs no division: q ← D_i q + p, and then p ← L_i² D_i p − x q. The state
    // starts with the negated shifts, and a count or a step is left behind them.
    readonly struct Sweep(Job job, double* form, nint n, nint run, double* shifts, int first, nint count,
        double* results, double* state, double* vectors, nint stride) : IKernel<double>
    {
        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, double>
        {
            for (nint k = 0; k < Together; k++) state[k] = -shifts[first + Math.Min(k, count - 1)];
            if (job == Job.Twist) Twist<TV>();
            else
            {
                for (var x = state; x < state + count; x += (job == Job.Count ? 4 : 2) * TV.Count)
                    if (job == Job.Count) Count<TV>(x);
                    else
                    {
                        SumOverOthers<TV>(x);
                        Step<TV>(x);
                    }
                for (nint k = 0; k < count; k++) results[k] = state[Together + k];
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static TV InverseSize<TV>(TV a, TV b) where TV : struct, ILanes<TV, double> =>
            TV.All(1) / (TV.CopySign(a, default) + TV.CopySign(b, default));

        // For four registers. The determinant changes its sign at each negative pivot.
        [MethodImpl(Simd.OwnLoop)]
        void Count<TV>(double* x) where TV : struct, ILanes<TV, double>
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            static void Next(TV d, TV carried, double* x, ref TV q, ref TV p, ref TV signs)
            {
                var next = TV.MulAdd(d, q, p);
                signs += TV.CopySign(TV.All(0.5), q * next);
                q = next;
                p = TV.MulAdd(TV.Load(x), next, carried * p);
            }
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            static void Rescale(ref TV q, ref TV p)
            {
                var scale = InverseSize(q, p);
                q *= scale;
                p *= scale;
            }
            nint lanes = TV.Count, size = n;
            TV q0 = TV.All(1), q1 = q0, q2 = q0, q3 = q0, s0 = default, s1 = default, s2 = default, s3 = default;
            TV p0 = TV.Load(x), p1 = TV.Load(x + lanes), p2 = TV.Load(x + 2 * lanes), p3 = TV.Load(x + 3 * lanes);
            for (double* row = form, last = row + size; row < last;)
            {
                for (var end = row + Math.Min(run, (nint)(last - row)); row < end; row++)
                {
                    TV d = TV.All(*row), carried = TV.All(row[2 * size]);
                    Next(d, carried, x, ref q0, ref p0, ref s0);
                    Next(d, carried, x + lanes, ref q1, ref p1, ref s1);
                    Next(d, carried, x + 2 * lanes, ref q2, ref p2, ref s2);
                    Next(d, carried, x + 3 * lanes, ref q3, ref p3, ref s3);
                }
                Rescale(ref q0, ref p0);
                Rescale(ref q1, ref p1);
                Rescale(ref q2, ref p2);
                Rescale(ref q3, ref p3);
            }
            var half = TV.All(0.5 * size);
            TV.Store(x + Together, half - s0);
            TV.Store(x + Together + lanes, half - s1);
            TV.Store(x + Together + 2 * lanes, half - s2);
            TV.Store(x + Together + 3 * lanes, half - s3);
        }

        // For two registers, Σ 1 / (x_i − x) over the other shifts, from the lowest coefficients of Π (t + x_i − x).
        [MethodImpl(Simd.OwnLoop)]
        void SumOverOthers<TV>(double* x) where TV : struct, ILanes<TV, double>
        {
            TV x0 = TV.Load(x), a0 = TV.All(1), b0 = default, c0 = default;
            TV x1 = TV.Load(x + TV.Count), a1 = a0, b1 = default, c1 = default;
            for (double* other = shifts, last = other + n; other < last;)
            {
                for (var end = other + Math.Min(run, (nint)(last - other)); other < end; other++)
                {
                    TV gap0 = TV.All(*other) + x0, gap1 = TV.All(*other) + x1;
                    c0 = TV.MulAdd(c0, gap0, b0);
                    c1 = TV.MulAdd(c1, gap1, b1);
                    b0 = TV.MulAdd(b0, gap0, a0);
                    b1 = TV.MulAdd(b1, gap1, a1);
                    a0 *= gap0;
                    a1 *= gap1;
                }
                TV scale0 = InverseSize(a0, x0 * b0), scale1 = InverseSize(a1, x1 * b1);
                a0 *= scale0;
                b0 *= scale0;
                c0 *= scale0;
                a1 *= scale1;
                b1 *= scale1;
                c1 *= scale1;
            }
            TV.Store(x + Together, c0 / b0);
            TV.Store(x + Together + TV.Count, c1 / b1);
        }

        // The step is the inverse of: that sum plus the derivative of ln q. The slopes are with respect to −x.
        [MethodImpl(Simd.OwnLoop)]
        void Step<TV>(double* x) where TV : struct, ILanes<TV, double>
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            static void Next(TV d, TV carried, TV x, ref TV q, ref TV p, ref TV qSlope, ref TV pSlope)
            {
                q = TV.MulAdd(d, q, p);
                qSlope = TV.MulAdd(d, qSlope, pSlope);
                p = TV.MulAdd(x, q, carried * p);
                pSlope = TV.MulAdd(x, qSlope, TV.MulAdd(carried, pSlope, q));
            }
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            static void Rescale(TV x, ref TV q, ref TV p, ref TV qSlope, ref TV pSlope)
            {
                // At an exact eigenvalue of a block, q stays zero, and either slope can be zero too.
                var scale = InverseSize(q, TV.CopySign(x * qSlope, pSlope) + pSlope);
                q *= scale;
                p *= scale;
                qSlope *= scale;
                pSlope *= scale;
            }
            nint size = n;
            TV x0 = TV.Load(x), q0 = TV.All(1), p0 = x0, a0 = default, b0 = q0;
            TV x1 = TV.Load(x + TV.Count), q1 = q0, p1 = x1, a1 = default, b1 = q0;
            for (double* row = form, last = row + size; row < last;)
            {
                for (var end = row + Math.Min(run, (nint)(last - row)); row < end; row++)
                {
                    TV d = TV.All(*row), carried = TV.All(row[2 * size]);
                    Next(d, carried, x0, ref q0, ref p0, ref a0, ref b0);
                    Next(d, carried, x1, ref q1, ref p1, ref a1, ref b1);
                }
                Rescale(x0, ref q0, ref p0, ref a0, ref b0);
                Rescale(x1, ref q1, ref p1, ref a1, ref b1);
            }
            var sums = x + Together;
            TV.Store(sums, q0 / (q0 * TV.Load(sums) - a0));
            TV.Store(sums + TV.Count, q1 / (q1 * TV.Load(sums + TV.Count) - a1));
        }

        // The factorisations from the top and from the bottom meet in the row whose γ is least.
        [MethodImpl(Simd.OwnLoop)]
        void Twist<TV>() where TV : struct, ILanes<TV, double>
        {
            double* x = shifts + first, s = state, rows = state + Together, squares = rows + Together, least = results;
            double* above = squares + Together, below = above + n * Together, z = vectors;
            TV one = TV.All(1), zero = default, flush = TV.All(Flush);
            nint lanes = count;
            for (nint i = 0; i < n; i++)
            {
                TV d = TV.All(form[i]), nudge = TV.All(Nudge * form[i]), carried = TV.All(form[2 * n + i]);
                var coupling = TV.All(-form[n + i]);
                for (nint k = 0; k < lanes; k += TV.Count)
                {
                    TV own = TV.Load(s + k), inverse = one / (d + own + nudge), shifted = carried * own * inverse;
                    TV.Store(above + i * Together + k, coupling * inverse);
                    TV.Store(below + i * Together + k, own);
                    TV.Store(s + k, shifted - TV.Load(x + k));
                }
            }

            // Here s holds p, with the pivots L_i² D_i + p_{i+1}. As the last coupling is zero, any start will do.
            for (nint k = 0; k < lanes; k++) (s[k], least[k]) = (1, double.MaxValue);
            for (var i = n - 1; i >= 0; i--)
            {
                TV d = TV.All(form[i]), carried = TV.All(form[2 * n + i]), row = TV.All(i);
                TV nudge = TV.All(Nudge * form[2 * n + i] + 1e-150), coupling = TV.All(-form[n + i]);
                for (nint k = 0; k < lanes; k += TV.Count)
                {
                    TV own = TV.Load(s + k), inverse = one / (carried + own + nudge), shifted = own * inverse * d;
                    TV gamma = TV.Load(below + i * Together + k) + shifted, size = TV.Max(gamma, zero - gamma);
                    TV.Store(rows + k, TV.IfLess(size, TV.Load(least + k), row, TV.Load(rows + k)));
                    TV.Store(least + k, TV.Min(size, TV.Load(least + k)));
                    TV.Store(below + i * Together + k, coupling * inverse);
                    TV.Store(s + k, shifted - TV.Load(x + k));
                }
            }

            // Each vector is 1 in that row, and follows one factorisation upwards and the other downwards.
            for (var i = n - 1; i >= 0; i--)
                for (nint k = 0; k < lanes; k += TV.Count)
                {
                    var up = TV.MulAdd(TV.Load(above + i * Together + k), TV.Load(s + k), flush) - flush;
                    up = TV.IfLess(TV.All(i), TV.Load(rows + k), up, one);
                    TV.Store(s + k, up);
                    TV.Store(above + i * Together + k, up);
                }
            for (nint k = 0; k < lanes; k++) squares[k] = 0;
            for (nint i = 0; i < n; i++)
                for (nint k = 0; k < lanes; k += TV.Count)
                {
                    TV down = TV.IfLess(TV.Load(rows + k), TV.All(i), TV.Load(s + k), one);
                    var entry = down * TV.Load(above + i * Together + k);
                    TV.Store(above + i * Together + k, entry);
                    TV.Store(squares + k, TV.MulAdd(entry, entry, TV.Load(squares + k)));
                    TV.Store(s + k, TV.MulAdd(TV.Load(below + i * Together + k), down, flush) - flush);
                }
            for (nint k = 0; k < lanes; k += TV.Count)
            {
                var scale = one / TV.Sqrt(TV.Load(squares + k));
                TV.Store(least + k, TV.Load(least + k) * scale * scale);
                TV.Store(s + k, scale);
            }
            for (nint i = 0; i < n; i++, z += stride, above += Together)
                for (nint k = 0; k < lanes; k += TV.Count) TV.Store(z + k, TV.Load(above + k) * TV.Load(s + k));
        }
    }
}
