using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace FdW;

/// <summary>
/// Makes groups as precise as each other. An estimate from fewer or noisier observations scatters
/// more, and a permutation test would take that for a difference of covariance. The draws here have a fixed seed, so
/// the same curves always give the same result.
/// </summary>
internal static class EqualSampling
{
    // Groups differ in their sampling if chance gives so much this rarely, and by at least this factor.
    const double Level = 0.02, LeastRatio = 1.05;

    // The noise of a smaller group is too uncertain to be imposed on the others.
    const int FewestUnits = 10;

    const int Seed = 1;

    /// <summary>The curves to test, and a sentence for each change that was made.</summary>
    public static (GroupedCurves Curves, List<string> Notes) Of(Team team, GroupedCurves curves, Design design)
    {
        List<string> notes = [];
        if (curves.Estimator is not { } estimator) return (curves, notes);
        if (Thinned(estimator.Times, curves.Members) is { } kept)
        {
            var counts = Compared(Lengths(estimator.Times), curves.Members);
            notes.Add(
                $"The groups have from {counts.Least:0.#} to {counts.Most:0.#} values in a curve, on average. The " +
                "test left out values at random until all had as few.");
            curves = curves.Observed(team, Picked(estimator.Times, kept), Picked(estimator.Values, kept));
        }
        if (curves.Estimator is SmoothEstimator smooth && MissingNoise(smooth, design) is { } missing)
        {
            notes.Add("The groups differ in their noise. The test added noise at random until all had as much.");
            var random = new MersenneTwister(Seed, threadSafe: false);
            double[][] values = [.. smooth.Values.Select((curve, i) =>
                Array.ConvertAll(curve, y => y + missing[curves.GroupOf[i]] * Normal.Sample(random, 0, 1)))];
            curves = curves.Observed(team, smooth.Times, values);
        }
        return (curves, notes);
    }

    /// <summary>The first curves of each subject, as many as make the groups alike. Null if they are alike.</summary>
    public static (int[] Rows, string Note)? OfSubjects(Design design)
    {
        int[] counts = [.. design.Units.Select(unit => unit.Length)];
        if (!design.HasRepeats || Targets(counts, design.Members, 1) is not { } targets) return null;
        var means = Compared(counts, design.Members);
        int[] rows = [.. design.Units.SelectMany((unit, u) => unit.Take(targets[u])).Order()];
        return (rows,
            $"The groups have from {means.Least:0.#} to {means.Most:0.#} curves for a subject, on average. The test " +
            $"kept each subject's first curves, {rows.Length} in all, so that all groups have as few.");
    }

    /// <summary>The places of the observations to keep, or null if the counts are alike.</summary>
    public static int[][]? Thinned(double[][] times, int[][] groups)
    {
        var random = new MersenneTwister(Seed, threadSafe: false);
        return Targets(Lengths(times), groups, 2)?.Select((count, i) =>
            Combinatorics.GeneratePermutation(times[i].Length, random).Take(count).Order().ToArray()).ToArray();
    }

    public static double[][] Picked(double[][] curves, int[][] kept) =>
        [.. curves.Select((curve, i) => Array.ConvertAll(kept[i], t => curve[t]))];

    static int[] Lengths(double[][] times) => Array.ConvertAll(times, curve => curve.Length);

    static GroupDifference Compared(int[] counts, int[][] groups) =>
        GroupDifference.Of(Array.ConvertAll(counts, count => (double)count), groups);

    // Each group gets the least of the groups' counts at every quantile.
    static int[]? Targets(int[] counts, int[][] groups, int least)
    {
        var found = Compared(counts, groups);
        if (found.PValue > Level || found.Most < LeastRatio * found.Least) return null;
        var (random, targets) = (new MersenneTwister(Seed, threadSafe: false), new int[counts.Length]);
        int[][] sorted =
            [.. groups.Select(members => members.SelectPermutation(random).OrderBy(i => counts[i]).ToArray())];
        foreach (var members in sorted)
            for (var rank = 0; rank < members.Length; rank++)
            {
                Checkpoint.Pass();
                var quantile = (rank + 0.5) / members.Length;
                targets[members[rank]] =
                    Math.Max(least, sorted.Min(other => counts[other[(int)(quantile * other.Length)]]));
            }
        return targets;
    }

    // The standard deviation that each group lacks, or null if Wald's test finds their noise alike.
    static double[]? MissingNoise(SmoothEstimator smooth, Design design)
    {
        var all = Array.ConvertAll(design.Members, units => smooth.Noise([.. units.Select(u => design.Units[u])]));
        var known = all.Where((noise, k) => design.Members[k].Length >= FewestUnits && noise.Error > 0).ToArray();
        if (known.Length < 2) return null;
        var pooled = known.Sum(noise => noise.Estimate / noise.Error) / known.Sum(noise => 1 / noise.Error);
        var wald = known.Sum(noise => Math.Pow(noise.Estimate - pooled, 2) / noise.Error);
        var (least, most) = (known.Min(noise => noise.Estimate), known.Max(noise => noise.Estimate));
        return ChiSquared.CDF(known.Length - 1, wald) > 1 - Level && most > LeastRatio * least
            ? Array.ConvertAll(all, noise => Math.Sqrt(Math.Max(0, most - noise.Estimate)))
            : null;
    }
}
