using MathNet.Numerics.Distributions;

namespace FdW.Tests;

public sealed class OutlierTests
{
    static OutlierResult Screen(Dense curves, int threads = 1) =>
        OutlierScreen.InCurves(new(curves, new int[curves.RowCount]), execution: new() { Threads = threads });

    static Dense Smooth(int count, int points, int seed) => Curves(1, count, points, seed, decay: 0.6).Curves;

    // With r equal eigenvalues among ν, a member's leverage is w times a Beta(r / 2, (ν − r) / 2) variable.
    [Theory]
    [InlineData(1, 20, 0.4)]
    [InlineData(5, 40, 0.35)]
    [InlineData(30, 50, 0.9)]
    public void The_tail_of_a_member_is_that_of_a_beta_variable(int rank, int freedom, double share)
    {
        var scores = new double[rank];
        scores[0] = Math.Sqrt(share);
        var found = Normal.CDF(0, 1, -new RotationTail(Ones(rank), freedom, 0.3).Of(scores, 0, isMember: true));
        Assert.InRange(found / (1 - Beta.CDF(rank / 2.0, (freedom - rank) / 2.0, share)), 0.85, 1.15);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(40)]
    public void A_new_vector_has_the_deviate_that_it_would_have_as_a_member(int points)
    {
        var (rows, ridge) = (Noise(12, points, 1), 2.0);
        rows.SetRow(11, 5 * rows.Row(11));
        double Deviate(int count)
        {
            var svd = rows.SubMatrix(0, count, 0, points).Svd();
            double[] scores = [.. (svd.VT * rows.Row(11)).Take(svd.S.Count)];
            var rest = Math.Max(0, rows.Row(11) * rows.Row(11) - scores.Sum(score => score * score));
            return new RotationTail([.. svd.S.Select(value => value * value)], count, ridge).Of(scores, rest, count == 12);
        }
        Assert.True(Deviate(12) > 1);
        Near(Deviate(12), Deviate(11), 1e-3);
    }

    [Theory]
    [InlineData(20, 100)]
    [InlineData(100, 8)]
    public void Clean_curves_are_flagged_at_under_twice_the_level(int count, int points) => Assert.InRange(
        Enumerable.Range(1, 6000 / count).Sum(seed => Screen(Smooth(count, points, seed)).Outliers.Count), 10, 120);

    [Fact]
    public void Outliers_that_are_alike_do_not_mask_each_other()
    {
        var curves = Smooth(60, 24, 1).MapIndexed((i, j, value) => i < 12 ? value + 0.3 * Math.Sin(2.0 * j) : value);
        var found = Screen(curves).Outliers;
        Assert.Equal(Enumerable.Range(0, 12), found.Take(12).Select(outlier => outlier.Index));
        Assert.All(found.Take(12), outlier => Assert.Equal(OutlierKind.Shape, outlier.Kind));
    }

    [Fact]
    public void Threads_change_no_bit_and_units_change_nothing()
    {
        var curves = Noise(500, 450, 1);
        curves[7, 3] = 40;
        var one = Screen(curves);
        Assert.Equal([3], one.Outliers.Single(outlier => outlier.Index == 7).Points);
        Assert.Equal(one.Scores, Screen(curves, 3).Scores);
        Assert.All(one.Scores.Zip(Screen(curves * 1e-100).Scores), pair => Assert.Equal(pair.First, pair.Second, 1e-3));
    }

    [Fact]
    public void A_covariance_with_other_correlations_is_found_by_its_shape()
    {
        var sigma = Wisharts(40, 5, 200);
        var linked = Identity(5);
        linked[1, 3] = linked[3, 1] = 0.8;
        sigma[9] = Of(linked);
        var outlier = Assert.Single(OutlierScreen.InCovariances(sigma, level: 1e-4).Outliers);
        Assert.Equal((9, OutlierKind.Shape), (outlier.Index, outlier.Kind));
        Assert.Equal([1, 3], outlier.Points.Order());
    }

    [Fact]
    public void Influence_is_reported_at_the_place_in_all_the_data()
    {
        var (curves, groups) = Curves(3, 20, 4);
        var row = Array.LastIndexOf(groups, groups.Max());
        curves[row, 2] = 1e3;
        var pairs = KSampleTest.Pairwise(new GroupedCurves(curves, groups), new() { Replicates = 99 });
        Assert.DoesNotContain(pairs[0].Test.Cautions, text => text.Contains("may decide"));
        Assert.Contains(pairs[2].Test.Cautions, text => text.StartsWith($"Curve {row + 1} holds 99 %") && text.Contains("at point 3"));
    }

    // Two equal point masses give a second mode half the mass.
    [Fact]
    public void Two_types_have_the_largest_excess_mass()
    {
        var test = Unimodality.Test([.. Enumerable.Range(0, 20).Select(k => Of(Identity(2) * (1 + k % 2)))], 99);
        Near(0.5, test.Statistic);
        Near(0.01, test.PValue);
    }
}
