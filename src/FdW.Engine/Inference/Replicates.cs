using MathNet.Numerics.LinearAlgebra;

namespace FdW;

/// <summary>The statistics of resampled groups on each scale, and the terms of the first of them.</summary>
internal sealed class Replicates
{
    /// <summary>
    /// Each group's terms are kept for so many replicates, which is plenty to show their distribution.
    /// </summary>
    public const int MostKept = 2000;

    // A thread's share of a batch of draws: a megabyte of indices, within these numbers of replicates.
    const int IndicesPerThread = 1 << 18, LeastPerThread = 2, MostPerThread = 512;
    const int FirstPerThread = 8, BatchGrowth = 6;

    readonly double[][] statistics;
    readonly Mat kept;
    readonly int groups;

    Replicates(int count, int groups, int scales)
    {
        MemoryBudget.RequireReplicates(count, scales);
        statistics = [.. Enumerable.Range(0, scales).Select(_ => new double[count])];
        (kept, this.groups) = (Mat.Zeros(groups * scales, Math.Min(count, MostKept)), groups);
    }

    public double[] Statistics(int scale) => statistics[scale];

    /// <summary>A row for each replicate that was kept, and a column for each group.</summary>
    public Matrix<double> Terms(int scale) =>
        Export.Matrix(kept.Columns, groups, target =>
            Transposition.Copy(kept.Part(scale * groups, 0, groups, kept.Columns), target));

    // Two batches of draws are alive at a time: the calling thread draws the next while the others work on this one.
    // They start small, so that work begins at once, and grow, because threads wait for each other at the end of each.
    public static Replicates Draw(Team team, CurvePool pool, IMeasure measure, Resampler resampler, int count)
    {
        using var scratch = Scratch.Open();
        var (units, groups) = (resampler.Units, resampler.GroupCount);
        var replicates = new Replicates(count, groups, measure.Scales.Length);
        var flops = groups * (measure.Flops + pool.Flops(units / groups));
        var most = Math.Min(count, team.Threads * Math.Clamp(IndicesPerThread / units, LeastPerThread, MostPerThread));
        var (current, next) = (scratch.Matrix<int>(units, most), scratch.Matrix<int>(units, most));
        void DrawBatch(Block<int> orders, int size)
        {
            for (var b = 0; b < size; b++) resampler.Draw(orders.Column(b));
        }

        var (done, batch) = (0, Math.Min(most, FirstPerThread * team.Threads));
        DrawBatch(current, batch);
        while (batch > 0)
        {
            var following = Math.Min(Math.Min(most, BatchGrowth * batch), count - done - batch);
            team.For(batch, flops, b =>
            {
                replicates.Measure(done + b, pool, measure, resampler.Groups(current.Column(b)));
                team.Advance();
            }, meanwhile: () => DrawBatch(next, following));
            done += batch;
            batch = following;
            (current, next) = (next, current);
        }
        return replicates;
    }

    void Measure(int replicate, CurvePool pool, IMeasure measure, int[][] members)
    {
        using var scratch = Scratch.Open();
        var terms = scratch.Matrix(groups, statistics.Length);
        measure.Write(pool.Factors(scratch, members), Array.ConvertAll(members, group => group.Length), terms, default);
        for (var c = 0; c < statistics.Length; c++)
            foreach (var term in terms.Column(c)) statistics[c][replicate] += term;
        if (replicate < kept.Columns) terms.Span.CopyTo(kept.Column(replicate));
    }
}
