namespace FdW;

/// <summary>The group of each curve, with the labels by which results and messages know the groups.</summary>
public sealed class Grouping
{
    readonly Func<int, string>? nameOf;

    Grouping(int[] groupOf, int[] labels, Func<int, string>? nameOf)
    {
        (GroupOf, Labels, this.nameOf) = (groupOf, Array.AsReadOnly(labels), nameOf);
        var lookup = Enumerable.Range(0, groupOf.Length).ToLookup(i => groupOf[i]);
        Members = [.. Enumerable.Range(0, labels.Length).Select(k => lookup[k].ToArray())];
    }

    /// <summary>The distinct labels, in the order that all results use.</summary>
    public IReadOnlyList<int> Labels { get; }

    /// <summary>The name of each group, which is its label if it was given none.</summary>
    public IReadOnlyList<string> Names => [.. Labels.Select(label => nameOf?.Invoke(label) ?? $"{label}")];

    /// <summary>The place of each curve's group among the labels.</summary>
    internal int[] GroupOf { get; }

    internal int[][] Members { get; }

    /// <summary>Groups in the order of their labels.</summary>
    public static Grouping Of(IReadOnlyList<int> groups) => Of(groups, null);

    /// <summary>Groups in the ordinal order of their names, with the labels 0, 1, and so on.</summary>
    public static Grouping Of(IReadOnlyList<string> groups)
    {
        ArgumentNullException.ThrowIfNull(groups);
        Require.That(groups.All(name => name is not null), "A curve has no group. Name it, or remove the curve.");
        string[] names = [.. groups.Distinct().Order(StringComparer.Ordinal)];
        return Of([.. groups.Select(name => Array.BinarySearch(names, name, StringComparer.Ordinal))], k => names[k]);
    }

    internal static Grouping Of(IReadOnlyList<int> groups, Func<int, string>? nameOf)
    {
        ArgumentNullException.ThrowIfNull(groups);
        int[] labels = [.. groups.Distinct().Order()];
        return new([.. groups.Select(label => Array.BinarySearch(labels, label))], labels, nameOf);
    }

    /// <summary>Group k as a message shows it.</summary>
    internal string Show(int k) => nameOf is null ? $"{Labels[k]}" : $"\"{nameOf(Labels[k])}\"";

    /// <summary>The same groups, with curve i in the group of curve order[i].</summary>
    internal Grouping Reordered(int[] order) => new([.. order.Select(i => GroupOf[i])], [.. Labels], nameOf);

    /// <summary>Two of the groups, and their curves in the original order.</summary>
    internal (Grouping Groups, int[] Rows) Pair(int first, int second)
    {
        var rows = Members[first].Concat(Members[second]).Order().ToArray();
        return (new([.. rows.Select(i => GroupOf[i] == first ? 0 : 1)], [Labels[first], Labels[second]], nameOf), rows);
    }

    internal void RequireTwoInEach()
    {
        if (Array.FindIndex(Members, members => members.Length < 2) is var single and >= 0)
            throw new ArgumentException(
                $"Group {Show(single)} has only one curve, and a covariance needs two. " +
                "Drop it, or merge it with another.");
    }
}
