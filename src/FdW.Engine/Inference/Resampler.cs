namespace FdW;

/// <summary>
/// Draws the groups of replicates. What is drawn is a unit, which is a curve or all curves of a subject: position i of
/// a draw holds the unit that takes the place of unit i.
/// </summary>
internal sealed class Resampler
{
    readonly ISampler sampler;
    readonly bool replace;
    readonly int[][]? blocks;
    readonly int[] within;

    // The curves of each subject, if there are subjects, and the units of each group.
    readonly int[][]? subjects;
    readonly int[][] members;

    public Resampler(GroupedCurves curves, TestOptions options)
    {
        sampler = options.Sampler ?? new SeededSampler(options.Seed);
        replace = options.Resampling == Resampling.Bootstrap;
        subjects = options.Subjects is { } labels ? Blocks(labels) : null;
        var groupOf = OfUnits(curves.GroupOf,
            "groups. A subject that spans groups is a block, and belongs in " + Quoted(nameof(options.Strata)));
        members = Blocks(groupOf);
        within = new int[groupOf.Length];
        Require.That(members.All(group => group.Length > 1), "A group has only one subject. Each needs two or more.");
        if (options.Strata is not { } strata) return;
        blocks = Blocks(OfUnits(strata, "strata. Each subject must lie within one"));
        Require.That(blocks.Any(block => block.Any(unit => groupOf[unit] != groupOf[block[0]])),
            "Each stratum holds curves of one group only, so no curve can change group. " +
            $"Strata are blocks that span the groups. For repeated visits within a group, use " +
            $"{Quoted(nameof(options.Subjects))}.");
    }

    /// <summary>The length of a draw.</summary>
    public int Units => within.Length;

    /// <summary>The number of units in the smallest group.</summary>
    public int SmallestGroup => members.Min(group => group.Length);

    public int GroupCount => members.Length;

    public void Draw(Span<int> order)
    {
        Checkpoint.Pass();
        if (blocks is null)
        {
            sampler.Sample(order.Length, order, replace);
            return;
        }
        foreach (var block in blocks)
        {
            sampler.Sample(block.Length, within.AsSpan(0, block.Length), replace);
            for (var i = 0; i < block.Length; i++) order[block[i]] = block[within[i]];
        }
    }

    /// <summary>The curves of each group after a draw. Any thread may ask.</summary>
    public int[][] Groups(ReadOnlySpan<int> order)
    {
        var groups = new int[members.Length][];
        for (var k = 0; k < groups.Length; k++)
        {
            var units = new int[members[k].Length];
            for (var i = 0; i < units.Length; i++) units[i] = order[members[k][i]];
            groups[k] = subjects is null ? units : [.. units.SelectMany(unit => subjects[unit])];
        }
        return groups;
    }

    /// <summary>Subjects with many curves cannot stand in for subjects with few.</summary>
    public void WarnOfUnequalVisits(Team team)
    {
        if (subjects is null) return;
        if (GroupDifference.IfClear([.. subjects.Select(curves => (double)curves.Length)], members) == 0) return;
        var visits = members.Select(group => group.Average(unit => subjects[unit].Length)).ToArray();
        team.Warn(
            $"The mean number of curves for a subject is {visits.Min():0.#} in one group, and {visits.Max():0.#} in " +
            "another. The test sees that too, so its p-value may be off. Keep the same number for each subject, " +
            "such as the first curve.");
    }

    static int[][] Blocks(IReadOnlyList<int> labels) =>
        [.. Enumerable.Range(0, labels.Count).GroupBy(i => labels[i]).OrderBy(block => block.Key).Select(block =>
            block.ToArray())];

    int[] OfUnits(IReadOnlyList<int> labels, string kind)
    {
        if (subjects is null) return [.. labels];
        foreach (var curves in subjects)
            if (Array.FindIndex(curves, i => labels[i] != labels[curves[0]]) is var other and >= 0)
                throw new ArgumentException(
                    $"Curves {curves[0] + 1} and {curves[other] + 1} are of one subject, but in different {kind}.");
        return [.. subjects.Select(curves => labels[curves[0]])];
    }
}
