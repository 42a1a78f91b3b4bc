namespace FdW.Tests;

public sealed class DifferenceTests
{
    static readonly DifferenceOptions Few = new() { Replicates = 39 };

    static (Dense Curves, int[] Groups) Data(int size, int points, int seed = 1) => Curves(2, size, points, seed, spread: k => 1 + k);

    static double[] Numbers(DifferenceResult result, double unit = 1) =>
    [
        .. new[] { result.SquaredDistance, result.Size, result.Shape }
            .SelectMany(part => new[] { part.Raw, part.Estimate, part.Lower, part.Upper }).Select(value => value / unit / unit),
        .. result.Difference.Enumerate().Select(value => value / unit / unit), .. result.AdjustedPValues.Enumerate(),
        .. result.VarianceRatios.SelectMany(ratio => new[] { ratio.Estimate, ratio.Lower, ratio.Upper }),
    ];

    [Theory, InlineData(30, 5), InlineData(10, 70)]
    public void The_raw_figures_are_those_of_the_sample_covariances(int size, int points)
    {
        var data = Data(size, points);
        var result = CovarianceDifference.Estimate(Grouped(data), Few);
        Dense a = SampleCovariance(Rows(data.Curves, Enumerable.Range(0, size))), b = SampleCovariance(Rows(data.Curves, Enumerable.Range(size, size)));
        Near(a - b, result.Difference);
        Near(Wasserstein.SquaredDistance(Of(a), Of(b)), result.SquaredDistance.Raw, 1e-8);
        Near(Math.Pow(Math.Sqrt(a.Trace()) - Math.Sqrt(b.Trace()), 2), result.Size.Raw);
        Near(result.Size.Estimate + result.Shape.Estimate, result.SquaredDistance.Estimate);
        Near(Column([.. a.Diagonal() / b.Diagonal()]), Column([.. result.VarianceRatios.Select(ratio => ratio.Estimate)]));
    }

    [Theory, InlineData(1e-120), InlineData(1e120)]
    public void Units_and_means_change_nothing(double unit)
    {
        var (curves, groups) = Data(12, 30);
        var moved = curves.MapIndexed((i, j, value) => unit * (value + 100 * groups[i] * j));
        Near(
            Column(Numbers(CovarianceDifference.Estimate(new(curves, groups), Few))),
            Column(Numbers(CovarianceDifference.Estimate(new(moved, groups), Few), unit)), 1e-8);
    }

    [Fact]
    public void Threads_change_no_bit()
    {
        double[] With(int threads) => Numbers(CovarianceDifference.Estimate(Grouped(Data(40, 70)), Few, new Execution { Threads = threads }));
        Assert.Equal(With(1), With(3));
    }

    [Fact]
    public void Samples_of_one_law_lose_most_of_their_distance_even_with_few_curves()
    {
        var found = Enumerable.Range(1, 20)
            .Select(seed => CovarianceDifference.Estimate(Grouped(Curves(2, 12, 40, 2 * seed)), Few).SquaredDistance).ToArray();
        Assert.InRange(found.Sum(each => each.Estimate) / found.Sum(each => each.Raw), 0, 0.15);
        Assert.InRange(found.Count(each => each.Lower == 0), 19, 20);
    }

    [Fact]
    public void A_change_at_one_point_is_found_there_alone()
    {
        int[] groups = [.. Enumerable.Range(0, 400).Select(i => i % 2)];
        var curves = Noise(400, 70, 1).MapIndexed((i, j, value) => j == 66 && groups[i] == 0 ? 3 * value : value);
        var result = CovarianceDifference.Estimate(new(curves, groups), Few with { Replicates = 199, Level = 0.99 });
        Assert.Equal([(66, 66)], result.AdjustedPValues.EnumerateIndexed().Where(entry => entry.Item3 <= 0.01).Select(entry => (entry.Item1, entry.Item2)));
        Assert.Equal([66], Enumerable.Range(0, 70).Where(j => result.VarianceRatios[j] is { Lower: > 1 } or { Upper: < 1 }));
        Assert.InRange(4, result.SquaredDistance.Lower, result.SquaredDistance.Upper);
    }

    [Fact]
    public void Constant_points_have_no_band_and_leave_the_rest_alone()
    {
        var (curves, groups) = Data(20, 4);
        var padded = curves.Append(Dense.Build.Dense(40, 1, (i, _) => i % 3 == 0 ? 0.3 : 0.1 + 0.2));
        var (plain, result) = (CovarianceDifference.Estimate(new(curves, groups), Few), CovarianceDifference.Estimate(new(padded, groups), Few));
        Assert.Equal(new VarianceRatio(double.NaN, double.NaN, double.NaN), result.VarianceRatios[4]);
        Assert.All(result.AdjustedPValues.Row(4), p => Assert.Equal(1, p));
        Near(plain.AdjustedPValues, result.AdjustedPValues.SubMatrix(0, 4, 0, 4));
        Near(plain.SquaredDistance.Upper, result.SquaredDistance.Upper);
        Near(plain.VarianceRatios[0].Upper, result.VarianceRatios[0].Upper);
        Assert.Equal(new CorrectedDistance(0, 0, 0, 0), CovarianceDifference.Estimate(new(curves * 0, groups), Few).SquaredDistance);
    }

    [Fact]
    public void A_pair_is_chosen_by_its_labels_and_bad_choices_are_refused()
    {
        var curves = Grouped(Curves(3, 20, 3, spread: k => 1 + k));
        DifferenceResult Of(int first, int second) => CovarianceDifference.Estimate(curves, Few with { Pair = (first, second) });
        Assert.Equal((2, 0), Of(2, 0).Pair);
        Near(curves.Covariances()[2].ToMatrix() - curves.Covariances()[0].ToMatrix(), Of(2, 0).Difference);
        Refused("There are 3 groups", () => CovarianceDifference.Estimate(curves));
        Refused("twice", () => Of(1, 1));
        Refused("no curve has that label", () => Of(1, 3));
        Refused("at least 19 replicates", () => CovarianceDifference.Estimate(curves, new() { Replicates = 18 }));
        Refused("between 0 and 1", () => CovarianceDifference.Estimate(curves, new() { Level = double.NaN }));
        Refused("only two curves", () => CovarianceDifference.Estimate(Grouped(Data(2, 3))));
    }
}
