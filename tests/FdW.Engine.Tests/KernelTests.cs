namespace FdW.Tests;

public sealed class KernelTests : IDisposable
{
    static readonly string[] Spectra = ["spread", "repeated", "clustered", "zeros", "graded"];

    // MathNet's decompositions at 257 take far longer than ours, so each is made once for all widths.
    static readonly Dictionary<(int, string), Dense> Made = [];

    public static TheoryData<int, int> WidthsAndSizes()
    {
        var data = new TheoryData<int, int>();
        foreach (var width in new[] { 128, 256, 512 }.Where(width => width <= Simd.Widest))
            foreach (var size in new[] { 1, 3, 8, 17, 39, 257 }) data.Add(width, size);
        return data;
    }

    public void Dispose() => (Simd.Limit, Duet.PretendedEcho) = (512, null);

    static Block<double> View(Dense matrix) => Require.Dense(matrix.Clone(), "matrix");

    static double[] Spectrum(int size, string kind) => [.. Enumerable.Range(0, size).Select(i => kind switch
    {
        "spread" => 1 - 0.99 * i / size,
        "repeated" => i < size / 2 ? 1 : 0.25,
        "clustered" => 1 - 1e-13 * i,
        "zeros" => i <= size / 3 ? 1.0 / (i + 1) : 0,
        _ => Math.Pow(1e-9, (double)i / size),
    } / Math.Sqrt(size))];

    static Dense Symmetric(int size, string kind) =>
        Made.TryGetValue((size, kind), out var made) ? made : Made[(size, kind)] = WithSpectrum(Spectrum(size, kind), size);

    static Dense Frame(int size) => Made.TryGetValue((size, "frame"), out var made) ? made : Made[(size, "frame")] = Orthogonal(2 * size, 7).SubMatrix(0, size, 0, 2 * size);

    [Theory, MemberData(nameof(WidthsAndSizes))]
    public void One_odd_entry_of_a_symmetric_matrix_is_seen_wherever_it_is(int width, int size)
    {
        Simd.Limit = width;
        var a = View(Symmetrised(Noise(size, size, 1)));
        var places = Enumerable.Range(0, size).Where(i => i < 20 || i >= size - 20).ToList();
        foreach (var (i, j) in places.SelectMany(i => places.Select(j => (i, j))))
        {
            var kept = a[i, j];
            a[i, j] = -50;
            Assert.Equal((i == j ? 50 : double.NaN, 50), (Transposition.LargestIfSymmetric(a), a.LargestMagnitude()));
            a[j, i] = -50;
            Assert.Equal(50, Transposition.LargestIfSymmetric(a));
            a[i, j] = a[j, i] = double.NaN;
            Assert.Equal((double.NaN, double.NaN), (Transposition.LargestIfSymmetric(a), a.LargestMagnitude()));
            a[i, j] = a[j, i] = kept;
        }
    }

    [Theory, MemberData(nameof(WidthsAndSizes))]
    public void Products_match_MathNet_in_every_form(int width, int size)
    {
        Simd.Limit = width;
        foreach (var (depth, columns) in new[] { (size, size), (300, 5), (2, 263), (9, 7), (9, 15) })
        {
            Dense a = Noise(size, depth, 1), b = Noise(depth, columns, 2), c = Noise(size, columns, 3), expected = 2 * a * b - 3 * c;
            foreach (var form in new[] { Form.Plain, Form.TransposeLeft, Form.TransposeRight, Form.TransposeLeft | Form.TransposeRight })
            {
                var result = View(c);
                Product.Multiply(View(form.HasFlag(Form.TransposeLeft) ? a.Transpose() : a), View(form.HasFlag(Form.TransposeRight) ? b.Transpose() : b), result, form, 2, -3);
                Near(expected, result.ToMatrix(), 1e-14);
            }
            var single = new float[size * columns];
            Array.Fill(single, float.NaN);
            Product.Multiply(new Block<float>(a.ToSingle().ToColumnMajorArray(), size, depth), new Block<float>(b.ToSingle().ToColumnMajorArray(), depth, columns),
                new Block<float>(single, size, columns), Form.Plain, 1f, 0f);
            Near((expected + 3 * c) / 2, Matrix<float>.Build.Dense(size, columns, single).ToDouble(), 1e-5);
        }
    }

