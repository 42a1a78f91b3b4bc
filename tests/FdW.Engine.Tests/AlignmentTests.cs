using Mat = FdW.Runtime.Block<double>;

namespace FdW.Tests;

/// <summary>Each shortcut for aligning factors, against a construction whose answer is known or against the general path.</summary>
public sealed class AlignmentTests : IDisposable
{
    static readonly string[] Kinds = ["rough", "graded", "clustered", "singular", "singular and graded"];

    public static TheoryData<string, int> KindsAndWidths()
    {
        var cases = new TheoryData<string, int>();
        foreach (var kind in Kinds)
            foreach (var width in new[] { 128, 256, 512 }) cases.Add(kind, width);
        return cases;
    }

    public void Dispose() => Simd.Limit = 512;

    static Mat View(Dense matrix) => new(matrix.ToColumnMajorArray(), matrix.RowCount, matrix.ColumnCount);

    static double[] Deviations(string kind, int size) => [.. Enumerable.Range(0, size).Select(j => kind switch
    {
        "graded" or "singular and graded" => Math.Pow(1e-5, j / (size - 1.0)),
        "clustered" => Math.Pow(0.01, j / 15),
        _ => 1.0 / (j + 1),
    })];

    // Sample covariances of one law, in a basis that hides its grading.
    static Mat[] Factors(string kind, int count, int size)
    {
        var root = Orthogonal(size, 1) * Diagonal(Deviations(kind, size));
        var freedom = kind.StartsWith("singular", StringComparison.Ordinal) ? size / 2 : 2 * size;
        return [.. Enumerable.Range(0, count).Select(k => Covariance.FromFactor(root * Noise(size, freedom, 10 + k)).L)];
    }

    [Theory, MemberData(nameof(KindsAndWidths))]
    public void Following_a_centre_gives_the_steps_and_tangents_of_the_singular_value_decomposition(string kind, int width)
    {
        Simd.Limit = width;
        const int size = 45, steps = 8;
        var factors = Factors(kind, 3, size);
        double[] weights = [0.5, 0.3, 0.2];
        Dense Aligned(Mat l, Dense to)
        {
            var svd = l.ToMatrix().TransposeThisAndMultiply(to).Svd();
            return l.ToMatrix() * svd.U * svd.VT.SubMatrix(0, l.Columns, 0, size);
        }
        var expected = Identity(size);
        for (var step = 0; step <= steps; step++)
            expected = factors.Select((l, k) => weights[k] * Aligned(l, expected)).Aggregate((a, b) => a + b);

        using var team = new Team(null);
        using var scratch = Scratch.Open();
        var ensemble = Ensemble.Following(team, scratch, factors, CutoffRule.Relative, steps);
        Assert.IsType<FollowingEnsemble>(ensemble);
        var g = FixedPoint.Start(scratch, ensemble, weights);
        for (var step = 0; step < steps; step++) ensemble.MeanAligned(weights, scratch.Copy(g), g);
        Near(expected * expected.Transpose(), scratch.Outer(g).ToMatrix(), 1e-9);

        Mat root = Transport.Root(scratch, g), quick = scratch.Matrix(size * size, 3), general = scratch.Matrix(size * size, 3);
        ensemble.WriteTangents(g, root, quick);
        Ensemble.Of(team, factors, CutoffRule.Relative).WriteTangents(g, root, general);
        Near(general.ToMatrix(), quick.ToMatrix(), 1e-8);

        Mat ownRoot = scratch.Matrix(size, size), factor = Factor.Compress(scratch, g);
        quick.Clear();
        ensemble.WriteRootAndTangents(g, factor, ownRoot, quick);
        Ensemble.Of(team, factors, CutoffRule.Relative).WriteRootAndTangents(g, factor, root, general);
        Near(root.ToMatrix(), ownRoot.ToMatrix(), 1e-11);
        Near(general.ToMatrix(), quick.ToMatrix(), 1e-8);
    }

    [Theory, MemberData(nameof(KindsAndWidths))]
    public void An_alignment_confirms_its_result_after_small_and_large_moves(string kind, int width)
    {
        Simd.Limit = width;
        const int size = 45;
        var l = Factors(kind, 1, size)[0];
        var frame = Orthogonal(size, 5).SubMatrix(0, l.Columns, 0, size);
        using var scratch = Scratch.Open();
        var alignment = new Alignment(scratch, l);

        // For a positive definite t, the factor that is aligned with t L Q is L Q.
        foreach (var (spread, seed) in new[] { (0.3, 1), (0.31, 1), (0.3101, 1), (0.9, 2) })
        {
            var axes = l.ToMatrix().Svd().U;
            var t = axes * Diagonal([.. Noise(size, 1, seed).Enumerate().Select(z => Math.Exp(spread * z))]) * axes.Transpose();
            var (sum, g) = (scratch.Zeros(size, size), View(t * l.ToMatrix() * frame));
            Assert.True(alignment.TryAdd(sum, 1, g, floor: 0));
            Near(l.ToMatrix() * frame, sum.ToMatrix(), 1e-9);
        }
    }

