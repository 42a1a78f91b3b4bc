namespace FdW;

/// <summary>
/// The residuals R of N tangent vectors of length D from a linear model. The tests need only products with RᵀR, so
/// whichever is smaller is kept: R, which is D × N, or that N × N Gram matrix.
/// </summary>
internal sealed class TangentResiduals
{
    // Residuals are formed a strip of coordinates at a time, so that the Gram matrix needs no copy of the vectors.
    const int StripRows = 1024;

    readonly Mat kept;
    readonly bool isGram;

    /// <param name="tangents">One column for each observation.</param>
    /// <param name="basis">Orthonormal columns that span the model, with one row for each observation.</param>
    public TangentResiduals(Mat tangents, Mat basis)
    {
        var count = tangents.Columns;
        isGram = count < tangents.Rows;
        kept = Mat.Zeros(Math.Min(count, tangents.Rows), count);
        SquaredLengths = new double[count];
        ForEachStrip(tangents, basis, (first, strip) =>
        {
            for (var i = 0; i < count; i++) SquaredLengths[i] += strip.ColumnRange(i, 1).SquaredNorm();
            if (isGram) Product.Symmetric(strip, strip, kept, Form.TransposeLeft, beta: 1);
            else strip.CopyTo(kept.Part(first, 0, strip.Rows, count));
        });
        SumOfSquares = SquaredLengths.Sum();
    }

    public double[] SquaredLengths { get; }
    public double SumOfSquares { get; }

    /// <summary>The rough cost of <see cref="GramTimes"/> for one column.</summary>
    public double Flops => 4.0 * kept.Rows * kept.Columns;

    /// <summary>The sum of squares of the residuals, when nothing else is wanted of them.</summary>
    public static double SumOfSquaresOf(Mat tangents, Mat basis)
    {
        var sum = 0.0;
        ForEachStrip(tangents, basis, (_, strip) => sum += strip.SquaredNorm());
        return sum;
    }

    /// <summary>Entry (i, j) of RᵀR.</summary>
    public double Gram(int i, int j) => isGram ? kept[i, j] : Vectors.Dot<double>(kept.Column(i), kept.Column(j));

    /// <summary>RᵀR q, in scratch space.</summary>
    public Mat GramTimes(Scratch scratch, Mat q) => isGram
        ? scratch.Multiply(kept, q)
        : scratch.Multiply(kept, scratch.Multiply(kept, q), Form.TransposeLeft);

    static void ForEachStrip(Mat tangents, Mat basis, Action<int, Mat> use)
    {
        for (var first = 0; first < tangents.Rows; first += StripRows)
        {
            Checkpoint.Pass();
            using var scratch = Scratch.Open();
            var rows = Math.Min(StripRows, tangents.Rows - first);
            var strip = scratch.Copy(tangents.Part(first, 0, rows, tangents.Columns));
            if (!basis.IsEmpty)
                Product.Multiply(scratch.Multiply(strip, basis), basis, strip, Form.TransposeRight, -1, 1);
            use(first, strip);
        }
    }
}
