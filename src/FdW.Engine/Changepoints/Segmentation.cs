namespace FdW;

/// <summary>
/// Adds changes one at a time, while a joint test of all segments finds another. Each is then placed again between its
/// neighbours, and kept only if the test of that stretch confirms it.
/// </summary>
internal sealed class Segmentation(Team team, Series series, int minSize, ChangepointOptions options, ISampler sampler)
{
    readonly Dictionary<(int, int), StretchTest?> tests = [];
    readonly Dictionary<(int, int), Stretch> stretches = [];
    readonly Dictionary<(int, int), (int At, double Height)> splits = [];

    /// <summary>0, the changes, and the length of the series.</summary>
    public List<int> Edges { get; } = [0, series.Count];

    public IEnumerable<(int From, int To)> Segments => Edges.Zip(Edges.Skip(1));

    public void Search()
    {
        while (TryAdd()) PlaceAgain();
        while (TryDrop()) PlaceAgain();
    }

    /// <summary>The p-value of a change in a stretch.</summary>
    public double PValue(int from, int to) => Test(from, to) is { } test ? StretchTest.PValue([test]) : 1;

    /// <summary>The p-value of the change at an edge.</summary>
    public double PValueAt(int edge) => PValue(Edges[edge - 1], Edges[edge + 1]);

    /// <summary>
    /// In each segment that is long enough, its best split, or both ends of an inner interval if that is the stronger
    /// evidence. The highest peak of the whole scan is among them, unless it is beside a change.
    /// </summary>
    public IEnumerable<(int From, int At, int To, double PValue)> Candidates()
    {
        var scan = Between(0, series.Count).ScanWithoutSize;
        var peak = Array.IndexOf(scan, scan.Max());
        foreach (var (from, to) in Segments.Where(segment => Test(segment.From, segment.To) is not null))
        {
            List<int> places = [from, to];
            int[] tested = [.. Splits(from, to)];
            foreach (var at in tested.Append(peak))
                if (at > from && at < to && places.All(other => Math.Abs(other - at) >= minSize)) places.Add(at);
            foreach (var at in places.Skip(2).Order())
                yield return (from, at, to, tested.Contains(at)
                    ? PValue(from, to)
                    : Test(from, to)!.PValueOf(Between(from, to).Scan[at - from]));
        }
    }

    public Stretch Between(int from, int to)
    {
        if (!stretches.TryGetValue((from, to), out var stretch))
            stretches[(from, to)] = stretch = new Stretch(series, from, to);
        return stretch;
    }

    bool TryAdd()
    {
        var open = Segments.Where(segment => Test(segment.From, segment.To) is not null)
            .Select(segment => (segment.From, segment.To, Test: tests[segment]!)).ToArray();
        if (open.Length == 0 || StretchTest.PValue([.. open.Select(each => each.Test)]) > options.Level) return false;
        var (from, to, _) = open.MaxBy(each => each.Test.Scores[0]);
        Edges.Insert(Edges.IndexOf(to), Splits(from, to).First());
        return true;
    }

    // The clearest first. Of an inner interval, a round takes one end, and the next finds the other.
    IEnumerable<int> Splits(int from, int to)
    {
        (int From, int To)[] around =
            Test(from, to)!.Interval is var (start, end) ? [(from, from + end), (from + start, to)] : [];
        return around.Where(part => part.To - part.From >= 2 * minSize).DefaultIfEmpty((From: from, To: to))
            .Select(part => BestSplit(part.From, part.To)).OrderByDescending(split => split.Height)
            .Select(split => split.At);
    }

    // A lone change stays where it is, as it may be one end of an interval that the whole stretch does not show.
    void PlaceAgain()
    {
        if (Edges.Count <= 3) return;
        for (var k = 1; k < Edges.Count - 1; k++) Edges[k] = BestSplit(Edges[k - 1], Edges[k + 1]).At;
    }

    bool TryDrop()
    {
        if (Edges.Count == 2) return false;
        var weakest = Enumerable.Range(1, Edges.Count - 2).MaxBy(PValueAt);
        if (PValueAt(weakest) <= options.Level) return false;
        Edges.RemoveAt(weakest);
        if (Edges.Count == 3) Edges[1] = BestSplit(0, series.Count).At;
        return true;
    }

    (int At, double Height) BestSplit(int from, int to)
    {
        if (!splits.TryGetValue((from, to), out var split))
            splits[(from, to)] = split = Between(from, to).BestSplit(minSize);
        return (from + split.At, split.Height);
    }

    StretchTest? Test(int from, int to)
    {
        if (!tests.TryGetValue((from, to), out var test))
            tests[(from, to)] = test = StretchTest.Run(team, Between(from, to), minSize, options, sampler);
        return test;
    }
}
