using System.Numerics.Tensors;

namespace FdW;

/// <summary>
/// The statistic of one term of a linear model for vectors, F = SS / Σ a_i ‖e_i‖² / (1 − h_i). SS is the term's sum of
/// squares, e_i and h_i are the residuals and leverages with the term, and a_i is the term's part of h_i. This
/// denominator, unlike the pooled one, follows the mean of SS when the scatter differs between observations.
/// </summary>
/// <remarks>
/// The variance of SS is about 2 Σ_{i≠j} A_ij² (r_iᵀ r_j)², with A the term's projection and r the residuals without
/// it. Shuffling changes that where observations scatter in different numbers of directions, so each permuted F − 1 is
/// rescaled to the spread of the observed one.
/// </remarks>
internal sealed class TermStatistic
{
    // An observation whose leverage is this close to one has no residual to speak of.
    const double LeastFreedom = 1e-6;

    // Residuals are found by subtraction, so a smaller share of the sum of squares is rounding.
    const double LeastResidualShare = 1e-12;

    // The terms that cancel in an F of zero, generously measured.
    const double ScaleOfZero = 1e6;

    // Beyond so many pairs of observations, the variance comes from an even sample of them.
    const int MostPairs = 1 << 18, LeastOffsets = 8;

    // The simulations find too many false alarms where so few observations scatter so much more than the rest.
    const double FewObservations = 13, MoreScatter = 2.2;

    readonly TangentResiduals residuals;
    readonly Mat basis, weightedGram, squaredProducts;
    readonly double[] shares;
    readonly int[] offsets;
    readonly int freedom;
    readonly bool isNothingLeft;
    readonly double spread, unexplained;

    /// <param name="vectors">One column for each observation.</param>
    /// <param name="basis">Orthonormal columns that span the model, of which the term's are the last.</param>
    /// <param name="freedom">The number of the term's columns.</param>
    /// <param name="negligible">A sum of squares that counts as zero.</param>
    /// <param name="taken">The leverages of any means that the vectors and the basis have lost already.</param>
    public TermStatistic(Mat vectors, Mat basis, int freedom, double negligible, double[]? taken = null)
    {
        (this.basis, this.freedom) = (basis, freedom);
        residuals = new TangentResiduals(vectors, basis.ColumnRange(0, basis.Columns - freedom));
        isNothingLeft = residuals.SumOfSquares <= negligible;
        var left = basis.Rows - basis.Columns - (taken?.Sum() ?? 0);
        shares = Shares(basis, freedom, taken, left);
        using var scratch = Scratch.Open();
        var weighted = scratch.Copy(basis);
        weighted.ScaleRows(shares);
        weightedGram = scratch.Multiply(basis, weighted, Form.TransposeLeft).Clone();
        offsets = Offsets(basis.Rows);
        if (isNothingLeft) return;
        squaredProducts = SquaredProducts();
        (var explained, var expected, spread) = Sums([.. Enumerable.Range(0, basis.Rows)], default);
        (Observed, unexplained) = (explained / expected, 1 - explained / residuals.SumOfSquares);
        RestsOnFew = Math.Pow(shares.Sum(), 2) < FewObservations * Vectors.Dot<double>(shares, shares) &&
            unexplained > LeastResidualShare &&
            expected / freedom > MoreScatter * unexplained * residuals.SumOfSquares / left;
    }

    public double Observed { get; }

    /// <summary>Whether the term is decided by a few observations that scatter far more than the others.</summary>
    public bool RestsOnFew { get; }

    public double Flops => (residuals.Flops + 2.0 * basis.Rows * (basis.Columns + offsets.Length + 10)) * basis.Columns;

    /// <summary>The size of the terms that cancel. The better the fit, the more digits F loses.</summary>
    public double Scale => ScaleOfZero + Observed / Math.Max(unexplained, LeastResidualShare);

    /// <summary>F when residual i of the model without the term moves to observation order[i].</summary>
    /// <param name="order">A permutation.</param>
    /// <param name="fit">Unless it is empty, receives the Gram matrix of the term's coefficients.</param>
    public double Evaluate(ReadOnlySpan<int> order, Mat fit = default)
    {
        if (isNothingLeft) return 0;
        var (explained, expected, own) = Sums(order, fit);
        var f = explained / expected;
        return own > 0 && spread > 0 ? Math.Max(0, f + (f - 1) * (spread / own - 1)) : f;
    }

