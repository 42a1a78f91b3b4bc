namespace FdW;

/// <summary>
/// Aligns one factor L with a centre G, at any conditioning, and for a few products a time while G moves slowly.
/// With LᵀG = U S Vᵀ at some earlier G and A = L U, the rows of B = AᵀG stay nearly orthogonal. The aligned factor is
/// A Z B and the map is A Z Aᵀ, where the symmetric Z makes the rows of Z B orthonormal. From Z = S⁻¹, the corrections
/// Z += (I − Z B Bᵀ Z) ⊘ (s_i + s_j) converge fast. Only that speed depends on how old or how exact U is.
/// It lives in scratch space, and every method returns false, having changed nothing, if it cannot confirm its result.
/// </summary>
internal sealed class Alignment(Scratch scratch, Mat l)
{
    const int MostRounds = 16;

    // A Gram matrix with a unit diagonal still gives a useful basis if its eigenvalues exceed this.
    const double LeastSquare = 1e-11;

    // Residuals are root mean squares of the eigenvalues of I − Z B Bᵀ Z.
    const double Exact = 1e-11;

    // From a larger residual, the corrections converge too slowly to be worth a try.
    const double FarMove = 0.05, FarStretch = 0.25;

    readonly Mat room = scratch.Matrix(l.Rows, l.Columns), square = scratch.Matrix(l.Columns * l.Columns, 1);

    // The singular values, and the squared lengths of the rows of B at the last centre.
    readonly double[] s = new double[l.Columns], squares = new double[l.Columns];
    int rank;
    double scale, rate;
    bool isReady, isFresh;

    /// <summary>How far G had moved before the last alignment, in the units of a residual.</summary>
    public double Movement { get; private set; }

    /// <summary>The corrections that the last alignment took.</summary>
    public int Rounds { get; private set; }

    Mat A => room.ColumnRange(0, rank);
    Mat Z => square.Part(0, 0, rank * rank, 1).Slice(0, rank, rank);

    /// <summary>
    /// sum += weight × L U Vᵀ, for the singular values above <paramref name="floor"/>. An empty g stands for the
    /// identity. The residual may be as much as <paramref name="slack"/> allows for the <see cref="Movement"/>.
    /// </summary>
    public bool TryAdd(Mat sum, double weight, Mat g, double floor, Func<double, double>? slack = null)
    {
        using var inner = Scratch.Open();
        if (TrySolve(inner, g, floor, slack) is not { } rotation) return false;
        Product.Multiply(A, rotation, sum, alpha: weight, beta: 1);
        isReady &= !g.IsEmpty;
        return true;
    }

    /// <summary>Writes the optimal map from g gᵀ to l lᵀ.</summary>
    public bool TryWriteMap(Mat g, double floor, Mat target)
    {
        using var inner = Scratch.Open();
        if (TrySolve(inner, g, floor, null) is null) return false;
        Product.Symmetric(inner.Multiply(A, Z), A, target, Form.TransposeRight, 1 / scale);
        return true;
    }

    /// <summary>Makes the next alignment find a new basis.</summary>
    public void Renew() => (isReady, Movement) = (false, 0);

    // Returns Z B.
    Mat? TrySolve(Scratch inner, Mat g, double floor, Func<double, double>? slack)
    {
        Mat? b = isReady ? Cross(inner, g) : null;
        if (b is { } near && TryStretch(near) && Correct(inner, near, slack) is { } warm) return warm;
        Mat? rotation = TryRebuild(g, floor, b) ? Correct(inner, Cross(inner, g), slack) : null;
        isReady = rotation is not null;
        if (!isReady) rank = 0;
        return rotation;
    }

    // Much of a move only stretches the rows of B, which Z can follow without a product. Returns false for a long one.
    bool TryStretch(Mat b)
    {
        var (now, z, sum) = (Factor.Variances(b), Z, 0.0);
        for (var i = 0; i < rank; i++) sum += Math.Pow(now[i] / squares[i] - 1, 2);
        Movement = Math.Sqrt(sum / rank);
        if (!(Movement is > Exact and < FarStretch)) return Movement <= Exact;
        for (var i = 0; i < rank; i++)
        {
            var stretch = Math.Sqrt(now[i] / squares[i]);
            (s[i], squares[i], now[i]) = (s[i] * stretch, now[i], 1 / Math.Sqrt(stretch));
        }
        z.ScaleBothSides(now);
        return true;
    }

    Mat Cross(Scratch inner, Mat g)
    {
        if (!g.IsEmpty) return inner.Multiply(A, g, Form.TransposeLeft, 1 / scale);
        var b = inner.Transpose(A);
        b.Scale(1 / scale);
        return b;
    }

