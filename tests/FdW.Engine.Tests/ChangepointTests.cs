namespace FdW.Tests;

public sealed class ChangepointTests
{
    static readonly ChangepointOptions Quick = new() { Replicates = 199, Level = 0.01 };

    static Dense Spread(int count, int points, Func<int, double> spread, int seed = 1) =>
        Noise(count, points, seed).MapIndexed((i, j, value) => value * spread(i) / (1 + 0.2 * j));

    static void Finds(ChangepointResult result, int within, params int[] expected)
    {
        Assert.Equal(expected.Length, result.Changes.Count);
        foreach (var (at, change) in expected.Zip(result.Changes))
            Assert.InRange(change.Position, at - within, at + within);
    }

    [Theory]
    [InlineData(6)]
    [InlineData(300)]
    public void A_rise_and_its_return_are_both_found(int points) =>
        Finds(ChangepointSearch.InCurves(Spread(200, points, i => i is >= 90 and < 120 ? 3 : 1), Quick), 2, 90, 120);

    [Fact]
    public void A_staircase_is_found_step_by_step() =>
        Finds(ChangepointSearch.InCurves(Spread(240, 6, i => Math.Pow(3, i / 60)), Quick), 3, 60, 120, 180);

    [Fact]
    public void A_change_of_correlation_alone_is_found()
    {
        var curves = Noise(200, 2, 1) * Diagonal(3, 1);
        for (var i = 0; i < 200; i++)
            curves.SetRow(i, [curves[i, 0] + curves[i, 1], (curves[i, 0] - curves[i, 1]) * (i < 70 ? 1 : -1)]);
        Finds(ChangepointSearch.InCurves(curves, Quick), 4, 70);
    }

    [Fact]
    public void A_long_series_is_placed_to_the_curve() =>
        Finds(ChangepointSearch.InCurves(Spread(9000, 4, i => i < 6543 ? 1 : 4), Quick), 2, 6543);

    [Fact]
    public void A_shift_or_a_drift_of_the_mean_is_no_change_and_no_variance()
    {
        var noise = Spread(300, 6, _ => 1);
        foreach (var mean in new Func<int, double>[] { i => i < 77 ? 0 : 1e4, i => i, i => 4 * Math.Sin(i / 40.0) })
        {
            var result = ChangepointSearch.InCurves(noise.MapIndexed((i, _, value) => value + mean(i)), Quick);
            Finds(result, 0);
            Assert.InRange(result.Segments[0].Trace / SampleCovariance(noise).Trace(), 0.9, 1.1);
        }
    }

    [Fact]
    public void With_a_constant_mean_the_segment_has_the_sample_covariance()
    {
        var curves = Spread(100, 20, _ => 1) + 1e6;
        var result = ChangepointSearch.InCurves(curves, Quick);
        Assert.Empty(result.MeanBreaks);
        Near(SampleCovariance(curves - 1e6), Assert.Single(result.Segments), 1e-7);
    }

    [Fact]
    public void The_scan_is_the_squared_distance_for_a_small_change()
    {
        var before = WithSpectrum([5, 2, 1, 0.1], 1);
        var after = before + 1e-5 * WithSpectrum([1, 2, 3, 4], 2);
        Covariance[] series = [.. Enumerable.Range(0, 30).Select(i => Of(i < 12 ? before : after))];
        var result = ChangepointSearch.InCovariances(series, Quick);
        Assert.Equal(1, result.Scan[11] / (12 * 18 / 30.0 * TextbookDistance(before, after)), 1e-3);
    }

    [Fact]
    public void Singular_covariances_are_split_and_averaged()
    {
        Covariance[] series = [.. Wisharts(40, 8, 5).Select((each, i) => Scaled(each, i < 25 ? 1 : 5))];
        var result = ChangepointSearch.InCovariances(series, Quick);
        Finds(result, 0, 25);
        var average = series[..25].Select(each => each.ToMatrix()).Aggregate((a, b) => a + b) / 25;
        Near(average, result.Segments[0]);
        Near(TextbookDistance(average, result.Segments[1].ToMatrix()), result.Changes[0].SquaredDistance, 1e-8);
    }

    [Fact]
    public void Equal_covariances_and_flat_spells_give_no_false_change()
    {
        var one = Wishart(5, 9, 1);
        Assert.Equal(1, ChangepointSearch.InCovariances([.. Enumerable.Repeat(one, 30)], Quick).PValue);
        Covariance[] step = [.. Enumerable.Repeat(one, 15), .. Enumerable.Repeat(Scaled(one, 0), 15)];
        Finds(ChangepointSearch.InCovariances(step, Quick), 0, 15);
        Finds(ChangepointSearch.InCurves(Spread(120, 5, i => i < 70 ? 0 : 1), Quick), 2, 70);
    }

    [Theory]
    [InlineData(1e-120)]
    [InlineData(1e120)]
    public void The_units_do_not_matter(double unit)
    {
        var curves = Spread(120, 6, i => i < 50 ? 1 : 1.6);
        var (plain, scaled) = (ChangepointSearch.InCurves(curves), ChangepointSearch.InCurves(curves * unit));
        Assert.Equal(Assert.Single(plain.Changes).Position, Assert.Single(scaled.Changes).Position);
        Assert.Equal(plain.PValue, scaled.PValue);
        Near(plain.Scan[40], scaled.Scan[40] / unit / unit);
        Near(plain.Changes[0].SquaredDistance, scaled.Changes[0].SquaredDistance / unit / unit);
    }

    [Fact]
    public void Threads_change_no_bit()
    {
        var curves = Spread(400, 60, i => i < 150 ? 1 : 1.6);
        ChangepointResult On(int threads) =>
            ChangepointSearch.InCurves(curves, Quick, execution: new() { Threads = threads });
        var (one, three) = (On(1), On(3));
        Assert.NotEmpty(one.Changes);
        Assert.Equal(one.Changes, three.Changes);
        Assert.Equal(one.Scan, three.Scan);
    }

    [Fact]
    public void Bad_settings_are_refused()
    {
        var curves = Spread(40, 3, _ => 1);
        Refused("at most 20", () => ChangepointSearch.InCurves(curves, new() { MinSize = 21 }));
        Refused("at most 5", () => ChangepointSearch.InCurves(curves, new() { Block = 6 }));
        Refused("19 or more", () => ChangepointSearch.InCurves(curves, new() { Replicates = 18 }));
        Refused("between 0 and 1", () => ChangepointSearch.InCurves(curves, new() { Level = double.NaN }));
        Refused("8 or more curves", () => ChangepointSearch.InCurves(Noise(7, 3, 1)));
        Refused("do not vary", () => ChangepointSearch.InCurves(0 * curves + 3));
    }
}
