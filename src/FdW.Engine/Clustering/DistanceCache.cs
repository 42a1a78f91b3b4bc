namespace FdW;

/// <summary>
/// Squared distances from all samples to one, computed when first asked for. The oldest columns make way for new ones;
/// a distance has the same bits however it was reached, so the capacity never changes a result.
/// </summary>
internal sealed class DistanceCache(Team team, Mat[] factors, CutoffRule cutoff, long capacityBytes = 128 << 20)
{
    readonly double[]?[] columns = new double[factors.Length][];
    readonly Queue<int> ages = [];
    readonly long capacity = Math.Max(1, capacityBytes / sizeof(double) / factors.Length);

    public int Count => factors.Length;

    /// <summary>The column is valid until the next one is asked for.</summary>
    public ReadOnlySpan<double> To(int centre)
    {
        if (columns[centre] is { } known) return known;
        double[]? reused = null;
        if (ages.Count >= capacity)
        {
            var oldest = ages.Dequeue();
            (reused, columns[oldest]) = (columns[oldest], null);
        }
        var column = reused ?? new double[Count];
        var rank = factors[centre].Columns;
        team.For(Count, Transport.Flops(factors[centre].Rows, rank, rank) / 2, i => column[i] =
            i == centre ? 0
            : cutoff.IsAbsolute ? Transport.SquaredDistance(factors[i], factors[centre], cutoff)
            : columns[i]?[centre]
                ?? Transport.SquaredDistance(factors[Math.Min(i, centre)], factors[Math.Max(i, centre)]));
        ages.Enqueue(centre);
        return columns[centre] = column;
    }
}
