namespace FdW;

/// <summary>
/// Aligns one factor L with a centre G, at any conditioning, and for a few products a time while G moves slowly.
/// With LᵀG = U S Vᵀ at some earlier G and A = L U, the rows of B = AᵀG stay nearly orthogonal. The aligned factor is
/// A Z B and the map is A Z Aᵀ, where Z is the <see cref="InverseRoot"/> of B Bᵀ. Only its cost depends on how old or
/// how exact U is. It lives in scratch space, and a method returns false, with its target unchanged, if it cannot
/// confirm its result.
/// </summary>
internal sealed partial class Alignment(Scratch scratch, Mat l)
{
    // A Gram matrix with a unit diagonal still gives a useful basis if its eigenvalues exceed this.
    const double LeastSquare = 1e-11;

    // From this rank on, a new basis is first tried on a few rows of signs, and has to pass by a wide margin.
    const int LeastProbed = 32, Probes = 4, ProbeMargin = 8;

    readonly Mat room = scratch.Matrix(l.Rows, l.Columns);
    readonly InverseRoot root = new(scratch, l.Columns);
    int rank;
    double scale;
    double? trace;
    bool isReady, isStale;

    /// <summary>How far G had moved before the last alignment, in the units of a residual.</summary>
    public double Movement => root.Movement;

    /// <summary>How far G is from the centre that the basis was made for.</summary>
    public double Offset => root.Offset;

    /// <summary>About the condition number of Σ and of a centre like it. It is infinite if Σ is singular.</summary>
    public double Condition { get; set; } = double.PositiveInfinity;

    double Trace => trace ??= l.SquaredNorm();

    Mat A => room.ColumnRange(0, rank);

    // Rounds in single precision cost half of those that a basis is priced in, but a new basis serves later steps too.
    double AffordableRounds => isStale ? 0 : SymmetricEigen.CostInRounds(rank);

    /// <summary>sum += weight × L U Vᵀ, for the singular values above <paramref name="floor"/>.</summary>
    public bool TryAdd(Mat sum, double weight, Mat g, double floor, InverseRoot.Slack? slack = null)
    {
        using var inner = Scratch.Open();
        if (TrySolve(inner, g, floor, slack) is not var (cross, z)) return false;
        var rotation = inner.Matrix(rank, g.Columns);
        WriteRotation(cross ?? Cross(inner, g), z, rotation);
        AddRotated(sum, weight, rotation);
        return true;
    }

    /// <summary>
    /// The squared distance to g gᵀ. It also writes a rotation, with which <see cref="AddRotated"/> does the work of
    /// <see cref="TryAdd"/> until the next alignment.
    /// </summary>
    public double? TryMeasure(Mat g, double floor, InverseRoot.Slack? slack, Mat rotation)
    {
        using var inner = Scratch.Open();
        if (TrySolve(inner, g, floor, slack) is not var (cross, z) || rank < l.Columns) return null;
        var b = cross ?? Cross(inner, g);
        WriteRotation(b, z, rotation);

        // The residual reaches tr S mainly through the lengths of the rotation's rows, and that part is taken out.
        var excess = Factor.Variances(rotation);
        foreach (ref var square in excess.AsSpan()) square -= 1;
        var overlap = scale * (b.Dot(rotation) - Vectors.Dot<double>(excess, root.Values) / 2);
        var traces = Trace + g.SquaredNorm();
        return Transport.AreClose(traces, overlap) ? Transport.SquaredDistance(l, g) : traces - 2 * overlap;
    }

    public void AddRotated(Mat sum, double weight, Mat rotation) =>
        Product.Multiply(A, rotation, sum, alpha: weight, beta: 1);

    /// <summary>
    /// Adds weight × the optimal map from g gᵀ to l lᵀ to the lower triangle of the sum. An empty g stands for the
    /// identity, from which the map is the square root.
    /// </summary>
    public bool TryAddMap(Mat sum, double weight, Mat g, double floor, InverseRoot.Slack? slack = null)
    {
        using var inner = Scratch.Open();
        if (TrySolve(inner, g, floor, slack) is not var (_, z)) return false;
        Product.Multiply(HalfMap(inner, z), A, sum, Form.TransposeRight | Form.Lower, weight / scale, 1);
        isReady &= !g.IsEmpty;
        return true;
    }

