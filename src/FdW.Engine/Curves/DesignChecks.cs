using MathNet.Numerics.Distributions;

namespace FdW;

/// <summary>Looks for designs that resampling does not suit. The limits come from simulation.</summary>
internal static class DesignChecks
{
    // A contrast of groups is all but lost if less than this share of it lies within blocks.
    const double LeastEfficiency = 0.15;
    const int MostGroups = 1000, MostConditions = 30;

    const double Level = 0.01;

    /// <summary>Finds the contrast of groups that the blocks take most of.</summary>
    public static string? Disconnected(Design design, Grouping groups)
    {
        var count = design.Members.Length;
        if (design.Blocks.Length == 1 || count > MostGroups) return null;
        using var scratch = Scratch.Open();
        var lost = scratch.Zeros(count, count);
        double[] roots = [.. design.Members.Select(units => Math.Sqrt(units.Length))];
        foreach (var block in design.Blocks)
        {
            Checkpoint.Pass();
            var cells = block.CountBy(u => design.GroupOf[u]).ToArray();
            foreach (var (k, first) in cells)
                foreach (var (l, second) in cells) lost[k, l] += first / roots[k] * second / roots[l] / block.Length;
        }
        for (var k = 0; k < count; k++)
            Vectors.AddScaled<double>(lost.Column(k), -roots[k] / design.Units.Length, roots);
        var eigen = SymmetricEigen.Of(scratch, lost);
        if (1 - eigen.Values[0] >= LeastEfficiency) return null;
        var contrast = eigen.Basis.Column(0).ToArray();
        int[] ends = [Array.IndexOf(contrast, contrast.Min()), Array.IndexOf(contrast, contrast.Max())];
        return $"Groups {groups.Show(ends.Min())} and {groups.Show(ends.Max())} share few subjects or strata, or " +
            "none, so this test can hardly see a difference between them. " +
            (design.Strata is null
                ? "Test each pair of groups in turn."
                : $"Merge some strata, or leave out {Quoted("Strata")} if they do not change the covariance.");
    }

    /// <summary>Pearson's test of whether two groups have one mix of strata.</summary>
    public static string? UnequalMixes(Design design)
    {
        if (design.Strata is not { } strata) return null;
        var sets = Design.Split(strata.Length, u => strata[u]);
        var share = (double)design.Members[0].Length / strata.Length;
        var statistic = sets.Sum(set => Math.Pow(set.Count(u => design.GroupOf[u] == 0) - share * set.Length, 2) /
            (set.Length * share * (1 - share)));
        return sets.Length > 1 && ChiSquared.CDF(sets.Length - 1, statistic) > 1 - 5 * Level
            ? "The groups have different mixes of the strata, and are compared as they are mixed. If the strata " +
                "differ in covariance, that counts as a difference of the groups. Then compare them in one stratum " +
                "at a time, or by the test, which stays within strata."
            : null;
    }

    /// <summary>
    /// Shuffling within a subject takes any two of its groups to be as alike as any other two. This compares the pairs.
    /// </summary>
    /// <param name="design">The design.</param>
    /// <param name="likeness">A measure for two units of one subject.</param>
    /// <param name="matters">Whether the least and the largest mean of a pair differ enough.</param>
    public static string? UnequalConditions(
        Design design, Func<int, int, double> likeness, Func<double, double, bool> matters)
    {
        if (design.Members.Length is < 3 or > MostConditions) return null;
        (int First, int Second)[] pairs = [.. design.Blocks
            .Where(block => block.Length > 2 && block.DistinctBy(u => design.GroupOf[u]).Count() == block.Length)
            .SelectMany(block =>
                from u in block from v in block where design.GroupOf[u] < design.GroupOf[v] select (u, v))];
        if (pairs.Length == 0) return null;
        var found = GroupDifference.Of(
            Array.ConvertAll(pairs, pair => likeness(pair.First, pair.Second)),
            Design.Split(pairs.Length, i => (design.GroupOf[pairs[i].First], design.GroupOf[pairs[i].Second])));
        return found.PValue <= Level && matters(found.Least, found.Most)
            ? "Within a subject or stratum, some groups are much more alike than others, so the p-value may be too " +
                "small. Test each pair of groups in turn."
            : null;
    }
}
