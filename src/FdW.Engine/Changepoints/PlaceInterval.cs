namespace FdW;

/// <summary>
/// The splits whose scan is nearly as high as the highest. Near a change δ, the scan is a random walk with the drift
/// ‖δ‖² and the variance 4 δᵀ Σ δ a step. Its maximum exceeds its value at the true place by over 7.35 δᵀ Σ δ / ‖δ‖²
/// in 5 % of all series (Hansen, 2000).
/// </summary>
internal static class PlaceInterval
{
    const double Drop = 7.35;

    // Noise makes up at most this share of an estimated ‖δ‖².
    const double MostNoise = 0.75;

    /// <summary>The interval of a split of a stretch, whose items are independent in blocks of that length.</summary>
    public static (int Earliest, int Latest) Of(Stretch stretch, int at, int block)
    {
        var (n, delta) = (stretch.Length, new double[stretch.Size]);
        stretch.WriteSum(0, at, delta);
        Vectors.Scale<double>(delta, (double)n / at / (n - at));
        var (before, after) = (Side(stretch, 0, at, delta, block), Side(stretch, at, n, delta, block));
        var square = Vectors.Dot<double>(delta, delta);
        var signal = Math.Max(square - before.Total / at - after.Total / (n - at), (1 - MostNoise) * square);
        var scan = stretch.Scan;
        var least = signal > 0 ? scan[at] - Drop * (before.Along + after.Along) / 2 / signal : 0;
        int[] near = [at, .. Enumerable.Range(1, n - 1).Where(k => scan[k] >= least)];
        return (near.Min(), near.Max());
    }

    // δᵀ Σ δ and tr Σ on one side, from its single items or from its blocks, whichever gives more.
    static (double Along, double Total) Side(Stretch stretch, int from, int to, double[] delta, int block)
    {
        double[] mean = new double[delta.Length], sum = new double[delta.Length];
        stretch.WriteSum(from, to, mean);
        (double Along, double Total) Spread(int length)
        {
            var (count, along, total) = ((to - from) / length, 0.0, 0.0);
            for (var k = 0; k < count; k++)
            {
                stretch.WriteSum(from + k * length, from + (k + 1) * length, sum);
                Vectors.AddScaled<double>(sum, -(double)length / (to - from), mean);
                along += Math.Pow(Vectors.Dot<double>(sum, delta), 2);
                total += Vectors.Dot<double>(sum, sum);
            }
            return count < 2 ? (0, 0) : (along / length / (count - 1), total / length / (count - 1));
        }
        var (single, whole) = (Spread(1), block > 1 ? Spread(Math.Clamp((to - from) / 4, 1, block)) : (0, 0));
        return (Math.Max(single.Along, whole.Item1), Math.Max(single.Total, whole.Item2));
    }
}
