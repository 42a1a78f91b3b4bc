using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace FdW.Tests;

public sealed class IncompleteCurvesTests
{
    static readonly double[] Points = MathNet.Numerics.Generate.LinearSpaced(51, 0, 10);

    static double[] Components(double t) => [-2 * Math.Cos(Math.PI * t / 10) / Math.Sqrt(5), Math.Sin(Math.PI * t / 10) / Math.Sqrt(5)];

    static readonly Dense Truth = Dense.Build.DenseOfRowArrays(Points.Select(Components)) is var l ? l * l.Transpose() : null;

    // Each curve has 3 to 7 times on [0, 10], and noise of variance 1 / 4.
    static (double[][] Times, double[][] Values) Sparse(int count, int seed, Func<int, double> spread = null, Func<int, double> end = null)
    {
        var random = new MersenneTwister(seed);
        double[][] times = [.. Enumerable.Range(0, count).Select(i => random.NextDoubles(random.Next(3, 8)).Select(u => u * (end?.Invoke(i) ?? 10)).ToArray())];
        double[] Curve(double[] at, int i)
        {
            double a = Normal.Sample(random, 0, spread?.Invoke(i) ?? 1), b = Normal.Sample(random, 0, spread?.Invoke(i) ?? 1);
            return [.. at.Select(t => t + Math.Sin(t) + a * Components(t)[0] + b * Components(t)[1] + Normal.Sample(random, 0, 0.5))];
        }
        return (times, [.. times.Select(Curve)]);
    }

    static int[] Halves(int count) => [.. Enumerable.Range(0, count).Select(i => 2 * i / count)];

    static Dense Gappy(Dense curves, int seed, double share = 0.15)
    {
        var random = new MersenneTwister(seed);
        return curves.Map(value => random.NextDouble() < share ? double.NaN : value);
    }

    [Fact]
    public void The_smooth_estimate_tends_to_the_true_covariance_and_noise()
    {
        var (times, values) = Sparse(8000, 1);
        var estimate = Assert.Single(GroupedCurves.Irregular(times, values, new int[8000], Points).Estimates());
        Assert.InRange((estimate.Covariance.ToUnweightedMatrix() - Truth).FrobeniusNorm() / Truth.FrobeniusNorm(), 0, 0.05);
        Near(0.25, estimate.NoiseVariance, 0.04);
        Assert.Equal(0, estimate.Uncovered);
    }

    [Fact]
    public void The_smooth_estimate_does_not_depend_on_units_origins_or_the_order_of_the_curves()
    {
        var (times, values) = Sparse(100, 2);
        var plain = GroupedCurves.Irregular(times, values, Halves(100), Points).Covariances()[1];
        var moved = GroupedCurves.Irregular(
            [.. times.Reverse().Select(curve => Array.ConvertAll(curve, t => 86400 * t + 1e9))],
            [.. values.Reverse().Select(curve => Array.ConvertAll(curve, y => 1e-9 * (y + 1000)))],
            [.. Halves(100).Reverse()], [.. Points.Select(t => 86400 * t + 1e9)]).Covariances()[1];
        Near(plain.ToUnweightedMatrix(), 1e18 * moved.ToUnweightedMatrix(), 1e-7);
    }

    [Fact]
    public void A_pairwise_entry_is_the_sample_covariance_of_the_curves_that_have_both_points()
    {
        var (complete, groups) = Curves(2, 200, 4);
        var gappy = Gappy(complete + 1e6, 1, 0.05);
        var curves = GroupedCurves.WithGaps(gappy, groups, [0, 1, 3, 7]);
        var expected = Dense.Build.Dense(4, 4, (j, k) =>
            SampleCovariance(Rows(gappy, Enumerable.Range(0, 200).Where(i => !double.IsNaN(gappy[i, j] + gappy[i, k]))))[j, k]);
        Assert.Equal(CovarianceMethod.Pairwise, curves.Method);
        Near(expected, curves.Covariances()[0].ToUnweightedMatrix(), 1e-8);
    }

