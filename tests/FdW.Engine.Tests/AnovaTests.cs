namespace FdW.Tests;

public sealed class AnovaTests
{
    static readonly AnovaOptions Few = new() { Permutations = 19 };

    [Theory]
    [InlineData(2, 4, false), InlineData(2, 4, true), InlineData(6, 9, true), InlineData(34, 70, false)]
    public void Statistics_and_replicates_are_those_of_refitting_the_textbook_tangent_vectors(int size, int freedom, bool isWeighted)
    {
        const int count = 14;
        var (sigma, x) = (Wisharts(count, size, freedom), Noise(count, 3, 5));
        double[] weights = [.. Enumerable.Range(0, count).Select(i => isWeighted ? 0.5 + i % 2 : 1)];
        var result = FrechetRegression.Fit(sigma, x, new() { Weights = weights })
            .Anova(new() { Terms = [new("a", [0, 2]), new("b", [1])], Permutations = 1, Sampler = new Rotating() });

        var centre = TextbookBarycenter([.. sigma.Select(s => s.ToMatrix())], weights, 25);
        var roots = Diagonal([.. weights.Select(Math.Sqrt)]);
        var y = roots * Dense.Build.DenseOfRowArrays(
            sigma.Select(s => ((TextbookMap(centre, s.ToMatrix()) - Identity(size)) * Power(centre, 0.5)).ToColumnMajorArray()));
        Dense Hat(Dense columns) => roots * columns * (roots * columns).PseudoInverse();
        Dense full = Hat(Column(Ones(count)).Append(x)), reduced = Hat(Column(Ones(count)).Append(x.SubMatrix(0, count, 1, 1)));
        double Squares(Dense a) => Math.Pow(a.FrobeniusNorm(), 2);
        double Expected(Dense data) =>
            (data - full * data).EnumerateRows().Select((e, i) => (full - reduced)[i, i] * e.DotProduct(e) / (1 - full[i, i])).Sum();
        double F(Dense data) => Squares((full - reduced) * data) / Expected(data);
        double Spread(Dense r) => Math.Sqrt((full - reduced).PointwiseMultiply(r.TransposeAndMultiply(r)).EnumerateIndexed()
            .Sum(at => at.Item1 == at.Item2 ? 0 : at.Item3 * at.Item3)) / Expected(r);

        // Each covariance less its fit without the term, in the linear form.
        using var team = new Team(null);
        var form = new TangentForm(team, [.. sigma.Select(s => s.L)]);
        var fits = roots.Inverse() * reduced * y;
        var linear = roots * Dense.Build.DenseOfRowArrays(sigma.Select((s, i) =>
        {
            var vector = new double[form.Length];
            form.Add(1, s.L, vector);
            form.Add(-1, new([.. Power(centre, 0.5).ToColumnMajorArray().Zip(fits.Row(i), (g, v) => g + v)], size, size), vector);
            return vector;
        })) * Diagonal(form.DistanceScales());
        var left = linear - reduced * linear;
        var moved = Rows(left, Enumerable.Range(count - 1, count).Select(i => i % count));

        var term = result.Terms[0];
        Near(Squares((full - reduced) * y), term.SumOfSquares, 1e-7);
        Near(term.SumOfSquares / Squares(y - reduced * y), term.PartialRSquared, 1e-7);
        Near(F(left), term.Test.Statistic, 1e-7);
        Near(1 + (F(moved) - 1) * Spread(left) / Spread(moved), term.Test.Replicates[0], 1e-7);
        Near(Squares(y - full * y), result.ResidualSumOfSquares, 1e-7);
        Assert.Equal((2, count - 4), (term.DegreesOfFreedom, result.ResidualDegreesOfFreedom));
    }

