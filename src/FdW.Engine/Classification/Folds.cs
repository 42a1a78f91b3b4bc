namespace FdW;

/// <summary>Folds that keep groups whole, and share each class out as evenly as the groups allow.</summary>
internal static class Folds
{
    /// <summary>
    /// The members of each fold, of which there are fewer than <paramref name="most"/> if groups are few. The order of
    /// <paramref name="members"/> is the only source of chance. A single group has to be split.
    /// </summary>
    public static int[][] Deal(int[] members, int most, int[] classes, IReadOnlyList<int>? groups)
    {
        var units = members.GroupBy(k => groups?[k] ?? k).Select(unit => unit.ToArray()).ToArray();
        if (units.Length == 1) units = [.. members.Select(k => new[] { k })];
        var count = Math.Min(most, units.Length);
        var folds = Enumerable.Range(0, count).Select(_ => new List<int>()).ToArray();
        var held = new long[count, classes.Max() + 1];
        foreach (var unit in units.OrderByDescending(unit => unit.Length))
        {
            Checkpoint.Pass();
            var emptiest = Enumerable.Range(0, count).MinBy(f => (unit.Sum(k => held[f, classes[k]]), folds[f].Count));
            folds[emptiest].AddRange(unit);
            foreach (var k in unit) held[emptiest, classes[k]]++;
        }
        return [.. folds.Select(fold => fold.ToArray())];
    }

    public static T[] At<T>(this IReadOnlyList<T> all, int[] members) => Array.ConvertAll(members, k => all[k]);

    /// <summary>
    /// Some of a training set, in which the classes have the shares that they have in all the data. Holding out a fold
    /// makes its classes rarer, and a model then predicts them less often than chance would. The last members go first.
    /// </summary>
    public static int[] InProportion(int[] members, int[] classes, IReadOnlyList<int>? groups)
    {
        int[] all = [.. Enumerable.Range(0, classes.Length)];
        if (groups is not null && groups.Zip(classes).Distinct().Count() == groups.Distinct().Count())
        {
            // Each subject has one class, and counts as one however many covariances it has.
            int[] Firsts(int[] some) => [.. some.DistinctBy(k => groups[k])];
            var kept = Thinned(Firsts(members), Firsts(all), classes, 1).Select(k => groups[k]).ToHashSet();
            members = [.. members.Where(k => kept.Contains(groups[k]))];
        }
        return Thinned(members, all, classes, 2);
    }

    static int[] Thinned(int[] members, int[] all, int[] classes, int fewest)
    {
        const double leastKept = 0.5;
        var totals = all.CountBy(k => classes[k]).ToDictionary();
        var counts = members.CountBy(k => classes[k]).ToArray();
        var share = counts.Min(each => (double)each.Value / totals[each.Key]);
        var room = counts.ToDictionary(each => each.Key, each =>
            Math.Max(fewest, Math.Round(Math.Max(share * totals[each.Key], leastKept * each.Value))));
        return [.. members.Where(k => room[classes[k]]-- > 0)];
    }
}
