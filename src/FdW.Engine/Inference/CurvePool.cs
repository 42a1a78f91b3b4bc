namespace FdW;

/// <summary>
/// The curves of a test in the coordinates of their span, and the statistic of any regrouping of them.
/// </summary>
internal sealed class CurvePool
{
    readonly Team team;
    readonly TestOptions options;
    readonly StoppingRule rule;
    readonly CutoffRule cutoff;
    readonly int[][] members;
    readonly double[] weights;
    readonly Subspace space;
    readonly Mat curves;
    readonly Estimator? estimator;
    readonly NearPooledSolver? shortcut;

    // The standard deviation along each axis, where these differ so much that the small ones need care.
    readonly double[]? grading;

    /// <param name="team">The threads.</param>
    /// <param name="centred">The curves to resample.</param>
    /// <param name="span">Coordinates that hold those curves; with their variances, if they are principal axes.</param>
    /// <param name="members">The positions of each group.</param>
    /// <param name="options">The test, with its lambda settled.</param>
    public CurvePool(Team team, GroupedCurves centred, (Subspace Space, double[]? Variances) span, int[][] members,
        TestOptions options)
    {
        (this.team, this.options, this.members, cutoff) = (team, options, members, CutoffRule.For(options.Cutoff));

        // A map is as sensitive to small variances as to large ones, so any tolerance on the entries of the barycenter
        // would let the units into the statistic. It stops early only at rounding level.
        rule = cutoff.IsAbsolute
            ? new StoppingRule(options.BarycenterIterations, StoppingRule.DefaultTolerance, span.Space, cutoff)
            : new StoppingRule(options.BarycenterIterations, 0, Subspace.Whole(span.Space.Dimension), cutoff);
        weights = [.. members.Select(group => (double)group.Length / centred.Count)];
        using var scratch = Scratch.Open();
        space = span.Space;
        estimator = centred.Estimator;
        if (estimator is null) curves = space.Project(scratch, centred.Values).Clone();
        if (span.Variances is not { } variances) return;

        var ridge = Ridge.Of(options.Lambda, variances.Sum(), space.Ambient);
        var smallest = members.Min(group => group.Length);
        if (ridge > 0 || smallest > space.Dimension)
            shortcut = NearPooledSolver.TryCreate(variances, ridge, weights, smallest, options.BarycenterIterations);
        if (ridge == 0 && variances[^1] < RealVariance.Negligible * variances[0])
            (grading, cutoff) = ([.. variances.Select(Math.Sqrt)], CutoffRule.Settled);
    }

    public double Flops => members.Length * (
        5 * Transport.Flops(Size, Math.Min(Size, members[0].Length), Size) +
            (estimator?.Flops(members[0].Length) ?? 0));

    int Size => space.Dimension;

    public double Statistic(ReadOnlySpan<int> order)
    {
        using var scratch = Scratch.Open();
        return Terms(scratch, Regroup(scratch, order), default).Terms.Sum();
    }

    /// <summary>
    /// Each observed group's term, and the direction and variance ratio in which it differs most from the barycenter.
    /// </summary>
    public (double[] Terms, Mat Directions, double[] Ratios, bool Converged) Observe()
    {
        using var scratch = Scratch.Open();
        var groups = Regroup(scratch, [.. Enumerable.Range(0, members.Sum(group => group.Length))]);
        var gamma = scratch.Matrix(Size, Size);
        var (terms, converged) = Terms(scratch, groups, gamma);
        var (directions, ridge) = (Mat.Zeros(space.Ambient, groups.Length), RidgeOf(groups));
        var ratios = team.Map(groups.Length, Math.Pow(2 * Size, 3), k =>
        {
            using var inner = Scratch.Open();
            var difference = inner.Outer(groups[k]);
            difference.AddToDiagonal(ridge);
            difference.AddScaled(-1, gamma);
            var eigen = SymmetricEigen.Of(inner, difference);
            var leading = eigen.Values[0] >= -eigen.Values[^1] ? 0 : Size - 1;
            var axis = eigen.Basis.ColumnRange(leading, 1);
            var curve = space.Lift(inner, axis);
            directions.ColumnRange(k, 1).AddScaled(curve.Span.Contains(curve.LargestMagnitude()) ? 1 : -1, curve);
            return eigen.Values[leading] == 0
                ? 1
                : Math.Max(0, 1 + eigen.Values[leading] / Math.Abs(inner.Multiply(gamma, axis).Dot(axis)));
        });
        return (terms, directions, ratios, converged);
    }