    // SS, its mean under the null hypothesis, and a multiple of the standard deviation of their ratio.
    (double Explained, double Expected, double Spread) Sums(ReadOnlySpan<int> order, Mat fit)
    {
        using var scratch = Scratch.Open();
        var q = scratch.Matrix(basis.Rows, basis.Columns);
        var c = scratch.Vector(basis.Rows);
        for (var j = 0; j < q.Columns; j++) Gather(basis.Column(j), order, q.Column(j));
        Gather(shares, order, c);
        var first = q.Columns - freedom;
        var variance = Variance(q.ColumnRange(first, freedom));

        // With K = RᵀR and q_i a row of the basis, ‖e_i‖² = K_ii − 2 q_i (K Q)_iᵀ + q_i QᵀK Q q_iᵀ.
        var kq = residuals.GramTimes(scratch, q);
        var fitted = scratch.Multiply(q, kq, Form.TransposeLeft);
        var own = fitted.Part(first, first, freedom, freedom);
        if (!fit.IsEmpty) own.CopyTo(fit);
        q.ScaleRows(c);
        var expected = Math.Max(
            Vectors.Dot<double>(c, residuals.SquaredLengths) - 2 * q.Dot(kq) + fitted.Dot(weightedGram),
            LeastResidualShare * residuals.SumOfSquares * freedom / basis.Rows);
        return (Math.Max(0, own.Trace()), expected, Math.Sqrt(variance) * residuals.SumOfSquares / expected);
    }

    // Observation i is paired with i + d, round the circle, for each offset d.
    double Variance(Mat q)
    {
        using var scratch = Scratch.Open();
        var (n, sum) = (q.Rows, 0.0);
        var twice = scratch.Matrix(2 * n, q.Columns);
        q.CopyTo(twice.Part(0, 0, n, q.Columns));
        q.CopyTo(twice.Part(n, 0, n, q.Columns));
        var a = scratch.Vector(n);
        for (var d = 0; d < offsets.Length; d++)
        {
            a.Clear();
            for (var j = 0; j < q.Columns; j++)
                TensorPrimitives.MultiplyAdd(q.Column(j), twice.Column(j).Slice(offsets[d], n), a, a);
            TensorPrimitives.Multiply(a, a, a);
            sum += Vectors.Dot<double>(a, squaredProducts.Column(d));
        }
        return sum;
    }

    // Steps of the golden ratio spread any number of offsets evenly.
    static int[] Offsets(int count)
    {
        var (all, most) = (count / 2, Math.Max(LeastOffsets, MostPairs / count));
        return all <= most
            ? [.. Enumerable.Range(1, all)]
            : [.. Enumerable.Range(1, most).Select(k => 1 + (int)(k * (Math.Sqrt(5) - 1) / 2 % 1 * all))];
    }

    // The offset of half the circle meets each of its pairs twice.
    Mat SquaredProducts()
    {
        var (n, squares) = (basis.Rows, Mat.Zeros(basis.Rows, offsets.Length));
        for (var d = 0; d < offsets.Length; d++)
        {
            Checkpoint.Pass();
            for (var i = 0; i < n; i++)
                squares[i, d] = Math.Pow(residuals.Gram(i, (i + offsets[d]) % n) / residuals.SumOfSquares, 2) /
                    (2 * offsets[d] == n ? 2 : 1);
        }
        return squares;
    }

    static void Gather(ReadOnlySpan<double> source, ReadOnlySpan<int> order, Span<double> target)
    {
        for (var i = 0; i < target.Length; i++) target[i] = source[order[i]];
    }

    // a_i / (1 − h_i). An observation that is fitted exactly borrows the mean square of all the others.
    static double[] Shares(Mat basis, int freedom, double[]? taken, double residualFreedom)
    {
        var (shares, borrowed) = (new double[basis.Rows], 0.0);
        for (var i = 0; i < shares.Length; i++)
        {
            double own = 0, left = 1 - (taken?[i] ?? 0);
            for (var j = 0; j < basis.Columns; j++)
            {
                left -= basis[i, j] * basis[i, j];
                if (j >= basis.Columns - freedom) own += basis[i, j] * basis[i, j];
            }
            if (left > LeastFreedom) shares[i] = own / left;
            else borrowed += own;
        }
        return Array.ConvertAll(shares, share => share + borrowed / residualFreedom);
    }
}
