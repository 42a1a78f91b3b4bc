namespace FdW;

/// <summary>
/// Tests the terms of a linear model for the tangent vectors L_i U_i V_iᵀ − G at the barycenter G Gᵀ. The residuals of
/// the model without a term are permuted (Freedman and Lane, 1983). Every observation here has a positive weight, and
/// is scaled by its root.
/// </summary>
internal sealed class TangentAnova
{
    // A sum of squares under this share of the total variance is within the error of the barycenter.
    const double NegligibleShare = 1e-18;

    // Permutations are drawn in batches of about this many indices, which the threads then share.
    const int BatchEntries = 1 << 20, SmallestBatch = 16;

    readonly Team team;
    readonly Mat x, tangents;
    readonly double[] weights;
    readonly double negligible;
    readonly bool converged;

    /// <summary>Finds the tangent vectors. The weights sum to one.</summary>
    public TangentAnova(Team team, Mat[] factors, Mat x, double[] weights, int maxIterations)
    {
        (this.team, this.x, this.weights) = (team, x, weights);
        Require.That(ResidualFreedom > 0,
            $"The fit has {x.Columns + 1} coefficients for {x.Rows} covariances of positive weight, which leaves no " +
            "residuals to permute. Use fewer terms.");
        var model = new RegressionModel(team, factors, weights, maxIterations);
        var g = model.Barycenter();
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

    public AnovaResult Test(
        Mat design, RegressionTerm[] terms, PermutationBlocks blocks, int permutations, ISampler sampler)
    {
        var designs = Array.ConvertAll(terms, term => Design(design, term, terms));
        Require.That(designs.Any(each => each.Freedom > 0),
            "Each term follows from the others, so none can be tested given them. Drop one.");
        var statistics = Array.ConvertAll(designs, each =>
            each.Freedom > 0 ? new TermStatistic(tangents, Basis(each.Columns), each.Freedom, negligible) : null);
        TermStatistic?[] testable = [.. statistics.Select((statistic, t) =>
            statistic is not null && blocks.CanTest(designs[t].Columns, designs[t].Freedom) ? statistic : null)];
        Require.That(testable.Any(statistic => statistic is not null),
            $"No term varies within the blocks of {Quoted(nameof(AnovaOptions.Strata))}, so no permutation can " +
            "test one. Drop the strata, or use larger blocks.");
        var replicates = Replicates(testable, blocks, permutations, sampler);
        TermTest Row(TermStatistic? statistic, int t) => new(
            terms[t].Name, designs[t].Freedom, statistic?.SumOfSquares ?? 0, statistic?.PartialRSquared ?? 0,
            testable[t] is { } tested ? tested.Against(replicates[t]) with { Converged = converged } : null);
        return new AnovaResult(
            [.. statistics.Select(Row)], ResidualFreedom, Left(Basis(x)), Left(Basis(x).ColumnRange(0, 1)), converged);
    }

    double Left(Mat basis) => TangentResiduals.SumOfSquaresOf(tangents, basis) is var sum && sum > negligible ? sum : 0;

    // The columns of the terms that do not contain this one, and then its own, less any that follow from earlier ones.
    (Mat Columns, int Freedom) Design(Mat full, RegressionTerm term, RegressionTerm[] all)
    {
        var given = all.Where(other => other != term && !other.Contains(term));
        int[] columns = [.. given.Append(term).SelectMany(each => each.Columns)];
        if (full.Columns > x.Columns)
            columns = Array.ConvertAll(Aliasing.IndependentColumns(Picked(full, columns)), j => columns[j]);
        return (Picked(full, columns), columns.Intersect(term.Columns).Count());
    }

    static Mat Picked(Mat full, int[] columns)
    {
        var design = Mat.Zeros(full.Rows, columns.Length);
        for (var j = 0; j < columns.Length; j++) full.Column(columns[j]).CopyTo(design.Column(j));
        return design;
    }

    Mat Basis(Mat design) => new LinearWeights(design, weights).Basis();

    double[][] Replicates(TermStatistic?[] statistics, PermutationBlocks blocks, int permutations, ISampler sampler)
    {
        var replicates = Array.ConvertAll(statistics, _ => new double[permutations]);
        var batch = Math.Min(permutations, Math.Max(SmallestBatch, BatchEntries / x.Rows));
        var orders = Block<int>.Zeros(x.Rows, batch);
        team.Expect(permutations);
        for (int first = 0, count; first < permutations; first += count)
        {
            count = Math.Min(batch, permutations - first);
            for (var b = 0; b < count; b++) blocks.Draw(sampler, orders.Column(b));
            team.For(count, statistics.Sum(statistic => statistic?.Flops ?? 0), b =>
            {
                for (var t = 0; t < statistics.Length; t++)
                    if (statistics[t] is { } wanted) replicates[t][first + b] = wanted.Evaluate(orders.Column(b)).F;
                team.Advance();
            });
        }
        return replicates;
    }
}
