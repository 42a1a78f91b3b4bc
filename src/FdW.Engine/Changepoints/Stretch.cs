namespace FdW;

/// <summary>
/// Consecutive items of a series, as points of a flat space. Near their average, and in its eigenbasis,
/// d²(Σ, Σ + Δ) ≈ Σ_ab Δ_ab² / 2(λ_a + λ_b), so the entries on the leading axes are scaled by those weights. One more
/// coordinate holds the variance on all other axes. The last holds an item's size, since a change of scale is common
/// and would be spread thinly over the rest. Items are counted from the start of the stretch.
/// </summary>
internal sealed class Stretch
{
    // The exact distance is computed this far to either side of the peak of its approximation.
    const int Reach = 40;

    // Under this share of the total, the variance on the other axes is the rounding of a subtraction.
    const double NegligibleRest = 1e-10;

    // The size is the trace after whitening, with this share of the mean variance as a ridge.
    const double RidgeOfSize = 0.25;

    // By chance, the contrast of the sizes varies by this share of what that of all other coordinates does.
    const double WeightOfSize = 0.3;

    readonly Series series;
    readonly int first;
    readonly Mat scores;
    readonly double[] scales, rest, mean;
    (double[] Whole, double[] WithoutSize)? scans;

    public Stretch(Series series, int from, int to)
    {
        (this.series, first, Length) = (series, from, to - from);
        double[] traces = [.. Enumerable.Range(from, Length).Select(i => series.Factors(i, i + 1).SquaredNorm())];
        var shares = Damping.Shares(traces);
        var factors = series.Factors(from, to).WithScaledColumns(
            [.. shares.SelectMany((share, i) =>
                Enumerable.Repeat(Math.Sqrt(share), series.Columns(from + i, from + i + 1)))]);
        scores = LeadingScores.Of(factors);
        rest = [.. traces.Select((trace, i) => Math.Max(trace * shares[i] - Scores(i, i + 1).SquaredNorm(), 0))];
        if (rest.Sum() <= NegligibleRest * factors.SquaredNorm()) Array.Clear(rest);

        Sizes = DampSizes(shares);
        var variances = Variances();
        var restVariance = rest.Average();
        scales =
        [
            .. variances.SelectMany((own, a) =>
                variances[..(a + 1)].Select((other, b) => 1 / Math.Sqrt(a == b ? 4 * own : own + other))),
            restVariance > 0 ? 1 / Math.Sqrt(4 * restVariance) : 0, 1,
        ];
        mean = new double[scales.Length];
        for (var i = 0; i < Length; i++) AddEntries(i, mean);
        Vectors.Scale<double>(mean, 1.0 / Length);
        scales[^1] = ScaleOfSize();
    }

    /// <summary>The damped size of each item.</summary>
    public double[] Sizes { get; }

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

    /// <summary>
    /// Column k is the sum of the first k of so many nearly equal blocks, scaled as if they were equal.
    /// </summary>
    public Mat RunningSums(Scratch scratch, int count)
    {
        var sums = scratch.Zeros(Size, count + 1);
        for (var k = 0; k < count; k++)
        {
            int from = Edge(k, count), to = Edge(k + 1, count);
            WriteSum(from, to, sums.Column(k + 1));
            Vectors.Combine(1, sums.Column(k), 1 / Math.Sqrt(to - from), sums.Column(k + 1), sums.Column(k + 1));
        }
        return sums;
    }

    /// <summary>Where block k starts.</summary>
    public int Edge(int k, int count) => (int)((long)k * Length / count);

    /// <summary>k (n − k) / n times the approximate squared distance across each split k, from 0 to n.</summary>
    public double[] ScanWithoutSize => (scans ??= Scans()).WithoutSize;

    /// <summary>The same with the contrast of the sizes added, as the search uses it.</summary>
    public double[] Scan => (scans ??= Scans()).Whole;