    [Theory]
    [InlineData(5, 8), InlineData(5, 1), InlineData(40, 2)]
    public void The_total_is_the_sum_of_squared_distances_to_the_barycenter_in_any_units_and_rank(int size, int freedom)
    {
        var (sigma, x) = (Wisharts(12, size, freedom), Noise(12, 2, 1));
        var fit = FrechetRegression.Fit(sigma, x);
        var result = fit.Anova(Few);
        Near(fit.Residuals.Sum(d => d * d) / (1 - fit.RSquared), result.TotalSumOfSquares, 1e-6);
        foreach (var unit in new[] { 1e-26, 1e20 })
        {
            var scaled = FrechetRegression.Fit([.. sigma.Select(s => Scaled(s, unit))], x * 1e6 + 1e9).Anova(Few).Terms[1];
            Near(unit * result.Terms[1].SumOfSquares, scaled.SumOfSquares, 1e-5);
            Near(result.Terms[1].Test.Statistic, scaled.Test.Statistic, 1e-5);
            Assert.Equal(result.Terms[1].Test.PValue, scaled.Test.PValue);
        }
    }

    [Fact]
    public void A_main_effect_is_not_adjusted_for_its_interaction()
    {
        var (sigma, x) = (Wisharts(20, 3, 6), Noise(20, 2, 1) + 1);
        RegressionTerm[] terms = [new("a", [0]), new("b", [1]), new("a:b", [2]) { Variables = ["a", "b"] }];
        var crossed = FrechetRegression.Fit(sigma, x.Append(x.Column(0).PointwiseMultiply(x.Column(1)).ToColumnMatrix()));
        var result = crossed.Anova(Few with { Terms = terms });
        Assert.Equal(FrechetRegression.Fit(sigma, x).Anova(Few).Terms[0].Test.Replicates, result.Terms[0].Test.Replicates);
        Assert.Equal(crossed.Anova(Few).Terms[2].Test.Replicates, result.Terms[2].Test.Replicates);
    }

    [Fact]
    public void Covariances_of_no_weight_are_left_out()
    {
        var (sigma, x) = (Wisharts(12, 3, 6), Noise(12, 2, 1));
        var weighted = FrechetRegression.Fit(sigma, x, new() { Weights = [0, 0, .. Ones(10)] }).Anova(Few);
        var dropped = FrechetRegression.Fit(sigma[2..], x.SubMatrix(2, 10, 0, 2)).Anova(Few);
        Near(Column([.. dropped.Terms[0].Test.Replicates]), Column([.. weighted.Terms[0].Test.Replicates]));
        Near(dropped.ResidualSumOfSquares, weighted.ResidualSumOfSquares);
    }

    [Fact]
    public void Strata_confine_the_permutations_and_leave_a_term_between_them_untested()
    {
        var x = Dense.Build.Dense(6, 2, (i, j) => j == 0 ? i % 2 : i / 2 * 0.1);
        var fit = FrechetRegression.Fit(Wisharts(6, 3, 6), x);
        var result = fit.Anova(new() { Strata = [7, 7, 2, 2, 5, 5], Permutations = 200 });
        Assert.Equal(4, result.Terms[0].Test.Replicates.Select(f => Math.Round(f, 8)).Distinct().Count());
        Assert.Null(result.Terms[1].Test);
        Refused("No term varies", () => fit.Anova(new() { Strata = [1, 2, 3, 4, 5, 6] }));
    }

    [Fact]
    public void An_exact_fit_is_significant_and_leaves_nothing_for_another_term()
    {
        double[] times = [.. Enumerable.Range(0, 10).Select(i => i / 9.0)];
        var sigma = Wasserstein.Geodesic(Wishart(4, 9, 1), Wishart(4, 9, 2), times);
        var terms = FrechetRegression.Fit(sigma, Column(times).Append(Noise(10, 1, 3))).Anova(Few).Terms;
        Near(1, terms[0].PartialRSquared);
        Assert.Equal((0.05, 1, 0), (terms[0].Test.PValue, terms[1].Test.PValue, terms[1].PartialRSquared));
    }

    [Theory]
    [InlineData(0), InlineData(1)]
    public void Equal_covariances_show_no_effect(double scale)
    {
        var result = FrechetRegression.Fit([.. Enumerable.Repeat(Scaled(Wishart(3, 5, 1), scale), 6)], Noise(6, 1, 1)).Anova(Few);
        Assert.Equal((1, 0), (result.Terms[0].Test.PValue, result.TotalSumOfSquares));
    }

