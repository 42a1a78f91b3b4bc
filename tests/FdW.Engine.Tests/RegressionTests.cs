using Mat = FdW.Runtime.Block<double>;

namespace FdW.Tests;

public sealed class RegressionTests
{
    static readonly double[] Times = [0, 0.1, 0.25, 0.3, 0.5, 0.6, 0.85, 1];

    [Theory]
    [InlineData(RegressionMethod.Global, null, 20), InlineData(RegressionMethod.Local, 0.2, 20)]
    [InlineData(RegressionMethod.Local, null, 20), InlineData(RegressionMethod.Local, 1e-4, 20)]
    [InlineData(RegressionMethod.Global, null, 2), InlineData(RegressionMethod.Local, 0.2, 2)]
    [InlineData(RegressionMethod.Local, null, 4)]
    public void A_geodesic_that_is_linear_in_x_is_recovered_exactly(
        RegressionMethod method, double? bandwidth, int freedom)
    {
        Covariance a = Wishart(6, freedom, 1), b = Wishart(6, freedom, 2);
        double[] wanted = [0, 0.05, 0.4, 0.77, 1];
        var fit = FrechetRegression.Fit(Wasserstein.Geodesic(a, b, Times), Column(Times) * 3 + 2000,
            new RegressionOptions { Method = method, Bandwidth = bandwidth });
        foreach (var (expected, estimate) in Wasserstein.Geodesic(a, b, wanted)
                 .Zip(fit.Predict(Column(wanted) * 3 + 2000)))
        {
            Assert.True(estimate.Converged);
            Near(expected.ToMatrix(), estimate.Covariance, 1e-8);
        }
        Near(1, fit.RSquared);
    }

    [Fact]
    public void Commuting_covariances_follow_weighted_least_squares_on_their_roots()
    {
        Dense x = Noise(12, 2, 1), design = Column(Ones(12)).Append(x);
        var roots = 10 + x * Noise(2, 3, 2) + Noise(12, 3, 3);
        double[] weights = [.. Enumerable.Range(0, 12).Select(i => i % 4 * 1.0)];
        Dense Build(Vector<double> root) => WithSpectrum([.. root.PointwisePower(2)], 4);
        var fit = FrechetRegression.Fit([.. roots.EnumerateRows().Select(root => Of(Build(root)))], x,
            new RegressionOptions { Weights = weights });

        var weighted = Diagonal(weights) * design;
        var lines = design * weighted.TransposeThisAndMultiply(design).Solve(weighted.TransposeThisAndMultiply(roots));
        for (var i = 0; i < 12; i++) Near(Build(lines.Row(i)), fit.Fitted[i].Covariance, 1e-8);
        double Squares(Dense residuals) => (Diagonal(weights) * residuals.PointwisePower(2)).Enumerate().Sum();
        var means = Dense.Build.Dense(12, 12, (_, j) => weights[j] / weights.Sum()) * roots;
        Near(1 - Squares(roots - lines) / Squares(roots - means), fit.RSquared, 1e-8);
    }

    [Fact]
    public void An_estimate_with_negative_weights_is_stationary()
    {
        var sigma = Wisharts(8, 5, 25);
        var estimate = FrechetRegression.Fit(sigma, Column(Times)).Predict(Column(1.5))[0];
        var weights = new LinearWeights(Require.Dense(Column(Times), "x"), [.. Ones(8).Select(one => one / 8)])
            .At([1.5]);
        Assert.True(estimate.Converged && weights.Min() < -0.2);
        var maps = sigma.Select((s, i) => weights[i] * TextbookMap(estimate.Covariance.ToMatrix(), s.ToMatrix()));
        Near(Identity(5), maps.Aggregate((p, q) => p + q), 1e-8);
    }

