namespace FdW;

/// <summary>The covariances of a regression, to be fitted against any arrangement of the covariates.</summary>
internal sealed class RegressionModel(Team team, Mat[] factors, double[] weights, int maxIterations)
{
    public const double Tolerance = 1e-10;

    // Enough to rank bandwidths.
    const double RoughTolerance = 1e-5;
    const int Bandwidths = 10, MostLeftOut = 100;

    int failures;

    public SignedBarycenter Solver { get; } = new(team, factors, maxIterations);

    /// <summary>How many of the minimisers behind <see cref="Variance"/>, the residuals and the scores were not confirmed.</summary>
    public int Failures => failures;

    /// <summary>The weights at any point: those of the local method if there is a bandwidth.</summary>
    public Func<double[], double[]> WeightsAt(Mat x, double? bandwidth) =>
        bandwidth is { } h ? point => LinearWeights.Local(x, weights, h, point[0]) : new LinearWeights(x, weights).At;

    /// <summary>The weighted mean squared distance to the barycenter.</summary>
    public double Variance()
    {
        using var scratch = Scratch.Open();
        var g = Solve(scratch, weights, Tolerance);
        return Vectors.Dot<double>(weights, team.Map(factors.Length, Solver.Flops / 10 / factors.Length, k => Transport.SquaredDistance(factors[k], g)));
    }

    /// <summary>The weighted mean squared distance to the fitted values.</summary>
    public double Residual(Mat x, double? bandwidth, double tolerance)
    {
        var weightsAt = WeightsAt(x, bandwidth);
        return Vectors.Dot<double>(weights, team.Map(factors.Length, Solver.Flops, i => weights[i] == 0 ? 0 : Error(i, weightsAt(LinearWeights.Row(x, i)), tolerance)));
    }

    /// <summary>
    /// Leave-one-out errors for bandwidths evenly spaced in their logarithm, from half the mean gap between values of
    /// the covariate to its range. With many covariances, an evenly spread hundred are left out.
    /// </summary>
    public BandwidthScore[] CrossValidate(Mat x)
    {
        var ordered = Enumerable.Range(0, weights.Length).Where(i => weights[i] > 0).OrderBy(i => x[i, 0]).ToArray();
        var distinct = ordered.Select(i => x[i, 0]).Distinct().Count();
        Require.That(distinct > 2, $"Cross-validation needs three distinct values of the covariate, but there are {distinct}. Give a bandwidth.");
        var range = x[ordered[^1], 0] - x[ordered[0], 0];
        double[] grid = [.. Enumerable.Range(0, Bandwidths).Select(b => range * Math.Pow(0.5 / (distinct - 1), 1 - b / (Bandwidths - 1.0)))];
        var count = Math.Min(ordered.Length, MostLeftOut);
        int[] leftOut = [.. Enumerable.Range(0, count).Select(i => ordered[(int)((2L * i + 1) * ordered.Length / (2 * count))])];
        var errors = team.Map(Bandwidths * count, Solver.Flops, at =>
        {
            var i = leftOut[at % count];
            double[] others = [.. weights];
            others[i] = 0;
            return weights[i] * Error(i, LinearWeights.Local(x, others, grid[at / count], x[i, 0]), RoughTolerance);
        });
        var total = leftOut.Sum(i => weights[i]);
        return [.. grid.Select((bandwidth, b) => new BandwidthScore(bandwidth, errors.Skip(b * count).Take(count).Sum() / total))];
    }

    double Error(int observation, double[] signed, double tolerance)
    {
        using var scratch = Scratch.Open();
        return Transport.SquaredDistance(factors[observation], Solve(scratch, signed, tolerance));
    }

    Mat Solve(Scratch scratch, double[] signed, double tolerance)
    {
        var (factor, converged) = Solver.Solve(scratch, signed, tolerance);
        if (!converged) Interlocked.Increment(ref failures);
        return factor;
    }
}
