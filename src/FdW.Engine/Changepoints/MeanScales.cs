using MathNet.Numerics.Statistics;

namespace FdW;

/// <summary>
/// How noisy a series is along each axis and at each time, from differences that its mean hardly enters.
/// </summary>
internal sealed class MeanScales
{
    // A curve that is more than this many times the usual distance from its neighbours gets less weight.
    const double OutlyingDistance = 2;
    const int Neighbours = 5;

    // A quantile of χ² on one degree of freedom, and where such a variable is capped in a robust mean. The median
    // would be zero for counts or rainfall.
    const double Share = 0.8, SquareAtShare = 1.642, LargestSquare = 9;

    // No axis counts as quieter than this share of the noisiest, as it would not matter to the distance.
    const double QuietestAxis = 1e-3;

    // Where most curves equal a neighbour, the others are rare events. Their sums have far longer tails than χ².
    const double StrictnessOfRare = 3;

    public MeanScales(Mat scores, int block)
    {
        var nearest = SquaredSteps(scores);
        var typical = Damping.Usual(nearest);
        Strictness = nearest.Median() > Rounding.SafeToSquare * typical ? 1 : StrictnessOfRare;

        // An outlier that pulled the mean would raise its neighbours' residuals, and look like a turbulent spell.
        // A steep stretch of the mean is far from its neighbours too, but so are they from theirs.
        Weights = [.. nearest.Select((square, i) =>
        {
            var from = Math.Clamp(i - Neighbours / 2, 0, Math.Max(0, nearest.Length - Neighbours));
            var local = ArrayStatistics.MedianInplace(nearest[from..Math.Min(from + Neighbours, nearest.Length)]);
            var limit = OutlyingDistance * OutlyingDistance * Math.Max(typical, local);
            return limit > 0 && square > limit ? limit / square : 1;
        })];
        Roughness = nearest.Sum();
        var usual = nearest.Average(square =>
            Math.Min(square, typical > 0 ? OutlyingDistance * OutlyingDistance * typical : square));
        Loudness = Array.ConvertAll(nearest, square => usual > 0 ? square / usual : 1);
        var span = Math.Min(Math.Max(block, (int)Math.Cbrt(scores.Columns)), scores.Columns / 6);
        double[] noise =
            [.. Enumerable.Range(0, scores.Rows).Select(a => Math.Max(Along(scores, a, 1), Along(scores, a, span)))];
        var floor = QuietestAxis * noise.DefaultIfEmpty().Max() + Rounding.Epsilon * Rounding.Epsilon;
        Noise = Array.ConvertAll(noise, variance => variance + floor);
    }

    /// <summary>A factor on the evidence that a term needs.</summary>
    public double Strictness { get; }

    /// <summary>The sum of the squared steps.</summary>
    public double Roughness { get; }

    public double[] Weights { get; }

    /// <summary>
    /// A curve's variance over the usual, so that a turbulent spell does not look like a moving mean.
    /// </summary>
    public double[] Loudness { get; }

    /// <summary>The long-run variance along each axis.</summary>
    public double[] Noise { get; }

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

    // From second differences of sums of so many curves. A drift cancels, and the few with a jump are capped.
    static double Along(Mat scores, int axis, int span)
    {
        var sums = new double[scores.Columns + 1];
        for (var i = 0; i < scores.Columns; i++) sums[i + 1] = sums[i] + scores[axis, i];
        var squares = new double[sums.Length - 3 * span];
        for (var i = 0; i < squares.Length; i++)
        {
            var difference = sums[i + 3 * span] - 3 * sums[i + 2 * span] + 3 * sums[i + span] - sums[i];
            squares[i] = difference * difference / (6 * span);
        }
        var cap = LargestSquare * squares.Quantile(Share) / SquareAtShare;
        return squares.Average(square => cap > 0 ? Math.Min(square, cap) : square);
    }
}