    [Fact]
    public void Extrapolating_out_of_the_cone_stops_at_its_edge()
    {
        // The roots go 3, 2, 1 and 1, 2, 3: at x = 5 the first would be −2.
        var fit = FrechetRegression.Fit(
            [Of(WithSpectrum([9, 1], 1)), Of(WithSpectrum([4, 4], 1)), Of(WithSpectrum([1, 9], 1))], Column(0, 1, 2));
        var estimate = fit.Predict(Column(5))[0];
        Assert.True(estimate.Converged);
        Near(WithSpectrum([0, 36], 1), estimate.Covariance, 1e-8);
    }

    [Fact]
    public void An_estimate_that_does_not_converge_is_valid_and_comes_with_a_warning()
    {
        var (log, sigma) = (new RecordingLogger(), Wisharts(8, 6, 3));
        var estimate = FrechetRegression.Fit(sigma, Column(Times), new RegressionOptions { MaxIterations = 3 })
            .Predict(Column(4), log.Execution)[0];
        Assert.False(estimate.Converged);
        Assert.InRange(estimate.Covariance.Trace, 1e-3, 1e3);
        Assert.Collection(log.Warnings, first => Assert.Contains("far outside", first),
            second => Assert.Contains("did not converge at 1 of 1", second));
    }

    [Theory, InlineData(8), InlineData(40)]
    public void Smooth_curves_converge_at_the_ends_where_weights_are_negative(int size) =>
        Assert.All(FrechetRegression.Fit(Grouped(Curves(8, size, 12, decay: 0.3)).Covariances(), Column(Times)).Fitted,
            estimate => Assert.True(estimate.Converged));

    [Fact]
    public void Far_from_the_data_most_estimates_converge_and_those_are_local_minima()
    {
        var converged = 0;
        for (var seed = 0; seed < 30; seed++)
        {
            var sigma = Wisharts(8, 4, 2 + seed % 6, seed);
            var estimate = FrechetRegression.Fit(sigma, Column(Times)).Predict(Column(4))[0];
            if (!estimate.Converged) continue;
            converged++;
            var weights = new LinearWeights(Require.Dense(Column(Times), "x"), [.. Ones(8).Select(one => one / 8)])
                .At([4]);
            double Objective(Covariance gamma) =>
                sigma.Select((s, i) => weights[i] * Wasserstein.SquaredDistance(s, gamma)).Sum();
            var factor = estimate.Covariance.ToFactor();
            for (var nudge = 0; nudge < 20; nudge++)
            {
                var wider = (factor + 1e-4 * Noise(4, factor.ColumnCount, nudge)).Append(1e-4 * Noise(4, 1, -nudge));
                Assert.True(Objective(Covariance.FromFactor(wider)) >= Objective(estimate.Covariance) - 1e-10,
                    $"seed {seed}");
            }
        }
        Assert.InRange(converged, 25, 30);
    }

    [Fact]
    public void Cross_validation_narrows_the_kernel_for_a_wave_and_the_test_sees_only_a_real_effect()
    {
        var x = Column([.. Enumerable.Range(0, 24).Select(i => i / 23.0)]);
        var flat = Wisharts(24, 2, 200);
        var wave = flat.Select((s, i) => Scaled(s, Math.Pow(2 + Math.Cos(4 * Math.PI * x[i, 0]), 2))).ToArray();
        var local = FrechetRegression.Fit(wave, x, new RegressionOptions { Method = RegressionMethod.Local });
        Assert.InRange(local.Bandwidth.Value, 0.01, 0.06);
        Assert.True(local.RSquared > 0.9);
        var test = local.Test(9);
        Near(local.RSquared, test.Statistic, 1e-7);
        Assert.Equal(0.1, test.PValue);
        Assert.True(FrechetRegression.Fit(wave, x).Test(49).PValue > 0.2);
    }

