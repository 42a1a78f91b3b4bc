namespace FdW.Tests;

public sealed class InferenceTests
{
    static double Textbook(Dense curves, int[] groups, int[] order, TestOptions options)
    {
        var members = groups.Distinct().Select(k => order.Where((_, i) => groups[i] == k).ToArray()).ToArray();
        double[] sizes = [.. members.Select(rows => (double)rows.Length)];
        var sigma = WithRidge(members.Select(rows => SampleCovariance(Rows(curves, rows))), options.Lambda, sizes);
        var gamma = TextbookBarycenter(sigma, sizes, options.BarycenterIterations);
        return sigma.Select((s, k) =>
        {
            if (options.Statistic == TestStatistic.Distance) return sizes[k] * TextbookDistance(gamma, s);
            var values = Eigenvalues(TextbookMap(gamma, s) - Identity(s.RowCount)).Select(Math.Abs).ToArray();
            return sizes[k] * (options.Norm == MapNorm.Trace ? Math.Pow(values.Sum(), 2) : options.Norm == MapNorm.Operator ? Math.Pow(values.Max(), 2) : values.Sum(v => v * v));
        }).Sum();
    }

    // The shortcut in one band and in several, the general path at full rank and singular, and a ridge on each.
    [Theory, InlineData(30, 5, 0), InlineData(150, 37, 0), InlineData(9, 6, 0), InlineData(4, 20, 0), InlineData(4, 20, 0.3), InlineData(6, 20, 20), InlineData(30, 5, 0.1)]
    public void Statistics_and_replicates_match_the_textbook(int size, int points, double lambda)
    {
        var (curves, groups) = Curves(3, size, points, decay: 0.97);
        groups[0] = groups[1] = 2;
        if (size < 6) (curves, groups) = Curves(3, size, points, decay: 0.97);
        var plain = new TestOptions { Replicates = 2, Align = false, Lambda = lambda, Seed = 5 };
        foreach (var options in new[]
        {
            plain, plain with { Statistic = TestStatistic.Distance }, plain with { Norm = MapNorm.Trace }, plain with { Norm = MapNorm.Operator },
            plain with { Resampling = Resampling.Bootstrap }, plain with { BarycenterIterations = 1 },
        })
        {
            var result = KSampleTest.Run(new GroupedCurves(curves, groups), options);
            var (order, sampler) = (Enumerable.Range(0, groups.Length).ToArray(), new SeededSampler(5));
            foreach (var value in result.Replicates.Prepend(result.Statistic))
            {
                Near(Textbook(curves, groups, order, options), value, 2e-8);
                sampler.Sample(order.Length, order, options.Resampling == Resampling.Bootstrap);
            }
        }
    }

    [Theory, InlineData(3, 12), InlineData(16, 40), InlineData(40, 300)]
    public void The_shortcut_accepts_nearby_covariances_and_finds_the_barycenter(int points, int size)
    {
        using var scratch = Scratch.Open();
        double[] variances = [.. Enumerable.Range(0, points).Select(j => Math.Pow(0.6, j))];
        var factors = Enumerable.Range(0, 4).Select(k => Diagonal([.. variances.Select(Math.Sqrt)]) * Noise(points, size, k) / Math.Sqrt(size)).ToArray();
        var (gamma, views) = (scratch.Matrix(points, points), factors.Select(factor => Require.Dense(factor, "factor")).ToArray());
        var solver = NearPooledSolver.TryCreate(variances, 0, [0.25, 0.25, 0.25, 0.25], size, 10);
        var maps = solver.TrySolve(scratch, views, 0, gamma);
        var exact = Barycenter.Compute([.. factors.Select(Covariance.FromFactor)], new BarycenterOptions { Tolerance = 0, MaxIterations = 100 }).Covariance;
        Near(exact.ToMatrix(), gamma.ToMatrix(), 1e-7);
        Near(Wasserstein.Map(exact, Covariance.FromFactor(factors[2])), maps[2].ToMatrix(), 1e-7);

        views[0].Scale(30);
        Assert.Null(solver.TrySolve(scratch, views, 0, gamma));
    }

