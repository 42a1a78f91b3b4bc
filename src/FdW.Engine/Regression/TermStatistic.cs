namespace FdW;

/// <summary>
/// The statistic of one term, F = SS / Σ a_i ‖e_i‖² / (1 − h_i). SS is the term's sum of squares, e_i and h_i are the
/// residuals and leverages with the term, and a_i is the term's part of h_i. Larger covariances scatter more, and
/// this denominator, unlike the pooled one, follows the mean of SS when the scatter differs between observations.
/// </summary>
internal sealed class TermStatistic
{
    // An observation whose leverage is this close to one has no residual to speak of.
    const double LeastFreedom = 1e-6;

    // Residuals are found by subtraction, so a smaller share of the sum of squares is rounding.
    const double LeastResidualShare = 1e-12;

    // The terms that cancel in an F of zero, generously measured.
    const double ScaleOfZero = 1e6;

    readonly TangentResiduals residuals;
    readonly Mat basis, weightedGram;
    readonly double[] shares;
    readonly int freedom;
    readonly bool isNothingLeft;

    /// <param name="tangents">One column for each observation.</param>
    /// <param name="basis">Orthonormal columns that span the model, of which the term's are the last.</param>
    /// <param name="freedom">The number of the term's columns.</param>
    /// <param name="negligible">A sum of squares that counts as zero.</param>
    public TermStatistic(Mat tangents, Mat basis, int freedom, double negligible)
    {
        (this.basis, this.freedom) = (basis, freedom);
        residuals = new TangentResiduals(tangents, basis.ColumnRange(0, basis.Columns - freedom));
        isNothingLeft = residuals.SumOfSquares <= negligible;
        shares = Shares(basis, freedom);
        using var scratch = Scratch.Open();
        var weighted = scratch.Copy(basis);
        weighted.ScaleRows(shares);
        weightedGram = scratch.Multiply(basis, weighted, Form.TransposeLeft).Clone();
        (SumOfSquares, Observed) = Evaluate([.. Enumerable.Range(0, basis.Rows)]);
    }

    public double SumOfSquares { get; }
    public double Observed { get; }
    public double PartialRSquared => isNothingLeft ? 0 : Math.Min(1, SumOfSquares / residuals.SumOfSquares);
    public double Flops => (residuals.Flops + 2.0 * basis.Rows * (basis.Columns + 10)) * basis.Columns;

    /// <summary>The test. The better the fit, the more digits F loses, and the wider its ties must be.</summary>
    public MonteCarloResult Against(double[] replicates) =>
        new(Observed, replicates, ScaleOfZero + Observed / Math.Max(1 - PartialRSquared, LeastResidualShare));

    /// <summary>SS and F when residual i of the model without the term moves to observation order[i].</summary>
    public (double SumOfSquares, double F) Evaluate(ReadOnlySpan<int> order)
    {
        if (isNothingLeft) return (0, 0);
        using var scratch = Scratch.Open();
        var q = scratch.Matrix(basis.Rows, basis.Columns);
        var c = scratch.Vector(basis.Rows);
        for (var j = 0; j < q.Columns; j++) Gather(basis.Column(j), order, q.Column(j));
        Gather(shares, order, c);

        // With K = RᵀR and q_i a row of the basis, ‖e_i‖² = K_ii − 2 q_i (K Q)_iᵀ + q_i QᵀK Q q_iᵀ.
        var kq = residuals.GramTimes(scratch, q);
        var fitted = scratch.Multiply(q, kq, Form.TransposeLeft);
        var explained = Math.Max(0, fitted.Diagonal()[^freedom..].Sum());
        q.ScaleRows(c);
        var expected = Vectors.Dot<double>(c, residuals.SquaredLengths) - 2 * q.Dot(kq) + fitted.Dot(weightedGram);
        var least = LeastResidualShare * residuals.SumOfSquares * freedom / basis.Rows;
        return (explained, explained / Math.Max(expected, least));
    }

    static void Gather(ReadOnlySpan<double> source, ReadOnlySpan<int> order, Span<double> target)
    {
        for (var i = 0; i < target.Length; i++) target[i] = source[order[i]];
    }

    // a_i / (1 − h_i). An observation that is fitted exactly borrows the mean square of all the others.
    static double[] Shares(Mat basis, int freedom)
    {
        var (shares, borrowed) = (new double[basis.Rows], 0.0);
        for (var i = 0; i < shares.Length; i++)
        {
            var row = LinearWeights.Row(basis, i);
            double own = row[^freedom..].Sum(value => value * value), left = 1 - row.Sum(value => value * value);
            if (left > LeastFreedom) shares[i] = own / left;
            else borrowed += own;
        }
        return Array.ConvertAll(shares, share => share + borrowed / (basis.Rows - basis.Columns));
    }
}
