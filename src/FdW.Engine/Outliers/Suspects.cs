namespace FdW;

/// <summary>The curves or covariances of one group, as a screen looks at them.</summary>
internal abstract class Suspects
{
    /// <summary>A rough measure that no outlier can disturb. The least outlying make the first reference.</summary>
    public abstract double[] Outlyingness();

    /// <summary>For each <see cref="OutlierKind"/>, the deviate of each item against a reference.</summary>
    public abstract double[][] Deviates(int[] reference);

    /// <summary>How far each item lies in the direction of some outliers, if that can be said.</summary>
    public virtual double[]? Towards(int[] outliers) => null;

    /// <summary>An item at each grid point, in standard deviations of the last reference.</summary>
    public abstract double[] Deviations(int item);

    /// <summary>How much each grid point adds to the evidence of a kind.</summary>
    public virtual double[] Blame(int item, OutlierKind kind) => Array.ConvertAll(Deviations(item), t => t * t);

    /// <summary>The deviates of the larger of two measures.</summary>
    protected static double[] Larger(double[] first, double[] second) =>
        [.. first.Zip(second, (a, b) => Deviate.OfLargest(Math.Max(a, b), 2))];
}
