namespace FdW;

/// <summary>How one term is tested under a design: between its units by permutation, or within them by signs.</summary>
/// <param name="Observed">The statistic.</param>
/// <param name="Scale">The size of the terms that cancel in it.</param>
/// <param name="Flops">The rough cost of a replicate.</param>
/// <param name="Evaluate">The statistic for a permutation of the units, which is followed by their signs.</param>
internal sealed record TermTester(double Observed, double Scale, double Flops, Func<ReadOnlySpan<int>, double> Evaluate)
{
    const double ScaleOfScores = 1e6;

    // A term is tested within subjects alone if at least this share of it lies there.
    const double LeastWithin = 0.5;

    // With fewer subjects, no change of signs is rare enough. Up to the second number, they must count alike.
    const double FewestSubjects = 5.5, FewAmongMany = 10;

    public TestedLevel Level { get; private init; }

    /// <summary>The effective number of subjects behind a test by signs, if that is too small.</summary>
    public double? FewSubjects { get; private init; }

    public bool RestsOnFew { get; private init; }

    /// <summary>Null if the design cannot test the term.</summary>
    /// <param name="vectors">One column for each observation, scaled by the root of its weight.</param>
    /// <param name="x">The given columns, and then the term's.</param>
    /// <param name="given">The number of the former.</param>
    /// <param name="weights">They have a mean of one.</param>
    /// <param name="study">The design.</param>
    /// <param name="negligible">A sum of squares that counts as zero.</param>
    public static TermTester? Of(Mat vectors, Mat x, int given, double[] weights, Design study, double negligible)
    {
        var units = study.Units.Length;
        int Freedom(WithinBlocks model) => model.Columns.Count(j => j >= given);
        if (study.HasRepeats && WithinBlocks.Of(x, study.Units, weights) is var within && Freedom(within) > 0)
        {
            int[][] strata = [.. study.Blocks.Select(study.ObservationsOf)];
            var whole = WithinBlocks.Of(x, strata, weights);
            var isWithin = Freedom(within) == Freedom(whole) &&
                Overlap(within.Basis, whole.Basis, Freedom(whole)) >= LeastWithin;
            var model = isWithin ? within.Basis : WithConstant(whole.Basis, weights);
            var scores = new SubjectScores(vectors, model, Freedom(whole), study.Units, negligible);
            var isFew = scores.Subjects < Math.Clamp(units / 3.0, FewestSubjects, FewAmongMany);
            return new(scores.Observed, ScaleOfScores, scores.Flops, draw => scores.Evaluate(draw[units..]))
            {
                Level = isWithin ? TestedLevel.Within : TestedLevel.Both,
                FewSubjects = isFew ? scores.Subjects : null,
            };
        }

        if (study.HasRepeats) (vectors, x, weights) = MeansOf(study.Units, vectors, x, weights);
        var between = WithinBlocks.Of(x, [[.. Enumerable.Range(0, units)]], weights);
        if (between.Columns.Length + 1 >= units || Freedom(WithinBlocks.Of(x, study.Blocks)) == 0) return null;
        var statistic = new TermStatistic(vectors, WithConstant(between.Basis, weights), Freedom(between), negligible);
        return new(statistic.Observed, statistic.Scale, statistic.Flops, draw => statistic.Evaluate(draw[..units]))
        {
            RestsOnFew = statistic.RestsOnFew,
        };
    }

    static Mat WithConstant(Mat columns, double[] weights)
    {
        var (basis, total) = (Mat.Zeros(weights.Length, columns.Columns + 1), weights.Sum());
        for (var u = 0; u < basis.Rows; u++) basis[u, 0] = Math.Sqrt(weights[u] / total);
        columns.CopyTo(basis.ColumnRange(1, columns.Columns));
        return basis;
    }

    // The mean squared cosine between the last columns of two orthonormal bases.
    static double Overlap(Mat first, Mat second, int count)
    {
        using var scratch = Scratch.Open();
        Mat Last(Mat basis) => basis.ColumnRange(basis.Columns - count, count);
        return scratch.Multiply(Last(first), Last(second), Form.TransposeLeft).SquaredNorm() / count;
    }

    // A subject counts as one observation of its mean weight.
    static (Mat Vectors, Mat X, double[] Weights) MeansOf(int[][] subjects, Mat vectors, Mat x, double[] weights)
    {
        Mat means = Mat.Zeros(vectors.Rows, subjects.Length), rows = Mat.Zeros(subjects.Length, x.Columns);
        var own = Array.ConvertAll(subjects, subject => subject.Average(i => weights[i]));
        for (var s = 0; s < subjects.Length; s++)
            foreach (var i in subjects[s])
            {
                var share = weights[i] / (own[s] * subjects[s].Length);
                Vectors.AddScaled(means.Column(s), share * Math.Sqrt(own[s] / weights[i]), vectors.Column(i));
                for (var j = 0; j < x.Columns; j++) rows[s, j] += share * (x[i, j] - x[0, j]);
            }

        // Means that differ only by rounding are equal.
        static double Range(ReadOnlySpan<double> values) => values.ToArray().Max() - values.ToArray().Min();
        for (var j = 0; j < x.Columns; j++)
            if (Range(rows.Column(j)) <= WithinBlocks.Tolerance * Range(x.Column(j))) rows.Column(j).Clear();
        return (means, rows, own);
    }
}
