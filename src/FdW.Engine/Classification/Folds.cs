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
}
