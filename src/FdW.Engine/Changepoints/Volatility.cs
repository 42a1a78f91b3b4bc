namespace FdW;

/// <summary>
/// Whether large items come in clusters, judged by the cube roots of their sizes. A search takes such clusters for
/// changes, and then little is left within its segments. So the segments also compete with an ARMA(1, 1) model of the
/// whole series that has no change.
/// </summary>
internal sealed class Volatility
{
    const int Lags = 3;
    const double StandardErrors = 2.25;

    // The model of the whole must beat independence by this much in deviance, and each change has this price.
    const double LeastGain = 9, PriceOfFirst = 8, PriceOfOthers = 14;

    // So much left over in the segments is a sign of its own.
    const double ClearLeftOver = 3, ShortMemory = 0.55;

    static readonly double[] Memories = [0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.87, 0.92, 0.95, 0.97, 0.985];
    static readonly double[] Gains = [0.04, 0.08, 0.15, 0.25, 0.4, 0.6, 0.8, 1];

    readonly double[] scores, residuals;
    readonly IReadOnlyList<int> edges;

    /// <param name="sizes">Those of the whole series.</param>
    /// <param name="edges">0, the changes, and its length.</param>
    public Volatility(double[] sizes, IReadOnlyList<int> edges)
    {
        (this.edges, scores) = (edges, Array.ConvertAll(sizes, size => (double)(float)Math.Cbrt(size)));
        residuals = [.. Segments(scores).SelectMany(Centred)];
        scores = Centred(scores);
        OfResiduals = Fit(residuals);
    }

    /// <summary>The model of what the segments leave.</summary>
    public Arma OfResiduals { get; }

    /// <summary>Whether there is more to see than one step, which a true change would give as well.</summary>
    public bool IsClear => Changes > 1 || LeftOver > ClearLeftOver;

    int Changes => edges.Count - 2;

    // What that model gains in deviance. A long memory speaks against the changes, and a short one goes with them.
    double LeftOver => OfResiduals.Squares > 0
        ? Math.Max(0, scores.Length * Math.Log(Vectors.Dot<double>(residuals, residuals) / OfResiduals.Squares)) *
            (OfResiduals.Phi > ShortMemory ? 1 : -1)
        : 0;

    /// <summary>The mean autocorrelation of blocks within segments at the first lags, if it is beyond chance.</summary>
    public double? Within(int block)
    {
        double products = 0, squares = 0, variance = 0, pairs = 0;
        foreach (var segment in Segments(residuals).Where(segment => segment.Length / block > 2 * Lags))
        {
            var means =
                Centred([.. segment.Chunk(block).Take(segment.Length / block).Select(chunk => chunk.Average())]);
            var own = Vectors.Dot<double>(means, means);
            for (var lag = 1; lag <= Lags; lag++)
            {
                // Centring alone gives each pair a product of this much under zero.
                var left = means.Length - lag;
                products += Vectors.Dot<double>(means.AsSpan(lag), means.AsSpan(0, left)) +
                    left * own / means.Length / (means.Length - 1);
                squares += left * own / means.Length;
                variance += left * Math.Pow(own / means.Length, 2);
                pairs += left;
            }
        }

        // The sum of few products is skewed.
        return products > (StandardErrors + 4 / Math.Sqrt(pairs)) * Math.Sqrt(variance) ? products / squares : null;
    }

    /// <summary>The model of the whole series, if it explains the sizes as well as the changes do.</summary>
    public Arma? InPlaceOfChanges()
    {
        var whole = Fit(scores);
        double Deviance(double squares) => scores.Length * Math.Log(squares / whole.Squares);
        var price = Changes == 0 ? 0 : PriceOfFirst + PriceOfOthers * (Changes - 1) + LeftOver;
        var isBetter = Deviance(Vectors.Dot<double>(scores, scores)) > LeastGain &&
            Deviance(Vectors.Dot<double>(residuals, residuals)) + price > 0;
        return isBetter ? whole : null;
    }

    IEnumerable<double[]> Segments(double[] all) => edges.Zip(edges.Skip(1), (from, to) => all[from..to]);

    static double[] Centred(double[] values)
    {
        var mean = values.Average();
        return Array.ConvertAll(values, value => value - mean);
    }

    static Arma Fit(double[] values) => Memories.SelectMany(memory => Gains.Select(gain =>
    {
        double forecast = 0, squares = 0;
        foreach (var value in values)
        {
            squares += (value - forecast) * (value - forecast);
            forecast = memory * (forecast + gain * (value - forecast));
        }
        return new Arma(memory, memory * (1 - gain), squares);
    })).MinBy(model => model.Squares)!;

    /// <summary>z_t = φ z_{t−1} + e_t − θ e_{t−1}, with the sum of its squared errors.</summary>
    internal sealed record Arma(double Phi, double Theta, double Squares)
    {
        public double Correlation => (1 - Phi * Theta) * (Phi - Theta) / (1 - 2 * Phi * Theta + Theta * Theta);

        /// <summary>Blocks of b miss this share of the variance of a long sum, over b.</summary>
        public double Missed => 2 * Correlation / (1 - Phi) / (1 - Phi + 2 * Correlation);

        /// <summary>That variance over what blocks of a length give, up to 2.</summary>
        public double Inflation(int block) => 1 / Math.Max(0.5, 1 - Missed * (1 - Math.Pow(Phi, block)) / block);
    }
}
