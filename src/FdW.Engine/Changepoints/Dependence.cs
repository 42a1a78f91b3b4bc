namespace FdW;

/// <summary>How alike consecutive blocks are within their segments. Permutations assume that they are not.</summary>
/// <param name="Span">The items in a block.</param>
/// <param name="Correlation">The lag-one autocorrelation of the blocks' coordinates.</param>
/// <param name="Error">Its standard error for independent blocks.</param>
internal sealed record Dependence(int Span, double Correlation, double Error)
{
    const double StandardErrors = 3;

    // The share of the variance of a long sum that permutations may miss.
    const double Tolerated = 0.05;

    // A block within this factor of the advice is long enough.
    const double Slack = 1.5;

    static readonly int[] Multiples = [1, 4, 16];

    bool Matters => Correlation > StandardErrors * Error && 2 * Correlation > Tolerated;

    static Dependence Of(IEnumerable<Stretch> segments, int block)
    {
        double products = 0, squaredProducts = 0, squares = 0;
        foreach (var stretch in segments)
        {
            var (count, trace) = (stretch.Length / block, stretch.Trace);
            if (count < 3 || trace == 0) continue;
            double[] previous = new double[stretch.Size], current = new double[stretch.Size];
            for (var k = 0; k < count; k++)
            {
                stretch.WriteSum(stretch.Edge(k, count), stretch.Edge(k + 1, count), current);
                var square = Vectors.Dot<double>(current, current) / trace;
                var product = Vectors.Dot<double>(current, previous) / trace;

                // Centring alone gives a correlation of −1 / count.
                products += product + square / count;
                squaredProducts += product * product;
                squares += square;
                (previous, current) = (current, previous);
            }
        }
        return squares > Rounding.Epsilon
            ? new(block, products / squares, Math.Sqrt(squaredProducts) / squares)
            : new(block, 0, 0);
    }

    /// <summary>
    /// The correlation of the blocks of a finished search, and any dependence that they do not cover. Weak dependence
    /// that lasts long shows only in longer blocks, so those are tried too.
    /// </summary>
    public static (double Correlation, Uncovered? Found) Check(Segmentation search, int block)
    {
        Stretch[] segments = [.. search.Segments.Select(each => search.Between(each.From, each.To))];
        Dependence[] scales = [.. Multiples.Select(multiple => Of(segments, multiple * block))];
        var volatility = new Volatility(search.Between(0, search.Edges[^1]).Sizes, search.Edges);
        var longest = Math.Max(1, search.Edges[^1] / ChangepointOptions.FewestBlocks);
        List<Uncovered> found = [];
        void Add(string symptom, double wanted) =>
            found.Add(new(symptom, (int)Math.Min(Math.Ceiling(wanted), longest)));
        if (Array.Find(scales, scale => scale.Matters) is { } alike) Add(alike.Symptom, alike.Wanted);
        if (volatility.Within(block) is { } correlation)
            Add($"Large and small observations come in runs (autocorrelation {correlation:0.00} within segments)",
                Math.Max(2 * block, volatility.OfResiduals.Missed / Tolerated));
        var model = volatility.InPlaceOfChanges();
        if (model is not null && Math.Min(model.Missed / Tolerated, longest) > Slack * block)
            Add("Large and small observations come in runs, which may explain the series as well as any changes do",
                model.Missed / Tolerated);
        if (found.Count == 0) return (scales[0].Correlation, null);
        var length = found.Max(each => each.Block);
        var inflation = model is not null && volatility.IsClear && length == longest ? model.Inflation(length) : 1;
        return (scales[0].Correlation, found[0] with { Block = length, Inflation = inflation });
    }

    string Symptom => $"Consecutive {(Span == 1 ? "observations" : $"runs of {Span} observations")} are dependent " +
        $"(autocorrelation {Correlation:0.00} within segments)";

    // Under an autoregression, blocks of b miss 2ρ / b (1 − ρ²) of the variance of a long sum.
    double Wanted => Span * Math.Max(2, 2 * Correlation / Math.Max(1 - Correlation * Correlation, 0.02) / Tolerated);

    /// <param name="Symptom">The start of a sentence that says what was seen.</param>
    /// <param name="Block">The length that it calls for, as far as the series allows.</param>
    internal sealed record Uncovered(string Symptom, int Block)
    {
        /// <summary>The factor by which even the longest blocks fall short, if the dependence outlasts them.</summary>
        public double Inflation { get; init; } = 1;

        public string Warning(int used) => $"{Symptom}, so the p-values are too small and some changes may be false. " +
            (Block > used
                ? $"Use {Quoted(nameof(ChangepointOptions.AutomaticBlock))}, or set " +
                    $"{Quoted(nameof(ChangepointOptions.Block))} to about {Block}."
                : $"A larger {Quoted(nameof(ChangepointOptions.Block))} would leave too few blocks.");
    }
}
