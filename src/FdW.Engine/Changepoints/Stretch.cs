using MathNet.Numerics.Statistics;

namespace FdW;

/// <summary>
/// Consecutive items of a series, as points of a flat space. Near their average, and in its eigenbasis,
/// d²(Σ, Σ + Δ) ≈ Σ_ab Δ_ab² / 2(λ_a + λ_b), so the entries on the leading axes are scaled by those weights. One more
/// coordinate holds the variance on all other axes. Items are counted from the start of the stretch.
/// </summary>
internal sealed class Stretch
{
    // The exact distance is computed this far to either side of the peak of its approximation.
    const int Reach = 40;

    // Under this share of the total, the variance on the other axes is the rounding of a subtraction.
    const double NegligibleRest = 1e-10;

    // Beyond this multiple of the median, an item's trace counts only by its logarithm.
    const double LargeTrace = 1.5;

    readonly Series series;
    readonly int first;
    readonly Mat scores;
    readonly double[] scales, rest, mean;

    public Stretch(Series series, int from, int to)
    {
        (this.series, first, Length) = (series, from, to - from);
        var factors = series.Factors(from, to);
        scores = LeadingScores.Of(factors);
        rest = [.. Enumerable.Range(0, Length).Select(i =>
            Math.Max(series.Factors(from + i, from + i + 1).SquaredNorm() - Scores(i, i + 1).SquaredNorm(), 0))];
        if (rest.Sum() <= NegligibleRest * factors.SquaredNorm()) Array.Clear(rest);
        DampLargeItems();

        double[] variances = [.. Factor.Variances(scores).Select(sum => sum / Length)];
        var restVariance = rest.Average();
        scales =
        [
            .. variances.SelectMany((own, a) =>
                variances[..(a + 1)].Select((other, b) => 1 / Math.Sqrt(a == b ? 4 * own : own + other))),
            restVariance > 0 ? 1 / Math.Sqrt(4 * restVariance) : 0,
        ];
        mean = new double[scales.Length];
        for (var i = 0; i < Length; i++) AddEntries(i, mean);
        Vectors.Scale<double>(mean, 1.0 / Length);
    }

    public int Length { get; }

    /// <summary>The number of coordinates.</summary>
    public int Size => scales.Length;

    /// <summary>The variance on the leading axes and the others together.</summary>
    public double Trace => (scores.SquaredNorm() + rest.Sum()) / Length;

    /// <summary>Writes the sum of some items' deviations from the average.</summary>
    public void WriteSum(int from, int to, Span<double> sum)
    {
        Vectors.Combine<double>(from - to, mean, 0, mean, sum);
        for (var i = from; i < to; i++) AddEntries(i, sum);
        for (var c = 0; c < sum.Length; c++) sum[c] *= scales[c];
    }

    /// <summary>The same for each of so many nearly equal blocks, scaled as if they were equal.</summary>
    public Mat Blocks(Scratch scratch, int count)
    {
        var blocks = scratch.Matrix(Size, count);
        for (var k = 0; k < count; k++)
        {
            int from = Edge(k, count), to = Edge(k + 1, count);
            WriteSum(from, to, blocks.Column(k));
            Vectors.Scale(blocks.Column(k), 1 / Math.Sqrt(to - from));
        }
        return blocks;
    }

    /// <summary>Where block k starts.</summary>
    public int Edge(int k, int count) => (int)((long)k * Length / count);

    /// <summary>k (n − k) / n times the approximate squared distance across each split k, from 0 to n.</summary>
    public double[] Scan()
    {
        double[] scan = new double[Length + 1], sum = new double[Size], item = new double[Size];
        for (var k = 1; k < Length; k++)
        {
            WriteSum(k - 1, k, item);
            Vectors.AddScaled<double>(sum, 1, item);
            scan[k] = Vectors.Dot<double>(sum, sum) / Balance(k);
        }
        return scan;
    }

    /// <summary>The split with the largest scan, refined by the exact distance on the leading axes.</summary>
    public (int At, double Height) BestSplit(int minSize)
    {
        var scan = Scan();
        var peak = Enumerable.Range(minSize, Length - 2 * minSize + 1).MaxBy(k => scan[k]);
        if (scores.IsEmpty) return (peak, 0);
        int lowest = Math.Max(minSize, peak - Reach), highest = Math.Min(Length - minSize, peak + Reach);
        using var scratch = Scratch.Open();
        Mat all = scratch.Outer(scores), before = scratch.Zeros(scores.Rows, scores.Rows);
        double allRest = rest.Sum(), restBefore = 0;
        var best = (At: peak, Height: 0.0);
        for (int k = lowest, done = 0; k <= highest; done = k++)
        {
            Checkpoint.Pass();
            if (!Scores(done, k).IsEmpty) Product.Outer(Scores(done, k), before, 1, 1);
            restBefore += rest[done..k].Sum();
            var restGap = Math.Sqrt(restBefore / k) - Math.Sqrt(Math.Max(allRest - restBefore, 0) / (Length - k));
            var height = Balance(k) * (SquaredDistance(before, all, k) + restGap * restGap);
            if (height > best.Height) best = (k, height);
        }
        return best;
    }

    // Otherwise a few large curves decide both the test and the place. The order plays no part, so the test stays
    // valid.
    void DampLargeItems()
    {
        double[] traces = [.. rest.Select((others, i) => others + Scores(i, i + 1).SquaredNorm())];
        var limit = LargeTrace * traces.Median();
        for (var i = 0; i < Length; i++)
        {
            if (limit == 0 || traces[i] <= limit) continue;
            var share = limit * (1 + Math.Log(traces[i] / limit)) / traces[i];
            Scores(i, i + 1).Scale(Math.Sqrt(share));
            rest[i] *= share;
        }
    }

    double SquaredDistance(Mat before, Mat all, int k)
    {
        using var scratch = Scratch.Open();
        Mat left = scratch.Copy(before), right = scratch.Copy(all);
        right.AddScaled(-1, before);
        left.Scale(1.0 / k);
        right.Scale(1.0 / (Length - k));
        return Transport.SquaredDistance(
            Factor.OfSymmetric(scratch, left).Factor, Factor.OfSymmetric(scratch, right).Factor);
    }

    double Balance(int k) => (double)k * (Length - k) / Length;

    Mat Scores(int from, int to) =>
        scores.ColumnRange(series.Columns(first, first + from), series.Columns(first + from, first + to));

    void AddEntries(int item, Span<double> sum)
    {
        Checkpoint.Pass();
        sum[^1] += rest[item];
        var factor = Scores(item, item + 1);
        for (var c = 0; c < factor.Columns; c++)
        {
            var column = factor.Column(c);
            for (int a = 0, at = 0; a < column.Length; a++)
                for (var b = 0; b <= a; b++) sum[at++] += column[a] * column[b];
        }
    }
}
