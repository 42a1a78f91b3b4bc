namespace FdW.Tests;

public sealed class VariablesTests
{
    static readonly (Dense Curves, int[] Groups) Data = Curves(4, 20, 5, spread: group => 1 + group);
    static readonly Grid Legs = Grid.Of([new("hip", [0, 1, 3]), new GridVariable("knee", [0, 4], Scale: 10)]);

    static IReadOnlyList<Covariance> On(Grid grid) => GroupedCurves.On(grid, Data.Curves, Grouping.Of(Data.Groups)).Covariances();

    static Grid Times(TimeUnit unit, double step = 1) => Grid.Of([.. Enumerable.Range(1, 5).Select(j => j * step)], unit);

    [Fact]
    public void Each_variable_has_its_own_weights_and_scale()
    {
        var (sigma, plain) = (On(Legs)[0], SampleCovariance(Rows(Data.Curves, Enumerable.Range(0, 20))));
        Near(Column(0.5, 1.5, 1, 2, 2), Column([.. Legs.Weights]));
        Near(plain.Diagonal().DotProduct(Column(0.5, 1.5, 1, 0.02, 0.02).Column(0)), sigma.Trace);
        Near(plain, sigma.ToUnweightedMatrix());
    }

    [Fact]
    public void Scaling_by_the_standard_deviation_gives_each_variable_a_mean_variance_of_one()
    {
        var variances = SampleCovariance(Data.Curves).Diagonal();
        var scales = Legs.ScaledTo(Data.Curves).Variables.Select(variable => variable.Scale * variable.Scale);
        Near(Column(variances.Take(3).Average(), variances.Skip(3).Average()), Column([.. scales]));
        Refused("`hip` does not vary", () => Legs.ScaledTo(0 * Data.Curves));
    }

    [Fact]
    public void Other_scales_units_or_variables_are_refused_with_the_cause()
    {
        Refused("by 1, 10, and the second by 1, 2", () => Wasserstein.Distance(On(Legs)[0], On(Legs.WithScales([1, 2]))[0]));
        Refused("same variables", () => Wasserstein.Distance(On(Legs)[0], On(Times(TimeUnit.None))[0]));
        Refused("1 hours in the first, and at 1 days", () => Wasserstein.Distance(On(Times(TimeUnit.Hours))[0], On(Times(TimeUnit.Days))[0]));
        Refused("counts in hours", () => Wasserstein.Distance(On(Times(TimeUnit.Hours, 24))[0], On(Times(TimeUnit.Days))[0]));

        // A grid that is longer by rounding is the same grid, and its weights are larger in that ratio.
        var plain = On(Times(TimeUnit.None))[0];
        var apart = Wasserstein.Distance(plain, On(Times(TimeUnit.Days, 1 + 1e-8))[0]);
        Assert.Equal(5e-9, apart / Math.Sqrt(plain.Trace), 1e-14);
    }

    [Fact]
    public void A_fit_converts_new_covariances_to_its_own_coordinates()
    {
        foreach (var (own, other) in new[] { (Legs, Legs.WithScales([3, 0.5])), (Times(TimeUnit.Days), Times(TimeUnit.Hours, 24)) })
        {
            Near(On(own)[1].ToMatrix(), On(other)[1].InCoordinatesOf(own));
            var fit = Classifier.Fit(On(own), [0, 0, 1, 1], new() { Folds = 0, Penalty = 1 });
            Near(fit.Fitted.Probabilities, fit.Classifier.Predict(On(other)).Probabilities);
            var pca = TangentPca.Fit(On(own));
            Near(pca.Predict(On(own)), pca.Predict(On(other)));
        }
    }

    [Fact]
    public void Messages_know_groups_by_their_names_and_points_by_their_dates()
    {
        var groups = Grouping.Of([.. Data.Groups.Select(group => group < 2 ? "placebo" : "drug")]);
        Assert.Equal(["drug", "placebo"], groups.Names);
        var gappy = Data.Curves.MapIndexed((i, j, value) => Data.Groups[i] < 2 && j == 1 ? double.NaN : value);
        var days = Grid.Of([.. Enumerable.Range(1, 5).Select(day => new DateOnly(2020, 1, day))]);
        Refused("group \"placebo\" were observed at both 2020-01-01 and 2020-01-02", () => GroupedCurves.On(days, gappy, groups, CovarianceMethod.Pairwise));
    }

    [Fact]
    public void Times_are_merged_only_if_rounding_sets_them_apart()
    {
        double[] times = [0.3, 0.1 + 0.2, 0.3, 1, 1e-9, 2e-9, 0.5, 0.5000001];
        CommonTimes.Merge(times, [0, 1, 2, 0, 0, 1, 0, 0]);
        Assert.Equal([0.3, 0.3, 0.3, 1, 1e-9, 2e-9, 0.5, 0.5000001], times);
    }
}
