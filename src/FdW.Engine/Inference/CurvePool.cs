namespace FdW;

/// <summary>The curves of a test in the coordinates of their span, from which any groups can be formed.</summary>
internal sealed class CurvePool
{
    readonly Mat curves;
    readonly Estimator? estimator;

    public CurvePool(GroupedCurves centred, Subspace space)
    {
        using var scratch = Scratch.Open();
        estimator = centred.Estimator;
        if (estimator is null) curves = space.Project(scratch, centred.Values).Clone();
    }

    public CurvePool(Mat curves) => this.curves = curves;

    /// <summary>One curve in each column. It is empty if the curves are incomplete.</summary>
    public Mat Curves => curves;

    /// <summary>The rough cost of one group's factor.</summary>
    public double Flops(int size) => estimator?.Flops(size) ?? 4.0 * size * curves.Rows;

    /// <summary>A factor of each group's covariance, in scratch space. Its columns may be dependent.</summary>
    public Mat[] Factors(Scratch scratch, int[][] groups)
    {
        var factors = new Mat[groups.Length];
        for (var k = 0; k < groups.Length; k++)
            factors[k] = estimator?.Estimate(scratch, groups[k]).Factor ?? Factor.Contrasts(scratch, curves, groups[k]);
        return factors;
    }
}
