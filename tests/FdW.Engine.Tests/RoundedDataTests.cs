using System.Globalization;

namespace FdW.Tests;

public sealed class RoundedDataTests
{
    static readonly Func<double, double>[] Recordings =
    [
        .. Enumerable.Range(5, 5).Select(digits => (Func<double, double>)(value => Significant(value, digits))),
        .. Enumerable.Range(5, 5).Select(decimals => (Func<double, double>)(value => Math.Round(value, decimals))),
        value => (float)value,
        value => 2.54 * Significant(value, 5) - 3,
    ];

    static double Significant(double value, int digits) =>
        double.Parse(value.ToString($"E{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    // Two groups of curves in a random subspace.
    static (Dense Curves, int[] Groups) Constrained(int size, int rank, int points, int seed)
    {
        var (scores, groups) = Curves(2, size, rank, seed, spread: group => 1 + group);
        return (scores * Orthogonal(points, seed + 7).SubMatrix(0, rank, 0, points), groups);
    }

    static TestResult Test(Dense curves, int[] groups, TestOptions options = null, Execution execution = null) =>
        KSampleTest.Run(new GroupedCurves(curves, groups), (options ?? new TestOptions()) with { Replicates = 19 }, execution);

    [Theory]
    [InlineData(40, 7, 8, 1)]
    [InlineData(30, 5, 24, 2)]
    [InlineData(8, 4, 40, 3)]
    [InlineData(6, 8, 30, 4)]
    public void Rounding_curves_that_obey_a_constraint_moves_no_statistic(int size, int rank, int points, int seed)
    {
        var (curves, groups) = Constrained(size, rank, points, seed);
        TestOptions[] forms = [new(), new() { Align = false }, new() { Norm = MapNorm.Trace }, new() { Statistic = TestStatistic.Distance }];
        foreach (var options in forms)
        {
            var exact = Test(curves, groups, options);
            foreach (var record in Recordings)
            {
                var rounded = Test(curves.Map(record), groups, options);
                var unit = options.Statistic == TestStatistic.Distance ? Math.Pow(record(1) - record(0), 2) : 1;
                Assert.Equal(rank, rounded.Rank);
                Near(Column([exact.Statistic, .. exact.Replicates]) * unit, Column([rounded.Statistic, .. rounded.Replicates]), 1e-3);
            }
        }
    }

    [Fact]
    public void Maps_between_rounded_covariances_are_those_on_the_common_span()
    {
        var data = Constrained(60, 9, 12, 5);
        var exact = Grouped(data).Covariances();
        var map = Wasserstein.Map(exact[0], exact[1]);
        foreach (var record in Recordings[..^1])
        {
            var fromCurves = new GroupedCurves(data.Curves.Map(record), data.Groups).Covariances();
            Near(map, Wasserstein.Map(fromCurves[0], fromCurves[1]), 1e-3);
            Near(map, Wasserstein.Map(Of(exact[0].ToMatrix().Map(record)), Of(exact[1].ToMatrix().Map(record))), 1e-3);
        }
    }

    [Theory]
    [InlineData(MapNorm.HilbertSchmidt)]
    [InlineData(MapNorm.Operator)]
    public void A_constant_column_changes_no_p_value(MapNorm norm)
    {
        for (var seed = 1; seed <= 5; seed++)
        {
            var (curves, groups) = Curves(3, 20, 4, seed, spread: group => 1 + 0.1 * group);
            var options = new TestOptions { Norm = norm, Seed = seed };
            var padded = curves.InsertColumn(seed % 5, MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(60, 0.1 * seed));
            Assert.Equal(Test(curves, groups, options).PValue, Test(padded, groups, options).PValue);
        }
    }

    [Theory]
    [InlineData(12)]
    [InlineData(21)]
    [InlineData(60)]
    public void No_direction_of_very_smooth_curves_comes_and_goes_with_the_units(int size)
    {
        var (curves, groups) = Curves(2, size, 40, decay: 0.5);

        // The least variance that is kept has four right digits. One direction more or less would show in the second.
        TestResult plain = Test(curves, groups), scaled = Test(curves * 3.7, groups);
        Near(Column([plain.Statistic, .. plain.Replicates]), Column([scaled.Statistic, .. scaled.Replicates]), 1e-4);
    }

    [Fact]
    public void Small_but_real_variance_is_kept()
    {
        var (curves, groups) = Curves(2, 40, 4, spread: _ => 1);
        var tiny = curves.MapIndexed((_, j, value) => Significant(j == 3 ? 1e-5 * value : value, 6));
        var coarse = curves.MapIndexed((_, j, value) => Math.Round(j == 3 ? value : 1e4 * value));
        Assert.Equal(4, Test(tiny, groups).Rank);
        Assert.Equal(4, Test(coarse, groups).Rank);
        Assert.Equal(4, Test(tiny * Orthogonal(4, 1), groups).Rank);
        Near(Diagonal(1, 2), Wasserstein.Map(Of(Diagonal(1, 1e-7)), Of(Diagonal(1, 4e-7))));
    }

    [Fact]
    public void Columns_whose_variance_is_lost_are_named_by_every_method()
    {
        var (curves, groups) = Curves(4, 30, 6);
        var mixed = new GroupedCurves(curves.MapIndexed((_, j, value) => value * (j < 3 ? 1e-5 : 1e-13)), groups);
        Action<Execution>[] calls =
        [
            execution => mixed.Covariances(execution),
            execution => KSampleTest.Run(mixed, new TestOptions { Replicates = 1 }, execution),
            execution => SoftClustering.Fit(mixed, new ClusterOptions { MaxClusters = 2 }, execution),
            execution => Covariance.FromMatrix(Diagonal(1, 1, 1, 1e-16, 1e-16, 1e-16), execution),
        ];
        foreach (var call in calls)
        {
            var logger = new RecordingLogger();
            call(logger.Execution);
            Assert.Contains("columns 4, 5, 6", Assert.Single(logger.Warnings));
        }
    }

    [Fact]
    public void The_operator_norm_warns_of_singular_groups_only()
    {
        var logger = new RecordingLogger();
        var options = new TestOptions { Norm = MapNorm.Operator };
        var (few, groups) = Curves(2, 5, 12);
        Test(few, groups, options with { Lambda = 0.1 }, logger.Execution);
        Test(few.SubMatrix(0, 10, 0, 3), groups, options, logger.Execution);
        Assert.Empty(logger.Warnings);
        Test(few, groups, options, logger.Execution);
        Assert.Contains("cannot tell these groups apart", Assert.Single(logger.Warnings));
    }

    [Fact]
    public void The_step_of_rounded_numbers_is_found_in_any_units_and_exact_numbers_have_none()
    {
        for (var seed = 1; seed <= 20; seed++)
        {
            var values = Noise(1, 80, seed);
            double Step(Func<double, double> record) => Math.Sqrt(12 * Resolution.ErrorVariance(Require.Dense(values.Map(record), "values"), 0));
            Assert.Equal(0, Step(value => value));
            Assert.InRange(Step(value => Math.Round(value, 4)) / 1e-4, 0.999, 3);
            Assert.InRange(Step(value => Math.PI * Math.Round(value, 4) + 1) / (Math.PI * 1e-4), 0.999, 3);
        }
    }
}
