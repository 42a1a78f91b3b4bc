namespace FdW;

/// <summary>
/// The columns of a linear model less their means in each block, made orthonormal by Gram–Schmidt. As in R's
/// <c>lm</c>, a column that follows from the blocks and the columns before it is left out.
/// </summary>
/// <param name="Basis">A row for each observation, scaled by the root of its weight.</param>
/// <param name="Columns">The columns that were kept.</param>
internal sealed record WithinBlocks(Mat Basis, int[] Columns)
{
    /// <summary>What is left of a column, as a share of its spread, when it follows from the others.</summary>
    public const double Tolerance = 1e-9;

    /// <summary>The columns that are not linear functions of those before them.</summary>
    public static int[] IndependentColumns(Mat x) => Of(x, [[.. Enumerable.Range(0, x.Rows)]]).Columns;

    public static WithinBlocks Of(Mat x, int[][] blocks, double[]? weights = null)
    {
        var (basis, kept) = (Mat.Zeros(x.Rows, Math.Min(x.Rows, x.Columns)), new List<int>());
        int[][] whole = [[.. Enumerable.Range(0, x.Rows)]];
        for (var j = 0; j < x.Columns && kept.Count < basis.Columns; j++)
        {
            Checkpoint.Pass();
            var column = basis.Column(kept.Count);
            Centre(x.Column(j), whole, weights, column);
            var spread = Math.Sqrt(Vectors.Dot<double>(column, column));
            Centre(x.Column(j), blocks, weights, column);

            // Twice over, for orthogonality.
            for (var pass = 0; pass < 2 * kept.Count; pass++)
            {
                var other = basis.Column(pass % kept.Count);
                Vectors.AddScaled(column, -Vectors.Dot<double>(other, column), other);
            }
            var left = Math.Sqrt(Vectors.Dot<double>(column, column));
            if (!(left > Tolerance * spread)) continue;
            Vectors.Scale(column, 1 / left);
            kept.Add(j);
        }
        return new(basis.ColumnRange(0, kept.Count), [.. kept]);
    }

    static void Centre(ReadOnlySpan<double> values, int[][] blocks, double[]? weights, Span<double> target)
    {
        foreach (var block in blocks)
        {
            double sum = 0, total = 0, origin = values[block[0]];
            foreach (var i in block)
                (sum, total) = (sum + (weights?[i] ?? 1) * (values[i] - origin), total + (weights?[i] ?? 1));
            foreach (var i in block) target[i] = Math.Sqrt(weights?[i] ?? 1) * (values[i] - origin - sum / total);
        }
    }
}
