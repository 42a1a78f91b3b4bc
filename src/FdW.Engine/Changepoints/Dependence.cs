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
    /// Warns if the blocks are dependent, and returns their correlation. Weak dependence that lasts long shows only in
    /// longer blocks, so those are tried too.
    /// </summary>
    public static double Check(Team team, IReadOnlyList<Stretch> segments, int block)
    {
        Dependence[] scales = [.. Multiples.Select(multiple => Of(segments, multiple * block))];
        if (Array.Find(scales, scale => scale.Matters) is { } found)
            team.Warn(found.Advice(block, segments.Sum(segment => segment.Length)));
        return scales[0].Correlation;
    }

    // Under an autoregression, blocks of b miss 2ρ / b (1 − ρ²) of the variance of a long sum.
    string Advice(int block, int count)
    {
        var rho = Math.Min(Correlation, 0.99);
        var wanted = Span * Math.Max(2, Math.Ceiling(2 * rho / (1 - rho * rho) / Tolerated));
        var longer = (int)Math.Min(wanted, count / (2 * ChangepointOptions.FewestBlocks));
        var name = Quoted(nameof(ChangepointOptions.Block));
        return $"Consecutive {(Span == 1 ? "observations" : $"runs of {Span} observations")} are dependent " +
            $"(autocorrelation {Correlation:0.00} within segments), so the p-values are too small and some changes " +
            "may be false. " +
            (longer > block ? $"Set {name} to about {longer}." : $"A larger {name} would leave too few blocks.");
    }
}