    [Theory, InlineData(0), InlineData(1e-11)]
    public void A_basis_that_no_longer_grades_is_replaced(double least)
    {
        const int size = 45, kept = 30;
        using var scratch = Scratch.Open();
        var alignment = new Alignment(scratch, scratch.Identity(size));
        Assert.True(alignment.TryAdd(scratch.Zeros(size, size), 1, View(Noise(size, size, 1)), floor: 1e-14));

        var (left, right, sum) = (Orthogonal(size, 2), Orthogonal(size, 3), scratch.Zeros(size, size));
        var g = left * Diagonal([.. Enumerable.Range(0, size).Select(j => j < kept ? 1 + j : least * j)]) * right;
        Assert.True(alignment.TryAdd(sum, 1, View(g), floor: 1e-12));
        Near(right.SubMatrix(0, kept, 0, size), left.SubMatrix(0, size, 0, kept).TransposeThisAndMultiply(sum.ToMatrix()), 1e-9);
        Assert.Equal(least == 0 ? kept : size, sum.SquaredNorm(), 1e-6);
    }

    [Theory, MemberData(nameof(KindsAndWidths))]
    public void Remembered_rotations_give_the_general_distances_and_steps(string kind, int width)
    {
        Simd.Limit = width;
        var factors = Factors(kind, 3, 45);
        double[] weights = [0.5, 0.3, 0.2];
        using var team = new Team(null);
        using var scratch = Scratch.Open();
        Ensemble general = Ensemble.Of(team, factors, CutoffRule.Relative), quick = new RememberingEnsemble(team, scratch, factors, factors[0]);
        Near(Column(general.SquaredDistances(factors[0])), Column(quick.SquaredDistances(factors[0])), 1e-9);

        // The second centre is not the one that was measured.
        foreach (var centre in factors[..2])
        {
            Mat expected = scratch.Copy(centre), actual = scratch.Copy(centre);
            general.MeanAligned(weights, centre, expected);
            quick.MeanAligned(weights, centre, actual);
            Near(expected.ToMatrix(), actual.ToMatrix(), 1e-9);
        }
    }

    [Theory, InlineData(5), InlineData(33), InlineData(70)]
    public void Graded_eigenvalues_keep_their_digits_far_below_the_largest(int size)
    {
        var rows = Diagonal([.. Enumerable.Range(0, size).Select(j => Math.Pow(1e-14, j / (size - 1.0)))]) * Noise(size, 3 * size, 1);
        using var scratch = Scratch.Open();
        var (values, basis) = (new double[size], scratch.Identity(size));
        SymmetricEigen.OfGraded(scratch.Outer(View(rows)), values, basis);
        var unit = Diagonal([.. values.Select(value => 1 / Math.Sqrt(value))]) * basis.ToMatrix().TransposeThisAndMultiply(rows);
        Near(Identity(size), unit * unit.Transpose(), 1e-8);
    }

    [Fact]
    public void A_long_decomposition_applies_its_rotations_in_several_runs()
    {
        const int size = 640;
        using var team = new Team(new Execution { Threads = 3 });
        using var scratch = Scratch.Open();
        var a = scratch.Outer(View(Noise(size, size, 1)));
        Near(a.ToMatrix(), scratch.Outer(SymmetricEigen.Of(scratch, a).Factor(scratch, 0)).ToMatrix(), 1e-12);
    }

    // Equal eigenvalues have to fall back on QR steps, and close ones need their vectors made orthogonal.
    [Theory]
    [InlineData(21, 1e-2, 128), InlineData(70, 1e-2, 256), InlineData(133, 1e-2, 512), InlineData(70, 1e-6, 256)]
    [InlineData(70, 1e-6, 512), InlineData(45, 1e-11, 512), InlineData(45, 0, 256)]
    public void A_graded_basis_is_orthogonal_however_close_the_eigenvalues_are(int size, double gap, int width)
    {
        Simd.Limit = width;
        double[] spectrum = [.. Enumerable.Range(0, size).Select(j => Math.Pow(0.8, j / 3) * (1 - gap * (j % 3)))];
        var a = WithSpectrum(spectrum, 1);
        using var scratch = Scratch.Open();
        var (values, basis) = (new double[size], scratch.Identity(size));
        SymmetricEigen.OfGraded(View(a), values, basis);
        Near(Column(spectrum), Column(values), 1e-13);
        Near(Identity(size), scratch.Inner(basis).ToMatrix(), 1e-12);
        Near(a, basis.ToMatrix() * Diagonal(values) * basis.ToMatrix().Transpose(), 1e-12);
    }

