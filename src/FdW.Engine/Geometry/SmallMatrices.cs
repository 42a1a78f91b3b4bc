namespace FdW;

/// <summary>
/// Reads many small covariance matrices a <see cref="Batch"/> at a time. It takes only those about which there is
/// nothing to say: finite, symmetric, and with no eigenvalue that might be negligible.
/// </summary>
internal static class SmallMatrices
{
    const int LargestSize = 16, LeastCount = 8, MatricesAtOnce = 256;

    // Well inside the range that any matrix must keep to.
    const double TraceLimit = 1e250;

    /// <summary>The covariance of each matrix that it takes, and null for the others.</summary>
    public static Covariance?[] Read(Team team, int count, Func<int, Mat> matrix)
    {
        var read = new Covariance?[count];
        var n = count < LeastCount ? 0 : matrix(0).Rows;
        if (n is 0 or > LargestSize) return read;
        team.For((count + MatricesAtOnce - 1) / MatricesAtOnce, MatricesAtOnce * Math.Pow(n + 5, 3), part =>
        {
            var first = part * MatricesAtOnce;
            ReadRun(n, matrix, first, read.AsSpan(first, Math.Min(MatricesAtOnce, count - first)));
        });
        return read;
    }

    static void ReadRun(int n, Func<int, Mat> matrix, int first, Span<Covariance?> read)
    {
        using var scratch = Scratch.Open();
        var width = Batch.Width;
        Mat batch = scratch.Zeros(width, n * n), factors = scratch.Matrix(width, n * n);
        Span<double> traces = scratch.Vector(width), margins = scratch.Vector(width), pivots = scratch.Vector(width);
        var kept = Mat.Zeros(n * n, read.Length);
        for (var at = 0; at < read.Length; at += width)
        {
            var lanes = Math.Min(width, read.Length - at);
            for (var lane = 0; lane < lanes; lane++) traces[lane] = Put(n, matrix(first + at + lane), batch, lane);
            BatchCholesky.Factor(n, batch, RealVariance.NegligibleInMatrix, factors, margins);
            BatchCholesky.Factor(n, batch, 0, factors, pivots);
            for (var lane = 0; lane < lanes; lane++)
            {
                if (!(traces[lane] > 0 && margins[lane] > 0)) continue;
                var factor = kept.Slice(at + lane, n, n);
                Batch.Take(factors, lane, factor, Math.Sqrt(traces[lane]));
                read[at + lane] = Covariance.Holding(factor);
            }
        }
    }

    // Writes the lower part of the symmetrised matrix over its trace. Returns the trace, or 0 to decline.
    static double Put(int n, Mat matrix, Mat batch, int lane)
    {
        if (matrix.Rows != n || matrix.Columns != n) return 0;
        Span<double> source = matrix.Span, target = batch.Span;
        var trace = 0.0;
        for (var j = 0; j < n; j++) trace += source[j + j * n];
        if (!(trace > 1 / TraceLimit && trace < TraceLimit)) return 0;

        // The largest entry is at least the mean variance, so this is within the asymmetry that is allowed.
        double scale = 0.5 / trace, allowed = 1e-7 * trace / n;
        for (var j = 0; j < n; j++)
            for (var i = j; i < n; i++)
            {
                double lower = source[i + j * n], upper = source[j + i * n];
                if (!(Math.Abs(lower - upper) <= allowed && Math.Abs(lower) <= trace)) return 0;
                target[lane + (i + j * n) * batch.Rows] = scale * (lower + upper);
            }
        return trace;
    }
}
