namespace FdW.Tests;

/// <summary>A result that may mislead says so.</summary>
public sealed class TroubleTests
{
    [Theory]
    [InlineData(1e4)]
    [InlineData(1e20)]
    [InlineData(1e100)]
    public void The_median_is_as_exact_beside_an_outlier_of_any_size(double size)
    {
        Covariance[] sigma = [Of(Diagonal(1, 4)), Of(Diagonal(4, 1)), Of(Diagonal(4, 4)), Of(Diagonal(1, 1)), Of(Diagonal(size, size))];
        var median = Median.Compute(sigma);
        Assert.True(median.Converged);
        Near(Math.Pow(1.5 + Math.Sqrt(3) / 6, 2) * Identity(2), median.Covariance, 1e-7);
    }

    [Fact]
    public void A_barycenter_that_converges_in_small_units_does_so_in_large_ones()
    {
        var sigma = Wisharts(4, 6, 9);
        var steps = Barycenter.Compute([.. sigma.Select(each => Scaled(each, 1e-3))]).Iterations + 1;
        var logger = new RecordingLogger();
        Covariance[] large = [.. sigma.Select(each => Scaled(each, 1e3))];
        var result = Barycenter.Compute(large, new BarycenterOptions { MaxIterations = steps }, logger.Execution);
        Assert.Equal((steps, true, 0), (result.Iterations, result.Converged, logger.Warnings.Count));
        Assert.False(Barycenter.Compute(large, new BarycenterOptions { MaxIterations = steps - 1 }, logger.Execution).Converged);
        Assert.Single(logger.Warnings);
    }

    [Fact]
    public void Every_iterative_result_says_whether_it_converged()
    {
        var curves = Grouped(Curves(6, 12, 4, spread: group => 1 + group % 2));
        var sigma = curves.Covariances();
        bool[] Verdicts(int steps) =>
        [
            TangentPca.Fit(sigma, new PcaOptions { MaxIterations = steps }).Converged,
            SoftClustering.Fit(curves, new ClusterOptions { MaxClusters = 2, MaxIterations = steps }).Best.Converged,
            KSampleTest.Run(curves, new TestOptions { Replicates = 1, BarycenterIterations = steps }).Converged,
            FrechetRegression.Fit(sigma, Noise(6, 1, 1), new RegressionOptions { MaxIterations = steps }).Converged,
            FrechetRegression.Fit(sigma, Noise(6, 1, 1), new RegressionOptions { MaxIterations = steps }).Test(3).Converged,
        ];
        Assert.DoesNotContain(true, Verdicts(1));
        Assert.DoesNotContain(false, Verdicts(500));
    }

    [Fact]
    public void A_regression_warns_of_failures_behind_its_summary_and_of_far_predictions()
    {
        var (sigma, logger) = (Wisharts(5, 3, 9), new RecordingLogger());
        var local = new RegressionOptions { Method = RegressionMethod.Local, MaxIterations = 1 };
        FrechetRegression.Fit(sigma, Column(1, 2, 3, 4, 5), local, logger.Execution).Test(1, execution: logger.Execution);
        Assert.Contains(logger.Warnings, warning => warning.Contains("bandwidth search and R-squared"));
        Assert.Contains(logger.Warnings, warning => warning.Contains("the p-value"));

        logger.Warnings.Clear();
        var line = FrechetRegression.Fit([.. Enumerable.Range(1, 5).Select(k => Of(k * k * Identity(2)))], Column(1, 2, 3, 4, 5));
        line.Predict(Column(0.5, 9), logger.Execution);
        Assert.Empty(logger.Warnings);
        line.Predict(Column(3, 23), logger.Execution);
        Assert.Contains("Point 2 is 10 times as far", Assert.Single(logger.Warnings));
    }

    [Fact]
    public void A_clustering_predicts_with_the_cut_off_of_its_fit()
    {
        var (values, groups) = Curves(6, 20, 5, decay: 0.05, spread: group => 1 + group % 2);
        var curves = new GroupedCurves(values / 10, groups);
        var fit = SoftClustering.Fit(curves, new ClusterOptions { MaxClusters = 2, Cutoff = Cutoff.Cran }).Best;
        Near(fit.Memberships, fit.Predict(curves), 1e-11);
        Assert.True((fit.Memberships - (fit with { Cutoff = Cutoff.Relative }).Predict(curves)).FrobeniusNorm() > 1e-8);
    }

    [Fact]
    public void Any_number_of_threads_runs_every_replicate()
    {
        var (curves, options) = (Grouped(Curves(2, 10, 3)), new TestOptions { Replicates = 20 });
        var crowded = KSampleTest.Run(curves, options, new Execution { Threads = int.MaxValue });
        Assert.Equal(KSampleTest.Run(curves, options).Replicates, crowded.Replicates);
    }

    [Fact]
    public void A_pairwise_test_warns_when_no_pair_can_be_significant()
    {
        var (curves, logger) = (Grouped(Curves(3, 10, 2)), new RecordingLogger());
        KSampleTest.Pairwise(curves, new TestOptions { Replicates = 59 }, logger.Execution);
        Assert.Empty(logger.Warnings);
        KSampleTest.Pairwise(curves, new TestOptions { Replicates = 58 }, logger.Execution);
        Assert.Contains("at least 59 replicates", Assert.Single(logger.Warnings));
    }
}
