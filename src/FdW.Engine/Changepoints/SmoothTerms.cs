namespace FdW;

/// <summary>
/// The terms of a smooth mean over some times: polynomials of rising degree, which also follow a steep end.
/// They are orthonormal under the weights, and live in scratch space.
/// </summary>
internal sealed class SmoothTerms
{
    readonly double[] weights;
    readonly Mat terms, weighted;

    public SmoothTerms(Scratch scratch, double[] weights, int count)
    {
        var n = weights.Length;
        (this.weights, terms, weighted) = (weights, scratch.Matrix(n, count), scratch.Matrix(n, count));
        for (var k = 0; k < count; k++)
        {
            Checkpoint.Pass();
            var term = terms.Column(k);
            for (var i = 0; i < n; i++) term[i] = k == 0 ? 1 : terms[i, k - 1] * ((i + 0.5) / n - 0.5);
            for (var pass = 0; pass < 2; pass++)
                for (var j = 0; j < k; j++)
                    Vectors.AddScaled(term, -Vectors.Dot<double>(term, weighted.Column(j)), terms.Column(j));
            var scaled = weighted.Column(k);
            for (var i = 0; i < n; i++) scaled[i] = weights[i] * term[i];
            var inverse = 1 / Math.Sqrt(Math.Max(Vectors.Dot<double>(term, scaled), double.Epsilon));
            Vectors.Scale(term, inverse);
            Vectors.Scale(scaled, inverse);
        }
    }

    /// <summary>A row for each row of the piece, and a column for each term.</summary>
    public Mat Coefficients(Scratch scratch, Mat piece) => scratch.Multiply(piece, weighted);

    /// <summary>The variance of a term's coefficient, if the times have these variances.</summary>
    public double Variance(int term, ReadOnlySpan<double> variances)
    {
        var column = weighted.Column(term);
        var sum = 0.0;
        for (var i = 0; i < column.Length; i++) sum += column[i] * column[i] * variances[i];
        return sum;
    }

    /// <summary>The largest t² of a term in any row, with the error that residuals without that term give.</summary>
    public double SquaredScore(Mat residuals, int term) => Enumerable.Range(0, residuals.Rows).Max(a =>
    {
        double sum = 0, squares = 0;
        for (var i = 0; i < weights.Length; i++)
        {
            sum += weighted[i, term] * residuals[a, i];
            squares += Math.Pow(weighted[i, term] * residuals[a, i], 2);
        }
        return squares > 0 ? sum * sum / squares : 0;
    });

    /// <summary>Takes the fit of the first so many terms from a piece.</summary>
    public void Subtract(Mat piece, int count)
    {
        using var scratch = Scratch.Open();
        var coefficients = scratch.Multiply(piece, weighted.ColumnRange(0, count));
        Product.Multiply(coefficients, terms.ColumnRange(0, count), piece, Form.TransposeRight, -1, 1);
    }

    /// <summary>
    /// Takes the fit of all terms, and restores the variance. With H the hat matrix, residual i keeps
    /// 1 − 2 H_ii + Σ_j H_ij² of it.
    /// </summary>
    public void LeaveResiduals(Mat piece)
    {
        Subtract(piece, terms.Columns);
        using var scratch = Scratch.Open();
        var spread = scratch.Multiply(terms, scratch.Inner(weighted));
        for (var i = 0; i < weights.Length; i++)
        {
            var kept = 1.0;
            for (var k = 0; k < terms.Columns; k++) kept += terms[i, k] * (spread[i, k] - 2 * weighted[i, k]);
            Vectors.Scale(piece.Column(i), 1 / Math.Sqrt(Math.Max(kept, Math.Sqrt(Rounding.Epsilon))));
        }
    }
}
