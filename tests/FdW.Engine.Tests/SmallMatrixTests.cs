using Mat = FdW.Runtime.Block<double>;

namespace FdW.Tests;

/// <summary>The shortcuts for many small matrices, each against the general path.</summary>
public sealed class SmallMatrixTests : IDisposable
{
    public static TheoryData<string, int, int> Cases
    {
        get
        {
            var cases = new TheoryData<string, int, int>();
            foreach (var kind in new[] { "plain", "graded", "clustered", "singular", "scattered" })
                foreach (var (size, bits) in new[] { (1, 512), (2, 128), (3, 512), (3, 256), (7, 256), (16, 512) })
                    cases.Add(kind, size, bits);
            return cases;
        }
    }

    public void Dispose() => Simd.Limit = 512;

    [Theory, MemberData(nameof(Cases))]
    public void Batches_agree_with_the_general_path_as_the_centre_moves(string kind, int size, int bits)
    {
        Simd.Limit = bits;
        var factors = Sample(kind, size);
        double[] weights = [.. factors.Select((_, k) => k % 4 - 0.5 * (k % 3))];
        using var team = new Team(null);
        using var scratch = Scratch.Open();
        var general = new Ensemble(team, factors, CutoffRule.Relative);
        var batched = new BatchedEnsemble(team, scratch, factors, CutoffRule.Relative);
        void Agree(int rows, int columns, double tolerance, Action<Ensemble, Mat> write)
        {
            Mat expected = Mat.Zeros(rows, columns), actual = Mat.Zeros(rows, columns);
            write(general, expected);
            write(batched, actual);
            Near(expected.ToMatrix(), actual.ToMatrix(), tolerance);
        }

        // Rounding in LᵀG is magnified by the grading, on both paths.
        var tolerance = kind == "graded" ? 1e-9 : 1e-11;
        Agree(size, size, tolerance, (ensemble, target) => ensemble.MeanRoot(weights, target));
        var centre = FixedPoint.Start(scratch, general, Ones(factors.Length));
        centre.Scale(1.0 / factors.Length);
        var nudged = scratch.Copy(centre);
        nudged.AddScaled(1e-8, factors[1].Columns == size ? factors[1] : centre);
        foreach (var g in new[] { centre, nudged, factors[0], factors[2] })
        {
            var root = Transport.Root(scratch, g);
            Agree(size, g.Columns, tolerance, (ensemble, target) => ensemble.MeanAligned(weights, g, target));
            Agree(size * size, factors.Length, 100 * tolerance, (each, all) => each.WriteTangents(g, root, all));
            foreach (var (expected, actual) in general.SquaredDistances(g).Zip(batched.SquaredDistances(g)))
                Near(expected, actual, 1e-9);
        }
    }

    [Theory, MemberData(nameof(Cases))]
    public void Batches_keep_within_an_allowed_error(string kind, int size, int bits)
    {
        Simd.Limit = bits;
        var factors = Sample(kind, size);
        double[] weights = [.. factors.Select((_, k) => Math.Exp(-k))];
        using var team = new Team(null);
        using var scratch = Scratch.Open();
        Dense Step(Ensemble each) => Export.Matrix(size, size, target => each.MeanAligned(weights, factors[0], target));
        var rough = Step(new BatchedEnsemble(team, scratch, factors, CutoffRule.Relative) { AllowedError = 1e-8 });
        var error = (rough - Step(new Ensemble(team, factors, CutoffRule.Relative))).FrobeniusNorm();
        Assert.InRange(error / factors.Select((l, k) => weights[k] * Math.Sqrt(l.SquaredNorm())).Sum(), 0, 1e-8);
    }

    [Fact]
    public void Batches_drop_what_an_absolute_cutoff_drops()
    {
        var factors = Sample("graded", 5);
        using var team = new Team(null);
        using var scratch = Scratch.Open();
        var cran = CutoffRule.For(Cutoff.Cran);
        Dense Step(Ensemble ensemble) =>
            Export.Matrix(5, 5, target => ensemble.MeanAligned(Ones(factors.Length), factors[0], target));
        var expected = Step(new Ensemble(team, factors, cran));
        Near(expected, Step(new BatchedEnsemble(team, scratch, factors, cran)), 1e-12);
        Assert.True((expected - Step(new Ensemble(team, factors, CutoffRule.Relative))).FrobeniusNorm() > 1e-6);
    }

