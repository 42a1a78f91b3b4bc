namespace FdW;

/// <summary>
/// W = R^−½ D^−½, where D is the diagonal of the mean covariance and R is its correlation matrix. The mean of the
/// W Σ_k Wᵀ is then the identity, whatever the units of each grid point.
/// </summary>
internal static class Whitening
{
    public static Mat Of(Mat[] factors)
    {
        using var scratch = Scratch.Open();
        var m = factors[0].Rows;
        var mean = scratch.Zeros(m, m);
        foreach (var factor in factors.Where(factor => !factor.IsEmpty))
            Product.Outer(factor, mean, 1.0 / factors.Length, 1);
        var floor = Rounding.Variance * Rounding.Variance * mean.Trace();
        double[] scales = [.. mean.Diagonal().Select(variance => variance > floor ? 1 / Math.Sqrt(variance) : 0)];
        mean.ScaleRows(scales);
        ScaleColumns(mean, scales);

        var eigen = SymmetricEigen.Of(scratch, mean);
        var values = eigen.Values.ToArray();
        var rank = values.Count(value => value > Rounding.SafeToSquare * values[0]);
        var whitener = Mat.Zeros(m, m);
        if (rank == 0) return whitener;
        var ridge = RidgeFor(factors, rank) * mean.Trace() / rank;
        var half = eigen.Basis.ColumnRange(0, rank);
        ScaleColumns(half, [.. values.Take(rank).Select(value => Math.Pow(value + ridge, -0.25))]);
        Product.Outer(half, whitener);
        ScaleColumns(whitener, scales);
        return whitener;
    }

    // Exact whitening makes covariances of low rank nearly orthogonal to each other, which leaves little to learn.
    // This multiple of the mean eigenvalue is 0 if each covariance fills the joint range, and grows as they fill less.
    static double RidgeFor(Mat[] factors, int rank)
    {
        var meanRank = factors.Average(factor => Math.Min(factor.Columns, rank));
        return (rank - meanRank) / meanRank;
    }

    static void ScaleColumns(Mat matrix, double[] scales)
    {
        for (var j = 0; j < matrix.Columns; j++) Vectors.Scale(matrix.Column(j), scales[j]);
    }
}
