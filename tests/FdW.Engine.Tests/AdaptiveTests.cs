namespace FdW.Tests;

public sealed class AdaptiveTests
{
    static readonly TestOptions Adaptive = new() { Statistic = TestStatistic.Adaptive, Replicates = 99, Seed = 3 };

    static Dense[] Samples(Dense curves, int[] groups) =>
        [.. groups.Distinct().Select(k => SampleCovariance(Rows(curves, Enumerable.Range(0, groups.Length).Where(i => groups[i] == k))))];

    [Theory, InlineData(40, 6), InlineData(9, 20), InlineData(60, 30)]
    public void Each_scale_matches_its_formula(int size, int points)
    {
        var (curves, groups) = Curves(3, size, points, spread: k => 1 + 0.2 * k);
        var sigma = Samples(curves, groups);
        var gamma = sigma.Aggregate((a, b) => a + b) / 3;
        var scales = KSampleTest.Run(new GroupedCurves(curves, groups), Adaptive).Scales;
        Assert.Equal([ScaleKind.TotalVariance, ScaleKind.Distance, ScaleKind.Transport], scales.Select(scale => scale.Kind).Distinct());
        var axes = gamma.Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Symmetric).EigenVectors;
        Dense InAxes(Dense a) => axes.TransposeThisAndMultiply(a * axes);
        foreach (var scale in scales)
        {
            var ridge = scale.Lambda * gamma.Trace() / points * Identity(points);
            var g = InAxes(gamma + ridge);
            double Sum(Dense s, Func<int, int, double, double> term) => (s - g).EnumerateIndexed().Sum(at => term(at.Item1, at.Item2, at.Item3));
            var terms = sigma.Select(own => InAxes(own + ridge)).Select(s => size * scale.Kind switch
            {
                ScaleKind.TotalVariance => Math.Pow(Math.Sqrt(s.Trace() / gamma.Trace()) - 1, 2),
                ScaleKind.Distance => Sum(s, (i, j, delta) =>
                    i == j ? Math.Pow(Math.Sqrt(s[i, i]) - Math.Sqrt(g[i, i]), 2) : delta * delta / (s[i, i] + g[i, i] + s[j, j] + g[j, j])) / gamma.Trace(),
                _ => Sum(s, (i, j, delta) =>
                    Math.Pow(i == j ? Math.Sqrt(s[i, i] / g[i, i]) - 1 : delta / (Math.Sqrt(s[i, i] * g[i, i]) + Math.Sqrt(s[j, j] * g[j, j])), 2)),
            }).ToArray();

            // The weights give each group's term, over the data and the replicates, the same standard deviation.
            var weighted = scale.GroupReplicates.InsertRow(0, Column([.. scale.Contributions]).Column(0));
            var weights = scale.Contributions.Zip(terms, (shown, term) => shown / term).ToArray();
            var spreads = weighted.EnumerateColumns().Select(MathNet.Numerics.Statistics.Statistics.StandardDeviation).ToArray();
            Assert.All(spreads, spread => Near(spreads[0], spread, 1e-9));
            Near(weighted.ColumnSums().Select((sum, k) => sum / weights[k]).Sum(), weighted.ColumnSums().Sum(), 1e-6);
            Near(scale.Contributions.Sum(), scale.Test.Statistic);
        }
    }

    [Fact]
    public void Near_the_pooled_covariance_the_terms_are_the_exact_distance_and_map()
    {
        var (curves, groups) = Curves(2, 20_000, 5);
        var sigma = Samples(curves, groups);
        var gamma = (sigma[0] + sigma[1]) / 2;
        foreach (var scale in KSampleTest.Run(new GroupedCurves(curves, groups), Adaptive with { Replicates = 9 }).Scales.Skip(1))
        {
            var ridge = scale.Lambda * gamma.Trace() / 5 * Identity(5);
            Near(1, scale.Test.Statistic / (20_000 * sigma.Sum(s => scale.Kind == ScaleKind.Distance
                ? TextbookDistance(gamma, s) / gamma.Trace()
                : Math.Pow((TextbookMap(gamma + ridge, s + ridge) - Identity(5)).FrobeniusNorm(), 2))), 0.01);
        }
    }

    [Fact]
    public void Single_precision_gives_a_covariance_to_five_digits()
    {
        var curves = Noise(700, 9, 1) * 1e-30;
        int[] members = [.. Enumerable.Range(50, 600)];
        using var scratch = Scratch.Open();
        var lower = new SinglePool(new(curves.Transpose().ToColumnMajorArray(), 9, 700)).Covariance(scratch, members).ToMatrix().LowerTriangle();
        var exact = SampleCovariance(Rows(curves, members)).LowerTriangle();
        Near(exact / exact.Trace(), lower / lower.Trace(), 1e-5);
    }

    [Fact]
    public void A_third_group_of_four_does_not_hide_a_difference()
    {
        int Found(int third) => Enumerable.Range(1, 40).Count(seed =>
        {
            int[] groups = [.. Enumerable.Range(0, 80 + third).Select(i => i / 40)];
            var curves = Noise(84, 10, seed).SubMatrix(0, groups.Length, 0, 10)
                .MapIndexed((i, t, value) => value * Math.Pow(0.5, t) * (groups[i] == 1 && t > 6 ? 1.8 : 1));
            return KSampleTest.Run(new GroupedCurves(curves, groups), Adaptive).PValue <= 0.05;
        });
        Assert.InRange(Found(0), 24, 40);
        Assert.InRange(Found(4), Found(0) - 4, 40);
    }

    [Fact]
    public void The_strongest_scale_allows_for_the_weight_of_the_finest()
    {
        MonteCarloResult Ranked(int rank) => new(100.5 - rank, [.. Enumerable.Range(1, 99).Select(value => (double)value)], 0);
        Assert.Equal((1, 0), (SmallestPValue.Combine([Ranked(3), Ranked(5)]).Best, SmallestPValue.Combine([Ranked(3), Ranked(7)]).Best));
    }

    [Fact]
    public void Units_means_and_threads_change_nothing()
    {
        var (curves, groups) = Curves(2, 15, 12);
        var plain = KSampleTest.Run(new GroupedCurves(curves, groups), Adaptive, new Execution { Threads = 1 });
        var moved = curves.MapIndexed((i, t, value) => 1e-13 * (value + 5 * groups[i] * Math.Sin(t)));
        Assert.Equal(plain.PValue, KSampleTest.Run(new GroupedCurves(moved, groups), Adaptive).PValue);
        Assert.Equal(plain.Replicates, KSampleTest.Run(new GroupedCurves(curves, groups), Adaptive, new Execution { Threads = 3 }).Replicates);
    }

    [Theory, InlineData(0, false), InlineData(5, true)]
    public void The_scale_that_sees_a_difference_is_named(int point, bool isFine)
    {
        var random = new Random(4);
        int[] groups = [.. Enumerable.Range(0, 120).Select(i => i / 60)];
        var curves = Dense.Build.Dense(120, 6, (i, t) =>
            MathNet.Numerics.Distributions.Normal.Sample(random, 0, Math.Pow(0.1, t)) * (t == point ? 1 + 2 * groups[i] : 1));
        var result = KSampleTest.Run(new GroupedCurves(curves, groups), Adaptive);
        Assert.InRange(result.PValue, 0, 0.03);
        Assert.Equal(isFine, result.BestScale == result.Scales.Count - 1);
    }

    [Fact]
    public void The_smallest_p_value_is_exact_over_exchangeable_draws()
    {
        var draws = Curves(1, 20, 3).Curves;
        var pValues = Enumerable.Range(0, 20).Select(own => SmallestPValue.Combine(
            [.. draws.EnumerateColumns().Select(scale => new MonteCarloResult(scale[own], [.. scale.Where((_, b) => b != own)], 0))]).Test.PValue).Order().ToArray();
        Assert.All(Enumerable.Range(0, 20), place => Assert.True(pValues[place] >= (place + 1) / 20.0 - 1e-12));
        Assert.InRange(pValues.Distinct().Count(), 15, 20);
    }

    [Fact]
    public void The_unit_vectors_from_a_spatial_median_cancel()
    {
        var (curves, groups) = Curves(1, 11, 4);
        curves.SetRow(0, 50 * curves.Row(0));
        var residuals = SpatialMedian.Residuals(new GroupedCurves(curves, groups)).Values.ToMatrix();
        var rows = residuals.RowCount == 11 ? residuals : residuals.Transpose();
        Assert.InRange(rows.NormalizeRows(2).ColumnSums().L2Norm(), 0, 1e-6);
    }

    [Fact]
    public void Copies_of_a_curve_count_as_one_subject()
    {
        var (curves, groups) = Curves(2, 10, 4);
        int[] subjects = [.. Enumerable.Range(0, 100).Select(i => i / 5)];
        var copied = new GroupedCurves(Rows(curves, subjects), [.. subjects.Select(i => groups[i])]);
        var options = new TestOptions { Replicates = 199, Seed = 1, Statistic = TestStatistic.Distance };
        Assert.Equal(KSampleTest.Run(new GroupedCurves(curves, groups), options).PValue, KSampleTest.Run(copied, options with { Subjects = subjects }).PValue);
    }

    [Fact]
    public void Constant_curves_give_a_p_value_of_one_and_a_ridge_is_refused()
    {
        var constant = new GroupedCurves(Dense.Build.Dense(8, 3, 2.0), [0, 0, 0, 0, 1, 1, 1, 1]);
        Assert.Equal(1, KSampleTest.Run(constant, Adaptive).PValue);
        Refused("chooses its own ridges", () => KSampleTest.Run(constant, Adaptive with { Lambda = 1 }));
    }
}
