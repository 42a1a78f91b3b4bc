namespace FdW;

/// <summary>The coordinates of some columns on their leading principal axes, about the origin.</summary>
internal static class LeadingScores
{
    /// <summary>The work of a permutation grows as the square of this.</summary>
    public const int MostAxes = 32;

    // Eigenvalues under this share of the largest have too few correct digits.
    const double Negligible = 1e-12;

    /// <summary>A row for each axis, and a column for each of those given.</summary>
    public static Mat Of(Mat columns)
    {
        using var scratch = Scratch.Open();
        return On(Axes(scratch, columns, MostAxes).Basis, columns);
    }

    /// <summary>The same on any axes.</summary>
    public static Mat On(Mat axes, Mat columns)
    {
        var scores = Mat.Zeros(axes.Columns, columns.Columns);
        if (!scores.IsEmpty) Product.Multiply(axes, columns, scores, Form.TransposeLeft);
        return scores;
    }

    /// <summary>The axes, in scratch space, and the sum of squares along each.</summary>
    public static (Mat Basis, double[] Squares) Axes(Scratch scratch, Mat columns, int most)
    {
        if (columns.LargestMagnitude() == 0) return (Mat.Zeros(columns.Rows, 0), []);
        var isWide = columns.Columns >= columns.Rows;
        var eigen = SymmetricEigen.Of(scratch, isWide ? scratch.Outer(columns) : scratch.Inner(columns));
        var count = 0;
        while (count < Math.Min(most, eigen.Values.Length) && eigen.Values[count] > Negligible * eigen.Values[0])
            count++;
        var axes = eigen.Basis.ColumnRange(0, count);
        if (!isWide && count > 0)
        {
            axes = scratch.Multiply(columns, axes);
            for (var a = 0; a < count; a++) Vectors.Scale(axes.Column(a), 1 / Math.Sqrt(eigen.Values[a]));
        }
        return (axes, eigen.Values[..count].ToArray());
    }
}
