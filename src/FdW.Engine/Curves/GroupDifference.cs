using MathNet.Numerics.Distributions;

namespace FdW;

/// <summary>Whether groups were sampled alike, by an analysis of variance of some count.</summary>
internal static class GroupDifference
{
    // A difference is clear if chance all but never gives it, and the groups explain this share of the variation.
    const double Level = 0.001, LeastShare = 0.1;

    /// <summary>
    /// The share of the variation that the groups explain if that is clear in one of so many looks, or else 0.
    /// </summary>
    public static double IfClear(double[] counts, int[][] groups, int looks = 1)
    {
        var mean = counts.Average();
        var total = counts.Sum(count => (count - mean) * (count - mean));
        var between = groups.Sum(members => members.Length * Math.Pow(members.Average(i => counts[i]) - mean, 2));
        var share = total > 0 ? Math.Min(1, between / total) : 0;
        var chance = 1 - Beta.CDF((groups.Length - 1) / 2.0, (counts.Length - groups.Length) / 2.0, share);
        return share >= LeastShare && chance * looks <= Level ? share : 0;
    }
}
