namespace FdW;

/// <summary>
/// A linear model for the mean curve: a mean for each group, and a slope for each covariate that all groups share.
/// </summary>
internal sealed class MeanModel
{
    // A curve whose leverage is this close to one has no residual.
    const double LeastFreedom = 1e-6;

    readonly int[][] groups;

    /// <param name="x">A row of covariates for each curve.</param>
    /// <param name="groups">The curves of each group.</param>
    public MeanModel(Mat x, int[][] groups)
    {
        (Basis, var columns) = WithinBlocks.Of(x, groups);
        (this.groups, Inflation, Centred) = (groups, new double[x.Rows], Mat.Zeros(x.Rows, columns.Length));
        for (var j = 0; j < columns.Length; j++)
        {
            Checkpoint.Pass();
            var column = x.Column(columns[j]).ToArray();
            var mean = column.Average();
            for (var i = 0; i < column.Length; i++) Centred[i, j] = column[i] -= mean;
            for (var k = 0; k < j; k++)
                Vectors.AddScaled(Centred.Column(j), -Vectors.Dot<double>(Basis.Column(k), column), Centred.Column(k));
            Vectors.Scale(Centred.Column(j), 1 / Vectors.Dot<double>(Basis.Column(j), column));
        }
        var leverages = Factor.Variances(Basis);
        foreach (var members in groups)
            foreach (var i in members)
            {
                var free = 1 - 1.0 / members.Length;
                Inflation[i] = free == 0 ? 1
                    : free - leverages[i] > LeastFreedom ? Math.Sqrt(free / (free - leverages[i])) : double.NaN;
            }
    }

    /// <summary>The covariates less their groups' means, in coordinates that make them orthonormal.</summary>
    public Mat Basis { get; }

    /// <summary>The covariates less their overall mean, in the same coordinates.</summary>
    public Mat Centred { get; }

    /// <summary>
    /// The factor that gives each residual the variance that it would have with no covariates. It is NaN for a curve
    /// that they fit exactly.
    /// </summary>
    public double[] Inflation { get; }

    /// <summary>Curves in columns, as they would be at the mean of the covariates. Gaps are NaN.</summary>
    public static Mat Adjusted(Mat curves, Mat x, int[] groupOf)
    {
        var adjusted = curves.Clone();
        int[] Seen(int j) => [.. Enumerable.Range(0, curves.Columns).Where(i => !double.IsNaN(curves[j, i]))];
        var hasGaps = double.IsNaN(curves.LargestMagnitude());
        foreach (var points in Design.Split(curves.Rows, j => hasGaps ? string.Join(' ', Seen(j)) : ""))
        {
            Checkpoint.Pass();
            using var scratch = Scratch.Open();
            var seen = Seen(points[0]);
            var part = scratch.Matrix(points.Length, seen.Length);
            for (var i = 0; i < seen.Length; i++)
                for (var j = 0; j < points.Length; j++) part[j, i] = curves[points[j], seen[i]];
            var rows = scratch.Transpose(Ordering.Gather(scratch, scratch.Transpose(x), seen));
            new MeanModel(rows, Design.Split(seen.Length, i => groupOf[seen[i]])).Adjust(part);
            for (var i = 0; i < seen.Length; i++)
                for (var j = 0; j < points.Length; j++) adjusted[points[j], seen[i]] = part[j, i];
        }
        return adjusted;
    }

    void Adjust(Mat curves)
    {
        if (Basis.IsEmpty) return;
        using var scratch = Scratch.Open();
        var residuals = scratch.Matrix(curves.Rows, curves.Columns);
        foreach (var members in groups) Factor.WriteCentred(curves, members, residuals);
        var slopes = scratch.Multiply(residuals, Basis);
        Product.Multiply(slopes, Centred, curves, Form.TransposeRight, -1, 1);
        Product.Multiply(slopes, Basis, residuals, Form.TransposeRight, -1, 1);
        for (var i = 0; i < curves.Columns; i++)
            Vectors.AddScaled(curves.Column(i), Inflation[i] - 1, residuals.Column(i));
    }
}
