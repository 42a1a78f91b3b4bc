namespace FdW.Kernels;

/// <summary>
/// a = Basis diag(Values) Basisᵀ, largest value first, by shifted QR steps. It lives in scratch space.
/// </summary>
internal readonly ref struct SymmetricEigen(Span<double> values, Mat basis)
{
    const int StepsPerValue = 60, LeastForLanes = 20;

    // Couplings are judged against their neighbours on the diagonal, or against this share of the largest entry.
    const double LeastLevel = 1e-2, LeastGradedLevel = 1e-100;

    public Span<double> Values { get; } = values;
    public Mat Basis { get; } = basis;

    public static SymmetricEigen Of(Scratch scratch, Mat a, bool withVectors = true)
    {
        var basis = withVectors ? scratch.Identity(a.Rows) : scratch.Matrix(0, a.Rows);
        var values = scratch.Vector(a.Rows);
        Decompose(a, values, basis, LeastLevel);
        return new SymmetricEigen(values, basis);
    }

    /// <summary>
    /// For a positive definite matrix whose diagonal may span many orders of magnitude: writes the eigenvalues, and
    /// multiplies <paramref name="carried"/> by the eigenvectors. If the matrix is well conditioned once scaled to a
    /// unit diagonal, the small ones almost always keep their digits. That is not a theorem, so callers check.
    /// </summary>
    public static void OfGraded(Mat a, Span<double> values, Mat carried) =>
        Decompose(a, values, carried, LeastGradedLevel);

    /// <summary>The quicker way for a positive definite matrix. Its basis is orthogonal to twelve digits.</summary>
    public static SymmetricEigen OfDefinite(Scratch scratch, Mat a)
    {
        var eigen = new SymmetricEigen(scratch.Vector(a.Rows), scratch.Identity(a.Rows));
        OfGraded(a, eigen.Values, eigen.Basis);
        return eigen;
    }

    /// <summary>
    /// What a graded basis costs, in rounds of one product and one symmetric product. It is measured: scalar work
    /// weighs more beside small products.
    /// </summary>
    public static double CostInRounds(int size) => 4 + 190.0 / size;

    /// <summary>The factor of the part of the matrix whose eigenvalues exceed <paramref name="floor"/>.</summary>
    public Mat Factor(Scratch scratch, double floor)
    {
        var rank = 0;
        while (rank < Values.Length && Values[rank] > floor) rank++;
        var factor = scratch.Copy(Basis.ColumnRange(0, rank));
        for (var j = 0; j < rank; j++) Vectors.Scale(factor.Column(j), Math.Sqrt(Values[j]));
        return factor;
    }

    // Both stages start among the large entries: the reduction works from the last row, and the steps from the first.
    static void Decompose(Mat a, Span<double> d, Mat carried, double leastLevel)
    {
        if (a.IsEmpty) return;
        using var scratch = Scratch.Open();
        var n = a.Rows;
        for (var i = 0; i < n; i++) d[i] = Math.Abs(a[i, i]);
        var ascending = scratch.Matrix<int>(n, 1);
        Ordering.Descending(scratch, d).CopyTo(ascending.Span);
        ascending.Span.Reverse();

        // A definite matrix has its largest entry on the diagonal.
        var scale = Math.Max(leastLevel == LeastGradedLevel ? d[0] : a.LargestMagnitude(), 1e-300);
        var form = new Tridiagonal(scratch, a, scale, ascending.Span);
        Checkpoint.HandOver(() => Diagonalise(form, ascending.Span, carried, leastLevel));
        Vectors.Combine(scale, form.Diagonal, 0, form.Diagonal, d);
    }

    // Leaves the eigenvalues on the form's diagonal.
    static void Diagonalise(Tridiagonal form, ReadOnlySpan<int> ascending, Mat carried, double leastLevel)
    {
        using var scratch = Scratch.Open();
        var n = ascending.Length;
        Span<double> d = form.Diagonal, e = form.OffDiagonal;
        e[..^1].Reverse();
        d.Reverse();

        // Its vectors are orthogonal to twelve digits, which is enough for a caller who checks.
        if (leastLevel == LeastGradedLevel && n >= LeastForLanes &&
            DefiniteTridiagonal.TryDecompose(scratch, d, e) is { } vectors)
        {
            form.Multiply(vectors);
            var places = scratch.Matrix<int>(n, 1).Span;
            for (var i = 0; i < n; i++) places[ascending[i]] = n - 1 - i;
            Ordering.GatherInPlace(vectors, places);
            Product.MultiplyInPlace(carried, vectors.Part(0, 0, n, n), Form.TransposeRight);
            return;
        }

        // A product is faster than rotations, so a tall matrix waits for the finished vectors.
        var isTall = 2 * carried.Rows > 3 * n;
        var turned = isTall ? scratch.Identity(n) : carried;
        var strips = new Strips(scratch, turned, ascending);
        form.ApplyReversed(strips);
        var budget = StepsPerValue * n;
        for (var end = n - 1; end > 0;)
        {
            var start = end;
            while (start > 0 && IsCoupled(d[start - 1], e[start - 1], d[start], leastLevel)) start--;
            if (start > 0) e[start - 1] = 0;
            if (start == end) end--;
            else if (budget-- > 0) Chase(d[start..(end + 1)], e[start..end], strips.Rotations(start, end));
            else throw new NumericalFailureException("The eigen-decomposition did not converge.");
        }
        strips.CopyTo(turned, Ordering.Descending(scratch, d));
        if (isTall) Product.MultiplyInPlace(carried, turned);
    }

    static bool IsCoupled(double first, double coupling, double second, double leastLevel) =>
        coupling * coupling
            > Rounding.Epsilon * Rounding.Epsilon * (Math.Abs(first * second) + leastLevel * leastLevel);

    // One implicit step with Wilkinson's shift: a rotation makes a bulge, and the following ones chase it off the end.
    static void Chase(Span<double> d, Span<double> e, Span<double> turns)
    {
        if (d.Length > 128) Checkpoint.Pass();
        double half = (d[^2] - d[^1]) / 2, coupling = e[^1] * e[^1];
        var x = d[0] - d[^1] + coupling / (half + Math.CopySign(Math.Sqrt(half * half + coupling), half));
        double bulge = e[0], here = d[0], next = e[0];
        for (var k = 0; k < e.Length; k++)
        {
            var square = x * x + bulge * bulge;
            var hasVanished = square < 1e-280;
            if (hasVanished) (x, bulge, square) = (1, 0, 1);

            // The division and the square root do not wait for each other.
            var inverse = 1 / square;
            var length = Math.Sqrt(square);
            var mixed = 2 * x * next - bulge * (here - d[k + 1]);
            double c = x * inverse * length, s = -bulge * inverse * length, moved = -bulge * mixed * inverse;
            if (k > 0) e[k - 1] = hasVanished ? 0 : length;
            d[k] = here - moved;
            here = d[k + 1] + moved;
            x = e[k] = x * mixed * inverse - next;
            (turns[2 * k], turns[2 * k + 1]) = (c, s);
            if (k + 1 < e.Length) (bulge, next) = (-s * e[k + 1], c * e[k + 1]);
        }
        d[^1] = here;
    }
}
