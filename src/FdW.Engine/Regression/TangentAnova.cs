namespace FdW;

/// <summary>
/// Tests the terms of a linear model for the tangent vectors L_i U_i V_iᵀ − G at the barycenter G Gᵀ, which give the
/// sums of squares. Those vectors are biased by the length of a recording. So what is tested is how each covariance
/// differs from its fit without the term, in the <see cref="TangentForm"/>. Every observation here has a positive
/// weight, and is scaled by its root.
/// </summary>
internal sealed class TangentAnova
{
    // A sum of squares under this share of the total variance is within the error of the barycenter.
    const double NegligibleShare = 1e-18;

    // So many blocks of three or more that are also a term are likely to be subjects.
    const int ManyBlocks = 6;

    readonly Team team;
    readonly Mat x, g, tangents;
    readonly Mat[] factors;
    readonly TangentForm form;
    readonly double[] weights;
    readonly double negligible;
    readonly bool converged;

    /// <summary>Finds the tangent vectors. The weights sum to one.</summary>
    public TangentAnova(Team team, Mat[] factors, Mat x, double[] weights, int maxIterations)
    {
        (this.team, this.factors, this.x, this.weights) = (team, factors, x, weights);
        Require.That(ResidualFreedom > 0,
            $"The fit has {x.Columns + 1} coefficients for {x.Rows} covariances of positive weight, which leaves no " +
            "residuals to permute. Use fewer terms.");
        var model = new RegressionModel(team, factors, weights, maxIterations);
        (g, form) = (model.Barycenter(), new TangentForm(team, factors));
        converged = model.Failures == 0;
        negligible = NegligibleShare * x.Rows * factors.Select((l, i) => weights[i] * l.SquaredNorm()).Sum();
        tangents = Mat.Zeros(g.Span.Length, x.Rows);
        team.For(x.Rows, model.DistanceFlops, i =>
        {
            var tangent = tangents.Slice(i, g.Rows, g.Columns);
            Transport.AddAligned(tangent, 1, factors[i], g);
            tangent.AddScaled(-1, g);
            tangent.Scale(Math.Sqrt(x.Rows * weights[i]));
        });
    }

    int ResidualFreedom => x.Rows - x.Columns - 1;

    public AnovaResult Test(Mat design, RegressionTerm[] terms, Design study, int permutations, ISampler sampler)
    {
        var designs = Array.ConvertAll(terms, term => Columns(design, term, terms));
        Require.That(designs.Any(each => each.Freedom > 0),
            "Each term follows from the others, so none can be tested given them. Drop one.");
        var rows = Array.ConvertAll(designs, each => Examine(each.Columns, each.Freedom, study));
        TermTester[] testers = [.. rows.Select(row => row.Tester).OfType<TermTester>()];
        Require.That(testers.Length > 0, study.Blocks.Length > 1
            ? $"No term varies within the blocks of {Quoted(nameof(AnovaOptions.Strata))}, so no permutation can " +
                "test one. Drop the strata, or use larger blocks."
            : "There are too few subjects to test any of these terms. Use fewer terms.");

        var replicates = Array.ConvertAll(rows, _ => new double[permutations]);
        var draws = study.Draws();
        if (testers.Any(tester => tester.Level != TestedLevel.Between)) draws = draws.Then(Draws.Signs(draws.Length));
        team.Expect(permutations);
        new Replication(team, draws, sampler).Run(permutations, testers.Sum(tester => tester.Flops), (b, draw) =>
        {
            for (var t = 0; t < rows.Length; t++) replicates[t][b] = rows[t].Tester?.Evaluate(draw) ?? 0;
        });

        TermTest[] tests = [.. rows.Select((row, t) => new TermTest(
            terms[t].Name, designs[t].Freedom, row.SumOfSquares, row.Partial,
            row.Tester is { } own ? new(own.Observed, replicates[t], own.Scale) { Converged = converged } : null)
        {
            Level = row.Tester?.Level ?? TestedLevel.Between,
        })];
        var basis = Basis(x);
        return new AnovaResult(tests, ResidualFreedom, Left(basis), Left(basis.ColumnRange(0, 1)), converged)
        {
            Cautions = [.. Cautions(tests, testers, study)],
        };
    }

