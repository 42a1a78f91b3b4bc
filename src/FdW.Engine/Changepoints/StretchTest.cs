using MathNet.Numerics.Statistics;

namespace FdW;

/// <summary>
/// The permutation test for a change in one stretch. One statistic is the largest contrast across a split, and the
/// other that between an inner interval and the rest. Each is standardised by its own permutation distribution, with
/// the observed order counted in, and the test takes the larger.
/// </summary>
/// <param name="Scores">The standardised statistic in the observed order, and then in each permutation.</param>
/// <param name="Interval">The inner interval, if that gave the stronger evidence.</param>
internal sealed record StretchTest(double[] Scores, (int From, int To)? Interval)
{
    // Longer stretches are permuted in longer blocks, which is as valid and bounds the work.
    const int MostBlocks = 2000;

    // The test tries only the borders of so many cells. A change is placed exactly afterwards.
    const int MostCells = 64;

    // Statistics that differ by less than this share of their size, or of the variance, are tied.
    const double Tie = 1e-9;

    /// <summary>The p-value of a change in any of some stretches that do not overlap.</summary>
    public static double PValue(IReadOnlyList<StretchTest> tests)
    {
        double[] largest = [.. tests[0].Scores.Select((_, b) => tests.Max(test => test.Scores[b]))];
        return new MonteCarloResult(largest[0], largest[1..], 1).PValue;
    }

    /// <summary>Null if the stretch is too short to be split.</summary>
    public static StretchTest? Run(
        Team team, Stretch stretch, int minSize, ChangepointOptions options, ISampler sampler)
    {
        var count = Math.Min(stretch.Length / options.Block, MostBlocks);
        if (count < 2 || stretch.Length < 2 * minSize) return null;
        using var scratch = Scratch.Open();
        var blocks = stretch.Blocks(scratch, count);
        var fewest = Math.Max(1, (int)((long)minSize * count / stretch.Length));
        var found = new Contrasts[options.Replicates + 1];
        found[0] = Largest(blocks, [.. Enumerable.Range(0, count)], fewest);

        var flops = 4.0 * stretch.Size * (count + MostCells * MostCells / 4) + 1e4;
        team.Expect(options.Replicates);
        new Replication(team, Draws.Shuffle(count), sampler)
            .Run(options.Replicates, flops, (b, order) => found[b + 1] = Largest(blocks, order, fewest));

        var splits = Standardised([.. found.Select(each => each.Split)], stretch.Trace);
        var inner = Standardised([.. found.Select(each => each.Inner)], stretch.Trace);
        var interval = (stretch.Edge(found[0].From, count), stretch.Edge(found[0].To, count));
        var isInner = inner[0] > splits[0] && found[0].Inner > found[0].Split;
        return new([.. splits.Zip(inner, Math.Max)], isInner ? interval : null);
    }

    // With S the sum over an interval that holds m of the n blocks, its contrast is ‖S‖² n / m (n − m).
    static Contrasts Largest(Mat blocks, ReadOnlySpan<int> order, int fewest)
    {
        using var scratch = Scratch.Open();
        int n = order.Length, cells = Math.Min(MostCells, n);
        var edges = new int[cells + 1];
        var sums = scratch.Zeros(blocks.Rows, cells + 1);
        for (var c = 1; c <= cells; c++)
        {
            edges[c] = c * n / cells;
            sums.Column(c - 1).CopyTo(sums.Column(c));
            for (var k = edges[c - 1]; k < edges[c]; k++) Vectors.AddScaled(sums.Column(c), 1, blocks.Column(order[k]));
        }

        // Blocks of unequal lengths do not quite add up to zero.
        for (var c = 1; c < cells; c++) Vectors.AddScaled(sums.Column(c), -(double)edges[c] / n, sums.Column(cells));
        var gram = scratch.Inner(sums);
        var squares = gram.Diagonal();
        Contrasts best = default;
        for (var t = 1; t < cells; t++)
        {
            if (edges[t] < fewest || n - edges[t] < fewest) continue;
            best.Split = Math.Max(best.Split, squares[t] * n / (edges[t] * (n - edges[t])));
            var products = gram.Column(t);
            for (var s = 1; edges[t] - edges[s] >= fewest; s++)
            {
                var m = edges[t] - edges[s];
                var contrast = (squares[s] + squares[t] - 2 * products[s]) * n / (m * (n - m));
                if (edges[s] >= fewest && contrast > best.Inner)
                    (best.Inner, best.From, best.To) = (contrast, edges[s], edges[t]);
            }
        }
        return best;
    }

    static double[] Standardised(double[] values, double trace)
    {
        var median = values.Median();
        var tie = Tie * (median + trace);
        var spread = Math.Max(values.Quantile(0.9) - median, Math.Sqrt(Tie) * median);
        return Array.ConvertAll(values, value =>
            Math.Abs(value - median) > tie ? (value - median) / (spread + tie) : 0);
    }

    record struct Contrasts(double Split, double Inner, int From, int To);
}
