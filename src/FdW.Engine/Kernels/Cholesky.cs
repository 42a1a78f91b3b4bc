namespace FdW.Kernels;

/// <summary>Cholesky factorisations, and solves with their factors.</summary>
internal static class Cholesky
{
    const int Panel = 16;

    /// <summary>
    /// Replaces a symmetric matrix, given by its lower triangle, with its lower factor.
    /// Returns false, leaving it spoilt, at the first pivot that does not exceed <paramref name="floor"/>.
    /// </summary>
    public static bool TryFactor(Mat a, double floor)
    {
        var n = a.Rows;
        for (var first = 0; first < n; first += Panel)
        {
            int width = Math.Min(Panel, n - first), height = n - first;
            var panel = a.Part(first, first, height, width);
            if (first > 0) Product.Multiply(a.Part(first, 0, height, first), a.Part(first, 0, width, first), panel, Form.TransposeRight, -1, 1);
            for (var j = 0; j < width; j++)
            {
                // The pivot is known before the column is, so one pass both updates and scales it.
                var pivot = panel[j, j];
                for (var i = 0; i < j; i++) pivot -= panel[j, i] * panel[j, i];
                if (!(pivot > floor)) return false;
                Eliminate(panel, j, panel.Part(j, 0, 1, j), 1 / Math.Sqrt(pivot));
                a.Column(first + j)[..(first + j)].Clear();
            }
        }
        return true;
    }

    /// <summary>
    /// Factors as <see cref="TryFactor"/> does, and returns an estimate from above of the least eigenvalue,
    /// or 0 if that does not exceed <paramref name="floor"/>.
    /// </summary>
    public static double FactorAndEstimate(Mat a, double floor)
    {
        if (!TryFactor(a, floor)) return 0;
        using var scratch = Scratch.Open();
        var n = a.Rows;
        var x = scratch.Vector(n);
        x.Clear();

        // Solve L x = ±1, with each sign chosen to make x grow; then one step of inverse iteration.
        var least = double.MaxValue;
        for (var j = 0; j < n; j++)
        {
            var column = a.Column(j);
            least = Math.Min(least, column[j] * column[j]);
            x[j] = (x[j] + Math.CopySign(1, x[j])) / column[j];
            Vectors.AddScaled(x[(j + 1)..], -x[j], column[(j + 1)..]);
        }
        Vectors.Scale(x, 1 / Math.Sqrt(Vectors.Dot<double>(x, x)));
        for (var j = n - 1; j >= 0; j--) x[j] = (x[j] - Vectors.Dot<double>(x[(j + 1)..], a.Column(j)[(j + 1)..])) / a[j, j];
        least = Math.Min(least, 1 / Vectors.Dot<double>(x, x));
        return least > floor ? least : 0;
    }

    /// <summary>
    /// A factor l of a symmetric matrix, with as many columns as there are pivots above <paramref name="floor"/>,
    /// largest first. Rows keep their order, so l lᵀ approximates the matrix itself.
    /// </summary>
    public static Mat Pivoted(Scratch scratch, Mat a, double floor)
    {
        var n = a.Rows;
        var factor = scratch.Matrix(n, n);
        var remaining = scratch.Vector(n);
        var used = scratch.Matrix<int>(n, 1).Span;
        for (var i = 0; i < n; i++) remaining[i] = a[i, i];
        var rank = 0;
        for (; rank < n; rank++)
        {
            Checkpoint.Pass();
            var pivot = 0;
            for (var i = 1; i < n; i++)
                if (remaining[i] > remaining[pivot]) pivot = i;
            if (!(remaining[pivot] > floor)) break;
            var column = factor.Column(rank);
            a.Column(pivot).CopyTo(column);
            Eliminate(factor, rank, factor.Part(pivot, 0, 1, rank), 1 / Math.Sqrt(remaining[pivot]));
            foreach (var row in used[..rank]) column[row] = 0;
            for (var i = 0; i < n; i++) remaining[i] -= column[i] * column[i];
            (used[rank], remaining[pivot]) = (pivot, 0);
        }
        return factor.ColumnRange(0, rank);
    }

    /// <summary>Replaces y with y l⁻ᵀ, for a lower triangular l.</summary>
    public static void SolveRight(Mat y, Mat l)
    {
        for (var first = 0; first < l.Rows; first += Panel)
        {
            var width = Math.Min(Panel, l.Rows - first);
            var panel = y.ColumnRange(first, width);
            if (first > 0) Product.Multiply(y.ColumnRange(0, first), l.Part(first, 0, width, first), panel, Form.TransposeRight, -1, 1);
            for (var j = 0; j < width; j++) Eliminate(panel, j, l.Part(first + j, first, 1, j), 1 / l[first + j, first + j]);
        }
    }

    /// <summary>l⁻ᵀ, in scratch space.</summary>
    public static Mat InverseTranspose(Scratch scratch, Mat l)
    {
        // It is upper triangular, so each band of rows starts at its own diagonal.
        var (inverse, n) = (scratch.Identity(l.Rows), l.Rows);
        for (var first = 0; first < n; first += 64)
            SolveRight(inverse.Part(first, first, Math.Min(64, n - first), n - first), l.Part(first, first, n - first, n - first));
        return inverse;
    }

    // Column j becomes scale × (itself − the columns before it × the row of multipliers).
    static void Eliminate(Mat panel, int j, Mat multipliers, double scale) =>
        Product.Multiply(panel.ColumnRange(0, j), multipliers, panel.ColumnRange(j, 1), Form.TransposeRight, -scale, scale);
}
