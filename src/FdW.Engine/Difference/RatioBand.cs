namespace FdW;

/// <summary>
/// A simultaneous band for log A(t, t) / B(t, t), of a constant number of standard errors. That number comes from
/// resampling the units after each group is given a variance of 1 at each point, so it holds whatever the true ratio.
/// </summary>
internal sealed class RatioBand
{
    readonly Moments standardised;
    readonly double[][] deviations;
    readonly bool[] isCovered;

    // The observed log ratios, from which those of bootstrap samples are measured.
    readonly double[]? centre;

    public RatioBand(Moments data, double[][] deviations, bool bootstraps)
    {
        standardised = data.Over((k, j) => deviations[1 - k][j] > 0 ? deviations[k][j] * data.Shrinkage(k) : 0);
        isCovered = [.. Enumerable.Range(0, data.Dimension).Select(j => data.Covers(j, j))];
        (this.deviations, var members) = (deviations, data.Design.Members);
        if (!bootstraps) return;
        centre = [.. LogVariances(members[0]).Zip(LogVariances(members[1]), (a, b) => a.Value - b.Value)];
    }

    /// <summary>The largest log ratio of two groups, in standard errors.</summary>
    public double Largest(int[][] groups)
    {
        var (a, b) = (LogVariances(groups[0]), LogVariances(groups[1]));
        var largest = 0.0;
        for (var j = 0; j < a.Length; j++)
        {
            var size = Math.Abs(a[j].Value - b[j].Value - (centre?[j] ?? 0)) /
                Math.Sqrt(a[j].Error + b[j].Error + Rounding.Variance);
            if (size > largest) largest = size;
        }
        return largest;
    }

    public VarianceRatio[] Ratios(double critical)
    {
        var (a, b) = (LogVariances(standardised.Design.Members[0]), LogVariances(standardised.Design.Members[1]));
        return [.. Enumerable.Range(0, a.Length).Select(j =>
        {
            var ratio = isCovered[j] ? Math.Pow(deviations[0][j] / deviations[1][j], 2) : double.NaN;
            var factor = Math.Exp(critical * Math.Sqrt(a[j].Error + b[j].Error + Rounding.Variance));
            return new VarianceRatio(ratio, ratio / factor, ratio * factor);
        })];
    }

    // A point that is constant or not covered gives NaN.
    (double Value, double Error)[] LogVariances(int[] units) =>
        [.. standardised.Variances(units).Select((each, j) => isCovered[j] && each.Value > Rounding.Variance
            ? (Math.Log(each.Value), each.Error)
            : (double.NaN, double.NaN))];
}
