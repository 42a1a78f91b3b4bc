using MathNet.Numerics.Distributions;

namespace FdW;

/// <summary>
/// Finds the curves or covariances that do not fit their group: those that are large, those of an odd shape, and those
/// with a few wild points. Nothing is random, and up to about a quarter of a group may be outliers.
/// </summary>
public static class OutlierScreen
{
    /// <summary>The chance of flagging an item that is as Gaussian as the others, unless another is given.</summary>
    public const double DefaultLevel = 0.01;

    const int FewestItems = 5;

    // More flags than chance gives so rarely, and so many times the level, call for a caution.
    const double LevelOfExcess = 1e-3, Excess = 5;

    /// <summary>Screens curves, which may have gaps or be sparse, within their groups.</summary>
    public static OutlierResult InCurves(GroupedCurves curves, double level = DefaultLevel, Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(curves);
        using var team = new Team(execution);
        var seen = curves.Estimator?.Values;
        return Run(team, curves.Groups, "curve", level, members =>
        {
            if (seen is not null)
                return new IncompleteSuspects(
                    [.. members.Select(i => curves.Estimator!.Times[i])], [.. members.Select(i => seen[i])],
                    curves.Mark.Axis(curves.Dimension));
            using var scratch = Scratch.Open();
            return new CurveSuspects(team, Ordering.Gather(scratch, curves.Values, members).Clone());
        });
    }

    /// <summary>Screens covariances, such as one for each trial, within their groups if there are any.</summary>
    public static OutlierResult InCovariances(IReadOnlyList<Covariance> covariances, Grouping? groups = null,
        double level = DefaultLevel, Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(covariances);
        groups = new GroupedCovariances(covariances, groups ?? Grouping.Of(new int[covariances.Count])).Groups;
        using var team = new Team(execution);
        return Run(team, groups, "covariance", level,
            members => new CovarianceSuspects(team, [.. members.Select(k => covariances[k])]));
    }

    static OutlierResult Run(Team team, Grouping groups, string noun, double level, Func<int[], Suspects> suspectsOf)
    {
        Require.That(level is > 0 and < 0.5,
            $"{Quoted(nameof(level))} is the chance of a false flag, and must lie between 0 and 0.5, but is {level}.");
        int[][] screened = [.. groups.Members.Where(members => members.Length >= FewestItems)];
        Require.That(screened.Length > 0,
            $"A screen needs {FewestItems} or more {noun}s in a group, but the largest has " +
            $"{groups.Members.Max(members => members.Length)}.");
        double[] scores = [.. groups.GroupOf.Select(_ => double.NaN)];
        var outliers = new List<Outlier>();
        team.Expect(screened.Length);
        foreach (var members in screened)
        {
            var screening = new Screening(suspectsOf(members));
            for (var i = 0; i < members.Length; i++)
            {
                scores[members[i]] = screening.Scores[i];
                if (screening.Scores[i] >= -Math.Log10(level)) outliers.Add(screening.Describe(i, members[i]));
            }
            team.Advance();
        }
        var skipped = Skipped(groups, noun);
        if (skipped is not null) team.Warn(skipped);
        var many = TooMany(outliers.Count, screened.Sum(members => members.Length), noun, level);
        return new()
        {
            Outliers = [.. outliers.OrderBy(outlier => outlier.Index)],
            Scores = scores,
            Cautions = [.. new[] { skipped, many }.OfType<string>()],
            Warnings = team.Warnings,
        };
    }

    static string? Skipped(Grouping groups, string noun)
    {
        int[] small = [.. Enumerable.Range(0, groups.Members.Length).Where(k => groups.Members[k].Length < FewestItems)];
        return small.Length == 0 ? null
            : $"Group {groups.Show(small[0])} has fewer than {FewestItems} {noun}s" +
                (small.Length > 1 ? $", as do {small.Length - 1} more" : "") + ". Those were not screened.";
    }

    static string? TooMany(int flagged, int count, string noun, double level) =>
        flagged > Excess * level * count && 1 - Binomial.CDF(level, count, flagged - 1) < LevelOfExcess
            ? $"{100.0 * flagged / count:0} % of the {noun}s are flagged, where Gaussian data would give " +
                $"{100 * level:0.###} %. The data may be skewed, heavy-tailed or a mixture of groups, so look at the " +
                "highest scores before you remove any."
            : null;
}