    [Theory, InlineData(20), InlineData(67), InlineData(200)]
    public void The_second_differences_have_their_known_eigenvalues_and_sines(int size)
    {
        using var scratch = Scratch.Open();
        double[] values = [.. Ones(size).Select(one => 2 * one)], couplings = [.. Ones(size - 1), 0];
        var vectors = Assert.NotNull(DefiniteTridiagonal.TryDecompose(scratch, values, couplings));
        var angle = Math.PI / (size + 1);
        Near(Column([.. Enumerable.Range(1, size).Select(k => 2 + 2 * Math.Cos(k * angle))]), Column(values), 1e-14);
        var sines = Dense.Build.Dense(size, size, (k, i) => Math.Abs(Math.Sin((k + 1) * (i + 1) * angle)) * Math.Sqrt(2.0 / (size + 1)));
        Near(sines, vectors.Part(0, 0, size, size).ToMatrix().PointwiseAbs(), 1e-11);
        Assert.Null(DefiniteTridiagonal.TryDecompose(scratch, Ones(size), couplings));
    }

    // The determinant is far out of the range of a double. The eigenvalues of a 2 × 2 block are its scale times 3 and 1.
    [Theory, InlineData(128, 40, 0.001), InlineData(256, 134, 0.1), InlineData(512, 402, 0.5), InlineData(256, 900, 0.9)]
    public void Blocks_of_every_scale_keep_the_digits_of_their_eigenvalues(int width, int size, double ratio)
    {
        Simd.Limit = width;
        using var scratch = Scratch.Open();
        double[] scales = [.. Enumerable.Range(0, size).Select(i => Math.Pow(ratio, i / 2) / 3)];
        double[] values = [.. scales.Select(scale => 2 * scale)], couplings = [.. scales.Select((scale, i) => i % 2 == 0 ? scale : 0)];
        Assert.NotNull(DefiniteTridiagonal.TryDecompose(scratch, values, couplings));
        var expected = scales.Select((scale, i) => i % 2 == 0 ? 3 * scale : scale).OrderDescending();
        Near(Column(Ones(size)), Column([.. values.Zip(expected, (value, exact) => value / exact)]), 1e-14);
    }

    // A step that is only 3 % over the tolerance must not be the last, however fast the steps shrink.
    [Theory, InlineData(1.03, 0), InlineData(0.97, -1)]
    public void The_count_of_steps_is_that_of_exact_steps_beside_the_tolerance(double excess, int fewer)
    {
        var sigma = Wisharts(12, 40, 300);
        Dense After(int steps) => TextbookBarycenter([.. sigma.Select(each => each.ToMatrix())], [.. Ones(12).Select(one => one / 12)], steps);
        var tolerance = (After(4) - After(3)).Enumerate().Max(Math.Abs) / excess / Math.Min(1, After(0).Diagonal().Maximum());
        Assert.Equal(4 + fewer, Barycenter.Compute(sigma, new() { Tolerance = tolerance }).Iterations);
    }

    // In large units the last steps are far shorter than what single precision resolves of the earlier ones.
    [Theory, InlineData(33), InlineData(64), InlineData(100)]
    public void The_count_of_steps_is_that_of_exact_steps_in_large_units(int size)
    {
        using var team = new Team(null);
        using var scratch = Scratch.Open();
        for (var seed = 1; seed <= 4; seed++)
        {
            var random = new Random(seed);
            Covariance[] sigma = [.. Enumerable.Range(0, 5).Select(k =>
            {
                var (range, pace) = (size * (0.1 + random.NextDouble() / 2), (1 + 5 * random.NextDouble()) / size);
                double Spread(int i) => 100 + 50 * Math.Sin(pace * i + k);
                return Of(Dense.Build.Dense(size, size, (i, j) => Spread(i) * Spread(j) * Math.Exp(-Math.Abs(i - j) / range)));
            })];
            var exact = FixedPoint.Solve(
                scratch, Ensemble.Of(team, [.. sigma.Select(each => each.L)], CutoffRule.Relative), [.. Ones(5).Select(one => one / 5)],
                new StoppingRule(30, StoppingRule.DefaultTolerance, Subspace.Whole(size), CutoffRule.Relative));
            Assert.InRange(Barycenter.Compute(sigma).Iterations, exact.Steps - 1, exact.Steps + 1);
        }
    }
}