    /// <summary>target += left × the optimal map from g gᵀ to l lᵀ, which a low rank lets it leave unformed.</summary>
    public bool TryAddTimesMap(Mat target, Mat left, Mat g, double floor)
    {
        using var inner = Scratch.Open();
        if (TrySolve(inner, g, floor, null) is not var (_, z)) return false;
        Product.Multiply(inner.Multiply(left, HalfMap(inner, z)), A, target, Form.TransposeRight, 1 / scale, 1);
        return true;
    }

    /// <summary>Makes the next alignment find a new basis if the last was slow, and returns whether it will.</summary>
    public bool RenewIfSlow() => isStale |= root.IsSlow;

    public void Forget() => (rank, isReady, root.Movement, Condition) = (0, false, 0, double.PositiveInfinity);

    // A fixed sequence of signs with no pattern.
    static int Sign(int i) => unchecked(i * (i + 1) * 0x61C88647) < 0 ? -1 : 1;

    static bool IsGraded(Mat gram, double floor, bool isTrusted)
    {
        using var inner = Scratch.Open();
        var diagonal = gram.Diagonal();
        if (!(diagonal.Min() > floor * floor)) return false;
        if (isTrusted) return true;
        foreach (ref var entry in diagonal.AsSpan()) entry = 1 / Math.Sqrt(entry);
        var unit = inner.Copy(gram);
        unit.ScaleBothSides(diagonal);
        return Cholesky.FactorAndEstimate(unit, LeastSquare) > 0;
    }

    // A Cholesky factor shows this without a second factorisation. The estimate is from above.
    bool HasNoSmallEigenvalue() =>
        Product.IsLowerTriangular(A) && Cholesky.LeastEigenvalue(A) > 10 * LeastSquare * scale * scale;

    double[] InverseValues() => Array.ConvertAll(root.Values.ToArray(), value => 1 / value);

    // Z B.
    void WriteRotation(Mat b, Mat? z, Mat target)
    {
        if (z is { } full) Product.Multiply(full, b, target);
        else
        {
            b.CopyTo(target);
            target.ScaleRows(InverseValues());
        }
    }

    // A Z.
    Mat HalfMap(Scratch inner, Mat? z)
    {
        if (z is { } full) return inner.Multiply(A, full);
        var (half, inverses) = (inner.Matrix(l.Rows, rank), InverseValues());
        for (var j = 0; j < rank; j++) Vectors.Combine(inverses[j], A.Column(j), 0, A.Column(j), half.Column(j));
        return half;
    }

    // Gives B if it was needed, and Z unless that is S⁻¹.
    (Mat? B, Mat? Z)? TrySolve(Scratch inner, Mat g, double floor, InverseRoot.Slack? slack)
    {
        (Mat? B, Mat Gram)? known = isReady ? CrossAndGram(inner, g) : null;
        if (known is { } near && TryCorrect(inner, near, slack) is { } warm && root.Values[^1] > floor / scale)
            return warm;

        // A basis of full rank nearly always grades the next Gram matrix too, so that is checked only after a failure.
        var isTrusted = rank == l.Columns || double.IsFinite(Condition);
        (Mat? B, Mat? Z)? solution = null;
        if (TryRebuild(g, floor, known, isTrusted) is { } values && (!isTrusted || rank == l.Columns))
        {
            var isConfirmed =
                rank >= LeastProbed && ProbeMargin * ProbedResidual(g, values) <= InverseRoot.Tolerance(slack);
            root.Restart(values, isConfirmed);
            isStale = false;
            solution = isConfirmed ? (null, null) : TryCorrect(inner, CrossAndGram(inner, g), slack);
            var ratio = rank < l.Rows ? double.PositiveInfinity : values[0] / values[^1];
            Condition = g.IsEmpty ? ratio * ratio : ratio;
        }
        isReady = solution is not null;
        if (!isReady) (rank, Condition) = (0, double.PositiveInfinity);
        return isReady || !isTrusted ? solution : TrySolve(inner, g, floor, slack);
    }