    [Theory, InlineData(128), InlineData(256), InlineData(512)]
    public void Turning_a_wide_operand_changes_no_bit(int width)
    {
        Simd.Limit = width;
        static Block<float> Single(Dense x) => new(x.ToSingle().ToColumnMajorArray(), x.RowCount, x.ColumnCount);
        var (a, b) = (Noise(100, 270, 1), Noise(270, 310, 2));
        float[] plain = new float[100 * 310], turned = new float[100 * 310];
        Product.Multiply(Single(a), Single(b), new Block<float>(plain, 100, 310), Form.Plain, 1f, 0f);
        Product.Multiply(Single(a), Single(b.Transpose()), new Block<float>(turned, 100, 310), Form.TransposeRight, 1f, 0f);
        Assert.Equal(plain, turned);
    }

    [Theory, MemberData(nameof(WidthsAndSizes))]
    public void Cross_products_of_triangles_match_MathNet(int width, int size)
    {
        Simd.Limit = width;
        using var scratch = Scratch.Open();
        var lower = Noise(size, size, 1).LowerTriangle();
        foreach (var other in new[] { Noise(size, size, 2).LowerTriangle(), Noise(size, 5, 3) })
            Near(2 * lower.TransposeThisAndMultiply(other), scratch.Cross(View(lower), View(other), 2).ToMatrix(), 1e-14);
    }

    [Theory, InlineData(128, 33), InlineData(256, 70), InlineData(256, 301), InlineData(512, 301)]
    public void Sparing_the_zeros_of_a_triangle_changes_no_bit(int width, int size)
    {
        Simd.Limit = width;
        Block<double> a = View(Noise(size, size, 1).LowerTriangle()), b = View(Noise(size, size, 2).LowerTriangle());
        Dense Run(Form form)
        {
            var c = View(Noise(size, size, 3));
            Product.Multiply(a, b, c, form, 2, -3);
            return form.HasFlag(Form.Lower) ? c.ToMatrix().LowerTriangle() : c.ToMatrix();
        }
        foreach (var form in new[] { Form.Plain, Form.TransposeLeft, Form.TransposeLeft | Form.Lower, Form.TransposeRight | Form.Lower })
            Assert.Equal(Run(form), Run(form | Form.TriangularLeft | (form.HasFlag(Form.TransposeRight) ? 0 : Form.TriangularRight)));
    }

    // The sizes end at every row of a panel, and the last has two blocks of columns.
    [Theory, InlineData(128), InlineData(256), InlineData(512)]
    public void A_lower_triangle_has_the_bits_of_the_whole_product(int width)
    {
        Simd.Limit = width;
        static void Compare<T>(int size) where T : unmanaged, System.Numerics.IFloatingPointIeee754<T>
        {
            T[] Entries(int columns, int seed) => [.. Noise(size, columns, seed).Enumerate().Select(T.CreateTruncating)];
            var (a, b) = (new Block<T>(Entries(7, 1), size, 7), new Block<T>(Entries(7, 2), size, 7));
            IEnumerable<T> Run(Form part)
            {
                var c = Entries(size, 3);
                Product.Multiply(a, b, new Block<T>(c, size, size), Form.TransposeRight | part, T.One, -T.One);
                return c.Where((_, i) => i % size >= i / size);
            }
            Assert.True(Run(Form.Plain).SequenceEqual(Run(Form.Lower)), $"They differ at size {size}, in {typeof(T).Name}.");
        }
        foreach (var size in Enumerable.Range(2, 130).Append(301))
        {
            Compare<double>(size);
            Compare<float>(size);
        }
    }

    // The second thread stays for the whole bidiagonal form, leaves midway, or leaves at once.
    [Theory, InlineData(0), InlineData(110), InlineData(1000)]
    public void Singular_values_and_eigenvectors_have_the_same_bits_when_threads_share_them(double echo)
    {
        Duet.PretendedEcho = echo;
        var x = Noise(230, 237, 1) / 230;
        (double Sum, Dense Basis) Run(int threads)
        {
            using var team = new Team(new Execution { Threads = threads });
            var basis = View(Identity(230));
            SymmetricEigen.OfGraded(View(x * x.Transpose()), new double[230], basis);
            return (NuclearNorm.Of(View(x)), basis.ToMatrix());
        }
        Near(x.Svd(false).S.Sum(), Run(1).Sum, 1e-13);
        Assert.All([2, 2, 3, 8], threads => Assert.Equal(Run(1), Run(threads)));
    }

