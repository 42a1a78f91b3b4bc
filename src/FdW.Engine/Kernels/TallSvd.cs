namespace FdW.Kernels;

/// <summary>
/// The singular value decomposition of a tall matrix, from products. The eigenvectors of its Gram matrix separate the
/// large singular values. Squaring has blurred the small ones, so their columns get a Gram matrix of their own, and so
/// on down to the floor.
/// </summary>
internal static class TallSvd
{
    // Each Gram matrix is trusted down to this share of its largest eigenvalue, which leaves twelve digits.
    const double Trusted = 1e-4;

    /// <summary>
    /// Writes a = U diag(values) Vᵀ, largest value first, and returns the number of values above the floor. Only that
    /// many columns of U are of use, but V is orthogonal as a whole. The scale of a must be near 1.
    /// </summary>
    /// <param name="a">The tall matrix, or its transpose if that is wide.</param>
    /// <param name="floor">Singular values up to this count as zero.</param>
    /// <param name="u">As large as the tall matrix.</param>
    /// <param name="values">One for each of its columns.</param>
    /// <param name="v">Square.</param>
    public static int Decompose(Mat a, double floor, Mat u, Span<double> values, Mat v)
    {
        var isWide = a.Rows < a.Columns;
        int trusted;
        using (var scratch = Scratch.Open())
        {
            var eigen = SymmetricEigen.Of(scratch, isWide ? scratch.Outer(a) : scratch.Inner(a));
            eigen.Basis.CopyTo(v);
            Product.Multiply(a, v, u, isWide ? Form.TransposeLeft : Form.Plain);
            trusted = CountTrusted(eigen.Values, floor);
        }

        var rank = 0;
        while (trusted > 0)
        {
            for (var end = rank + trusted; rank < end; rank++)
            {
                values[rank] = Math.Sqrt(Vectors.Dot<double>(u.Column(rank), u.Column(rank)));
                Vectors.Scale(u.Column(rank), 1 / values[rank]);
            }
            var left = u.Columns - rank;
            trusted = Separate(u.ColumnRange(0, rank), u.ColumnRange(rank, left), v.ColumnRange(rank, left), floor);
        }
        return rank;
    }

    // Turns the remaining columns, and those of V with them. Returns how many are now singular vectors.
    static int Separate(Mat known, Mat rest, Mat v, double floor)
    {
        if (rest.SquaredNorm() <= floor * floor) return 0;
        using var scratch = Scratch.Open();
        Product.Multiply(known, scratch.Multiply(known, rest, Form.TransposeLeft), rest, alpha: -1, beta: 1);
        if (rest.SquaredNorm() <= floor * floor) return 0;
        var eigen = SymmetricEigen.Of(scratch, scratch.Inner(rest));
        scratch.Multiply(rest, eigen.Basis).CopyTo(rest);
        scratch.Multiply(v, eigen.Basis).CopyTo(v);
        return CountTrusted(eigen.Values, floor);
    }

    static int CountTrusted(ReadOnlySpan<double> squares, double floor)
    {
        var count = 0;
        while (count < squares.Length && squares[count] > Math.Max(Trusted * squares[0], floor * floor)) count++;
        return count;
    }
}