    static IEnumerable<string> Cautions(TermTest[] tests, TermTester[] testers, Design study)
    {
        if (testers.Any(tester => tester.RestsOnFew)) yield return StudyChecks.FewAndNoisy;
        foreach (var (test, tester) in tests.Where(test => test.Test is not null).Zip(testers))
            if (tester.FewSubjects is { } count)
                yield return
                    $"The test of `{test.Name}` rests on about {count:0} subject{(count < 1.5 ? "" : "s")}, which is " +
                    "too few to trust its p-value, whether that is small or large.";
        var blocks = study.Blocks.Length;
        if (!study.HasRepeats && blocks >= ManyBlocks && study.Units.Length >= 3 * blocks &&
            tests.Any(test => test.Test is null && 2 * test.DegreesOfFreedom >= blocks))
            yield return
                "The blocks are also a term. If they are subjects who each respond in their own way, these p-values " +
                $"are too small. Leave out that term, and give the subjects as {Quoted("Subjects")} in place of " +
                $"{Quoted("Strata")}.";
    }

    (double SumOfSquares, double Partial, TermTester? Tester) Examine(Mat columns, int freedom, Design study)
    {
        if (freedom == 0) return (0, 0, null);
        using var scratch = Scratch.Open();
        var basis = Basis(columns);
        var given = basis.ColumnRange(0, basis.Columns - freedom);
        var left = Left(given);
        var sum = left > 0 ? scratch.Multiply(tangents, basis.ColumnRange(given.Columns, freedom)).SquaredNorm() : 0;
        var tester = TermTester.Of(
            Residuals(given), columns, given.Columns - 1, Array.ConvertAll(weights, weight => x.Rows * weight), study,
            left > 0 ? negligible : double.PositiveInfinity);
        return (sum, left > 0 ? Math.Min(1, sum / left) : 0, tester);
    }

    // Each covariance less its fit in a model.
    Mat Residuals(Mat basis)
    {
        using var scratch = Scratch.Open();
        Mat coefficients = scratch.Multiply(tangents, basis), rows = scratch.Transpose(basis);
        var residuals = Mat.Zeros(form.Length, x.Rows);
        team.For(x.Rows, 2 * form.Flops, i =>
        {
            using var inner = Scratch.Open();
            var (root, fit) = (Math.Sqrt(x.Rows * weights[i]), inner.Copy(g));
            if (!g.IsEmpty)
                Vectors.AddScaled(fit.Span, 1 / root, inner.Multiply(coefficients, rows.ColumnRange(i, 1)).Span);
            form.Add(root, factors[i], residuals.Column(i));
            form.Add(-root, fit, residuals.Column(i));
        });
        residuals.ScaleRows(form.DistanceScales());
        return residuals;
    }

    double Left(Mat basis) => TangentResiduals.SumOfSquaresOf(tangents, basis) is var sum && sum > negligible ? sum : 0;

    // The columns of the terms that do not contain this one, and then its own, less any that follow from earlier ones.
    (Mat Columns, int Freedom) Columns(Mat full, RegressionTerm term, RegressionTerm[] all)
    {
        var given = all.Where(other => other != term && !other.Contains(term));
        int[] columns = [.. given.Append(term).SelectMany(each => each.Columns)];
        if (full.Columns > x.Columns)
            columns = Array.ConvertAll(WithinBlocks.IndependentColumns(Picked(full, columns)), j => columns[j]);
        return (Picked(full, columns), columns.Intersect(term.Columns).Count());
    }

    static Mat Picked(Mat full, int[] columns)
    {
        var design = Mat.Zeros(full.Rows, columns.Length);
        for (var j = 0; j < columns.Length; j++) full.Column(columns[j]).CopyTo(design.Column(j));
        return design;
    }

    Mat Basis(Mat design) => new LinearWeights(design, weights).Basis();
}
