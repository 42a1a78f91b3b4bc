namespace FdW.Kernels;

/// <summary>a = Basis diag(Values) Basisᵀ, largest value first, by shifted QR steps. It lives in scratch space.</summary>
internal readonly ref struct SymmetricEigen(Span<double> values, Mat basis)
{
    public Span<double> Values { get; } = values;
    public Mat Basis { get; } = basis;

    public static SymmetricEigen Of(Scratch scratch, Mat a, bool withVectors = true)
    {
        var scale = Math.Max(a.LargestMagnitude(), 1e-300);
        var form = new Tridiagonal(scratch, a, scale);
        var basis = withVectors ? form.Basis(scratch) : scratch.Matrix(0, a.Rows);
        Span<double> d = form.Diagonal, e = form.OffDiagonal;
        var budget = 60 * d.Length;
        for (var end = d.Length - 1; end > 0;)
        {
            var start = end;
            while (start > 0 && Math.Abs(e[start - 1]) > Rounding.Epsilon / 2 * Math.Max(Math.Abs(d[start - 1]) + Math.Abs(d[start]), 1e-2)) start--;
            if (start > 0) e[start - 1] = 0;
            if (start == end) end--;
            else if (budget-- > 0) Chase(d, e, start, end, basis);
            else throw new NumericalFailureException("The eigen-decomposition did not converge.");
        }
        Vectors.Scale(d, scale);
        var order = Ordering.Descending(scratch, d);
        return new SymmetricEigen(d, withVectors ? Ordering.Gather(scratch, basis, order) : default);
    }

    /// <summary>The factor of the part of the matrix whose eigenvalues exceed <paramref name="floor"/>.</summary>
    public Mat Factor(Scratch scratch, double floor)
    {
        var rank = 0;
        while (rank < Values.Length && Values[rank] > floor) rank++;
        var factor = scratch.Copy(Basis.ColumnRange(0, rank));
        for (var j = 0; j < rank; j++) Vectors.Scale(factor.Column(j), Math.Sqrt(Values[j]));
        return factor;
    }

    // One implicit step with Wilkinson's shift: a rotation makes a bulge, and the following ones chase it off the end.
    static void Chase(Span<double> d, Span<double> e, int start, int end, Mat basis)
    {
        if (d.Length > 128) Checkpoint.Pass();
        double half = (d[end - 1] - d[end]) / 2, coupling = e[end - 1] * e[end - 1];
        var x = d[start] - d[end] + coupling / (half + Math.CopySign(Math.Sqrt(half * half + coupling), half));
        var bulge = e[start];
        for (var k = start; k < end; k++)
        {
            var length = Math.Sqrt(x * x + bulge * bulge);
            if (length < 1e-140) length = double.Hypot(x, bulge);
            var (c, s) = length == 0 ? (1, 0) : (x / length, -bulge / length);
            if (k > start) e[k - 1] = length;
            var mixed = s * (d[k] - d[k + 1]) + 2 * c * e[k];
            d[k] -= s * mixed;
            d[k + 1] += s * mixed;
            x = e[k] = c * mixed - e[k];
            if (k + 1 < end)
            {
                bulge = -s * e[k + 1];
                e[k + 1] *= c;
            }
            if (basis.Rows > 0) Vectors.Rotate(basis.Column(k), basis.Column(k + 1), c, s);
        }
    }
}