    [Theory, InlineData(30, 6, 0.9), InlineData(5, 30, 0.9), InlineData(40, 12, 0.3), InlineData(12, 30, 0.5)]
    public void The_test_does_not_depend_on_units_or_on_the_groups_means(int size, int points, double decay)
    {
        var (curves, groups) = Curves(3, size, points, decay: decay);
        var options = new TestOptions { Replicates = 19 };
        var expected = KSampleTest.Run(new GroupedCurves(curves, groups), options);
        foreach (var changed in new[] { curves * 1e-100, curves * 1e100, curves.MapIndexed((i, j, value) => value + 10 * groups[i] * j) })
        {
            var result = KSampleTest.Run(new GroupedCurves(changed, groups), options);
            Near(Column([expected.Statistic, .. expected.Replicates]), Column([result.Statistic, .. result.Replicates]), 1e-6);
            Assert.Equal(expected.PValue, result.PValue);
        }
    }

    [Fact]
    public void Scaled_copies_have_a_closed_form()
    {
        // Roots 1 and 3 have barycenter 2, so the maps are I / 2 and 3 I / 2.
        var narrow = Noise(10, 4, 1);
        var result = KSampleTest.Run(new GroupedCurves(narrow.Stack(3 * narrow), Curves(2, 10, 1).Groups), new TestOptions { Replicates = 1 });
        Near(Column(10, 10), Column([.. result.Contributions]), 1e-8);
        Near(Column(0.25, 2.25), Column([.. result.VarianceRatios]), 1e-8);
        var covariance = SampleCovariance(narrow);
        Near(Eigenvalues(covariance).Max() * result.Directions, covariance * result.Directions, 1e-7);
    }

    [Fact]
    public void Ties_count_against_rejection()
    {
        Assert.Equal(1, KSampleTest.Run(new GroupedCurves(Dense.Build.Dense(8, 3, 2.5), Curves(2, 4, 1).Groups), new TestOptions { Replicates = 9 }).PValue);

        // Four curves split in three ways, so a third of the replicates repeat the observed one in another order.
        var result = KSampleTest.Run(new GroupedCurves(Column(0, 0.1, -3, 7), [0, 0, 1, 1]), new TestOptions { Replicates = 299, Align = false });
        Assert.Equal((1.0 + result.Replicates.Count(value => value > 0.999 * result.Statistic)) / 300, result.PValue);
        Assert.InRange(result.PValue, 0.25, 0.42);
    }

    [Fact]
    public void Strata_keep_each_curve_in_its_block()
    {
        int[] strata = [7, 3, 7, 3, 7, 3, 9, 9];
        var (draws, sampler) = (new Design(Curves(2, 4, 2).Groups, strata, null).Draws(), new SeededSampler(0));
        var (order, seen) = (new int[8], new HashSet<string>());
        for (var b = 0; b < 2000; b++)
        {
            draws.Write(sampler, order);
            Assert.Equal(strata, order.Select(i => strata[i]));
            seen.Add(string.Join(",", order));
        }
        Assert.Equal(6 * 6 * 2, seen.Count);
        var data = Curves(2, 4, 2);
        Refused("one group only", () => KSampleTest.Run(Grouped(data), new TestOptions { Strata = data.Groups }));
    }

    [Fact]
    public void The_automatic_lambda_is_Ledoit_and_Wolfs_and_ignores_labels_and_units()
    {
        var (curves, groups) = Curves(2, 15, 8, decay: 0.5);
        double Chosen(Dense data, int[] labels) => KSampleTest.Run(new GroupedCurves(data, labels), new TestOptions { Replicates = 1, AutomaticLambda = true }).Lambda;
        var (s, mean) = (SampleCovariance(curves) * 29 / 30, curves.ColumnSums() / 30);
        var noise = curves.EnumerateRows().Sum(row => Math.Pow(((row - mean).OuterProduct(row - mean) - s).FrobeniusNorm(), 2)) / 900;
        var shrinkage = noise / Math.Pow((s - s.Trace() / 8 * Identity(8)).FrobeniusNorm(), 2);
        Near(shrinkage / (1 - shrinkage), Chosen(curves, groups));
        Near(Chosen(curves, groups), Chosen(curves * 1e-9, [.. groups.Select((_, i) => i % 3)]));
    }

    [Fact]
    public void Pairwise_tests_single_out_the_odd_group_and_follow_Holm()
    {
        var pairs = KSampleTest.Pairwise(Grouped(Curves(3, 30, 3, spread: k => k == 1 ? 3 : 1)), new TestOptions { Replicates = 99 });
        Assert.Equal([(0, 1), (0, 2), (1, 2)], pairs.Select(pair => (pair.First, pair.Second)));
        Assert.True(pairs[1].Test.PValue > 0.05);
        Near(Column(0.03, pairs[1].Test.PValue, 0.03), Column([.. pairs.Select(pair => pair.HolmPValue)]));
    }
}
