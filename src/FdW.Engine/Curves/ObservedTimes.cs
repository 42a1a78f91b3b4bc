using MathNet.Numerics.Distributions;

namespace FdW;

/// <summary>Whether groups of incomplete curves were observed at the same times.</summary>
internal static class ObservedTimes
{
    const int Stretches = 5;

    // A difference is clear if chance all but never gives it, and the groups explain this share of the variation.
    const double Level = 0.001, LeastShare = 0.1;

    /// <summary>
    /// Compares the curves' numbers of observations in each stretch of the range by analysis of variance.
    /// </summary>
    public static void WarnIfDifferent(Team team, double[][] times, int[][] groups)
    {
        double from = times.Min(curve => curve[0]), width = (times.Max(curve => curve[^1]) - from) / Stretches;
        if (!(width > 0)) return;
        int Stretch(double time) => Math.Min((int)((time - from) / width), Stretches - 1);
        var shares = Enumerable.Range(0, Stretches)
            .Select(at =>
                Explained([.. times.Select(curve => (double)curve.Count(time => Stretch(time) == at))], groups))
            .ToArray();
        var (share, where) = (shares.Max(), Array.IndexOf(shares, shares.Max()));
        var chance = 1 - Beta.CDF((groups.Length - 1) / 2.0, (times.Length - groups.Length) / 2.0, share);
        if (share < LeastShare || chance * Stretches > Level) return;
        team.Warn(
            "The groups were observed at clearly different times, most of all from " +
            $"{from + where * width:G4} to {from + (where + 1) * width:G4}. The test sees that too, so a small " +
            "p-value need not mean that the covariances differ. Keep the times that all groups share.");
    }

    static double Explained(double[] counts, int[][] groups)
    {
        var mean = counts.Average();
        var total = counts.Sum(count => (count - mean) * (count - mean));
        var between = groups.Sum(members => members.Length * Math.Pow(members.Average(i => counts[i]) - mean, 2));
        return total > 0 ? Math.Min(1, between / total) : 0;
    }
}
