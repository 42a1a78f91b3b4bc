using MathNet.Numerics.Statistics;

namespace FdW;

/// <summary>
/// The mean of curves in time order, as pieces that are constant or straight. A piece is split or tilted only where
/// the data demand it. So curves with a constant mean lose one common curve, and stay exchangeable.
/// </summary>
internal sealed class MovingMean
{
    const int ShortestPiece = 3, ShortestLine = 6;

    // The evidence for a term is the sum over the axes of what its χ² exceeds this by. That notices a large move
    // along one axis, and a small one along many.
    const double OrdinaryGain = 3;

    // About twice the evidence that an axis of pure noise gives on average.
    const double AllowancePerAxis = 0.3;

    // A curve that is more than this many times the usual distance from its neighbours gets less weight.
    const double OutlyingDistance = 2;

    // The median of χ² on one degree of freedom, and where such a variable is capped in a robust mean.
    const double MedianSquare = 0.455, LargestSquare = 9;

    // No axis counts as quieter than this share of the noisiest, as it would not matter to the distance.
    const double QuietestAxis = 1e-3;

    readonly Mat curves, scores;
    readonly double[] weights, loudness;

    MovingMean(Mat curves, int block)
    {
        (this.curves, scores) = (curves, LeadingScores.Of(curves));
        var nearest = SquaredSteps(scores);

        // An outlier that pulled the mean would raise its neighbours' residuals, and look like a turbulent spell.
        var limit = OutlyingDistance * OutlyingDistance * nearest.Median();
        weights = Array.ConvertAll(nearest, square => limit > 0 && square > limit ? limit / square : 1);

        // A curve's variance as a multiple of the usual, so that a turbulent spell does not look like a moving mean.
        var usual = nearest.Zip(weights, (square, weight) => square * weight).Average();
        loudness = Array.ConvertAll(nearest, square => usual > 0 ? square / usual : 1);
        var span = Math.Min(Math.Max(block, (int)Math.Cbrt(curves.Columns)), curves.Columns / 6);
        double[] noise = [.. Enumerable.Range(0, scores.Rows).Select(a => Math.Max(Noise(a, 1), Noise(a, span)))];
        var floor = QuietestAxis * noise.DefaultIfEmpty().Max() + Rounding.Epsilon * Rounding.Epsilon;
        scores.ScaleRows([.. noise.Select(variance => 1 / Math.Sqrt(variance + floor))]);
    }

    double SlopeThreshold => OrdinaryGain + AllowancePerAxis * scores.Rows;
    double BreakThreshold => 2 * Math.Log(scores.Columns) + AllowancePerAxis * scores.Rows;

    /// <summary>
    /// Replaces each column by its residual, scaled to undo the variance that the fit took. Returns the breaks.
    /// </summary>
    public static int[] Remove(Mat curves, int block)
    {
        if (curves.LargestMagnitude() == 0) return [];
        var mean = new MovingMean(curves, block);
        var breaks = new List<int>();
        var pieces = new Stack<(int From, int To)>([(0, curves.Columns)]);
        while (pieces.TryPop(out var piece))
        {
            if (mean.SplitOrSubtract(piece.From, piece.To) is not { } at) continue;
            breaks.Add(at);
            pieces.Push((piece.From, at));
            pieces.Push((at, piece.To));
        }
        return [.. breaks.Order()];
    }

    int? SplitOrSubtract(int from, int to)
    {
        using var scratch = Scratch.Open();
        var own = weights[from..to];
        var residuals = scratch.Copy(scores.ColumnRange(from, to - from));
        var (level, slope) = Terms(own);
        Subtract(residuals, own, level);
        var isTilted = own.Length >= ShortestLine
            && Evidence(Coefficient(residuals, own, slope), 1) > SlopeThreshold;
        if (isTilted) Subtract(residuals, own, slope);
        if (StrongestJump(residuals, own, loudness[from..to]) is { } jump) return from + jump;

        var piece = curves.ColumnRange(from, to - from);
        double[][] terms = isTilted ? [level, slope] : [level];
        foreach (var term in terms) Subtract(piece, own, term);
        RestoreVariance(piece, own, terms);
        return null;
    }