    /// <summary>The split with the largest scan, refined by the exact distance on the leading axes.</summary>
    public (int At, double Height) BestSplit(int minSize)
    {
        var scan = Scan;
        var peak = Enumerable.Range(minSize, Length - 2 * minSize + 1).MaxBy(k => scan[k]);
        if (scores.IsEmpty) return (peak, 0);
        int lowest = Math.Max(minSize, peak - Reach), highest = Math.Min(Length - minSize, peak + Reach);
        using var scratch = Scratch.Open();
        Mat all = scratch.Outer(scores), before = scratch.Zeros(scores.Rows, scores.Rows);
        double allRest = rest.Sum(), restBefore = 0, sizeBefore = 0;
        var best = (At: peak, Height: 0.0);
        for (int k = lowest, done = 0; k <= highest; done = k++)
        {
            Checkpoint.Pass();
            if (!Scores(done, k).IsEmpty) Product.Outer(Scores(done, k), before, 1, 1);
            restBefore += rest[done..k].Sum();
            var restGap = Math.Sqrt(restBefore / k) - Math.Sqrt(Math.Max(allRest - restBefore, 0) / (Length - k));
            sizeBefore += Sizes[done..k].Sum(size => size - mean[^1]) * scales[^1];
            var height = Balance(k) * (SquaredDistance(before, all, k) + restGap * restGap) +
                sizeBefore * sizeBefore / Balance(k);
            if (height > best.Height) best = (k, height);
        }
        return best;
    }

    (double[] Whole, double[] WithoutSize) Scans()
    {
        double[] whole = new double[Length + 1], withoutSize = new double[Length + 1];
        double[] sum = new double[Size], item = new double[Size];
        for (var k = 1; k < Length; k++)
        {
            WriteSum(k - 1, k, item);
            Vectors.AddScaled<double>(sum, 1, item);
            var square = Vectors.Dot<double>(sum, sum);
            (whole[k], withoutSize[k]) = (square / Balance(k), (square - sum[^1] * sum[^1]) / Balance(k));
        }
        return (whole, withoutSize);
    }

    double[] Variances() => [.. Factor.Variances(scores).Select(sum => sum / Length)];

    // An item of a modest trace is still wild if it lies along quiet axes. Returns the sizes, damped once.
    double[] DampSizes(double[] shares)
    {
        var variances = Variances();
        if (variances.Length == 0) return new double[Length];
        var ridge = RidgeOfSize * variances.Average();
        double[] sizes = [.. Enumerable.Range(0, Length).Select(i => rest[i] / (variances[^1] + ridge) +
            Factor.Variances(Scores(i, i + 1)).Zip(variances, (own, usual) => own / (usual + ridge)).Sum())];
        foreach (var (i, share) in Damping.Shares(sizes).Index().Where(each => each.Item < 1))
        {
            Scores(i, i + 1).Scale(Math.Sqrt(share));
            rest[i] *= share;
        }
        sizes = [.. sizes.Zip(shares, (size, share) => size / share)];
        return [.. sizes.Zip(Damping.Shares(sizes), (size, share) => size * share)];
    }

    double ScaleOfSize()
    {
        double[] squares = new double[Size], item = new double[Size];
        for (var i = 0; i < Length; i++)
        {
            WriteSum(i, i + 1, item);
            for (var c = 0; c < Size; c++) squares[c] += item[c] * item[c];
        }
        var others = Math.Sqrt(squares[..^1].Sum(square => square * square));
        return squares[^1] > Rounding.SafeToSquare * Length * mean[^1] * mean[^1]
            ? Math.Sqrt(WeightOfSize * others / squares[^1])
            : 0;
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
        sum[^2] += rest[item];
        sum[^1] += Sizes[item];
        var factor = Scores(item, item + 1);
        for (var c = 0; c < factor.Columns; c++)
        {
            var column = factor.Column(c);
            for (int a = 0, at = 0; a < column.Length; a++)
                for (var b = 0; b <= a; b++) sum[at++] += column[a] * column[b];
        }
    }
}