    // Each adds to its target, so a panel that was taken twice would show. The last two have several blocks.
    [Theory, InlineData(131, 131), InlineData(203, 256), InlineData(258, 40), InlineData(203, 257), InlineData(301, 270)]
    public void A_product_has_the_same_bits_when_threads_share_it(int size, int depth)
    {
        foreach (var form in new[] { Form.Plain, Form.TransposeLeft, Form.TransposeRight, Form.TransposeRight | Form.Lower })
        {
            Dense Run(int threads)
            {
                using var team = new Team(new Execution { Threads = threads });
                var (x, c) = (Noise(size, depth, 1), View(Noise(size, size, 2)));
                var a = View(form.HasFlag(Form.TransposeLeft) ? x.Transpose() : x);
                var b = View(form.HasFlag(Form.TransposeRight) ? x : x.Transpose());
                for (var again = 0; again < 20; again++) Product.Multiply(a, b, c, form, beta: 1);
                return form.HasFlag(Form.Lower) ? c.ToMatrix().LowerTriangle() : c.ToMatrix();
            }
            var alone = Run(1);
            Assert.All([2, 5], threads => Assert.Equal(alone, Run(threads)));
        }
    }

    [Theory, InlineData(128), InlineData(256), InlineData(512)]
    public void A_product_in_place_has_the_same_bits(int width)
    {
        Simd.Limit = width;
        using var team = new Team(new Execution { Threads = 3 });
        foreach (var (rows, size) in new[] { (70, 1), (1, 2), (5, 7), (43, 24), (45, 45), (163, 163), (99, 256), (70, 257) })
            foreach (var a in new[] { Noise(rows, size, 1), Noise(rows, size, 1).LowerTriangle() })
            {
                using var scratch = Scratch.Open();
                var (left, right) = (View(a), View(Noise(size, size, 2)));
                var expected = scratch.Multiply(left, right).ToMatrix();
                var other = scratch.Copy(left);
                Product.MultiplyInPlace(left, right);
                Product.MultiplyInPlace(other, scratch.Transpose(right), Form.TransposeRight);
                Assert.Equal(expected, left.ToMatrix());
                Assert.Equal(expected, other.ToMatrix());
            }
    }

    [Fact]
    public void Columns_are_put_in_any_order_where_they_are()
    {
        var random = new Random(1);
        for (var size = 1; size <= 20; size++)
        {
            var (a, order) = (Noise(3, size, size), Enumerable.Range(0, size).ToArray());
            random.Shuffle(order);
            var (moved, expected) = (View(a.Clone()), Dense.Build.DenseOfColumnVectors(order.Select(j => a.Column(j))));
            Ordering.GatherInPlace(moved, order);
            Assert.Equal(expected, moved.ToMatrix());
        }
    }

    // Work space is not cleared, so it is filled with NaN first.
    static void SpoilWorkSpace()
    {
        using var scratch = Scratch.Open();
        scratch.Vector(1 << 19).Fill(double.NaN);
    }

    [Theory, InlineData(1), InlineData(13), InlineData(64), InlineData(101)]
    public void A_sum_of_lower_triangles_has_the_bits_of_the_whole_sum(int size)
    {
        using var team = new Team(new Execution { Threads = 2 });
        Dense Sum(bool isLower)
        {
            using var scratch = Scratch.Open();
            var total = scratch.Matrix(size, size);
            total.Span.Fill(double.NaN);
            SpoilWorkSpace();
            OrderedSum.Of(team, 7, 1e7, total, (k, sum) => sum.AddScaled(1, View(Noise(size, size, k))), isLower);
            return total.ToMatrix().LowerTriangle();
        }
        Near(Enumerable.Range(0, 7).Select(k => Noise(size, size, k)).Aggregate((x, y) => x + y).LowerTriangle(), Sum(true), 1e-14);
        Assert.Equal(Sum(false), Sum(true));
    }

    [Theory, InlineData(128), InlineData(256), InlineData(512)]
    public void An_eigenbasis_of_any_size_reads_no_work_space_that_it_has_not_written(int width)
    {
        Simd.Limit = width;
        for (var size = 1; size <= 50; size++)
            foreach (var isGraded in new[] { false, true })
            {
                using var scratch = Scratch.Open();
                var a = Symmetric(size, "graded");
                SpoilWorkSpace();
                var eigen = isGraded ? SymmetricEigen.OfDefinite(scratch, View(a)) : SymmetricEigen.Of(scratch, View(a));
                Near(a, scratch.Outer(eigen.Factor(scratch, 0)).ToMatrix(), 1e-12);
                Near(Identity(size), scratch.Inner(eigen.Basis).ToMatrix(), 1e-12);
            }
    }

