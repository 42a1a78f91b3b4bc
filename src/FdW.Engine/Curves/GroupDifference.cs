using MathNet.Numerics.Distributions;

namespace FdW;

/// <summary>Whether groups were sampled alike, by an analysis of variance of some number for each curve.</summary>
/// <param name="Share">The share of the variation that the groups explain.</param>
/// <param name="PValue">The chance of so much.</param>
/// <param name="Least">The least mean of a group.</param>
/// <param name="Most">The largest.</param>
internal readonly record struct GroupDifference(double Share, double PValue, double Least, double Most)
{
    public static GroupDifference Of(double[] values, int[][] groups)
    {
        var (mean, means) = (values.Average(), Array.ConvertAll(groups, members => members.Average(i => values[i])));
        var total = values.Sum(value => (value - mean) * (value - mean));
        var between = groups.Select((members, k) => members.Length * Math.Pow(means[k] - mean, 2)).Sum();
        var share = total > 0 && groups.Length > 1 && values.Length > groups.Length ? Math.Min(1, between / total) : 0;
        var chance = share > 0
            ? 1 - Beta.CDF((groups.Length - 1) / 2.0, (values.Length - groups.Length) / 2.0, share)
            : 1;
        return new(share, chance, means.Min(), means.Max());
    }
}
