namespace FdW;

/// <summary>
/// The one loop over replicates. Only the calling thread draws, and in order, so the threads have no say in a result.
/// A method supplies what to do with replicate b and its draw.
/// </summary>
internal sealed class Replication(Team team, Draws draws, ISampler sampler)
{
    // A thread's share of a batch of draws: a megabyte of indices, within these numbers of replicates.
    const int IndicesPerThread = 1 << 18, LeastPerThread = 2, MostPerThread = 512;
    const int FirstPerThread = 8, BatchGrowth = 6;

    /// <summary>Shares replicates of about <paramref name="flops"/> each between the threads.</summary>
    /// <remarks>
    /// Two batches of draws are alive at a time: the calling thread draws the next while the others work on this one.
    /// They start small, so that work begins at once, and grow, because threads wait for each other at the end of each.
    /// </remarks>
    public void Run(int count, double flops, Action<int, ReadOnlySpan<int>> measure)
    {
        var perThread = Math.Clamp(IndicesPerThread / draws.Length, LeastPerThread, MostPerThread);
        var most = Math.Min(count, team.Threads * perThread);
        Run(count, flops, measure, Math.Min(most, FirstPerThread * team.Threads), most, drawsAhead: true);
    }

    /// <summary>One replicate at a time, for a statistic that uses the threads itself or draws for itself.</summary>
    public void RunInTurn(int count, Action<int, ReadOnlySpan<int>> measure) =>
        Run(count, 0, measure, Math.Min(1, count), 1, drawsAhead: false);

    void Run(int count, double flops, Action<int, ReadOnlySpan<int>> measure, int batch, int most, bool drawsAhead)
    {
        using var scratch = Scratch.Open();
        var (current, next) = (scratch.Matrix<int>(draws.Length, most), scratch.Matrix<int>(draws.Length, most));
        void Draw(Block<int> orders, int size)
        {
            for (var b = 0; b < size; b++) draws.Write(sampler, orders.Column(b));
        }

        Draw(current, batch);
        for (var done = 0; batch > 0;)
        {
            var following = Math.Min(Math.Min(most, BatchGrowth * batch), count - done - batch);
            team.For(batch, flops, b =>
            {
                measure(done + b, current.Column(b));
                team.Advance();
            }, meanwhile: drawsAhead ? () => Draw(next, following) : null);
            if (!drawsAhead) Draw(next, following);
            (done, batch, current, next) = (done + batch, following, next, current);
        }
    }
}