    [Theory, MemberData(nameof(WidthsAndSizes))]
    public void A_product_writes_nothing_outside_its_target(int width, int size)
    {
        Simd.Limit = width;
        Dense a = Noise(size, 4, 1), expected = Dense.Build.Dense(size + 20, size + 2, 7);
        var frame = View(expected);
        Product.Outer(View(a), frame.Part(9, 1, size, size));
        expected.SetSubMatrix(9, 1, a * a.Transpose());
        Near(expected, frame.ToMatrix(), 1e-14);
        Assert.True(frame.Part(9, 1, size, size).ToMatrix().IsSymmetric());
    }

    [Theory, MemberData(nameof(WidthsAndSizes))]
    public void Vector_loops_match_MathNet_and_work_in_place(int width, int size)
    {
        Simd.Limit = width;
        Dense x = Noise(size, 1, 1), y = Noise(size, 1, 2);
        Near(x.Column(0) * y.Column(0), View(x).Dot(View(y)), 1e-12);
        var (u, v) = (View(x), View(y));
        Vectors.Rotate(u.Span, v.Span, 0.6, 0.8);
        Near(0.6 * x - 0.8 * y, u.ToMatrix(), 1e-14);
        Near(0.8 * x + 0.6 * y, v.ToMatrix(), 1e-14);
        u = View(x);
        Vectors.Combine(2, u.Span, 3, View(y).Span, u.Span);
        Vectors.AddDifference(u.Span, 5, View(x).Span, View(y).Span);
        Vectors.WeightedDifference<double>(u.Span, View(x).Span, View(y).Span, u.Span);
        Near((6 * x - 2 * y).PointwiseMultiply(y), u.ToMatrix(), 1e-14);
        u = View(x);
        Near(Math.Pow((x - y).FrobeniusNorm(), 2), Vectors.Replace(u.Span, View(y).Span), 1e-14);
        Assert.Equal(y, u.ToMatrix());
        (x, y) = (Noise(size, size, 3), Noise(size, size, 4));
        u = View(y);
        Vectors.ShareDifference<double>(View(x).Span, u.Span, [.. Enumerable.Range(1, size).Select(i => (double)i)], u.Span);
        Near((x - y).MapIndexed((i, j, entry) => entry * (j + 1) / (i + j + 2)), u.ToMatrix(), 1e-14);
    }

    [Theory, MemberData(nameof(WidthsAndSizes))]
    public void Transposing_and_packing_lose_nothing(int width, int size)
    {
        Simd.Limit = width;
        using var scratch = Scratch.Open();
        Assert.Equal(Noise(size, 21, 1).Transpose(), scratch.Transpose(View(Noise(size, 21, 1))).ToMatrix());
        var layout = new PackedLayout(size);
        var (packed, back) = (scratch.Matrix<float>(layout.Length, 1), new float[size * size]);
        var symmetric = Symmetric(size, "spread").ToSingle();
        layout.Pack(new Block<float>(symmetric.LowerTriangle().ToColumnMajorArray(), size, size), packed);
        layout.Unpack(packed, new Block<float>(back, size, size));
        Assert.Equal(symmetric.ToColumnMajorArray(), back);
    }

    [Theory, InlineData(128), InlineData(256)]
    public void Transposing_and_mirroring_a_part_of_any_shape_leave_the_rest_alone(int width)
    {
        Simd.Limit = width;
        static void Check<T>(int rows, int columns) where T : unmanaged, System.Numerics.INumber<T>
        {
            const int side = 44;
            T[] given = [.. Enumerable.Range(0, side * side).Select(T.CreateChecked)], turned = [.. given], mirrored = [.. given];
            Transposition.Copy(new Block<T>(given, side, side).Part(1, 1, rows, columns), new Block<T>(turned, side, side).Part(1, 1, columns, rows));
            Transposition.Mirror(new Block<T>(mirrored, side, side).Part(1, 1, rows, rows));
            T[] Swapped(Func<int, int, bool> where) => [.. given.Select((entry, at) =>
                (at % side, at / side) is ( > 0 and var i, > 0 and var j) && where(i, j) ? given[j + i * side] : entry)];
            Assert.Equal(Swapped((i, j) => i <= columns && j <= rows), turned);
            Assert.Equal(Swapped((i, j) => i < j && j <= rows), mirrored);
        }
        for (var rows = 0; rows <= 42; rows++)
            for (var columns = 0; columns <= 42; columns++)
            {
                Check<float>(rows, columns);
                Check<double>(rows, columns);
            }
    }

