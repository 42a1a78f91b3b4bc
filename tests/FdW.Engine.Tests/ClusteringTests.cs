namespace FdW.Tests;

public sealed class ClusteringTests
{
    static readonly ClusterOptions UpToFour = new() { MaxClusters = 4 };

    static (Dense Curves, int[] Groups) ThreeClusters(int size, int points, double far = 9) => Curves(12, size, points, spread: i => new[] { 1, 3, far }[i % 3]);

    static double MeanEntropy(Dense w) => -w.Enumerate().Sum(value => value > 0 ? value * Math.Log(value) : 0) / w.RowCount;

    [Theory, InlineData(40, 4, null), InlineData(8, 120, null), InlineData(40, 1, null), InlineData(40, 4, 8)]
    public void A_fit_satisfies_its_definition_and_recovers_the_clusters(int size, int points, int? reduced)
    {
        var result = SoftClustering.Fit(Grouped(ThreeClusters(size, points)), UpToFour with { ReducedSamples = reduced, Entropy = 0.1 });
        foreach (var fit in result.Fits)
        {
            var d = Dense.Build.Dense(12, fit.Clusters, (i, j) => Wasserstein.SquaredDistance(result.Samples[i], fit.Centres[j]));
            Near(d, fit.SquaredDistances);
            Near(d.MapIndexed((i, _, value) => Math.Exp(-(size - 1) * (value - d.Row(i).Minimum()) / fit.Eta)).NormalizeRows(1), fit.Memberships, 1e-8);
            Near(0.1, MeanEntropy(fit.Memberships), 1e-9);
            Near((size - 1) * d.PointwiseMultiply(fit.Memberships).Enumerate().Sum(), fit.Objective);
            Assert.Equal(reduced is null, fit.Eta == fit.SearchEta);
            Near(fit.Memberships, fit.Predict(Grouped(ThreeClusters(size, points))), 1e-8);
        }
        if (points > size) return;
        var labels = result.Fits[1].Memberships.EnumerateRows().Select(row => row.MaximumIndex()).ToArray();
        Assert.Equal(3, labels.Distinct().Count());
        Assert.Equal(labels.Select((_, i) => labels[i % 3]), labels);
    }

    [Theory, InlineData(1e-60, 9), InlineData(1e60, 9), InlineData(1, 1e6)]
    public void The_entropy_is_met_at_any_scale_and_with_a_far_cluster(double unit, double far)
    {
        var (curves, groups) = ThreeClusters(20, 3, far);
        var (plain, scaled) = (SoftClustering.Fit(new GroupedCurves(curves, groups), UpToFour), SoftClustering.Fit(new GroupedCurves(curves * unit, groups), UpToFour));
        Assert.All(scaled.Fits, fit => Near(UpToFour.Entropy, MeanEntropy(fit.Memberships), 1e-9));
        Assert.All(plain.Fits.Zip(scaled.Fits), pair => Near(pair.First.Memberships, pair.Second.Memberships, 1e-7));
    }

    [Fact]
    public void Too_many_clusters_are_lowered_and_too_few_distinct_samples_are_explained()
    {
        var log = new RecordingLogger();
        Assert.Equal([2, 3], SoftClustering.Fit(Grouped(Curves(3, 9, 2)), execution: log.Execution).Fits.Select(fit => fit.Clusters));
        Assert.Contains("lowered from 10 to 3", Assert.Single(log.Warnings));

        var (curves, _) = Curves(2, 9, 2);
        var twice = new GroupedCurves(curves.Stack(curves), Curves(4, 9, 2).Groups);
        var w = SoftClustering.Fit(twice, new ClusterOptions { MaxClusters = 2 }).Best.Memberships;
        Assert.Equal(w.Row(0), w.Row(2));
        Assert.Single(SoftClustering.Fit(twice, execution: log.Execution).Fits);
        Assert.Contains("to 2, the number of distinct samples", log.Warnings[^1]);
        Assert.Contains("only 2 distinct", Assert.Throws<NumericalFailureException>(() => SoftClustering.Fit(twice, new ClusterOptions { MinClusters = 3 })).Message);
    }

    [Fact]
    public void Full_centres_are_barycenters_and_lower_the_objective()
    {
        var (curves, options) = (Grouped(ThreeClusters(5, 10)), new ClusterOptions { MaxClusters = 2, Entropy = 0.05, Tolerance = 0, MaxIterations = 600 });
        var (plain, full) = (SoftClustering.Fit(curves, options), SoftClustering.Fit(curves, options with { Centres = CentreRank.Full }).Best);
        Assert.All(plain.Best.Centres, centre => Assert.Equal(4, centre.Rank));
        Assert.True(full.Objective < plain.Best.Objective);
        for (var j = 0; j < 2; j++)
            Near(Barycenter.Compute(plain.Samples, new BarycenterOptions { Weights = [.. full.Memberships.Column(j)], MaxIterations = 2000 }).Covariance.ToMatrix(), full.Centres[j], 1e-4);
    }

    [Fact]
    public void The_test_for_no_clusters_counts_reruns_that_do_as_well()
    {
        var result = SoftClustering.Fit(Grouped(ThreeClusters(40, 3)), UpToFour with { Permutations = 9 });
        Assert.Equal(result.Best.Silhouette, result.Test.Statistic);
        Assert.Equal(9, result.Test.Replicates.Distinct().Count());
        Assert.Equal(0.1, result.Test.PValue);
    }

    [Fact]
    public void The_silhouette_trims_uncertain_samples_and_weights_the_rest()
    {
        var w = Dense.Build.DenseOfRowArrays([0.9, 0.1, 0], [0.4, 0.3, 0.3], [0, 0.2, 0.8]);
        var d = Dense.Build.DenseOfRowArrays([1, 4, 9], [1, 2, 3], [7, 2, 1]);
        Near((1 * 0.75 + 3 * 0.5) / 4, Silhouette.TrimmedAverage(w, d, [1, 5, 3]));
    }

    [Fact]
    public void The_distance_cache_gives_the_same_bits_at_any_capacity()
    {
        using var team = new Team(null);
        var factors = Wisharts(9, 6, 4).Select(s => s.L).ToArray();
        DistanceCache roomy = new(team, factors, CutoffRule.Relative), tight = new(team, factors, CutoffRule.Relative, 2 * 9 * sizeof(double));
        foreach (var centre in new[] { 3, 1, 8, 3, 0, 1, 8, 8, 5 }) Assert.Equal(roomy.To(centre).ToArray(), tight.To(centre).ToArray());
    }
}
