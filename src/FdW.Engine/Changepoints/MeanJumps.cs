namespace FdW;

/// <summary>Looks for a jump in the mean of residuals, whose noise has a variance of one along each axis.</summary>
/// <param name="weights">That of each time.</param>
/// <param name="loudness">Its variance, as a multiple of the usual.</param>
internal sealed class MeanJumps(double[] weights, double[] loudness)
{
    const int ShortestPiece = 3;

    /// <summary>
    /// The evidence for a term is the sum over the axes of what its χ² exceeds this by. That notices a large move along
    /// one axis, and a small one along many.
    /// </summary>
    public const double OrdinaryGain = 3;

    // The square of the t that confirms a jump.
    const double LeastSquare = 9;

    public static double Evidence(ReadOnlySpan<double> contrast, double variance)
    {
        var sum = 0.0;
        foreach (var value in contrast) sum += Math.Max(value * value / variance - OrdinaryGain, 0);
        return sum;
    }

    /// <summary>The strongest above a threshold. Windows of every scale also show a jump that is soon undone.</summary>
    public int? Strongest(Mat residuals, double threshold)
    {
        using var scratch = Scratch.Open();
        var sums = scratch.Zeros(residuals.Rows, weights.Length + 1);
        double[] mass = new double[weights.Length + 1], noise = new double[weights.Length + 1];
        for (var i = 0; i < weights.Length; i++)
        {
            Vectors.Combine(1, sums.Column(i), weights[i], residuals.Column(i), sums.Column(i + 1));
            mass[i + 1] = mass[i] + weights[i];
            noise[i + 1] = noise[i] + weights[i] * weights[i] * loudness[i];
        }
        double[] contrast = new double[residuals.Rows], direction = new double[residuals.Rows];
        (double Evidence, int? At) best = (threshold, null);
        foreach (var (from, to) in Windows(weights.Length))
        {
            Checkpoint.Pass();
            var found = best;
            for (var at = from + ShortestPiece; at <= to - ShortestPiece; at++)
            {
                double left = mass[at] - mass[from], right = mass[to] - mass[at], share = left / (left + right);
                if (!(left > 0 && right > 0)) continue;
                Vectors.Combine(1, sums.Column(at), share - 1, sums.Column(from), contrast);
                Vectors.AddScaled<double>(contrast, -share, sums.Column(to));
                var local = (1 - share) * (1 - share) * (noise[at] - noise[from])
                    + share * share * (noise[to] - noise[at]);
                var evidence = Evidence(contrast, Math.Max(share * right, local));
                if (evidence <= found.Evidence) continue;
                found = (evidence, at);
                contrast.CopyTo(direction, 0);
            }
            if (found.Evidence > best.Evidence && IsConfirmed(residuals, direction, from, found.At!.Value, to))
                best = found;
        }
        return best.At;
    }

    // They overlap by half.
    static IEnumerable<(int From, int To)> Windows(int length)
    {
        for (var parts = 1L; length / parts >= 2 * ShortestPiece; parts *= 2)
            for (var k = 0; k < 2 * parts - 1; k++)
                yield return ((int)((long)k * length / (2 * parts)), (int)((k + 2L) * length / (2 * parts)));
    }

    // A few wet days among dry ones move a short mean far, but they also make it uncertain. The error of a side's mean
    // is that along the jump, or that along an average axis if it is more.
    bool IsConfirmed(Mat residuals, double[] direction, int from, int at, int to)
    {
        Vectors.Scale<double>(direction, 1 / Math.Sqrt(Vectors.Dot<double>(direction, direction)));
        (double Mean, double Error) Side(int first, int last)
        {
            double[] mean = new double[direction.Length], part = new double[direction.Length];
            double mass = weights[first..last].Sum(), along = 0, total = 0;
            for (var i = first; i < last; i++) Vectors.AddScaled<double>(mean, weights[i] / mass, residuals.Column(i));
            for (var i = first; i < last; i++)
            {
                Vectors.Combine(weights[i] / mass, residuals.Column(i), -weights[i] / mass, mean, part);
                along += Math.Pow(Vectors.Dot<double>(part, direction), 2);
                total += Vectors.Dot<double>(part, part);
            }
            return (Vectors.Dot<double>(mean, direction),
                Math.Max(along, total / part.Length) * (last - first) / (last - first - 1));
        }
        var (before, after) = (Side(from, at), Side(at, to));

        // A side with no events has no error of its own, so the pooled one counts too.
        var ratio = (double)(at - from) / (to - at);
        var error = Math.Max(before.Error + after.Error, before.Error * ratio + after.Error / ratio);
        return Math.Pow(after.Mean - before.Mean, 2) > LeastSquare * error;
    }
}
