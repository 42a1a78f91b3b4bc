namespace FdW;

/// <summary>
/// What a replicate of a difference draws: a shuffle of the units, a split of the groups in halves, and perhaps a
/// bootstrap sample. The last two never part a cluster, which is a subject or a matched set.
/// </summary>
internal sealed class PairDraws
{
    readonly Design design;
    readonly int[][] clusters;

    // Whether a cluster is in the first group, in the second or in both, as 1, 2 or 3.
    readonly int[] kinds;

    // The part of a draw that orders the clusters.
    readonly Range halving;

    public PairDraws(Design design, bool bootstraps)
    {
        (this.design, clusters) = (design, design.Clusters());
        kinds = Array.ConvertAll(clusters, units => units.Aggregate(0, (kind, u) => kind | (1 << design.GroupOf[u])));
        Counts = [kinds.Count(kind => kind != 2), kinds.Count(kind => kind != 1)];
        if (kinds.Contains(3))
        {
            ClusterOf = new int[design.Units.Length];
            for (var c = 0; c < clusters.Length; c++) Array.ForEach(clusters[c], u => ClusterOf[u] = c);
        }

        // A free shuffle of the units orders the clusters too.
        Draws = design.IsPlain ? design.Draws() : design.Draws().Then(Draws.Shuffle(clusters.Length));
        halving = (Draws.Length - clusters.Length)..Draws.Length;
        if (bootstraps) Draws = Draws.Then(Draws.Within(Design.Split(kinds.Length, c => kinds[c]), replace: true));
    }

    /// <summary>The number of clusters in each group.</summary>
    public int[] Counts { get; }

    /// <summary>The cluster of each unit, if some clusters are in both groups.</summary>
    public int[]? ClusterOf { get; }

    public Draws Draws { get; }

    /// <summary>The halves of the real groups, and those of the shuffled ones. Both have any middle cluster.</summary>
    public (int[][] Front, int[][] Back, int[][] NullFront, int[][] NullBack) Halves(ReadOnlySpan<int> draw)
    {
        var order = draw[..design.Units.Length].ToArray();
        var real = Split(draw[halving].ToArray());

        // The places of the halves, whose units the shuffle has chosen at random already.
        var places = design.IsPlain ? Split([.. Enumerable.Range(0, clusters.Length)]) : real;
        int[][] Moved(int[][] groups) => Array.ConvertAll(groups, units => Array.ConvertAll(units, u => order[u]));
        return (real.Front, real.Back, Moved(places.Front), Moved(places.Back));
    }

    /// <summary>The units of each group, when its clusters are drawn with replacement.</summary>
    public int[][] Bootstrap(ReadOnlySpan<int> draw) => Groups(draw[halving.End..].ToArray());

    (int[][] Front, int[][] Back) Split(int[] order)
    {
        int[][] byKind = [.. Enumerable.Range(1, 3).Select(kind => Array.FindAll(order, c => kinds[c] == kind))];
        return (
            Groups(byKind.SelectMany(all => all[..((all.Length + 1) / 2)])),
            Groups(byKind.SelectMany(all => all[(all.Length / 2)..])));
    }

    int[][] Groups(IEnumerable<int> chosen)
    {
        int[] units = [.. chosen.SelectMany(c => clusters[c])];
        return [Array.FindAll(units, u => design.GroupOf[u] == 0), Array.FindAll(units, u => design.GroupOf[u] == 1)];
    }
}