    [Fact]
    public void The_automatic_method_follows_the_gaps_and_complete_curves_lose_nothing()
    {
        var (complete, groups) = Curves(2, 60, 20);
        var whole = GroupedCurves.WithGaps(complete, groups);
        Assert.Equal(CovarianceMethod.Sample, whole.Method);
        Assert.Equal(CovarianceMethod.Smooth, GroupedCurves.WithGaps(Gappy(complete, 1, 0.6), groups).Method);
        Near(whole.Covariances()[0].ToMatrix(), GroupedCurves.WithGaps(complete, groups, null, CovarianceMethod.Pairwise).Covariances()[0]);
    }

    [Fact]
    public void Pairs_of_times_that_no_curve_covers_are_never_filled_in_silence()
    {
        var (complete, groups) = Curves(1, 60, 14);
        var fragments = complete.MapIndexed((i, j, value) => Math.Abs(j - i % 14) > 3 ? double.NaN : value);
        Refused("both 1 and 8", () => GroupedCurves.WithGaps(fragments, groups, null, CovarianceMethod.Pairwise));
        var logger = new RecordingLogger();
        Assert.InRange(GroupedCurves.WithGaps(fragments, groups).Estimates(logger.Execution)[0].Uncovered, 0.1, 0.5);
        Assert.Contains(logger.Warnings, warning => warning.Contains("rests on smoothness alone"));
    }

    [Fact]
    public void The_test_finds_a_larger_spread_ignores_the_means_and_is_the_same_on_any_threads()
    {
        var (times, values) = Sparse(200, 3, spread: i => i < 100 ? 1 : 2);
        var options = new TestOptions { Replicates = 99 };
        var logger = new RecordingLogger();
        var curves = GroupedCurves.Irregular(times, values, Halves(200));
        var test = KSampleTest.Run(curves, options, logger.Execution);
        Assert.Equal((0.01, 0), (test.PValue, logger.Warnings.Count));
        Assert.Equal(test.Replicates, KSampleTest.Run(curves, options, new Execution { Threads = 1 }).Replicates);
        Assert.Equal(test.PValue, Assert.Single(KSampleTest.Pairwise(curves, options)).Test.PValue);

        (times, values) = Sparse(200, 3);
        double[][] shifted = [.. values.Select((curve, i) => Array.ConvertAll(curve, y => y + 3 * (i / 100)))];
        Assert.InRange(KSampleTest.Run(GroupedCurves.Irregular(times, shifted, Halves(200)), options).PValue, 0.05, 1);
    }

    [Fact]
    public void A_replicate_is_the_statistic_of_the_shuffled_curves_with_their_gaps()
    {
        var (complete, groups) = Curves(2, 30, 5);
        var gappy = Gappy(complete, 2);
        var options = new TestOptions { Replicates = 1, Align = false, Lambda = 0.1, Seed = 4 };
        var order = new int[60];
        new SeededSampler(4).Sample(60, order, replace: false);
        var shuffled = KSampleTest.Run(GroupedCurves.WithGaps(Rows(gappy, order), groups), options);
        Near(shuffled.Statistic, KSampleTest.Run(GroupedCurves.WithGaps(gappy, groups), options).Replicates[0], 1e-8);
    }

    [Fact]
    public void The_test_warns_of_groups_that_were_observed_at_different_times()
    {
        var (times, values) = Sparse(120, 5, end: i => i < 60 ? 10 : 6);
        var logger = new RecordingLogger();
        KSampleTest.Run(GroupedCurves.Irregular(times, values, Halves(120)), new TestOptions { Replicates = 1 }, logger.Execution);
        Assert.Contains(logger.Warnings, warning => warning.Contains("clearly different times"));
    }

    [Fact]
    public void Impossible_observations_are_refused_with_their_place()
    {
        double[][] times = [[1, 2], [2, 3]], values = [[1, 2], [3, 4]];
        Refused("Curve 2 has two values at time 2", () => GroupedCurves.Irregular([[1, 2], [2, 2]], values, [0, 0]));
        Refused("Curve 1 has a missing", () => GroupedCurves.Irregular(times, [[1, double.NaN], [3, 4]], [0, 0]));
        Refused("observed only from 1 to 3", () => GroupedCurves.Irregular(times, values, [0, 0], [0, 3]));
        Refused("No curve has two", () => GroupedCurves.Irregular([[1], [2]], [[1], [2]], [0, 0]));
        Refused("Row 2", () => GroupedCurves.WithGaps(Column(1, double.NaN, 2), [0, 0, 0]));
    }
}
