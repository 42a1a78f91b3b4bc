using System.Runtime.CompilerServices;

namespace FdW.Kernels;

/// <summary>
/// The bidiagonal matrix with the singular values of a given one, by Householder reflections from both sides (Golub and
/// Kahan's bidiagonalisation). Nothing is squared. It lives in scratch space.
/// </summary>
internal sealed unsafe class Bidiagonal
{
    const int Padding = 8, Together = 4;

    // From so many columns on, a pass has two halves, which take some columns each by turns.
    const int LeastHalved = 112, Turn = 16;

    // Beneath so many columns, the second thread costs more than it saves.
    const int LeastShared = 224;

    readonly Mat work, left, right, entries;
    readonly int extra;
    int last;
    double tau;

    /// <param name="scratch">Where it lives.</param>
    /// <param name="a">Of a scale near 1, with no more rows than columns.</param>
    public Bidiagonal(Scratch scratch, Mat a)
    {
        // The transpose is reduced from its last row and column, so that every loop starts on a whole register.
        work = scratch.Zeros(Padded(a.Columns), Padded(a.Rows));
        Transposition.Copy(a, work.Part(0, 0, a.Columns, a.Rows));
        (left, right) = (scratch.Zeros(work.Rows, 5), scratch.Zeros(work.Columns, 4));
        entries = scratch.Zeros(a.Rows, 2);
        (last, extra) = (a.Rows - 1, a.Columns - a.Rows);
        if (last >= LeastShared) Duet.Run(half => MakePass(half, 2), duet => Reduce(LeastHalved, duet));
        Reduce(0, null);
    }

    public Span<double> Diagonal => entries.Column(0);

    /// <summary>Entry i joins diagonal entries i and i + 1; the last is zero.</summary>
    public Span<double> OffDiagonal => entries.Column(1);

    static int Padded(int count) => (count + Padding - 1) / Padding * Padding;

    // In nanoseconds, fitted to two measurements. Neighbouring cores echo in about 90, and gain from sharing 256
    // columns. Cores on two dies of one processor take 220, and gain only from 600 columns on. As the steps get
    // shorter, the second thread may have to leave midway.
    static double LongestEcho(int columns) => 9 * Math.Sqrt(columns);

    void Reduce(int end, Duet? duet)
    {
        Span<double> u = left.Column(0), z = left.Column(1), nextU = left.Column(2), sum = left.Column(3);
        Span<double> y = right.Column(0), v = right.Column(1), nextY = right.Column(2), row = right.Column(3);
        for (; last >= end; last--)
        {
            int foot = last + extra, rows = Padded(foot + 1), columns = Padded(last), at = entries.Rows - 1 - last;
            if (foot > 128) Checkpoint.Pass();
            Vectors.Combine(-y[last], u, 1, work.Column(last), nextU[..rows]);
            Vectors.AddScaled(nextU[..rows], -v[last], z);
            nextU[(foot + 1)..].Clear();
            (tau, Diagonal[at]) = Reflector.Make(nextU[..rows], foot);
            if (last == 0) break;

            if (duet is null) MakePass(0, 1);
            else
            {
                duet.Step(LongestEcho(last));
                Vectors.AddScaled(sum[..rows], 1, left.Column(4));
            }
            row[last..].Clear();
            (var sigma, OffDiagonal[at]) = Reflector.Make(row[..columns], last - 1);

            // z = σ (A − u yᵀ) v, where the sum holds A times the row that became v.
            Vectors.Combine(sigma, sum, -sigma * OffDiagonal[at], work.Column(last - 1), z[..rows]);
            Vectors.AddScaled(z[..rows], -sigma * Vectors.Dot<double>(row[..columns], nextY), nextU);
            nextU[..rows].CopyTo(u);
            nextY[..columns].CopyTo(y);
            row[..columns].CopyTo(v);
        }
    }

    void MakePass(int part, int parts)
    {
        left.Column(3 + part).Clear();
        fixed (double* matrix = &work.Origin, lefts = &left.Origin, rights = &right.Origin)
        {
            var kernel = new Pass(matrix, work.Rows, last + extra, last, lefts, rights, work.Columns, tau, part, parts);
            Simd.Run<Pass, double>(ref kernel, Padding);
        }
    }

    // One pass over memory finishes both reflections of the last step, A −= u yᵀ + z vᵀ, and starts both of the next.
    readonly struct Pass(double* matrix, nint stride, int foot, int columns, double* left, double* right, nint width,
        double tau, int part, int parts) : IKernel<double>
    {
        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, double>
        {
            double* u = left, z = u + stride, nextU = z + stride, sum = nextU + (1 + part) * stride;
            double* y = right, v = y + width, nextY = v + width, row = nextY + width;
            nint rows = foot + 1;
            for (nint j = 0; j < columns; j += Together)
            {
                if ((j / Turn & (parts - 1)) != part) continue;
                double* a0 = matrix + j * stride, a1 = a0 + stride, a2 = a1 + stride, a3 = a2 + stride;
                TV y0 = TV.All(-y[j]), y1 = TV.All(-y[j + 1]), y2 = TV.All(-y[j + 2]), y3 = TV.All(-y[j + 3]);
                TV v0 = TV.All(-v[j]), v1 = TV.All(-v[j + 1]), v2 = TV.All(-v[j + 2]), v3 = TV.All(-v[j + 3]);
                TV s0 = default, s1 = default, s2 = default, s3 = default;
                for (nint i = 0; i < rows; i += TV.Count)
                {
                    TV ui = TV.Load(u + i), zi = TV.Load(z + i), ni = TV.Load(nextU + i);
                    var x = TV.MulAdd(ui, y0, TV.MulAdd(zi, v0, TV.Load(a0 + i)));
                    TV.Store(a0 + i, x);
                    s0 = TV.MulAdd(x, ni, s0);
                    x = TV.MulAdd(ui, y1, TV.MulAdd(zi, v1, TV.Load(a1 + i)));
                    TV.Store(a1 + i, x);
                    s1 = TV.MulAdd(x, ni, s1);
                    x = TV.MulAdd(ui, y2, TV.MulAdd(zi, v2, TV.Load(a2 + i)));
                    TV.Store(a2 + i, x);
                    s2 = TV.MulAdd(x, ni, s2);
                    x = TV.MulAdd(ui, y3, TV.MulAdd(zi, v3, TV.Load(a3 + i)));
                    TV.Store(a3 + i, x);
                    s3 = TV.MulAdd(x, ni, s3);
                }
                nextY[j] = tau * TV.Sum(s0);
                nextY[j + 1] = tau * TV.Sum(s1);
                nextY[j + 2] = tau * TV.Sum(s2);
                nextY[j + 3] = tau * TV.Sum(s3);
                for (nint c = j; c < j + Together; c++)
                    row[c] = c < columns ? matrix[c * stride + foot] - nextU[foot] * nextY[c] : 0;
                TV r0 = TV.All(row[j]), r1 = TV.All(row[j + 1]), r2 = TV.All(row[j + 2]), r3 = TV.All(row[j + 3]);
                for (nint i = 0; i < rows; i += TV.Count)
                {
                    var first = TV.MulAdd(TV.Load(a0 + i), r0, TV.MulAdd(TV.Load(a1 + i), r1, TV.Load(sum + i)));
                    TV.Store(sum + i, TV.MulAdd(TV.Load(a2 + i), r2, TV.MulAdd(TV.Load(a3 + i), r3, first)));
                }
            }
        }
    }
}
