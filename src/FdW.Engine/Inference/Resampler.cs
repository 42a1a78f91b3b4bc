namespace FdW;

/// <summary>
/// Draws the curves of replicates: position i of a draw holds the curve that takes the place of curve i.
/// </summary>
internal sealed class Resampler
{
    readonly ISampler sampler;
    readonly bool replace;
    readonly int[][]? blocks;
    readonly int[] within;

    public Resampler(int count, TestOptions options)
    {
        sampler = options.Sampler ?? new SeededSampler(options.Seed);
        replace = options.Resampling == Resampling.Bootstrap;
        within = new int[count];
        if (options.Strata is not { } strata) return;
        var byLabel = Enumerable.Range(0, count).GroupBy(i => strata[i]).OrderBy(block => block.Key);
        blocks = [.. byLabel.Select(block => block.ToArray())];
    }

    /// <summary>Whether any draw can move a curve to another group.</summary>
    public bool Mixes(int[] groupOf) =>
        blocks is null || blocks.Any(block => block.Any(i => groupOf[i] != groupOf[block[0]]));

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
}
