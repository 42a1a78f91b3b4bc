namespace FdW;

/// <summary>Finds the columns of a design that add nothing, as a linear model leaves them out.</summary>
internal static class Aliasing
{
    /// <summary>What is left of a column, as a share of its length, when it follows from those before it.</summary>
    public const double Tolerance = 1e-9;

    /// <summary>The columns that are not linear functions of those before them, by Gram–Schmidt.</summary>
    public static int[] IndependentColumns(Mat x)
    {
        using var scratch = Scratch.Open();
        var (basis, kept) = (scratch.Matrix(x.Rows, Math.Min(x.Rows, x.Columns)), new List<int>());
        for (var j = 0; j < x.Columns && kept.Count < basis.Columns; j++)
        {
            Checkpoint.Pass();
            var column = basis.Column(kept.Count);
            var sum = 0.0;
            for (var i = 0; i < column.Length; i++) sum += column[i] = x[i, j] - x[0, j];
            foreach (ref var value in column) value -= sum / x.Rows;
            var length = Math.Sqrt(Vectors.Dot<double>(column, column));
            for (var pass = 0; pass < 2 * kept.Count; pass++)
            {
                var other = basis.Column(pass % kept.Count);
                Vectors.AddScaled(column, -Vectors.Dot<double>(other, column), other);
            }
            var left = Math.Sqrt(Vectors.Dot<double>(column, column));
            if (!(left > Tolerance * length)) continue;
            Vectors.Scale(column, 1 / left);
            kept.Add(j);
        }
        return [.. kept];
    }
}