    [Theory, InlineData(RegressionMethod.Global, 1), InlineData(RegressionMethod.Global, 2)]
    [InlineData(RegressionMethod.Local, 1)]
    public void Fits_that_start_from_their_neighbours_equal_lone_fits(RegressionMethod method, int covariates)
    {
        var x = Noise(160, covariates, 1).MapIndexed((i, j, value) => j == 0 ? Math.Tanh(value) : i % 3);
        Covariance[] sigma = [.. Wisharts(160, 3, 9).Select((s, i) => Of(s.ToMatrix() + Diagonal(1 + x[i, 0], 0, 0)))];
        FrechetRegression Fit(int threads) => FrechetRegression.Fit(
            sigma, x, new RegressionOptions { Method = method }, new Execution { Threads = threads });
        var fit = Fit(1);
        Assert.True(fit.Converged);
        Assert.Equal(fit.Residuals, Fit(3).Residuals);
        for (var i = 0; i < 160; i += 7)
            Near(fit.Predict(Rows(x, [i]))[0].Covariance.ToMatrix(), fit.Fitted[i].Covariance, 1e-9);
    }

    [Fact]
    public void Each_distinct_value_is_fitted_once_and_two_values_give_two_barycenters()
    {
        var sigma = Wisharts(40, 3, 9);
        var fit = FrechetRegression.Fit(sigma, Column([.. Enumerable.Range(0, 40).Select(i => i % 2 * 1.0)]));
        for (var i = 2; i < 40; i++) Assert.Same(fit.Fitted[i % 2], fit.Fitted[i]);
        var odd = Barycenter.Compute([.. sigma.Where((_, i) => i % 2 == 1)], new() { Tolerance = 1e-12 });
        Near(odd.Covariance.ToMatrix(), fit.Fitted[1].Covariance, 1e-9);
        Near(fit.RSquared, fit.Test(3).Statistic, 1e-7);
    }

    [Fact]
    public void A_trail_continues_a_cubic_and_declines_what_is_too_large()
    {
        static Mat Cubic(double t) => new([1 + t + t * t + t * t * t], 1, 1);
        using var scratch = Scratch.Open();
        var trail = new Trail(scratch, 1);
        foreach (var t in new[] { 0, 0.01, 0.03, 0.04, 0.07, 0.08, 0.1, 0.11 }) trail.Add(t, Cubic(t));
        var guess = scratch.Zeros(1, 1);
        Assert.False(trail.TryAddPrediction(0.13, guess, 1));
        Assert.True(trail.TryAddPrediction(0.13, guess, 2));
        Near(Cubic(0.13)[0, 0], guess[0, 0], 1e-12);
    }

    [Fact]
    public void Unusable_covariates_are_refused()
    {
        var sigma = Wisharts(8, 2, 9);
        Refused("one value only", () => FrechetRegression.Fit(sigma, Column(Ones(8))));
        Refused("Covariate 2 is a linear function",
            () => FrechetRegression.Fit(sigma, Column(Times).Append(2 * Column(Times) + 1)));
        Refused("one row for each", () => FrechetRegression.Fit(sigma, Column(1, 2)));
        Refused("one covariate", () =>
            FrechetRegression.Fit(sigma, Noise(8, 2, 1), new RegressionOptions { Method = RegressionMethod.Local }));
    }

    // A single point is always solved by itself. A steep slope drives the estimates into a corner at one end.
    [Theory]
    [InlineData(1, 0.3, 12, null), InlineData(1, 2.5, 12, null), InlineData(1, 0.3, 3, null), InlineData(1, 1.0, 12, 0.15)]
    [InlineData(2, 0.2, 12, null), InlineData(3, 0.3, 12, null)]
    public void Many_estimates_are_those_of_single_points(int covariates, double slope, int freedom, double? bandwidth)
    {
        const int count = 300;
        var x = Noise(count, covariates, 1).Map(Math.Tanh);
        if (covariates == 3)
        {
            x.SetColumn(1, x.Column(1).PointwiseSign().PointwiseMaximum(0));
            x.SetColumn(2, x.Column(0).PointwiseMultiply(x.Column(1)));
        }
        Covariance[] sigma = [.. Enumerable.Range(0, count).Select(i => Covariance.FromFactor(
            Diagonal([1, Math.Exp(slope * x[i, 0]), Math.Exp(-slope * x.Row(i).Sum()), 2]) * Noise(4, freedom, 5 + i)))];
        var fit = FrechetRegression.Fit(sigma, x, new() { Method = bandwidth is null ? RegressionMethod.Global : RegressionMethod.Local, Bandwidth = bandwidth });
        foreach (var i in Enumerable.Range(0, 12).Append(x.Column(0).MinimumIndex()).Append(x.Column(0).MaximumIndex()))
        {
            // In a corner the solver promises a gap in the objective, and not the digits of the entries.
            static bool IsSingular(Dense a) => Eigenvalues(a) is var values && values.Min() < 1e-12 * values.Max();
            Dense single = fit.Predict(x.SubMatrix(i, 1, 0, covariates))[0].Covariance.ToMatrix(), fitted = fit.Fitted[i].Covariance.ToMatrix();
            Assert.Equal(IsSingular(single), IsSingular(fitted));
            if (!IsSingular(single)) Near(single, fitted, 1e-8);
        }
    }

