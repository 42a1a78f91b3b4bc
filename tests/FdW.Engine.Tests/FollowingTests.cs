using Mat = FdW.Runtime.Block<double>;

namespace FdW.Tests;

/// <summary>The steps that are inexact on purpose, or in single precision, against steps from singular values.</summary>
public sealed class FollowingTests : IDisposable
{
    const int Size = 36;

    public static TheoryData<string, double> KindsAndUnits()
    {
        var cases = new TheoryData<string, double>();
        foreach (var kind in new[] { "alike", "graded", "few curves", "commuting", "nearly commuting", "unequal", "many graded", "many graded alike", "many close", "many apart" })
            foreach (var unit in new[] { 1e-60, 1, 1e3 }) cases.Add(kind, unit);
        return cases;
    }

    public void Dispose() => Simd.Limit = 512;

    static Mat View(Dense matrix) => new(matrix.ToColumnMajorArray(), matrix.RowCount, matrix.ColumnCount);

    static Dense[] Factors(string kind, double unit)
    {
        var axes = Orthogonal(Size, 1);
        Dense Falling(double last) => axes * Diagonal([.. Enumerable.Range(0, Size).Select(j => Math.Pow(last, j / (Size - 1.0)))]);
        Dense Sample(int freedom, int k) => Covariance.FromFactor(Noise(Size, freedom, 10 + k) / Math.Sqrt(freedom)).ToFactor();
        Dense Gains(int k) => Diagonal([.. Noise(Size, 1, 10 + k).Enumerate().Select(z => Math.Exp(0.3 * z))]);
        var count = kind == "seventy alike" ? 70 : kind == "alike" ? 30 : kind.StartsWith("many", StringComparison.Ordinal) ? 18 : 4;
        return [.. Enumerable.Range(0, count).Select(k => unit * kind switch
        {
            "alike" or "seventy alike" => Falling(0.2) * Sample(3 * Size, k),
            "graded" => Falling(2e-3) * Sample(2 * Size, k),
            "few curves" => Falling(0.05) * Sample(Size + 4, k),
            "many graded" => Falling(2e-2) * Sample(4 * Size, k),
            "many graded alike" => Falling(2e-2) * Sample(8 * Size, k),
            "many close" => Falling(0.1) * Sample(40 * Size, k),
            "many apart" => Orthogonal(Size, 2 + k % 2) * Falling(0.03) * Sample(5 * Size, k),
            "commuting" => Falling(0.1) * Gains(k),
            "nearly commuting" => Falling(0.1) * (Gains(k) + 2e-3 * Noise(Size, Size, 50 + k)),
            _ => Math.Pow(30, k) * Falling(0.1) * Sample(3 * Size, k),
        })];
    }

    static Dense Thin(double angle, double thinness) =>
        Dense.Build.DenseOfRowArrays([Math.Cos(angle), -thinness * Math.Sin(angle)], [Math.Sin(angle), thinness * Math.Cos(angle)]);

    static IEnumerable<double> Lengths(List<Dense> path) => path.Zip(path.Skip(1), (from, to) => (to - from).Enumerate().Max(Math.Abs));

    // Γ at the start, and after each step.
    static List<Dense> ExactSteps(Dense[] factors, int steps)
    {
        var (g, path) = (Identity(Size), new List<Dense>());
        for (var step = 0; step <= steps; step++)
        {
            g = factors.Select(l => (l, Svd: (l.TransposeThisAndMultiply(g) / l.FrobeniusNorm() / g.FrobeniusNorm()).Svd()))
                .Select(each => each.l * each.Svd.U * each.Svd.VT).Aggregate((a, b) => a + b) / factors.Length;
            path.Add(g * g.Transpose());
        }
        return path;
    }

    [Theory, MemberData(nameof(KindsAndUnits))]
    public void A_barycenter_that_is_cut_short_is_the_exact_step(string kind, double unit)
    {
        var factors = Factors(kind, unit);
        var (sigma, path) = (Array.ConvertAll(factors, Covariance.FromFactor), ExactSteps(factors, 12));
        foreach (var steps in new[] { 2, 3, 4, 6, 12 })
            Near(path[steps], Barycenter.Compute(sigma, new() { MaxIterations = steps, Tolerance = 0 }).Covariance.ToMatrix(), 5e-10);
    }

