namespace FdW;

/// <summary>
/// A simultaneous band for log A(t, t) / B(t, t), of a constant number of standard errors. That number comes from
/// shuffling the curves after each group is given a variance of 1 at each point, so it holds whatever the true ratio.
/// </summary>
internal sealed class RatioBand(PairResiduals residuals)
{
    readonly Mat standardised = residuals.Over((k, j) =>
        residuals.Deviations[1 - k][j] > 0 ? residuals.Deviations[k][j] * residuals.Shrinkage(k) : 0);

    /// <summary>The largest log ratio of two groups, in standard errors.</summary>
    public double Largest(int[][] groups)
    {
        var (a, b) = (LogVariances(groups[0]), LogVariances(groups[1]));
        var largest = 0.0;
        for (var j = 0; j < a.Length; j++)
        {
            var size = Math.Abs(a[j].Value - b[j].Value) / Math.Sqrt(a[j].Variance + b[j].Variance);
            if (size > largest) largest = size;
        }
        return largest;
    }

    public VarianceRatio[] Ratios(double critical)
    {
        var (a, b) = (LogVariances(residuals.Members[0]), LogVariances(residuals.Members[1]));
        return [.. Enumerable.Range(0, a.Length).Select(j =>
        {
            var ratio = Math.Pow(residuals.Deviations[0][j] / residuals.Deviations[1][j], 2);
            var factor = Math.Exp(critical * Math.Sqrt(a[j].Variance + b[j].Variance));
            return new VarianceRatio(ratio, ratio / factor, ratio * factor);
        })];
    }

    // The log of a sample variance varies by (kurtosis − (n − 3) / (n − 1)) / n. A constant point gives NaN.
    (double Value, double Variance)[] LogVariances(int[] members)
    {
        using var scratch = Scratch.Open();
        var centred = PairResiduals.Centred(scratch, standardised, members);
        var second = Factor.Variances(centred);
        foreach (ref var value in centred.Span) value *= value;
        var fourth = Factor.Variances(centred);
        double n = members.Length;
        return [.. second.Select((sum, j) => sum > Rounding.Variance
            ? (Math.Log(sum / (n - 1)), fourth[j] / (sum * sum) - (n - 3) / (n - 1) / n)
            : (double.NaN, double.NaN))];
    }
}