    [Theory, MemberData(nameof(Cases))]
    public void Matrices_read_together_equal_those_read_alone(string kind, int size, int bits)
    {
        Simd.Limit = bits;
        Dense[] matrices = [.. Sample(kind, size).Select(l => new Covariance(l, null).ToMatrix())];
        foreach (var (matrix, together) in matrices.Zip(ReadTogether(matrices)))
        {
            Assert.Equal(Of(matrix).Rank, together.Rank);
            Near(Of(matrix).ToMatrix(), together, 1e-14);
        }
    }

    [Theory]
    [InlineData(0, 1, 0.5, "not symmetric"), InlineData(2, 0, double.NaN, "missing")]
    [InlineData(1, 1, double.PositiveInfinity, "infinite"), InlineData(2, 2, -0.5, "not positive semi-definite")]
    public void One_bad_matrix_among_many_is_named(int row, int column, double value, string cause)
    {
        Dense[] matrices = [.. Enumerable.Range(0, 20).Select(_ => Identity(3))];
        matrices[13][row, column] = value;
        Refused(cause, () => ReadTogether(matrices));
        Refused("`matrix 13`", () => ReadTogether(matrices));
    }

    [Theory]
    [InlineData(1, 12, false), InlineData(0.15, 12, false), InlineData(0.15, 12, true), InlineData(0.5, 5, true)]
    public void A_tall_decomposition_keeps_small_and_repeated_values(double decay, int rank, bool isWide)
    {
        double[] spectrum = [.. Enumerable.Range(0, 12).Select(j => j < rank ? Math.Pow(decay, j) : 0)];
        var tall = Orthogonal(40, 1).SubMatrix(0, 40, 0, 12) * Diagonal(spectrum) * Orthogonal(12, 2);
        Mat u = Mat.Zeros(40, 12), v = Mat.Zeros(12, 12);
        var values = new double[12];
        var given = Require.Dense(isWide ? tall.Transpose() : tall, "a");
        Assert.Equal(rank, TallSvd.Decompose(given, 1e-13, u, values, v));
        Near(Column(spectrum), Column(values), 1e-14);
        Near(tall, u.ToMatrix() * Diagonal(values) * v.ToMatrix().Transpose(), 1e-13);
        Near(Identity(12), v.ToMatrix().TransposeThisAndMultiply(v.ToMatrix()), 1e-13);
        var left = u.ColumnRange(0, rank).ToMatrix();
        Near(Identity(rank), left.TransposeThisAndMultiply(left), 1e-11);
    }

    [Fact]
    public void Threads_change_no_bit_for_many_tensors()
    {
        var sigma = Wisharts(6000, 3, 6);
        double[] Results(int threads)
        {
            var execution = new Execution { Threads = threads };
            return
            [
                .. Barycenter.Compute(sigma, null, execution).Covariance.ToMatrix().Enumerate(),
                .. Median.Compute(sigma, null, execution).Covariance.ToMatrix().Enumerate(),
                .. TangentPca.Fit(sigma, null, execution).Scores.Enumerate(),
            ];
        }
        Assert.Equal(Results(1), Results(3));
    }

    static Covariance[] ReadTogether(Dense[] matrices)
    {
        using var team = new Team(null);
        return Covariance.FromMatrices(team, [.. matrices.Select(m => Require.Dense(m, "m"))], k => $"matrix {k}");
    }

    static Mat[] Sample(string kind, int size) => [.. Enumerable.Range(0, 19).Select(k =>
    {
        var rough = Noise(size, 3 * size + 2, k);
        var grading = Diagonal([.. Enumerable.Range(0, size).Select(j => Math.Pow(1e-4, j / Math.Max(size - 1.0, 1)))]);
        return Covariance.FromFactor(kind switch
        {
            "graded" => Orthogonal(size, 99) * grading * rough,
            "clustered" => (1 + k / 10.0) * Orthogonal(size, k) + k % 2 * 1e-9 * Noise(size, size, k),
            "singular" when k % 3 == 2 => Noise(size, Math.Max(1, size - 2), k),
            "scattered" => rough * Math.Pow(10, 100 - 11 * k),
            _ => rough,
        }).L;
    })];
}