    [Theory, InlineData("alike"), InlineData("few curves"), InlineData("unequal")]
    public void A_loose_tolerance_ends_on_an_exact_step(string kind)
    {
        var factors = Factors(kind, 1);
        var result = Barycenter.Compute(Array.ConvertAll(factors, Covariance.FromFactor), new() { Tolerance = 1e-4 });
        Near(ExactSteps(factors, result.Iterations + 1)[^1], result.Covariance.ToMatrix(), 5e-10);
    }

    [Theory]
    [InlineData("alike", 30, 128, true), InlineData("alike", 30, 256, true), InlineData("many graded alike", 30, 256, true)]
    [InlineData("seventy alike", 30, 512, true), InlineData("many graded", 30, 256, false)]
    [InlineData("many apart", 30, 256, false), InlineData("many apart", 8, 256, false), InlineData("graded", 30, 256, false)]
    public void A_head_start_is_taken_only_where_it_ends_on_the_exact_step(string kind, int steps, int width, bool isTaken)
    {
        Simd.Limit = width;
        var factors = Factors(kind, 1);
        Mat[] lower = [.. factors.Select(l => View((l * l.Transpose()).Cholesky().Factor))];
        using var team = new Team(null);
        using var scratch = Scratch.Open();
        var ensemble = Ensemble.Following(team, scratch, lower, CutoffRule.Relative, steps);
        var rule = new StoppingRule(steps, 1e-8, Subspace.Whole(Size), CutoffRule.Relative);
        double[] weights = [.. factors.Select(_ => 1.0 / factors.Length)];
        Assert.Equal(isTaken, HeadStart.TryIterate(ensemble, weights, scratch.Matrix(Size, Size), rule) is not null);
        var (g, count, converged) = FixedPoint.Solve(scratch, Ensemble.Following(team, scratch, lower, CutoffRule.Relative, steps), weights, rule);
        Near(ExactSteps(factors, converged ? count + 1 : steps)[^1], scratch.Outer(g).ToMatrix(), 5e-10);
    }

