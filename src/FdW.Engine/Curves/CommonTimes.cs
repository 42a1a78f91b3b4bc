namespace FdW;

/// <summary>The times that curves share.</summary>
internal static class CommonTimes
{
    /// <summary>A time, or a pair of times, is well observed in this share of the curves.</summary>
    public const double WellObserved = 0.25;

    // Under this share of their range, two times differ only by the rounding of arithmetic.
    const double Arithmetic = 1e-12;

    // Visits off the grid are strays while they make up no more than this share of all visits.
    const double FewVisits = 0.05;

    /// <summary>
    /// Gives times that differ only by rounding their commonest value. They must be as close as the points of equal
    /// grids, and agree in six digits, which keeps the small end of a logarithmic grid apart. If one curve has two of
    /// them, they are different times, unless only arithmetic sets them apart.
    /// </summary>
    /// <param name="times">The time of each observation, which is changed in place.</param>
    /// <param name="curves">Its curve.</param>
    public static void Merge(Span<double> times, int[] curves)
    {
        double[] sorted = [.. times];
        int[] order = [.. Enumerable.Range(0, sorted.Length)];
        Array.Sort(sorted, order);
        var range = sorted.Length == 0 ? 0 : sorted[^1] - sorted[0];
        bool AreClose(double a, double b) => b - a <= Math.Max(
            4 * Rounding.Epsilon * range, Grid.Tolerance * Math.Min(range, Math.Max(Math.Abs(a), Math.Abs(b))));
        for (int first = 0, end; first < sorted.Length; first = end)
        {
            for (end = first + 1; end < sorted.Length && AreClose(sorted[first], sorted[end]);) end++;
            var width = sorted[end - 1] - sorted[first];
            if (width == 0) continue;
            Checkpoint.Pass();
            var members = order[first..end];
            if (width > Arithmetic * range && members.DistinctBy(i => curves[i]).Count() < members.Length) continue;
            var commonest = sorted[first..end].CountBy(time => time).MaxBy(count => count.Value).Key;
            foreach (var i in members) times[i] = commonest;
        }
    }

    /// <summary>Says so if a few visits off the common grid are why the covariances are smoothed.</summary>
    public static void WarnOfStrays(Team team, double[][] times, Grid mark)
    {
        var visits = times.SelectMany(curve => curve).CountBy(time => time).ToArray();
        var strays = visits.Where(at => at.Value < WellObserved * times.Length).ToArray();
        int count = strays.Sum(at => at.Value), all = visits.Sum(at => at.Value);
        if (count == 0 || count > FewVisits * all) return;
        team.Warn(
            $"The covariances are smoothed only because {count} of the {all} values {(count == 1 ? "is" : "are")} " +
            $"at a time that few curves share, such as {mark.Show(strays.Min(at => at.Key), 7)}. Move such values " +
            "to the common times or drop them, or ask for the smooth method.");
    }
}