    Mat[] Regroup(Scratch scratch, ReadOnlySpan<int> order)
    {
        var groups = new Mat[members.Length];
        var chosen = scratch.Matrix<int>(order.Length, 1).Span;
        for (var k = 0; k < groups.Length; k++)
        {
            var positions = members[k];
            for (var i = 0; i < positions.Length; i++) chosen[i] = order[positions[i]];
            var drawn = chosen[..positions.Length];
            groups[k] = estimator?.Estimate(scratch, drawn).Factor ?? Factor.Contrasts(scratch, curves, drawn);
        }
        return groups;
    }

    double RidgeOf(Mat[] groups) =>
        options.Lambda == 0
            ? 0
            : Ridge.Of(
                options.Lambda, groups.Select((group, k) => weights[k] * group.SquaredNorm()).Sum(), space.Ambient);

    // Also writes the barycenter, unless gamma is empty.
    (double[] Terms, bool Converged) Terms(Scratch scratch, Mat[] groups, Mat gamma)
    {
        var ridge = RidgeOf(groups);
        var (terms, converged) = ShortTerms(groups, ridge, gamma) is { } quick
            ? (quick, true)
            : GeneralTerms(scratch, groups, ridge, gamma);
        for (var k = 0; k < terms.Length; k++) terms[k] *= members[k].Length;
        return (terms, converged);
    }

    double[]? ShortTerms(Mat[] groups, double ridge, Mat gamma)
    {
        if (shortcut is null) return null;
        using var scratch = Scratch.Open();
        var centre = gamma.IsEmpty ? scratch.Matrix(Size, Size) : gamma;
        if (shortcut.TrySolve(scratch, groups, ridge, centre) is not { } maps) return null;
        var terms = new double[maps.Length];
        for (var k = 0; k < maps.Length; k++)
        {
            maps[k].AddToDiagonal(-1.0);
            terms[k] = options.Statistic == TestStatistic.Distance
                ? scratch.Multiply(maps[k], centre).Dot(maps[k])
                : SquaredNorm(maps[k], ridge);
        }
        return terms;
    }

    (double[] Terms, bool Converged) GeneralTerms(Scratch scratch, Mat[] groups, double ridge, Mat gamma)
    {
        var (whole, cut) = (new Mat[groups.Length], new Mat[groups.Length]);
        for (var k = 0; k < groups.Length; k++)
        {
            whole[k] = grading is null
                ? Factor.WithRidge(scratch, Factor.Compress(scratch, groups[k]), ridge)
                : Factor.CompressGraded(scratch, groups[k], grading);
            cut[k] = cutoff.Cut(scratch, whole[k]);
        }

        var ensemble = Ensemble.Following(team, scratch, cut, cutoff, rule.MaxSteps);
        var g = FixedPoint.Start(scratch, ensemble, weights);
        var (_, converged) = FixedPoint.Iterate(ensemble, weights, g, rule with { Ridge = ridge });
        if (!gamma.IsEmpty) Product.Outer(g, gamma);
        var terms = team.Map(groups.Length, Flops / 5 / groups.Length, k =>
        {
            if (options.Statistic == TestStatistic.Distance) return Transport.SquaredDistance(whole[k], g, cutoff);
            using var inner = Scratch.Open();
            var tangent = inner.Matrix(g.Rows, g.Rows);
            ensemble.WriteMap(k, g, tangent);
            tangent.AddToDiagonal(-1.0);
            return SquaredNorm(tangent, ridge);
        });
        return (terms, converged);
    }

    // Outside the span a map is zero, or the identity when there is a ridge. The operator norm leaves that out, since
    // one constant column would otherwise hold it at 1.
    double SquaredNorm(Mat tangent, double ridge)
    {
        var minusOnes = ridge > 0 ? 0 : space.Ambient - space.Dimension;
        if (options.Norm == MapNorm.HilbertSchmidt) return tangent.SquaredNorm() + minusOnes;
        using var scratch = Scratch.Open();
        double sum = minusOnes, largest = 0;
        foreach (var value in SymmetricEigen.Of(scratch, tangent, withVectors: false).Values)
            (sum, largest) = (sum + Math.Abs(value), Math.Max(largest, Math.Abs(value)));
        return options.Norm == MapNorm.Trace ? sum * sum : largest * largest;
    }
}
