using MathNet.Numerics.Statistics;

namespace FdW;

/// <summary>
/// Keeps a few large items from deciding both the test and the place. The order plays no part, so a test stays valid.
/// </summary>
internal static class Damping
{
    /// <summary>
    /// The median, or a mean with the largest tenth capped if that is more. It is zero only if nearly all are.
    /// </summary>
    public static double Usual(double[] sizes)
    {
        var cap = ArrayStatistics.OrderStatisticInplace([.. sizes],
            Math.Max(1, sizes.Length - Math.Max(2, sizes.Length / 10)));
        return Math.Max(sizes.Median(), sizes.Average(size => Math.Min(size, cap)));
    }

    /// <summary>The factor of each size t. Beyond the usual size c, it takes t to c (3 − 2 √(c / t)).</summary>
    public static double[] Shares(double[] sizes)
    {
        var limit = Usual(sizes);
        return Array.ConvertAll(sizes, size =>
            limit > 0 && size > limit ? limit / size * (3 - 2 * Math.Sqrt(limit / size)) : 1);
    }
}