    [Fact]
    public void A_level_with_one_covariance_gets_the_pooled_statistic()
    {
        var sigma = Wisharts(8, 1, 6);
        var result = FrechetRegression.Fit(sigma, Column(1, 0, 0, 0, 0, 0, 0, 0)).Anova(Few);
        var (mean, variance) = MathNet.Numerics.Statistics.Statistics.MeanVariance(sigma[1..].Select(s => s.Trace));
        Near(Math.Pow(sigma[0].Trace - mean, 2) / (variance * 8 / 7), result.Terms[0].Test.Statistic);
    }

    [Theory]
    [InlineData(20_000, 3), InlineData(100, 16)]
    public void Threads_change_no_bit(int count, int size)
    {
        var (sigma, x) = (Wisharts(count, size, 2 * size), Noise(count, 2, 1));
        double[] Run(int threads) =>
            [.. FrechetRegression.Anova(sigma, x, new() { Permutations = 99 }, null, new() { Threads = threads }).Terms.SelectMany(term => term.Test.Replicates)];
        Assert.Equal(Run(1), Run(3));
    }

    [Fact]
    public void With_subjects_one_term_is_tested_on_their_means_and_another_on_their_slopes()
    {
        var sigma = Wisharts(24, 1, 6);
        var x = Dense.Build.Dense(24, 2, (i, j) => j == 0 ? (i < 9 ? 0 : 1) : i % 3);
        int[] subjects = [.. Enumerable.Range(0, 24).Select(i => i / 3)];
        TermTest Alone(int j) => FrechetRegression.Anova(sigma, x.SubMatrix(0, 24, j, 1), Few with { Subjects = subjects }).Terms[0];
        Covariance[] means = [.. sigma.Chunk(3).Select(own => Of(Diagonal(own.Average(s => s.Trace))))];
        var ofMeans = FrechetRegression.Anova(means, Column(0, 0, 0, 1, 1, 1, 1, 1), Few).Terms[0].Test;
        Near(Column([.. ofMeans.Replicates, ofMeans.Statistic]), Column([.. Alone(0).Test.Replicates, Alone(0).Test.Statistic]), 1e-8);
        double[] slopes = [.. sigma.Chunk(3).Select(own => own[2].Trace - own[0].Trace)];
        Near(Math.Pow(slopes.Sum(), 2) / slopes.Sum(slope => slope * slope), Alone(1).Test.Statistic, 1e-8);
        Assert.Equal((TestedLevel.Between, TestedLevel.Within), (Alone(0).Level, Alone(1).Level));
    }

    [Fact]
    public void What_cannot_be_tested_is_refused()
    {
        var sigma = Wisharts(6, 2, 5);
        var fit = FrechetRegression.Fit(sigma, Noise(6, 2, 1));
        Refused("exactly once", () => fit.Anova(new() { Terms = [new("a", [0])] }));
        Refused("exactly once", () => fit.Anova(new() { Terms = [new("a", [0, 1]), new("b", [1])] }));
        Refused("at least one column", () => fit.Anova(new() { Terms = [new("a", [0, 1]), new("b", [])] }));
        Refused("2 labels for 6", () => fit.Anova(new() { Strata = [1, 2] }));
        Refused("at least 1", () => fit.Anova(new() { Permutations = 0 }));
        Refused("no residuals", () => FrechetRegression.Fit(sigma[..3], Noise(3, 2, 1)).Anova());
        Refused("local fit", () => FrechetRegression.Fit(sigma, Noise(6, 1, 1), new() { Method = RegressionMethod.Local, Bandwidth = 1 }).Anova());
    }

    sealed class Rotating : ISampler
    {
        public void Sample(int n, Span<int> result, bool replace)
        {
            for (var i = 0; i < n; i++) result[i] = (i + 1) % n;
        }

        public void SampleWeighted(ReadOnlySpan<double> weights, Span<int> result) => throw new NotSupportedException();
    }
}