    (Mat? B, Mat? Z)? TryCorrect(Scratch inner, (Mat? B, Mat Gram) cross, InverseRoot.Slack? slack)
    {
        var z = inner.Matrix(rank, rank);
        return root.TryMoveTo(cross.Gram, slack, AffordableRounds, z, out var isDiagonal)
            ? (cross.B, isDiagonal ? null : z)
            : null;
    }

    // The size of S⁻¹ B Bᵀ S⁻¹ − I, from its products with a few rows.
    double ProbedResidual(Mat g, double[] values)
    {
        using var inner = Scratch.Open();
        var signs = inner.Matrix(Probes, rank);
        var entries = signs.Span;
        for (var i = 0; i < entries.Length; i++) entries[i] = Sign(i);
        Mat Scaled(Mat rows)
        {
            var all = rows.Span;
            for (var i = 0; i < all.Length; i++) all[i] /= scale * values[i / Probes];
            return rows;
        }
        var x = inner.Multiply(Scaled(inner.Copy(signs)), A, Form.TransposeRight);
        if (!g.IsEmpty) x = inner.Multiply(inner.Multiply(x, g), g, Form.TransposeRight);
        x = Scaled(inner.Multiply(x, A));
        x.AddScaled(-1, signs);
        return Math.Sqrt(x.SquaredNorm() / (Probes * rank));
    }

    (Mat? B, Mat Gram) CrossAndGram(Scratch inner, Mat g)
    {
        if (g.IsEmpty && Product.AsLeft(A) != Form.Plain) return (null, inner.Inner(A, 1 / scale / scale));
        var b = Cross(inner, g);
        return (b, inner.Outer(b));
    }

    Mat Cross(Scratch inner, Mat g)
    {
        if (!g.IsEmpty) return inner.Cross(A, g, 1 / scale);
        var b = inner.Transpose(A);
        b.Scale(1 / scale);
        return b;
    }

    // Returns the singular values that are kept.
    double[]? TryRebuild(Mat g, double floor, (Mat? B, Mat Gram)? known, bool isTrusted)
    {
        using var inner = Scratch.Open();
        var oldScale = scale;
        scale = Math.Sqrt(Trace) * (g.IsEmpty ? 1 : Math.Sqrt(g.SquaredNorm()));
        if (scale < 1e-300) return null;

        // A basis that lacks a direction could never find it again.
        if (rank < l.Columns)
        {
            l.CopyTo(room);
            (rank, known) = (l.Columns, null);
        }

        // What is known keeps its scale, unless that is far off: its squares may have left the range of a double.
        if (known is not null && oldScale / scale is > 0.01 and < 100) scale = oldScale;
        else known = null;
        var (b, gram) = known ?? CrossAndGram(inner, g);
        if (!IsGraded(gram, floor / scale, isTrusted || (g.IsEmpty && HasNoSmallEigenvalue())))
        {
            // A pivoted QR factorisation leaves rows that fall in size, and are far from dependent.
            var (basis, rows) = PivotedQr.Factor(inner, b ?? Cross(inner, g), floor / scale, withBasis: true);
            var reduced = inner.Multiply(A, basis);
            rank = basis.Columns;
            reduced.CopyTo(A);
            gram = inner.Inner(rows);
        }
        var values = new double[rank];
        SymmetricEigen.OfGraded(gram, values, A);
        if (rank == 0 || !(values[^1] > 0)) return null;
        foreach (ref var value in values.AsSpan()) value = Math.Sqrt(value);
        while (rank > 0 && values[rank - 1] <= floor / scale) rank--;
        return rank > 0 ? values[..rank] : null;
    }
}