    [Theory, MemberData(nameof(WidthsAndSizes))]
    public void Cholesky_matches_MathNet_and_estimates_the_least_eigenvalue(int width, int size)
    {
        Simd.Limit = width;
        using var scratch = Scratch.Open();
        var a = Symmetric(size, "spread");
        var l = View(a);
        Assert.InRange(Cholesky.FactorAndEstimate(l, 0) / Spectrum(size, "spread")[^1], 1 - 1e-9, 10);
        Near(a.Cholesky().Factor, l.ToMatrix(), 1e-12);
        Near(Identity(size), scratch.Multiply(Cholesky.InverseTranspose(scratch, l), l, Form.TransposeRight).ToMatrix(), 1e-12);
        Assert.False(Cholesky.TryFactor(View(a - 1.001 * Spectrum(size, "spread")[^1] * Identity(size)), 0));
    }

    [Theory, MemberData(nameof(WidthsAndSizes))]
    public void Pivoted_factorisations_find_the_rank(int width, int size)
    {
        Simd.Limit = width;
        using var scratch = Scratch.Open();
        foreach (var kind in Spectra)
        {
            var (a, rank) = (Symmetric(size, kind), Spectrum(size, kind).Count(value => value > 0));
            var l = Cholesky.Pivoted(scratch, View(a), Rounding.Variance * a.Trace());
            Assert.Equal(rank, l.Columns);
            Near(a, scratch.Outer(l).ToMatrix(), 1e-13);
            var (basis, coordinates) = PivotedQr.Factor(scratch, View(a), 1e-14, withBasis: true);
            Near(Identity(rank), scratch.Inner(basis).ToMatrix(), 1e-13);
            Near(a, scratch.Multiply(basis, coordinates, Form.TransposeRight).ToMatrix(), 1e-12);
        }
    }

    [Theory, MemberData(nameof(WidthsAndSizes))]
    public void Eigen_decompositions_are_orthonormal_and_match_MathNet(int width, int size)
    {
        Simd.Limit = width;
        using var scratch = Scratch.Open();
        foreach (var kind in Spectra)
        {
            var a = Symmetric(size, kind);
            var eigen = SymmetricEigen.Of(scratch, View(a));
            Near(Column(Spectrum(size, kind)), Column(eigen.Values.ToArray()), 1e-13);
            Near(Identity(size), scratch.Inner(eigen.Basis).ToMatrix(), 1e-13);
            Near(a, scratch.Outer(eigen.Factor(scratch, 0)).ToMatrix(), 1e-12);
        }
        var indefinite = Symmetrised(Noise(size, size, 5));
        Near(Column([.. Eigenvalues(indefinite).OrderDescending()]), Column(SymmetricEigen.Of(scratch, View(indefinite), false).Values.ToArray()), 1e-13);
    }

    [Theory, MemberData(nameof(WidthsAndSizes))]
    public void Singular_values_their_sum_and_the_polar_factor_are_those_of_the_construction(int width, int size)
    {
        Simd.Limit = width;
        using var scratch = Scratch.Open();
        foreach (var kind in Spectra)
        {
            double[] values = [.. Spectrum(size, kind).Where(value => value > 0)];
            var x = scratch.Multiply(View(Symmetric(size, kind)), View(Frame(size)));
            var svd = Svd.Of(scratch, x, 1e-14);
            Near(Column(values), Column(svd.Values.ToArray()), 1e-12);
            Near(x.ToMatrix(), scratch.Multiply(scratch.Multiply(svd.U, View(Diagonal(values))), svd.V, Form.TransposeRight).ToMatrix(), 1e-12);
            Near(Identity(values.Length), scratch.Inner(svd.V).ToMatrix(), 1e-12);
            Near(values.Sum(), NuclearNorm.Of(x), 1e-12);

            var q = scratch.Matrix(size, 2 * size);
            var isWellConditioned = values.Length == size && values[^1] * values[^1] > 1e-13;
            Assert.Equal(isWellConditioned, Polar.TryFactor(x, q, 0));
            if (isWellConditioned) Near(Frame(size), q.ToMatrix(), 1e-13 * values[0] / values[^1]);
        }
    }

    [Theory, InlineData(1e-1), InlineData(1e-3), InlineData(3e-5), InlineData(1e-6)]
    public void The_polar_factor_and_nuclear_norm_match_MathNet_as_conditioning_worsens(double least)
    {
        var x = Orthogonal(39, 1) * Diagonal([.. Enumerable.Range(0, 39).Select(i => 0.3 * Math.Pow(least / 0.3, i / 38.0))]) * Orthogonal(39, 2);
        var (svd, q) = (x.Svd(), Block<double>.Zeros(39, 39));
        Assert.True(Polar.TryFactor(View(x), q, 0));
        Near(svd.U * svd.VT, q.ToMatrix(), 1e-14 / least);
        Near(svd.S.Sum(), NuclearNorm.Of(View(x)), 1e-11);
    }
}
