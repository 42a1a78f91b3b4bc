namespace FdW;

/// <summary>Whether groups of incomplete curves were observed at the same times.</summary>
internal static class ObservedTimes
{
    const int Stretches = 5;

    /// <summary>
    /// Compares the curves' numbers of observations in each stretch of the range by analysis of variance.
    /// </summary>
    public static void WarnIfDifferent(Team team, double[][] times, int[][] groups, Grid mark)
    {
        double from = times.Min(curve => curve[0]), width = (times.Max(curve => curve[^1]) - from) / Stretches;
        if (!(width > 0)) return;
        int Stretch(double time) => Math.Min((int)((time - from) / width), Stretches - 1);
        double[] Counts(int at) => [.. times.Select(curve => (double)curve.Count(time => Stretch(time) == at))];
        var shares = Enumerable.Range(0, Stretches).Select(at =>
            GroupDifference.IfClear(Counts(at), groups, Stretches)).ToArray();
        if (shares.Max() == 0) return;
        var where = Array.IndexOf(shares, shares.Max());
        team.Warn(
            "The groups were observed at clearly different times, most of all from " +
            $"{mark.Show(from + where * width, 4)} to {mark.Show(from + (where + 1) * width, 4)}. The test sees that " +
            "too, so a small p-value need not mean that the covariances differ. Keep the times that all groups share.");
    }
}
