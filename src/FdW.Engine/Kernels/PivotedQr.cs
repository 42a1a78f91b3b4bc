using System.Runtime.CompilerServices;

namespace FdW.Kernels;

/// <summary>The rank-revealing QR factorisation.</summary>
internal static unsafe class PivotedQr
{
    // Columns are padded to whole registers, and reflected so many at a time.
    const int Padding = 8, Together = 4;

    /// <summary>
    /// Writes a ≈ basis × coordinatesᵀ, stopping when no column has more than <paramref name="floor"/> of its length
    /// outside the basis. The basis is orthonormal, and is formed only on request.
    /// </summary>
    public static (Mat Basis, Mat Coordinates) Factor(Scratch scratch, Mat a, double floor, bool withBasis)
    {
        int m = a.Rows, n = a.Columns, limit = Math.Min(m, n), height = (m + Padding - 1) / Padding * Padding;
        var work = scratch.Zeros(height, n + Together);
        a.CopyTo(work.Part(0, 0, m, n));
        var scale = work.LargestMagnitude();
        if (scale > floor / Math.Sqrt(m)) work.Scale(1 / scale);
        else limit = 0;
        Mat reflectors = scratch.Matrix(height, limit), coordinates = scratch.Zeros(n, limit);
        Span<double> taus = scratch.Vector(limit), remaining = scratch.Vector(n + Together);
        Span<double> heads = scratch.Vector(n + Together), tail = scratch.Vector(height);
        var places = scratch.Matrix<int>(n, 1).Span;
        for (var j = 0; j < n; j++)
            (places[j], remaining[j]) = (j, Vectors.Dot<double>(work.Column(j), work.Column(j)));

        // The columns that are left lie together from column `rank` on, and are zero above that row.
        var rank = 0;
        for (; rank < limit; rank++)
        {
            Checkpoint.Pass();
            var pivot = rank;
            for (var j = rank + 1; j < n; j++)
                if (remaining[j] > remaining[pivot] || (remaining[j] == remaining[pivot] && places[j] < places[pivot]))
                    pivot = j;
            if (remaining[pivot] <= 0 || Math.Sqrt(remaining[pivot]) * scale <= floor) break;
            var u = reflectors.Column(rank);
            work.Column(pivot).CopyTo(u);
            (taus[rank], var image) = Reflector.Make(u, rank);
            coordinates[places[pivot], rank] = image * scale;
            work.Column(rank).CopyTo(work.Column(pivot));
            places[pivot] = places[rank];

            u.CopyTo(tail);
            tail[rank] = 0;
            Reflect(work.ColumnRange(rank + 1, n - rank - 1), rank, taus[rank], u, tail, heads[(rank + 1)..],
                remaining[(rank + 1)..]);
            var own = coordinates.Column(rank);
            for (var j = rank + 1; j < n; j++) own[places[j]] = heads[j] * scale;
        }

        var basis = scratch.Matrix(m, withBasis ? rank : 0);
        if (withBasis) work.Clear();
        for (var j = basis.Columns - 1; j >= 0; j--)
        {
            Checkpoint.Pass();
            work[j, j] = 1;
            var u = reflectors.Column(j);
            Reflect(work.ColumnRange(j, rank - j), j, taus[j], u, u, default, remaining);
        }
        work.Part(0, 0, m, basis.Columns).CopyTo(basis);
        return (basis, coordinates.ColumnRange(0, rank));
    }

    // Columns of zeros must follow the last. With heads, each column's entry in the row is moved there, and the tail
    // is u without that entry. The squared lengths of what stays are written too.
    static void Reflect(
        Mat columns, int row, double tau, Span<double> u, Span<double> tail, Span<double> heads, Span<double> squares)
    {
        if (columns.IsEmpty) return;
        fixed (double* a = &columns.Origin, pu = u, pt = tail, ph = heads, ps = squares)
        {
            var kernel = new Reflection(a, columns.Rows, columns.Columns, row, tau, pu, pt, ph, ps);
            Simd.Run<Reflection, double>(ref kernel, Padding);
        }
    }

    readonly struct Reflection(double* matrix, nint height, int columns, int row, double tau, double* reflector,
        double* tail, double* heads, double* squares) : IKernel<double>
    {
        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, double>
        {
            double* u = reflector, v = tail;
            nint rows = height, top = row & -TV.Count;
            for (nint j = 0; j < columns; j += Together)
            {
                double* a0 = matrix + j * rows, a1 = a0 + rows, a2 = a1 + rows, a3 = a2 + rows;
                TV s0 = default, s1 = default, s2 = default, s3 = default;
                for (var i = top; i < rows; i += TV.Count)
                {
                    var x = TV.Load(u + i);
                    s0 = TV.MulAdd(TV.Load(a0 + i), x, s0);
                    s1 = TV.MulAdd(TV.Load(a1 + i), x, s1);
                    s2 = TV.MulAdd(TV.Load(a2 + i), x, s2);
                    s3 = TV.MulAdd(TV.Load(a3 + i), x, s3);
                }
                TV f0 = TV.All(Step(a0, j, TV.Sum(s0))), f1 = TV.All(Step(a1, j + 1, TV.Sum(s1)));
                TV f2 = TV.All(Step(a2, j + 2, TV.Sum(s2))), f3 = TV.All(Step(a3, j + 3, TV.Sum(s3)));
                s0 = s1 = s2 = s3 = default;
                for (var i = top; i < rows; i += TV.Count)
                {
                    TV x = TV.Load(v + i), y0 = TV.MulAdd(f0, x, TV.Load(a0 + i));
                    TV y1 = TV.MulAdd(f1, x, TV.Load(a1 + i)), y2 = TV.MulAdd(f2, x, TV.Load(a2 + i));
                    var y3 = TV.MulAdd(f3, x, TV.Load(a3 + i));
                    TV.Store(a0 + i, y0);
                    TV.Store(a1 + i, y1);
                    TV.Store(a2 + i, y2);
                    TV.Store(a3 + i, y3);
                    s0 = TV.MulAdd(y0, y0, s0);
                    s1 = TV.MulAdd(y1, y1, s1);
                    s2 = TV.MulAdd(y2, y2, s2);
                    s3 = TV.MulAdd(y3, y3, s3);
                }
                (squares[j], squares[j + 1]) = (TV.Sum(s0), TV.Sum(s1));
                (squares[j + 2], squares[j + 3]) = (TV.Sum(s2), TV.Sum(s3));
            }
        }

        // The multiple of u that a column gains.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        double Step(double* column, nint j, double overlap)
        {
            var factor = -tau * overlap;
            if (heads != null) (heads[j], column[row]) = (column[row] + factor * reflector[row], 0);
            return factor;
        }
    }
}
