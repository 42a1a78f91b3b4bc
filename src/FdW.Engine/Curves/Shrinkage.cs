namespace FdW;

/// <summary>A ridge that the curves choose.</summary>
internal static class Shrinkage
{
    const double Least = 1e-4, Most = 10;

    /// <summary>
    /// The lambda for which Σ + lambda s I is a multiple of Ledoit and Wolf's (2004) shrinkage estimate from the pooled
    /// curves, kept within limits. It never sees the labels, so it is the same for every permutation.
    /// </summary>
    public static double Lambda(GroupedCurves curves)
    {
        using var scratch = Scratch.Open();
        if (curves.Estimator is { } estimator) return ForEstimates(scratch, estimator, curves);
        var x = curves.Pooled().Centred().Values;
        var (m, n) = (x.Rows, x.Columns);
        var total = x.SquaredNorm();
        if (total < 1e-300) return 0;

        // In units where the pooled covariance S has trace 1.
        var squaredNorm = (m < n ? scratch.Outer(x, 1 / total) : scratch.Inner(x, 1 / total)).SquaredNorm();
        var fourth = Enumerable.Range(0, n).Sum(i => Math.Pow(x.ColumnRange(i, 1).SquaredNorm() / total, 2));
        double noise = fourth - squaredNorm / n, signal = squaredNorm - 1.0 / m;
        return signal > noise ? Math.Clamp(noise / (signal - noise), Least, Most) : Most;
    }

    // The errors of an estimate from n curves are about its largest eigenvalue over √n. Smaller eigenvalues are set to
    // zero or kept by chance, so a ridge of that size covers them.
    static double ForEstimates(Scratch scratch, Estimator estimator, GroupedCurves curves)
    {
        var pooled = estimator.Estimate(scratch, [.. Enumerable.Range(0, curves.Count)]).Factor;
        if (pooled.IsEmpty) return 0;
        var ridge = pooled.ColumnRange(0, 1).SquaredNorm() / Math.Sqrt(curves.Sizes.Min());
        return ridge * curves.Dimension / pooled.SquaredNorm();
    }
}