    // Thin ellipses, evenly turned, have a round barycenter that an exact start never leaves, and an error leaves slowly.
    [Theory]
    [InlineData(2, 0.02, 1), InlineData(2, 0.02, 10), InlineData(2, 0.3, 1), InlineData(3, 0.02, 1), InlineData(3, 0.1, 10), InlineData(3, 0.45, 10)]
    public void A_slow_mode_that_exact_steps_never_enter_changes_nothing(int turns, double thinness, double unit)
    {
        Dense Rest(int k) => Covariance.FromFactor(Noise(Size - 2, 8 * Size, k) / Math.Sqrt(24 * Size)).ToFactor();
        Dense[] factors = [.. Enumerable.Range(0, 18).Select(k => unit * (2 * Thin(0.4 + k * Math.PI / turns, thinness)).DiagonalStack(Rest(k)))];
        var result = Barycenter.Compute([.. factors.Select(l => Of(l * l.Transpose()))]);
        var path = ExactSteps(factors, 9);
        var steps = Lengths(path).TakeWhile(length => length >= 1e-8).Count();
        Assert.Equal(steps, result.Iterations);
        Near(path[steps + 1], result.Covariance.ToMatrix(), 1e-10);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3), InlineData(4)]
    public void A_slow_mode_of_small_variance_changes_nothing(int seed)
    {
        Dense Slow(int k) => Orthogonal(16, seed) * Diagonal([.. Enumerable.Range(0, 16).Select(j => j / 8 == k % 2 ? 0.077 : 0.0042)]);
        Dense Rest(int k) => Diagonal([1, .. Enumerable.Repeat(0.17, Size - 17)]) * (Identity(Size - 16) + 0.06 * Noise(Size - 16, Size - 16, 20 * seed + k));
        Dense[] factors = [.. Enumerable.Range(0, 18).Select(k => Slow(k).DiagonalStack(Rest(k)))];
        var result = Barycenter.Compute([.. factors.Select(l => Of(l * l.Transpose()))]);
        Near(ExactSteps(factors, result.Iterations + 1)[^1], result.Covariance.ToMatrix(), 1e-10);
    }

    [Theory, InlineData(0.3, 1e-4), InlineData(1e-3, 1e-6), InlineData(1e-12, 1e-7)]
    public void Fractions_give_a_root_to_the_error_that_was_asked_for(double least, double error)
    {
        var fractions = new RootFractions(least, error);
        double Root(double x) => fractions.Constant + fractions.Slope * x + fractions.Terms.Sum(term => term.Weight * x / (x + term.Pole));
        var worst = Enumerable.Range(0, 1001).Select(i => Math.Pow(least, i / 1000.0)).Max(x => Math.Abs(Root(x) / Math.Sqrt(x) - 1));
        Assert.InRange(worst, error / 300, error);
    }

    [Theory, InlineData(128, 13), InlineData(256, 13), InlineData(256, 14), InlineData(512, 48)]
    public void A_batch_sums_the_roots_of_the_lanes_that_it_was_given(int width, int size)
    {
        Simd.Limit = width;
        using var scratch = Scratch.Open();
        var lanes = BatchRoots.Lanes(count: 1000, size);
        var given = new Runtime.Block<float>(new float[size * size * lanes], size * size, lanes);
        var (weights, sum, expected) = (new float[lanes], scratch.Zeros(size, size), Dense.Build.Dense(size, size));
        foreach (var (i, lane) in new[] { 0, 1, lanes - 1 }.Index())
        {
            var curves = Noise(size, 3 * size, i) / Math.Sqrt(3 * size);
            Precision.Narrow(View(curves * curves.Transpose()).Span, 0.25, given.Column(lane));
            weights[lane] = i + 1;
            expected += weights[lane] * Power(curves * curves.Transpose() / 4, 0.5);
        }
        new BatchRoots(scratch, given, size).AddTo(sum, weights, new RootFractions(0.01, 1e-7));
        Near(expected.UpperTriangle(), sum.ToMatrix(), 1e-6);
    }

    [Theory, InlineData(0.003, 20), InlineData(0.1, 12)]
    public void Slow_steps_in_one_plane_are_exact_among_many_still_directions(double thinness, int steps)
    {
        Dense[] factors = [.. new[] { 1.94, 0.21, 1.6 }.Select(angle => Thin(angle, thinness).DiagonalStack(Identity(Size - 2)))];
        var options = new BarycenterOptions { MaxIterations = steps, Tolerance = 0, Start = Of(Identity(Size)) };
        Near(ExactSteps(factors, steps - 1)[^1], Barycenter.Compute(Array.ConvertAll(factors, Covariance.FromFactor), options).Covariance.ToMatrix(), 5e-10);
    }

    [Theory, MemberData(nameof(KindsAndUnits))]
    public void Every_step_has_its_exact_length_to_two_percent(string kind, double unit)
    {
        var factors = Factors(kind, unit);
        var (sigma, path) = (Array.ConvertAll(factors, Covariance.FromFactor), ExactSteps(factors, 9));
        var largest = path[0].Diagonal().Maximum();
        double[] lengths = [.. Lengths(path)];
        int Steps(double length) => Barycenter.Compute(sigma, new() { Tolerance = length / Math.Min(1, largest) }).Iterations;
        var measurable = lengths.TakeWhile(length => length > 1e-10 * largest).ToList();
        Assert.Equal(kind == "commuting", measurable.Count == 0);
        Assert.Equal(measurable.Select((_, step) => (step, step + 1)), measurable.Select(length => (Steps(1.02 * length), Steps(0.98 * length))));
    }

    // The largest variance is at one of the points that the rule looks at first, or between two of them.
    [Theory, InlineData(0), InlineData(2), InlineData(Size - 1)]
    public void In_a_subspace_the_steps_are_counted_by_their_largest_entry_on_the_grid(int peak)
    {
        var gains = Diagonal([.. Enumerable.Range(0, Size).Select(j => j == peak ? 1 : 0.1)]);
        Dense[] factors = [.. Enumerable.Range(0, 3).Select(k => gains * (Noise(Size, 6, 9) + 0.7 * Noise(Size, 6, k)))];
        var sigma = Array.ConvertAll(factors, Covariance.FromFactor);
        Assert.False(Subspace.Around(sigma).IsGrid);
        List<Dense> path = [.. Enumerable.Range(0, 7).Select(steps => Barycenter.Compute(sigma, new() { MaxIterations = steps, Tolerance = 0 }).Covariance.ToMatrix())];
        int Steps(double length) => Barycenter.Compute(sigma, new() { Tolerance = length / Math.Min(1, path[0].Diagonal().Maximum()) }).Iterations;
        Assert.Equal(Enumerable.Range(0, 6).Select(step => (step, step + 1)), Lengths(path).Select(length => (Steps(1.02 * length), Steps(0.98 * length))));
    }

    [Theory]
    [InlineData(128, 1e-4), InlineData(256, 1e-4), InlineData(512, 1e-4), InlineData(128, 0.03), InlineData(256, 0.03), InlineData(512, 0.03)]
    public void An_inverse_root_is_as_exact_as_it_was_asked_to_be(int width, double offset)
    {
        Simd.Limit = width;
        const int size = 45;
        double[] values = [.. Enumerable.Range(0, size).Select(j => Math.Pow(1e-12, j / (size - 1.0)))];
        using var scratch = Scratch.Open();
        var (root, z, p) = (new InverseRoot(scratch, size), scratch.Matrix(size, size), Dense.Build.Dense(size, size));
        root.Restart(values, isConfirmed: true);
        foreach (var (share, tolerance, seed) in new[] { (1, 1e-6, 1), (0.1, 0, 2), (1e-3, 1e-8, 3), (1e-7, 0, 4) })
        {
            p += share * offset * Math.Sqrt(2.0 / size) * Symmetrised(Noise(size, size, seed));
            var factor = Diagonal(values) * (Identity(size) + p).Cholesky().Factor;
            Assert.True(root.TryMoveTo(View(factor * factor.Transpose()), _ => tolerance, 20, z, out var isDiagonal));
            Assert.False(isDiagonal);
            Assert.Equal(share * offset, root.Movement, 0.2 * share * offset + 1e-7 * offset);
            var rows = z.ToMatrix() * factor;
            var residual = (rows * rows.Transpose() - Identity(size)).FrobeniusNorm() / Math.Sqrt(size);
            Assert.InRange(residual, 0, 2 * Math.Max(tolerance, InverseRoot.Exact));
        }
    }

    [Theory, InlineData(20), InlineData(64), InlineData(250)]
    public void A_product_in_single_precision_errs_no_more_than_is_assumed(int size)
    {
        using var scratch = Scratch.Open();
        Mat a = View(Noise(size, size, 1)), b = View(Noise(size, size, 2)), exact = scratch.Multiply(a, b);
        var (single, whole) = (scratch.Matrix<float>(size, size), exact.SquaredNorm());
        Product.Multiply(scratch.Narrowed(a), scratch.Narrowed(b, 4), single, Form.Plain, 1, 0);
        Precision.AddWidened(exact.Span, -0.25, single.Span);
        Assert.InRange(Math.Sqrt(exact.SquaredNorm() / whole), Precision.SingleError / 10, Precision.SingleError);
    }

    [Theory, MemberData(nameof(KindsAndUnits))]
    public void Distances_before_a_step_and_the_step_itself_are_those_of_the_general_path(string kind, double unit)
    {
        var factors = Array.ConvertAll(Factors(kind, unit)[..4], View);
        using var team = new Team(null);
        using var scratch = Scratch.Open();
        Mat g = scratch.Copy(factors[1]), expected = scratch.Copy(g);
        Ensemble general = Ensemble.Of(team, factors, CutoffRule.Relative), quick = new FollowingEnsemble(team, scratch, factors, CutoffRule.Relative, 1, g);
        for (var step = 0; step < 6; step++)
        {
            // One weight was not expected, and the fourth step is not from the centre that was measured.
            foreach (var (exact, found) in general.SquaredDistances(g).Zip(quick.SquaredDistancesBeforeStep(g, [0.5, 0.3, 0.2, 0])))
                Near(exact, found, 1e-9);
            if (step == 3) g.AddScaled(0.01, factors[0]);
            general.MeanAligned([0.4, 0.3, 0.2, 0.1], g, expected);
            quick.MeanAligned([0.4, 0.3, 0.2, 0.1], scratch.Copy(g), g);
            Near(expected.ToMatrix(), g.ToMatrix(), 1e-9);
        }
    }

    [Fact]
    public void Roots_for_several_weightings_are_those_of_each()
    {
        Dense[] factors = [Noise(14, 14, 1), Noise(14, 5, 2), Noise(14, 14, 3)];
        double[][] weightings = [[0.5, 0.5, 0], [0, 0, 0], [0.1, 0.9, 0]];
        using var team = new Team(null);
        using var scratch = Scratch.Open();
        var roots = scratch.Matrix(14, 3 * 14);
        Ensemble.Of(team, Array.ConvertAll(factors, View), CutoffRule.Relative).MeanRoots(weightings, roots);
        Dense Mean(double[] weights) => factors.Select((l, k) => weights[k] * Power(l * l.Transpose(), 0.5)).Aggregate((a, b) => a + b);
        Near(weightings.Select(Mean).Aggregate((a, b) => a.Append(b)), roots.ToMatrix(), 1e-10);
    }
}
