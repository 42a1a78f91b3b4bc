namespace FdW.Tests;

public sealed class InputTests
{
    [Theory, InlineData(50, 6), InlineData(5, 40), InlineData(2, 1)]
    public void A_sample_covariance_is_the_textbook_one_whatever_the_mean(int count, int points)
    {
        var curves = Noise(count, points, 1);
        Near(SampleCovariance(curves), Covariance.FromCurves(curves), 1e-13);
        Near(SampleCovariance(curves + 1e7 - 1e7), Covariance.FromCurves(curves + 1e7), 1e-13);
        Assert.Equal(Math.Min(count - 1, points), Covariance.FromCurves(curves + 1e7).Rank);
    }

    [Fact]
    public void Duplicate_curves_and_constant_columns_add_no_rank()
    {
        var curves = Rows(Noise(4, 9, 1), [0, 1, 2, 3, 3, 0]).Append(Dense.Build.Dense(6, 2, 0.1));
        Assert.Equal(3, Covariance.FromCurves(curves).Rank);
        Near(SampleCovariance(curves), Covariance.FromCurves(curves), 1e-13);
    }

    [Fact]
    public void A_singular_matrix_rounded_to_seven_digits_keeps_its_rank()
    {
        var exact = Wishart(30, 5, 1);
        var rounded = Of(exact.ToMatrix().Map(value => (float)value).ToDouble());
        Assert.Equal(5, rounded.Rank);
        Near(Wasserstein.Distance(exact, Wishart(30, 60, 2)), Wasserstein.Distance(rounded, Wishart(30, 60, 2)), 1e-6);
    }

    [Theory, InlineData(-9e-7, 0), InlineData(-2e-6, 1), InlineData(-0.09, 1)]
    public void Small_negative_eigenvalues_become_zero(double least, int warnings)
    {
        var log = new RecordingLogger();
        Near(WithSpectrum([1, 0.5, 0], 1), Covariance.FromMatrix(WithSpectrum([1, 0.5, least], 1), log.Execution));
        Assert.Equal(warnings, log.Warnings.Count);
    }

    [Fact]
    public void Bad_matrices_are_refused_with_the_place()
    {
        Refused("not positive semi-definite", () => Of(WithSpectrum([1, -0.11], 1)));
        Refused("no positive eigenvalue", () => Of(-Identity(2)));
        Refused("not positive semi-definite", () => Of(Dense.Build.DenseOfArray(new double[,] { { 0, 1 }, { 1, 0 } })));
        Refused("row 1, column 2 is 0.5", () => Of(Dense.Build.DenseOfArray(new double[,] { { 1, 0.5 }, { 0.4, 1 } })).ToString());
        Refused("2 x 3", () => Of(Noise(2, 3, 1)));
        Refused("row 2, column 2", () => Of(Diagonal(1, double.NaN)));
        Refused("Change the units", () => Of(Diagonal(1e300, 1)));
        Refused("sizes differ", () => Wasserstein.Distance(Wishart(2, 3, 1), Wishart(3, 3, 1)));
    }

    [Fact]
    public void Bad_curves_and_labels_are_refused_with_the_place()
    {
        var curves = Noise(6, 4, 1);
        Refused("looks transposed", () => _ = new GroupedCurves(curves, [0, 0, 1, 1]));
        Refused("Group 7 has only one curve", () => _ = new GroupedCurves(curves, [0, 0, 7, 1, 1, 1]));
        Refused("increasing", () => _ = new GroupedCurves(curves, new int[6], [1, 2, 2, 3]));
        Refused("single group", () => KSampleTest.Run(new GroupedCurves(curves, new int[6])));
        curves[4, 2] = double.NegativeInfinity;
        Refused("row 5, column 3", () => _ = new GroupedCurves(curves, new int[6]));
    }

    [Fact]
    public void Bad_options_are_refused_by_name()
    {
        var (curves, sigma) = (Grouped(Curves(4, 5, 2)), Wisharts(2, 2, 5));
        Refused("Value 2 of `Weights`", () => Barycenter.Compute(sigma, new BarycenterOptions { Weights = [1, -1] }));
        Refused("all zero", () => Barycenter.Compute(sigma, new BarycenterOptions { Weights = [0, 0] }));
        Refused("`lambda`", () => Barycenter.Compute(sigma, new BarycenterOptions { Lambda = double.NaN }));
        Refused("`Threads`", () => Barycenter.Compute(sigma, execution: new Execution { Threads = 0 }));
        Refused("`Replicates`", () => KSampleTest.Run(curves, new TestOptions { Replicates = 0 }));
        Refused("`Norm`", () => KSampleTest.Run(curves, new TestOptions { Norm = (MapNorm)9 }));
        Refused("`Entropy`", () => SoftClustering.Fit(curves, new ClusterOptions { Entropy = 0.7 }));
        Refused("`MinClusters` is 5", () => SoftClustering.Fit(curves, new ClusterOptions { MinClusters = 5 }));
        Refused("`MaxClusters`", () => SoftClustering.Fit(curves, new ClusterOptions { MaxClusters = 1 }));
    }

    [Fact]
    public void The_callers_matrices_are_neither_changed_nor_kept()
    {
        var (matrix, factor) = (WithSpectrum([2, 1], 1), Noise(5, 2, 1));
        Covariance a = Of(matrix), b = Covariance.FromFactor(factor);
        Assert.Equal(WithSpectrum([2, 1], 1), matrix);
        matrix.Clear();
        factor.Clear();
        Near(WithSpectrum([2, 1], 1), a);
        Assert.Equal(Noise(5, 2, 1), b.ToFactor());
    }

    [Fact]
    public void A_grid_weights_the_curves_by_the_trapezoid_rule()
    {
        // The curves ±t have variance 2 t², whose trapezoid sum over 0, 1, 3 is 1 + 20.
        var curves = Dense.Build.DenseOfRowArrays([0, 1, 3], [0, -1, -3]);
        Near(21, new GroupedCurves(curves, [0, 0], [0, 1, 3]).Covariances()[0].Trace);
    }

    [Fact]
    public void Work_space_beyond_the_machines_memory_is_refused_before_it_is_touched()
    {
        var side = (int)Math.Min(40_000, Math.Sqrt(MemoryBudget.Total / 8 / 10));
        Assert.Contains("work space", Assert.Throws<InsufficientMemoryException>(() =>
        {
            using var scratch = Scratch.Open();
            for (var taken = 0.0; taken < MemoryBudget.Total; taken += 8.0 * side * side) scratch.Matrix(side, side);
        }).Message);
    }

    [Fact]
    public void A_matrix_too_large_for_memory_is_refused_with_its_size() =>
        Assert.Contains("8000.0 GB", Assert.Throws<InsufficientMemoryException>(() => Wishart(1_000_000, 1, 1).ToMatrix()).Message);
}
