namespace FdW;

/// <summary>The PCA of long vectors, in the memory that they occupy.</summary>
internal static class PrincipalAxes
{
    const int RowsAtOnce = 1024, MostPartialSums = 16;

    /// <summary>
    /// Writes the mean of the columns of <paramref name="data"/>, replaces the first columns with orthonormal
    /// principal axes, and returns the scores. Axes of zero variance are tangent vectors at root², while any are left.
    /// </summary>
    public static Mat Replace(Team team, Mat data, Mat centre, int components, Mat root)
    {
        var count = data.Columns;
        var scores = Mat.Zeros(count, components);
        var unit = Math.Sqrt(root.SquaredNorm());
        ForRows(team, data, 4, (first, rows) => Centre(rows, centre.Span.Slice(first, rows.Rows)));
        var rank = unit < 1e-150 ? 0
            : FromGram(team, data, scores, unit, TangentCount(root)) ?? FromSvd(data, scores, unit, TangentCount(root));
        Complete(team, data.ColumnRange(0, components), rank, root, unit);
        return scores;
    }

    static void Centre(Mat columns, Span<double> mean)
    {
        var count = columns.Columns;
        for (var k = 0; k < count; k++) Vectors.AddScaled(mean, 1.0 / count, columns.Column(k));
        for (var k = 0; k < count; k++) Vectors.AddScaled(columns.Column(k), -1, mean);
    }

    // The first of the largest scores decides, so that rounding cannot flip a component whose extremes tie.
    static int LeadingSign(Mat scores)
    {
        var level = scores.LargestMagnitude() * (1 - 1e-6);
        foreach (var score in scores.Span)
            if (Math.Abs(score) >= level) return Math.Sign(score);
        return 1;
    }

    // Declines when squaring would cost the small components their digits. Centring always leaves one zero.
    static int? FromGram(Team team, Mat data, Mat scores, double unit, int tangents)
    {
        var (count, rank) = (data.Columns, data.Columns - 1);
        if (count > data.Rows || rank > tangents) return null;
        using var scratch = Scratch.Open();
        var parts = Math.Clamp(data.Rows / (4 * count), 1, MostPartialSums);
        var partial = scratch.Matrix(count * count, parts);
        team.For(parts, (double)data.Rows * count * count / parts, part =>
        {
            int first = (int)((long)data.Rows * part / parts), end = (int)((long)data.Rows * (part + 1) / parts);
            var rows = data.Part(first, 0, end - first, count);
            Product.Symmetric(rows, rows, partial.Slice(part, count, count), Form.TransposeLeft, 1 / unit / unit);
        });
        for (var part = 1; part < parts; part++) Vectors.AddScaled(partial.Column(0), 1, partial.Column(part));
        var eigen = SymmetricEigen.Of(scratch, partial.Slice(0, count, count));
        if (!(eigen.Values[rank - 1] > Math.Max(1e-6 * eigen.Values[0], 1e-16))) return null;

        var mix = eigen.Basis.ColumnRange(0, rank);
        for (var c = 0; c < rank; c++)
        {
            var length = LeadingSign(mix.ColumnRange(c, 1)) * unit * Math.Sqrt(eigen.Values[c]);
            Vectors.AddScaled(scores.Column(c), length, mix.Column(c));
            Vectors.Scale(mix.Column(c), 1 / length);
        }
        ForRows(team, data, 2 * count, (_, rows) =>
        {
            using var inner = Scratch.Open();
            Product.Multiply(inner.Copy(rows), mix, rows.ColumnRange(0, rank));
        });
        return rank;
    }

    // Returns the number of axes that it wrote.
    static int FromSvd(Mat data, Mat scores, double unit, int tangents)
    {
        using var scratch = Scratch.Open();
        data.Scale(1 / unit);
        var (isWide, count) = (data.Rows < data.Columns, scores.Columns);
        Mat u = isWide ? scores : scratch.Matrix(data.Rows, count), v = scratch.Matrix(count, count);
        var values = scratch.Vector(count);
        var rank = TallSvd.Decompose(data, 1e-13 * Math.Sqrt(data.Columns), u, values, v);
        var (axes, mix) = isWide ? (v, u) : (u, v);
        for (var c = 0; c < rank; c++)
        {
            var sign = LeadingSign(mix.ColumnRange(c, 1));
            Vectors.Scale(axes.Column(c), sign);
            Vectors.Combine(sign * unit * values[c], mix.Column(c), 0, mix.Column(c), scores.Column(c));
        }
        scores.ColumnRange(rank, count - rank).Clear();

        // Once the tangent vectors are used up, any orthonormal columns will do for the rest.
        var written = isWide && rank >= tangents ? count : rank;
        axes.ColumnRange(0, written).CopyTo(data.ColumnRange(0, written));
        return written;
    }

    // The dimension of the tangent space at a covariance of full rank.
    static int TangentCount(Mat root) => (int)((long)root.Rows * (root.Rows + 1) / 2);

    // Gram–Schmidt on root × (E_ij + E_ji), and then on unit vectors, of which enough must be independent.
    static void Complete(Team team, Mat axes, int rank, Mat root, double unit)
    {
        var p = root.Rows;
        var hasTangentsLeft = unit >= 1e-150 && rank < TangentCount(root);
        var symmetric = !hasTangentsLeft ? 0 : (int)Math.Min((long)p * p, 2L * axes.Columns + 8);
        for (var candidate = 0; rank < axes.Columns; candidate++)
        {
            using var scratch = Scratch.Open();
            var axis = axes.Slice(rank, p, p);
            axis.Span.Clear();
            if (candidate < symmetric)
            {
                Vectors.AddScaled(axis.Column(candidate % p), 1 / unit, root.Column(candidate / p));
                Vectors.AddScaled(axis.Column(candidate / p), 1 / unit, root.Column(candidate % p));
            }
            else axis.Span[candidate - symmetric] = 1;

            Mat known = axes.ColumnRange(0, rank), column = axes.ColumnRange(rank, 1);
            var overlap = scratch.Matrix(rank, 1);
            double before = axis.SquaredNorm(), after = before;
            for (var pass = 0; pass < 2 && (pass == 0 || after < before / 2); pass++)
            {
                team.For(rank, 4.0 * column.Rows, c => overlap[c, 0] = known.ColumnRange(c, 1).Dot(column));
                ForRows(team, known, 4, (first, rows) =>
                {
                    for (var c = 0; c < rows.Columns; c++)
                        Vectors.AddScaled(column.Span.Slice(first, rows.Rows), -overlap[c, 0], rows.Column(c));
                });
                after = axis.SquaredNorm();
            }
            if (after <= 0.1 * before / axes.Rows) continue;
            axis.Scale(1 / Math.Sqrt(after));
            rank++;
        }
    }

    static void ForRows(Team team, Mat data, double flopsPerEntry, Action<int, Mat> body) =>
        team.For((data.Rows + RowsAtOnce - 1) / RowsAtOnce, flopsPerEntry * RowsAtOnce * data.Columns, block =>
        {
            var first = block * RowsAtOnce;
            body(first, data.Part(first, 0, Math.Min(RowsAtOnce, data.Rows - first), data.Columns));
        });
}
