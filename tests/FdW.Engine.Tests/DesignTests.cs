using MathNet.Numerics.Statistics;

namespace FdW.Tests;

/// <summary>Covariates, pairs, visits, gaps and covariances as the units.</summary>
public sealed class DesignTests
{
    static readonly TestOptions Adaptive = new() { Statistic = TestStatistic.Adaptive, Replicates = 39 };
    static readonly DifferenceOptions Few = new() { Replicates = 39 };

    static int[] Halves(int first, int second) => [.. Enumerable.Repeat(0, first), .. Enumerable.Repeat(1, second)];

    // Curves a + b t at random times, with noise and a mean.
    static GroupedCurves Sparse(int seed, int[] groups, Func<int, int> count, Func<int, double> noise, Func<int, double, double> mean = null, double end = 1)
    {
        var random = new Random(seed);
        double Normal() => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);
        double[][] times = [.. groups.Select(k => Enumerable.Range(0, count(k)).Select(_ => random.NextDouble() * (k == 1 ? end : 1)).ToArray())];
        double[] Curve(int i, double a, double b) => [.. times[i].Select(t => a + b * t + noise(groups[i]) * Normal() + (mean?.Invoke(i, t) ?? 0))];
        double[][] values = [.. groups.Select((_, i) => Curve(i, Normal(), Normal()))];
        return GroupedCurves.Irregular(times, values, groups, [0.05, 0.25, 0.5, 0.75, 0.95]);
    }

    [Fact]
    public void A_subject_in_two_groups_is_a_block_and_the_others_share_one()
    {
        var design = new Design([0, 1, 1, 0, 0, 1, 0, 1], null, [5, 5, 5, 6, 6, 7, 8, 8]);
        Assert.Equal([[0], [1, 2], [3, 4], [5], [6], [7]], design.Units);
        Assert.Equal([[2, 3], [0, 1], [4, 5]], design.Blocks);
        Assert.Equal([[0, 1], [2], [3], [4, 5]], design.Clusters());
        Refused("different strata", () => _ = new Design([0, 1], [1, 2], [5, 5]));
    }

    [Fact]
    public void Pairs_are_the_same_as_subjects_and_as_strata()
    {
        var curves = Grouped(Curves(2, 12, 4));
        int[] pairs = [.. Enumerable.Range(0, 24).Select(i => i % 12)];
        var options = new TestOptions { Replicates = 39 };
        Near(Column([.. KSampleTest.Run(curves, options with { Strata = pairs }).Replicates]), Column([.. KSampleTest.Run(curves, options with { Subjects = pairs }).Replicates]), 1e-6);
        Near(CovarianceDifference.Estimate(curves, Few with { Strata = pairs }).SquaredDistance.Upper, CovarianceDifference.Estimate(curves, Few with { Subjects = pairs }).SquaredDistance.Upper);
    }

    [Fact]
    public void Adjusted_covariances_are_those_of_residuals_scaled_by_their_leverages()
    {
        var (curves, groups) = Curves(2, 12, 4);
        var x = Noise(24, 2, 9);
        var design = Dense.Build.Dense(24, 2, (i, k) => groups[i] == k ? 1 : 0).Append(x);
        var hat = design * design.PseudoInverse();
        var residuals = (curves - hat * curves).MapIndexed((i, _, value) => value * Math.Sqrt((1 - 1.0 / 12) / (1 - hat[i, i])));
        var moved = new GroupedCurves(curves + 50 * x * Noise(2, 4, 3), groups).Adjusted(x.Append(design));
        Near(SampleCovariance(Rows(residuals, Enumerable.Range(12, 12))), moved.Covariances()[1], 1e-9);
        Refused("fit curve 1 exactly", () => new GroupedCurves(curves, groups).Adjusted(Identity(24).SubMatrix(0, 24, 0, 1)));
        Refused("3 rows for 24", () => new GroupedCurves(curves, groups).Adjusted(Noise(3, 1, 1)));
        Assert.Contains("8 of the 22", Assert.Single(KSampleTest.Run(new GroupedCurves(curves, groups).Adjusted(Noise(24, 8, 1)), Adaptive).Cautions));
    }

    [Fact]
    public void Gappy_and_sparse_curves_lose_the_effect_of_a_covariate()
    {
        var (curves, groups) = Curves(2, 60, 5);
        var age = Noise(120, 1, 4);
        Dense Gappy(double effect) => GroupedCurves
            .WithGaps((curves + effect * age * Noise(1, 5, 2)).MapIndexed((i, t, value) => (i + t) % 9 == 0 ? double.NaN : value), groups)
            .Adjusted(age).Covariances()[0].ToMatrix();
        Near(Gappy(0), Gappy(30), 1e-9);
        double Trace(double effect) => Sparse(1, groups, _ => 6, _ => 0.2, (i, t) => effect * age[i, 0] * Math.Sin(5 * t)).Adjusted(age).Covariances()[0].Trace;
        Assert.InRange(Trace(5) / Trace(0), 0.95, 1.05);
    }

    [Fact]
    public void With_one_variable_the_test_of_covariances_is_Welchs_t_squared()
    {
        var sigma = Wisharts(20, 1, 5);
        var (a, b) = (sigma[..7].Select(s => s.Trace).MeanVariance(), sigma[7..].Select(s => s.Trace).MeanVariance());
        var test = KSampleTest.Run(sigma, Grouping.Of(Halves(7, 13)), new() { Statistic = TestStatistic.Distance, Replicates = 9 });
        Near(Math.Pow(a.Mean - b.Mean, 2) / (a.Variance / 7 + b.Variance / 13), test.Statistic);
    }

    [Fact]
    public void Short_recordings_are_no_difference_but_a_larger_variance_is()
    {
        var (groups, x) = (Halves(20, 20), Column([.. Halves(20, 20).Select(k => (double)k)]));
        (int Test, int Anova) Found(double effect)
        {
            var sets = Enumerable.Range(1, 60).Select(seed => groups.Select((k, i) => Scaled(Wishart(6, k == 0 ? 8 : 100, 100 * seed + i), k == 0 ? effect : 1)).ToArray()).ToArray();
            return (sets.Count(sigma => KSampleTest.Run(sigma, Grouping.Of(groups), Adaptive).PValue <= 0.05),
                sets.Count(sigma => FrechetRegression.Anova(sigma, x, new() { Permutations = 39 }).Terms[0].Test.PValue <= 0.05));
        }
        Assert.True(Found(1) is ( <= 8, <= 8), $"{Found(1)}");
        Assert.True(Found(1.5) is ( >= 50, >= 50), $"{Found(1.5)}");
    }

    [Fact]
    public void The_difference_of_covariances_is_that_of_their_means_and_finds_the_entry()
    {
        var groups = Halves(15, 15);
        var mixing = Identity(4);
        mixing[3, 1] = 0.8;
        Covariance[] sigma = [.. Wisharts(30, 4, 60).Select((s, i) => i < 15 ? Covariance.FromFactor(mixing * s.ToFactor()) : s)];
        Dense Mean(Range range) => sigma[range].Select(s => s.ToMatrix()).Aggregate((a, b) => a + b) / 15;
        var found = CovarianceDifference.Estimate(sigma, Grouping.Of(groups), new() { Replicates = 199 });
        Near(Mean(..15) - Mean(15..), found.Difference);
        Near(TextbookDistance(Mean(..15), Mean(15..)), found.SquaredDistance.Raw, 1e-8);
        Assert.Equal([(1, 3), (3, 1), (3, 3)], found.AdjustedPValues.EnumerateIndexed().Where(at => at.Item3 <= 0.05).Select(at => (at.Item1, at.Item2)).Order());
        Assert.Equal(3, KSampleTest.Pairwise(sigma, Grouping.Of([.. Enumerable.Range(0, 30).Select(i => i % 3)]), Adaptive).Count);
    }

    [Fact]
    public void Copies_of_a_curve_do_not_narrow_the_band_of_its_subject()
    {
        var (curves, groups) = Curves(2, 20, 4);
        int[] subjects = [.. Enumerable.Range(0, 160).Select(i => i / 4)];
        var copied = new GroupedCurves(Rows(curves, subjects), [.. subjects.Select(i => groups[i])]);
        double Width(DifferenceResult result) => Math.Log(result.VarianceRatios[0].Upper / result.VarianceRatios[0].Lower);
        var many = new DifferenceOptions { Replicates = 499 };
        var once = Width(CovarianceDifference.Estimate(new GroupedCurves(curves, groups), many));
        Assert.InRange(Width(CovarianceDifference.Estimate(copied, many with { Subjects = subjects })) / once, 0.9, 1.1);
        Assert.InRange(Width(CovarianceDifference.Estimate(copied, many)) / once, 0.3, 0.6);
    }

    [Fact]
    public void The_errors_of_a_smooth_estimate_match_its_scatter()
    {
        var estimates = Enumerable.Range(1, 80).Select(seed =>
        {
            var smooth = (SmoothEstimator)Sparse(seed, new int[150], _ => 5, _ => 0.5).Estimator;
            int[][] units = [.. Enumerable.Range(0, 150).Select(i => new[] { i })];
            using var scratch = Scratch.Open();
            var whole = scratch.Outer(smooth.Space.Lift(scratch, smooth.Estimate(scratch, [.. Enumerable.Range(0, 150)]).Factor));
            return (Entry: whole[1, 3], Error: smooth.SquaredErrors(scratch, units)[1, 3], Noise: smooth.Noise(units));
        }).ToArray();
        Assert.InRange(estimates.Average(each => each.Error) / estimates.Select(each => each.Entry).Variance(), 0.6, 1.6);
        Assert.InRange(estimates.Average(each => each.Noise.Error) / estimates.Select(each => each.Noise.Estimate).Variance(), 0.6, 1.6);
    }

    [Theory, InlineData("step"), InlineData("noise"), InlineData("visits")]
    public void The_mean_the_noise_and_the_visits_of_sparse_curves_are_no_difference(string nuisance)
    {
        var groups = Halves(30, 70);
        var tests = Enumerable.Range(1, 40).Select(seed => KSampleTest.Run(
            Sparse(seed, groups, k => nuisance == "visits" ? 2 + 6 * k : 5, k => nuisance == "noise" && k == 0 ? 1.2 : 0.3,
                (i, t) => nuisance == "step" && i < 30 && t > 0.5 ? 3 : 0), Adaptive)).ToArray();
        Assert.InRange(tests.Count(test => test.PValue <= 0.05), 0, 6);
        if (nuisance == "noise") Near(1.44, tests.Average(test => test.NoiseVariances[0]), 0.1);
        if (nuisance != "step") Assert.All(tests, test => Assert.Contains(test.Notes, note => note.Contains(nuisance == "noise" ? "added noise" : "left out values")));
    }

    [Fact]
    public void What_one_group_was_never_seen_at_is_blank_and_cautioned()
    {
        var found = CovarianceDifference.Estimate(Sparse(1, Halves(80, 80), _ => 6, _ => 0.3, end: 0.55), Few);
        Assert.Equal(1 - 9.0 / 25, found.Uncovered, 12);
        Assert.All(found.Difference.EnumerateIndexed(), at => Assert.Equal(at.Item1 > 2 || at.Item2 > 2, double.IsNaN(at.Item3)));
        Assert.Equal([false, false, false, true, true], found.VarianceRatios.Select(ratio => double.IsNaN(ratio.Estimate)));
        Assert.Contains(found.Cautions, caution => caution.Contains("different times"));
    }

    [Fact]
    public void Unequal_tails_get_a_caution_and_equal_ones_do_not()
    {
        int Cautioned(int heavy) => Enumerable.Range(1, 40).Count(seed =>
        {
            var (curves, groups) = Curves(2, 60, 8, seed);
            var wild = curves.MapIndexed((i, _, value) => i < heavy && i % 20 == 0 ? 5 * value : value);
            return KSampleTest.Run(new GroupedCurves(wild, groups), Adaptive with { Replicates = 1 }).Cautions.Any(caution => caution.Contains("heavier tails"));
        });
        Assert.True((Cautioned(0), Cautioned(60), Cautioned(120)) is ( <= 2, >= 36, <= 4), $"{(Cautioned(0), Cautioned(60), Cautioned(120))}");
    }

    [Fact]
    public void Threads_change_no_bit()
    {
        var (sparse, sigma, groups) = (Sparse(1, Halves(60, 60), k => 3 + 3 * k, _ => 0.3), Wisharts(80, 12, 20), Grouping.Of(Halves(30, 50)));
        double[] Run(Execution on) =>
        [
            .. KSampleTest.Run(sparse, Adaptive, on).Replicates, .. KSampleTest.Run(sigma, groups, null, on).Replicates,
            .. KSampleTest.Run(Grouped(Curves(2, 300, 40)), Adaptive, on).Scales[^1].Test.Replicates,
            .. CovarianceDifference.Estimate(sparse, Few, on).AdjustedPValues.Enumerate(), CovarianceDifference.Estimate(sigma, groups, Few, on).Shape.Upper,
        ];
        Assert.Equal(Run(new() { Threads = 1 }), Run(new() { Threads = 3 }));
    }
}