    bool TryRebuild(Mat g, double floor, Mat? cross)
    {
        using var inner = Scratch.Open();
        var oldScale = scale;
        scale = Math.Sqrt(l.SquaredNorm()) * (g.IsEmpty ? 1 : Math.Sqrt(g.SquaredNorm()));
        if (scale < 1e-300) return false;

        // A basis that lacks a direction could never find it again.
        if (rank < l.Columns)
        {
            l.CopyTo(room);
            (rank, cross) = (l.Columns, null);
        }
        cross?.Scale(oldScale / scale);
        var b = cross ?? Cross(inner, g);
        var gram = inner.Outer(b);
        if (!IsGraded(gram, floor / scale))
        {
            // A pivoted QR factorisation leaves rows that fall in size, and are far from dependent.
            var (basis, rows) = PivotedQr.Factor(inner, b, floor / scale, withBasis: true);
            var reduced = inner.Multiply(A, basis);
            rank = basis.Columns;
            reduced.CopyTo(A);
            gram = inner.Inner(rows);
        }
        SymmetricEigen.OfGraded(gram, s.AsSpan(0, rank), A);
        if (rank == 0 || !(s[rank - 1] > 0)) return false;
        s.CopyTo(squares, 0);
        foreach (ref var value in s.AsSpan(0, rank)) value = Math.Sqrt(value);
        while (rank > 0 && s[rank - 1] <= floor / scale) rank--;

        var z = Z;
        z.Clear();
        for (var j = 0; j < rank; j++) z[j, j] = 1 / s[j];
        (isFresh, rate) = (true, 1);
        return rank > 0;
    }

    static bool IsGraded(Mat gram, double floor)
    {
        using var inner = Scratch.Open();
        var diagonal = gram.Diagonal();
        if (!(diagonal.Min() > floor * floor)) return false;
        foreach (ref var entry in diagonal.AsSpan()) entry = 1 / Math.Sqrt(entry);
        var unit = inner.Copy(gram);
        unit.ScaleBothSides(diagonal);
        return Cholesky.FactorAndEstimate(unit, LeastSquare) > 0;
    }

    Mat? Correct(Scratch inner, Mat b, Func<double, double>? slack)
    {
        if (isFresh || 2 * b.Columns < 3 * b.Rows) return Iterate(inner, b, slack);

        // Z depends on B Bᵀ alone, so a wide B gives way to the Cholesky factor of that.
        var lower = inner.Outer(b);
        return Cholesky.TryFactor(lower, 0) && Iterate(inner, lower, slack) is not null ? inner.Multiply(Z, b) : null;
    }

    Mat? Iterate(Scratch inner, Mat b, Func<double, double>? slack)
    {
        var wasFresh = isFresh;
        isFresh = false;
        Mat z = Z, y = wasFresh ? inner.Copy(b) : inner.Multiply(z, b);
        if (wasFresh) y.ScaleRows(z.Diagonal());
        Mat residual = inner.Matrix(rank, rank);
        double previous = 0, tolerance = Exact, travelled = 0;
        for (var round = 0; round < MostRounds; round++)
        {
            Rounds = round + 1;
            Product.Outer(y, residual);
            residual.AddToDiagonal(-1.0);
            var size = Math.Sqrt(residual.SquaredNorm() / rank);
            if (round == 0 && !wasFresh)
            {
                Movement = double.Hypot(Movement, size);
                if (size > FarMove) return null;
                tolerance = Math.Max(Exact, slack?.Invoke(Movement) ?? 0);
            }
            if (size <= tolerance) return IsStillPositive(travelled) ? y : null;
            if (round > 0) rate = size / previous;

            // Until a rate is seen, it is about the length of the move.
            var roundsLeft = Math.Log(tolerance / size) / Math.Log(round > 0 ? rate : size);
            var affordable = wasFresh ? MostRounds : SymmetricEigen.CostInRounds(rank) - (round > 0 ? 0 : 1);
            if (!(size < 0.5 && (round == 0 || rate < 1) && (roundsLeft <= affordable || (wasFresh && round == 0))))
                return null;

            for (var j = 0; j < rank; j++) Vectors.SubtractQuotient(z.Column(j), residual.Column(j), s, s[j]);
            Product.Multiply(z, b, y);
            travelled += size * Math.Sqrt(rank);

            // What is left is about this residual times the rate last seen, or times itself while that is larger.
            if (size * Math.Max(rate, size) <= tolerance) return IsStillPositive(travelled) ? y : null;
            previous = size;
        }
        return null;
    }

    // The equation has indefinite solutions too, but short steps cannot reach them.
    bool IsStillPositive(double travelled)
    {
        if (travelled < 0.5) return true;
        using var inner = Scratch.Open();
        return Cholesky.TryFactor(inner.Copy(Z), 0);
    }
}