    [Theory, InlineData(1, 20), InlineData(2, 150)]
    public void An_interpolant_finds_a_smooth_function_in_few_nodes_and_refuses_a_corner(int dimension, int mostNodes)
    {
        bool TryFit(Interpolant surface, Func<double[], double> function) => surface.TryFit((node, value) =>
        {
            var error = Math.Abs(value[0, 0] - function(node));
            value[0, 0] = function(node);
            return error;
        }, 1e-10, mostNodes);

        // It is even, so every other degree adds nothing.
        static double Smooth(double[] at) => Math.Cos(at.Sum() / 2);
        var (smooth, found) = (new Interpolant(dimension, 1), Mat.Zeros(1, 1));
        Assert.True(TryFit(smooth, Smooth));
        foreach (var at in Noise(20, dimension, 1).Map(Math.Tanh).ToRowArrays())
        {
            smooth.Write(at, found);
            Near(Smooth(at), found[0, 0], 1e-10);
        }
        Assert.False(TryFit(new Interpolant(dimension, 1), at => Math.Abs(at[0] - 0.3)));
    }

    [Theory, InlineData(3), InlineData(30)]
    public void A_local_fit_sees_a_short_spell_between_equal_covariances(double bandwidth)
    {
        double[] x = [.. Enumerable.Range(0, 400).Select(i => (double)i)];
        var fit = FrechetRegression.Fit([.. x.Select(at => Of(Identity(2) * (at is >= 110 and <= 120 ? 9 : 1)))], Column(x),
            new() { Method = RegressionMethod.Local, Bandwidth = bandwidth });
        var weights = LinearWeights.Local(Require.Dense(Column(x), "x"), Ones(400), bandwidth, 115);
        Near(Identity(2) * Math.Pow(1 + 2 * weights[110..121].Sum(), 2), fit.Fitted[115].Covariance, 1e-9);
    }

    [Fact]
    public void A_plane_of_roots_stops_at_zero_in_every_corner()
    {
        var x = Dense.Build.Dense(441, 2, (i, j) => (j == 0 ? i % 21 : i / 21) / 10.0 - 1);
        var (roots, design) = (Column([.. x.RowSums().Select(sum => Math.Exp(0.8 * sum))]), Column(Ones(441)).Append(x));
        var plane = design * design.QR().Solve(roots);
        var fit = FrechetRegression.Fit([.. roots.Enumerate().Select(root => Of(Diagonal(1, root * root)))], x);
        Assert.True(plane[0, 0] < -0.5);
        for (var i = 0; i < 441; i++) Near(Diagonal(1, Math.Pow(Math.Max(plane[i, 0], 0), 2)), fit.Fitted[i].Covariance, 1e-8);
    }

    [Fact]
    public void An_offset_of_the_covariate_moves_no_estimate()
    {
        var (sigma, x) = (Wisharts(100, 4, 12), Noise(100, 1, 1).Map(z => Math.Round(1024 * Math.Tanh(z)) / 1024));
        foreach (var (near, far) in FrechetRegression.Fit(sigma, x).Fitted.Zip(FrechetRegression.Fit(sigma, x + 1.7e9).Fitted))
            Near(near.Covariance.ToMatrix(), far.Covariance, 1e-12);
    }
}
