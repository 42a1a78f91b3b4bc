namespace FdW;

/// <summary>
/// Tests each entry of A − B by Welch's t for the products x(s) x(t) of centred curves. Comparing each with the largest
/// |t| of shuffled groups holds the family-wise error (Westfall and Young's single step).
/// </summary>
internal sealed class DifferenceSurface
{
    // The surface is computed so many columns at a time, so that a thread needs no M × M matrix.
    const int Band = 64;

    // The points have variances near 1 here. This keeps t finite where the products of a group are all alike.
    const double LeastVariance = 1e-12;

    readonly PairResiduals residuals;
    readonly Mat observed, mixable;

    public DifferenceSurface(PairResiduals residuals)
    {
        this.residuals = residuals;
        double Unit(int j) => Math.Max(residuals.Deviations[0][j], residuals.Deviations[1][j]);
        observed = residuals.Over((_, j) => Unit(j));
        mixable = residuals.Over((k, j) => Unit(j) * residuals.Shrinkage(k));
    }

    public double Flops => (2.0 * observed.Columns + 20) * observed.Rows * observed.Rows;

    public double Largest(int[][] groups)
    {
        var largest = 0.0;
        Scan(mixable, groups, (_, squares) => largest = Math.Max(largest, squares.LargestMagnitude()));
        return largest;
    }

    public void WriteDifference(Mat target)
    {
        using var scratch = Scratch.Open();
        var curves = residuals.Over((_, _) => 1);
        residuals.Grid?.Unweigh(curves);
        Product.Outer(Factor.Contrasts(scratch, curves, residuals.Members[0]), target);
        Product.Outer(Factor.Contrasts(scratch, curves, residuals.Members[1]), target, -1, 1);
    }

    /// <param name="maxima">The values of <see cref="Largest"/> in increasing order.</param>
    /// <param name="target">M × M.</param>
    public void WritePValues(double[] maxima, Mat target)
    {
        Scan(observed, residuals.Members, (first, squares) =>
        {
            for (var c = 0; c < squares.Columns; c++)
                for (var r = c; r < squares.Rows; r++)
                    target[first + r, first + c] = (1.0 + Reaching(maxima, squares[r, c])) / (1.0 + maxima.Length);
        });
        Transposition.Mirror(target);
    }

    // Ties are taken up to rounding.
    static int Reaching(double[] sorted, double value)
    {
        var level = value - Math.Sqrt(Rounding.Epsilon) * (1 + value);
        var place = Array.BinarySearch(sorted, level);
        return sorted.Length - (place < 0 ? ~place : place);
    }

    // Hands t² to the visitor, for each band of columns from its diagonal down, with the band's first column.
    static void Scan(Mat curves, int[][] groups, Action<int, Mat> visit)
    {
        using var scratch = Scratch.Open();
        Mat[] centred =
            [PairResiduals.Centred(scratch, curves, groups[0]), PairResiduals.Centred(scratch, curves, groups[1])];
        Mat[] squared = [scratch.Copy(centred[0]), scratch.Copy(centred[1])];
        foreach (var block in squared)
            foreach (ref var value in block.Span) value *= value;

        double n = groups[0].Length, m = groups[1].Length;
        double perA = 1 / (n - 1), perB = 1 / (m - 1), meanA = 1 / n, meanB = 1 / m;
        double spreadA = n * perA * perA * perA, spreadB = m * perB * perB * perB;
        for (var first = 0; first < curves.Rows; first += Band)
        {
            Checkpoint.Pass();
            using var inner = Scratch.Open();
            var result = Sums(inner, centred[0], first);
            Span<double> a = result.Span, b = Sums(inner, centred[1], first).Span;
            Span<double> squaresA = Sums(inner, squared[0], first).Span, squaresB = Sums(inner, squared[1], first).Span;
            for (var i = 0; i < a.Length; i++)
            {
                var difference = perA * a[i] - perB * b[i];
                var variance = spreadA * (squaresA[i] - meanA * a[i] * a[i]) +
                    spreadB * (squaresB[i] - meanB * b[i] * b[i]);
                a[i] = difference * difference / Math.Max(variance, LeastVariance);
            }
            visit(first, result);
        }
    }

    // One such band of x xᵀ.
    static Mat Sums(Scratch scratch, Mat x, int first)
    {
        var below = x.Part(first, 0, x.Rows - first, x.Columns);
        return scratch.Multiply(below, x.Part(first, 0, Math.Min(Band, below.Rows), x.Columns), Form.TransposeRight);
    }
}
