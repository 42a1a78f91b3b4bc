namespace FdW;

/// <summary>
/// Curves that were centred on their own group's mean are not exchangeable, so the paper's statistics reject too often.
/// This finds the designs in which the simulations show that.
/// </summary>
internal static class MeanCentring
{
    const int FewCurves = 15, CurvesPerDirection = 2;

    // With K groups of n curves, the size exceeds 5 % by about (a + b e) √(K − 1) / n points, where e is the excess of
    // the tails. This is a for each statistic, b, and the most that passes.
    const double OfTransport = 8, OfDistance = 33, OfTails = 220, MostExcess = 2;

    public static string? Caution(StudyChecks checks, Design design, TestOptions options, int rank)
    {
        if (options.Statistic == TestStatistic.Adaptive || !options.Align) return null;
        var (least, groups) = (design.Members.Min(group => group.Length), design.Members.Length);
        var isBare = options is { Statistic: TestStatistic.Transport, Lambda: 0 } && least < CurvesPerDirection * rank;
        var advice = $"this test rejects too often. Use {Quoted(nameof(TestStatistic.Adaptive))}.";
        var units = design.HasRepeats ? "subjects" : "curves";
        if (isBare || (options.Centring == Centring.Mean && least < FewCurves))
            return $"With {least} {units} in a group{(isBare ? $" for {rank} directions" : "")}, {advice}";
        var tails = checks.Tails.Where(each => double.IsFinite(each.Excess)).Select(each => each.Excess);
        var heaviness = Math.Max(0, tails.DefaultIfEmpty().Average());
        var excess = ((options.Statistic == TestStatistic.Distance ? OfDistance : OfTransport) + OfTails * heaviness) *
            Math.Sqrt(groups - 1) * design.Members.Average(group => 1.0 / group.Length);
        return options is { Centring: Centring.Mean, Resampling: Resampling.Permutation } && excess > MostExcess
            ? $"With {groups} groups of this size and curves with these tails, {advice}"
            : null;
    }
}
