namespace FdW;

/// <summary>The covariances of a regression, to be fitted against any arrangement of the covariates.</summary>
internal sealed class RegressionModel(Team team, Mat[] factors, double[] weights, int maxIterations)
{
    public const double Tolerance = 1e-10;

    // Enough to rank bandwidths.
    const double RoughTolerance = 1e-5;
    const int Bandwidths = 10, MostLeftOut = 100;

    readonly SignedBarycenter solver = new(team, factors, maxIterations);
    int failures;

    /// <summary>How many fits behind the variance, the residuals and the scores were not confirmed as minima.</summary>
    public int Failures => failures;

    /// <summary>The rough cost of one distance.</summary>
    public double DistanceFlops => solver.AlignmentFlops;

    IEnumerable<int> All => Enumerable.Range(0, weights.Length);
    IEnumerable<int> Observed => All.Where(i => weights[i] > 0);

    /// <summary>Finds the estimate at each point: that of the local method if there is a bandwidth.</summary>
    public void Estimate(
        Mat x, double? bandwidth, DistinctPoints points, double tolerance, SignedBarycenter.Receiver receive)
    {
        Func<double[], double[]> WeightsAround(double[] origin)
        {
            var moved = x.Clone();
            for (var j = 0; j < x.Columns; j++)
                foreach (ref var value in moved.Column(j)) value -= origin[j];
            return bandwidth is { } h
                ? point => LinearWeights.Local(moved, weights, h, point[0])
                : new LinearWeights(moved, weights).At;
        }
        var (order, weightsAt) = (OrderOf(x), WeightsAround(new double[x.Columns]));
        var left = new SmoothFits(team, solver, order, WeightsAround).Estimate(points, bandwidth, tolerance, receive);
        solver.SolveEach(
            new(left.Length, i => points.Place(left, i), i => weightsAt(points[left[i]]), order), tolerance,
            (i, g, converged) => receive(left[i], g, converged));
    }

    /// <summary>A factor of the barycenter.</summary>
    public Mat Barycenter()
    {
        Mat found = default;
        solver.SolveEach(new(1, _ => (0, true), _ => weights, [.. All]), Tolerance, (_, g, converged) =>
        {
            Record(converged);
            found = g.Clone();
        });
        return found;
    }

    /// <summary>The weighted mean squared distance to the barycenter.</summary>
    public double Variance()
    {
        var g = Barycenter();
        var errors = team.Map(weights.Length, DistanceFlops, i => Transport.SquaredDistance(factors[i], g));
        return Vectors.Dot<double>(weights, errors);
    }

    /// <summary>The weighted mean squared distance to the fitted values.</summary>
    public double Residual(Mat x, double? bandwidth, double tolerance)
    {
        var (points, errors) = (new DistinctPoints(x, Observed), new double[weights.Length]);
        Estimate(x, bandwidth, points, tolerance, (point, g, converged) =>
        {
            Record(converged);
            foreach (var i in points.Rows[point]) errors[i] = Transport.SquaredDistance(factors[i], g);
        });
        return Vectors.Dot<double>(weights, errors);
    }

    /// <summary>
    /// Leave-one-out errors for bandwidths evenly spaced in their logarithm, from half the mean gap between values of
    /// the covariate to its range. With many covariances, an evenly spread hundred are left out.
    /// </summary>
    public BandwidthScore[] CrossValidate(Mat x)
    {
        int[] ordered = [.. Observed.OrderBy(i => x[i, 0])];
        var grid = BandwidthsFor([.. ordered.Select(i => x[i, 0]).Distinct()]);
        var count = Math.Min(ordered.Length, MostLeftOut);
        int LeftOut(int fit) => ordered[(int)((2L * (fit % count) + 1) * ordered.Length / (2 * count))];
        (double, bool) Place(int fit) => (x[LeftOut(fit), 0], fit % count == 0);
        double[] WeightsOfOthers(int fit)
        {
            double[] others = [.. weights];
            others[LeftOut(fit)] = 0;
            return LinearWeights.Local(x, others, grid[fit / count], x[LeftOut(fit), 0]);
        }

        var errors = new double[Bandwidths * count];
        solver.SolveEach(new(errors.Length, Place, WeightsOfOthers, OrderOf(x)), RoughTolerance, (fit, g, converged) =>
        {
            Record(converged);
            errors[fit] = weights[LeftOut(fit)] * Transport.SquaredDistance(factors[LeftOut(fit)], g);
        });
        var total = Enumerable.Range(0, count).Sum(fit => weights[LeftOut(fit)]);
        return [.. grid.Zip(errors.Chunk(count), (bandwidth, own) => new BandwidthScore(bandwidth, own.Sum() / total))];
    }

    static double[] BandwidthsFor(double[] increasing)
    {
        Require.That(increasing.Length > 2,
            $"Cross-validation needs three distinct values of the covariate, but there are {increasing.Length}. " +
            "Give a bandwidth.");
        double range = increasing[^1] - increasing[0], leastShare = 0.5 / (increasing.Length - 1);
        double Bandwidth(int b) => range * Math.Pow(leastShare, 1 - b / (Bandwidths - 1.0));
        return [.. Enumerable.Range(0, Bandwidths).Select(Bandwidth)];
    }

    int[] OrderOf(Mat x) => [.. All.OrderBy(i => x[i, 0])];

    void Record(bool converged)
    {
        if (!converged) Interlocked.Increment(ref failures);
    }
}
