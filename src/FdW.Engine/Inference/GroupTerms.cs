namespace FdW;

/// <summary>Each group's term of a statistic on each scale, as observed and in every replicate.</summary>
/// <param name="Values">A column for the data and then for each replicate, with the scales in turn.</param>
/// <param name="Ties">For each scale, the size of the terms that cancel when its statistic is zero.</param>
/// <param name="Units">The size of each group if the terms are to be put on a par, and else empty.</param>
internal sealed record GroupTerms(Mat Values, double[] Ties, int[] Units)
{
    // Results show each group's terms in so many replicates, which is plenty for their distribution.
    const int MostShown = 2000;

    int Groups => Values.Rows / Ties.Length;

    /// <summary>Evaluates the replicates, each of which writes a matrix of terms like the observed one.</summary>
    public static Mat Draw(
        Team team, Design design, TestOptions options, Mat observed, double flops, Action<ReadOnlySpan<int>, Mat> write)
    {
        MemoryBudget.RequireReplicates(options.Replicates, observed.Span.Length);
        var values = Mat.Zeros(observed.Span.Length, options.Replicates + 1);
        observed.Span.CopyTo(values.Column(0));
        new Replication(team, options.DrawsOf(design), options.Sampler!).Run(options.Replicates, flops,
            (b, order) => write(order, values.Slice(b + 1, observed.Rows, observed.Columns)));
        return values;
    }

    /// <summary>The test on each scale, the test that they make together, and the scale that gave it.</summary>
    public (ScaleResult[] Scales, MonteCarloResult Test, int Best) Summary(IReadOnlyList<Scale> scales)
    {
        ScaleResult[] results = [.. scales.Select(Result)];
        var (test, best) = results.Length > 1
            ? SmallestPValue.Combine([.. results.Select(result => result.Test)])
            : (results[0].Test, 0);
        return (results, test, best);
    }

    ScaleResult Result(Scale scale, int c)
    {
        var (terms, weights) = (Values.Part(c * Groups, 0, Groups, Values.Columns), Weights(c));
        var sums = new double[terms.Columns];
        for (var b = 0; b < sums.Length; b++)
            for (var k = 0; k < Groups; k++) sums[b] += weights[k] * terms[k, b];
        var shown = terms.ColumnRange(1, Math.Min(terms.Columns - 1, MostShown)).Clone();
        shown.ScaleRows(weights);
        return new(scale.Kind, scale.Lambda, scale.Directions, new(sums[0], sums[1..], Ties[c] * weights.Max()))
        {
            Contributions = [.. weights.Select((weight, k) => weight * terms[k, 0])],
            GroupReplicates = Export.Matrix(shown.Columns, Groups, target => Transposition.Copy(shown, target)),
        };
    }

    // The term of a small group scatters widely, and would drown the others. So each counts by the root of its group's
    // size over its own standard deviation, in the data and the replicates alike. The mean of the sum stays as it was.
    double[] Weights(int c)
    {
        double[] equal = [.. Enumerable.Repeat(1.0, Groups)], means = new double[Groups], weights = new double[Groups];
        if (Units.Length == 0) return equal;
        for (var k = 0; k < Groups; k++)
        {
            double[] own = [.. Enumerable.Range(0, Values.Columns).Select(b => Values[c * Groups + k, b])];
            var mean = means[k] = own.Average();
            var spread = Math.Sqrt(own.Average(term => (term - mean) * (term - mean)));
            if (spread <= Math.Sqrt(Rounding.Epsilon) * mean + Rounding.Variance * Ties[c]) return equal;
            weights[k] = Math.Sqrt(Units[k]) / spread;
        }
        var factor = means.Sum() / Vectors.Dot<double>(weights, means);
        return Array.ConvertAll(weights, weight => weight * factor);
    }
}
