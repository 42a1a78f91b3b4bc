namespace FdW;

/// <summary>Whether groups of incomplete curves were observed at the same times, however often.</summary>
internal static class ObservedTimes
{
    const int Stretches = 5, Cuts = 20;

    // A count in a stretch differs clearly if chance all but never gives it, and the groups explain this share.
    const double LevelOfCounts = 0.0002, ShareOfCounts = 0.1;

    // The same for a curve's middle and length, which must also differ by this share of the range.
    const double LevelOfTimes = 0.005, LeastShift = 0.04;

    // A window is advised only if it passes at a level that is so many times higher.
    const double Margin = 10;

    /// <summary>A sentence with advice, or null.</summary>
    public static string? Caution(double[][] times, int[][] groups, Grid mark)
    {
        if (!Differ(times, groups, 1)) return null;
        double[] all = [.. times.SelectMany(curve => curve).Order()];
        var window = mark.Variables.Count > 1 ? null : Enumerable.Range(1, Cuts - 3)
            .Select(cut => all[(int)((long)all.Length * (Cuts - cut) / Cuts)]).Distinct()
            .Where(end => AgreeUpTo(end, times, groups)).Select(end => mark.Show(end, 4)).FirstOrDefault();
        return "The groups were observed at clearly different times, or followed for different lengths. No test can " +
            "set that apart from a difference of covariance. Keep the times that all groups share" +
            (window is null ? ", and curves that were followed alike." : $", which are those up to {window}.");
    }

    static bool AgreeUpTo(double end, double[][] times, int[][] groups)
    {
        Checkpoint.Pass();
        var places = new List<double[]>();
        int Place(int i)
        {
            places.Add(Array.FindAll(times[i], time => time <= end));
            return places.Count - 1;
        }
        int[][] left = [.. groups.Select(members => members.Where(i => times[i][0] <= end).Select(Place).ToArray())];
        return left.Select((members, k) => 4 * members.Count(i => places[i].Length > 1) >= groups[k].Length).All(x => x)
            && !Differ([.. places], left, Margin);
    }

    static bool Differ(double[][] times, int[][] groups, double leniency)
    {
        if (times.Any(curve => curve.Length == 0)) return false;
        double from = times.Min(curve => curve[0]), range = times.Max(curve => curve[^1]) - from;
        if (!(range > 0)) return false;
        bool Shifts(double[][] curves, Func<double[], double> measure) =>
            GroupDifference.Of(Array.ConvertAll(curves, curve => measure(curve)), groups) is var found &&
            found.PValue <= leniency * LevelOfTimes && found.Most - found.Least >= LeastShift * range;
        var thin = EqualSampling.Thinned(times, groups) is { } kept ? EqualSampling.Picked(times, kept) : times;
        int Stretch(double time) => Math.Min((int)((time - from) / range * Stretches), Stretches - 1);
        return Shifts(times, curve => curve.Average()) || Shifts(thin, curve => curve[^1] - curve[0]) ||
            Enumerable.Range(0, Stretches).Any(at =>
                GroupDifference.Of([.. thin.Select(curve => (double)curve.Count(time => Stretch(time) == at))], groups)
                    is { Share: >= ShareOfCounts } found && found.PValue <= leniency * LevelOfCounts);
    }
}
