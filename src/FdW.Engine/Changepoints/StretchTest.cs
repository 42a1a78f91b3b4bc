using MathNet.Numerics.Statistics;

namespace FdW;

/// <summary>
/// The permutation test for a change in one stretch. One statistic is the largest contrast across a split, and the
/// other that between an inner interval and the rest. Each is standardised by its own permutation distribution, with
/// the observed order counted in, and the test takes the larger. Blocks start at a random place in each permutation,
/// and the statistics do not depend on them, so the p-value moves smoothly with their length.
/// </summary>
/// <param name="Scores">The standardised statistic in the observed order, and then in each permutation.</param>
/// <param name="Interval">The inner interval, if that gave the stronger evidence.</param>
internal sealed record StretchTest(double[] Scores, (int From, int To)? Interval)
{
    // Longer stretches are merged into so many units, which is as valid and bounds the work.
    const int MostUnits = 2000;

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

    /// <summary>Takes the contrast across a split to the scale of the scores.</summary>
    Func<double, double> ScoreOfSplit { get; init; } = contrast => contrast;

    /// <summary>How often a permutation has anything as strong as the contrast across one split.</summary>
    public double PValueOf(double contrast) =>
        new MonteCarloResult(Math.Min(ScoreOfSplit(contrast), Scores[0]), Scores[1..], 1).PValue;

    /// <summary>Null if the stretch is too short to be split.</summary>
    public static StretchTest? Run(
        Team team, Stretch stretch, int minSize, ChangepointOptions options, ISampler sampler)
    {
        if (stretch.Length < 2 * Math.Max(options.Block, minSize)) return null;
        using var scratch = Scratch.Open();
        var count = Math.Min(stretch.Length, MostUnits);
        var running = stretch.RunningSums(scratch, count);
        var fewest = Math.Max(1, (int)((long)minSize * count / stretch.Length));
        var found = new Contrasts[options.Replicates + 1];
        found[0] = Largest(running, [0], count, 0, fewest);
        (found[0].Split, found[0].Inner) = (found[0].Split / options.Inflation, found[0].Inner / options.Inflation);

        var length = (int)Math.Ceiling((double)options.Block * count / stretch.Length);
        var blocks = length == 1 ? count : (count + 2 * length - 2) / length;
        var draws = length == 1 ? Draws.Shuffle(blocks) : Draws.Shuffle(blocks).Then(Draws.One(length));
        var flops = 4.0 * stretch.Size * (blocks + MostCells * MostCells / 4) + 1e4;
        team.Expect(options.Replicates);
        new Replication(team, draws, sampler).Run(options.Replicates, flops, (b, draw) =>
            found[b + 1] = Largest(running, draw[..blocks], length, length == 1 ? 0 : draw[^1], fewest));

        var ofSplit = Standardiser([.. found.Select(each => each.Split)], stretch.Trace);
        var ofInner = Standardiser([.. found.Select(each => each.Inner)], stretch.Trace);
        double[] splits = [.. found.Select(each => ofSplit(each.Split))],
            inner = [.. found.Select(each => ofInner(each.Inner))];
        var interval = (stretch.Edge(found[0].From, count), stretch.Edge(found[0].To, count));
        var isInner = inner[0] > splits[0] && found[0].Inner > found[0].Split;
        return new([.. splits.Zip(inner, Math.Max)], isInner ? interval : null)
        {
            ScoreOfSplit = contrast => ofSplit(contrast / options.Inflation),
        };
    }

    // With S the sum over an interval that holds m of the n units, its contrast is ‖S‖² n / m (n − m). Block k starts
    // at k times the length, less the shift.
    static Contrasts Largest(Mat running, ReadOnlySpan<int> order, int length, int shift, int fewest)
    {
        using var scratch = Scratch.Open();
        int n = running.Columns - 1, cells = Math.Min(MostCells, n), from = 0, to = 0, next = 0;
        var edges = new int[cells + 1];
        var sums = scratch.Zeros(running.Rows, cells + 1);
        for (var c = 1; c <= cells; c++)
        {
            edges[c] = c * n / cells;
            sums.Column(c - 1).CopyTo(sums.Column(c));
            for (var wanted = edges[c] - edges[c - 1]; wanted > 0;)
            {
                while (from >= to)
                {
                    var start = order[next++] * length - shift;
                    (from, to) = (Math.Max(start, 0), Math.Min(start + length, n));
                }
                var taken = Math.Min(wanted, to - from);
                Vectors.AddDifference(sums.Column(c), 1, running.Column(from + taken), running.Column(from));
                (from, wanted) = (from + taken, wanted - taken);
            }
        }

        // Units of unequal lengths do not quite add up to zero.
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

    static Func<double, double> Standardiser(double[] values, double trace)
    {
        var median = values.Median();
        var tie = Tie * (median + trace);
        var spread = Math.Max(values.Quantile(0.9) - median, Math.Sqrt(Tie) * median);
        return value => Math.Abs(value - median) > tie ? (value - median) / (spread + tie) : 0;
    }

    record struct Contrasts(double Split, double Inner, int From, int To);
}