    // Windows of every scale, which overlap by half, also show a jump that is soon undone.
    int? StrongestJump(Mat residuals, double[] own, double[] loud)
    {
        using var scratch = Scratch.Open();
        var sums = scratch.Zeros(residuals.Rows, own.Length + 1);
        double[] mass = new double[own.Length + 1], noise = new double[own.Length + 1];
        for (var i = 0; i < own.Length; i++)
        {
            Vectors.Combine(1, sums.Column(i), own[i], residuals.Column(i), sums.Column(i + 1));
            mass[i + 1] = mass[i] + own[i];
            noise[i + 1] = noise[i] + own[i] * own[i] * loud[i];
        }
        var contrast = new double[residuals.Rows];
        (double Evidence, int? At) best = (BreakThreshold, null);
        foreach (var (from, to) in Windows(own.Length))
        {
            Checkpoint.Pass();
            for (var at = from + ShortestPiece; at <= to - ShortestPiece; at++)
            {
                double left = mass[at] - mass[from], right = mass[to] - mass[at], share = left / (left + right);
                if (!(left > 0 && right > 0)) continue;
                Vectors.Combine(1, sums.Column(at), share - 1, sums.Column(from), contrast);
                Vectors.AddScaled<double>(contrast, -share, sums.Column(to));
                var local = (1 - share) * (1 - share) * (noise[at] - noise[from])
                    + share * share * (noise[to] - noise[at]);
                var evidence = Evidence(contrast, Math.Max(share * right, local));
                if (evidence > best.Evidence) best = (evidence, at);
            }
        }
        return best.At;
    }

    static IEnumerable<(int From, int To)> Windows(int length)
    {
        for (var parts = 1L; length / parts >= 2 * ShortestPiece; parts *= 2)
            for (var k = 0; k < 2 * parts - 1; k++)
                yield return ((int)((long)k * length / (2 * parts)), (int)((k + 2L) * length / (2 * parts)));
    }

    static double Evidence(double[] contrast, double variance)
    {
        var sum = 0.0;
        foreach (var value in contrast) sum += Math.Max(value * value / variance - OrdinaryGain, 0);
        return sum;
    }

    // A constant and a line that are orthonormal under the weights.
    static (double[] Level, double[] Slope) Terms(double[] own)
    {
        var mass = own.Sum();
        var centre = own.Select((weight, i) => weight * i).Sum() / mass;
        var spread = Math.Sqrt(own.Select((weight, i) => weight * (i - centre) * (i - centre)).Sum());
        return ([.. own.Select(_ => 1 / Math.Sqrt(mass))], [.. own.Select((_, i) => (i - centre) / spread)]);
    }

    static double[] Coefficient(Mat piece, double[] own, double[] term)
    {
        var sum = new double[piece.Rows];
        for (var i = 0; i < own.Length; i++) Vectors.AddScaled<double>(sum, own[i] * term[i], piece.Column(i));
        return sum;
    }

    static void Subtract(Mat piece, double[] own, double[] term)
    {
        var coefficient = Coefficient(piece, own, term);
        for (var i = 0; i < own.Length; i++) Vectors.AddScaled<double>(piece.Column(i), -term[i], coefficient);
    }

    // With H the hat matrix, residual i keeps 1 − 2 H_ii + Σ_j H_ij² of the variance.
    static void RestoreVariance(Mat piece, double[] own, double[][] terms)
    {
        var kept = Array.ConvertAll(own, _ => 1.0);
        foreach (var first in terms)
        {
            for (var i = 0; i < own.Length; i++) kept[i] -= 2 * own[i] * first[i] * first[i];
            foreach (var second in terms)
            {
                var moment = own.Select((weight, j) => weight * weight * first[j] * second[j]).Sum();
                for (var i = 0; i < own.Length; i++) kept[i] += moment * first[i] * second[i];
            }
        }
        for (var i = 0; i < own.Length; i++)
            Vectors.Scale(piece.Column(i), 1 / Math.Sqrt(Math.Max(kept[i], Math.Sqrt(Rounding.Epsilon))));
    }

    // From each curve to its nearer neighbour. An outlier is far from both, whereas a curve beside a jump is near one.
    static double[] SquaredSteps(Mat scores)
    {
        var step = new double[scores.Rows];
        var steps = new double[scores.Columns - 1];
        for (var i = 0; i < steps.Length; i++)
        {
            Vectors.Combine(1, scores.Column(i + 1), -1, scores.Column(i), step);
            steps[i] = Vectors.Dot<double>(step, step);
        }
        return [steps[0], .. steps.Zip(steps.Skip(1), Math.Min), steps[^1]];
    }

    // The long-run variance along an axis, from second differences of sums of so many curves. A drift cancels in
    // those, and the few that hold a jump are capped.
    double Noise(int axis, int span)
    {
        var sums = new double[scores.Columns + 1];
        for (var i = 0; i < scores.Columns; i++) sums[i + 1] = sums[i] + scores[axis, i];
        var squares = new double[sums.Length - 3 * span];
        for (var i = 0; i < squares.Length; i++)
        {
            var difference = sums[i + 3 * span] - 3 * sums[i + 2 * span] + 3 * sums[i + span] - sums[i];
            squares[i] = difference * difference / (6 * span);
        }
        var cap = LargestSquare * squares.Median() / MedianSquare;
        return squares.Average(square => cap > 0 ? Math.Min(square, cap) : square);
    }
}
