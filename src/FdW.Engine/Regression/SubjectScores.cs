namespace FdW;

/// <summary>
/// The statistic of a term that varies within subjects. Each subject has a score u_s = Σ_i r_i q_i, where r are the
/// residuals without the term and q is the term's basis. Within subjects, that is its own slope. The statistic is
/// ‖Σ u_s‖² / Σ ‖u_s‖², and replicates change the signs of whole subjects.
/// </summary>
internal sealed class SubjectScores
{
    // No change of signs counts as losing more of the term than this share.
    const double MostLost = 0.999;

    readonly TangentResiduals scores;
    readonly Mat overlaps;
    readonly int freedom;
    readonly bool isNothingLeft;

    /// <param name="vectors">One column for each observation.</param>
    /// <param name="basis">The model, of which the term's columns are the last.</param>
    /// <param name="freedom">The number of those.</param>
    /// <param name="subjects">The observations of each.</param>
    /// <param name="negligible">A sum of squares that counts as zero.</param>
    public SubjectScores(Mat vectors, Mat basis, int freedom, int[][] subjects, double negligible)
    {
        using var scratch = Scratch.Open();
        var given = basis.Columns - freedom;
        var stacked = Mat.Zeros(vectors.Rows * freedom, subjects.Length);
        overlaps = Mat.Zeros(given * freedom, subjects.Length);
        var coefficients = given > 0 ? scratch.Multiply(vectors, basis.ColumnRange(0, given)) : default;
        for (var s = 0; s < subjects.Length; s++)
        {
            Checkpoint.Pass();
            Mat score = stacked.Slice(s, vectors.Rows, freedom);
            foreach (var i in subjects[s])
                for (var j = 0; j < freedom; j++)
                {
                    Vectors.AddScaled(score.Column(j), basis[i, given + j], vectors.Column(i));
                    for (var g = 0; g < given; g++) overlaps[j * given + g, s] += basis[i, g] * basis[i, given + j];
                }
            if (given > 0) Product.Multiply(coefficients, overlaps.Slice(s, given, freedom), score, Form.Plain, -1, 1);
        }
        (scores, this.freedom) = (new TangentResiduals(stacked, default), freedom);
        var leverages = Factor.Variances(basis.ColumnRange(given, freedom));
        Subjects = freedom * freedom / subjects.Sum(own => Math.Pow(own.Sum(i => leverages[i]), 2));
        isNothingLeft = scores.SumOfSquares <= negligible;
        Observed = Evaluate([.. subjects.Select(_ => 1)]);
    }

    public double Observed { get; }

    /// <summary>The number of subjects with equal parts in the term that would be as precise.</summary>
    public double Subjects { get; }

    public double Flops => scores.Flops + 2.0 * overlaps.Rows * overlaps.Columns;

    // With other signs, a part of the term lies in the span of the given columns, where the residuals have nothing.
    public double Evaluate(ReadOnlySpan<int> signs)
    {
        if (isNothingLeft) return 0;
        using var scratch = Scratch.Open();
        var e = scratch.Matrix(signs.Length, 1);
        for (var s = 0; s < signs.Length; s++) e[s, 0] = signs[s];
        var lost = overlaps.IsEmpty ? 0 : Math.Min(MostLost, scratch.Multiply(overlaps, e).SquaredNorm() / freedom);
        return Math.Max(0, scores.GramTimes(scratch, e).Dot(e)) / scores.SumOfSquares / (1 - lost);
    }
}
