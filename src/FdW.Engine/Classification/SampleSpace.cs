namespace FdW;

/// <summary>
/// The features of some samples, from which a <see cref="RidgeLogistic"/> gets its design. With more features than
/// samples, all fits share one Gram matrix, and a design is the Cholesky factor of a part of it. It lives in scratch
/// space.
/// </summary>
internal sealed class SampleSpace
{
    // This ridge gives a singular Gram matrix a Cholesky factor.
    const double GramRidge = 1e-12;

    readonly Mat features, gram;

    // With this factor, the mean squared length of the features is 1.
    readonly double scale;

    /// <param name="scratch">Holds the Gram matrix.</param>
    /// <param name="features">One centred column for each sample.</param>
    public SampleSpace(Scratch scratch, Mat features)
    {
        var total = features.SquaredNorm();
        (this.features, scale) = (features, total > 0 ? Math.Sqrt(features.Columns) / Math.Sqrt(total) : 0);
        if (features.Rows > features.Columns) gram = scratch.Inner(features, scale * scale);
    }

    /// <summary>The rough cost of a fit.</summary>
    public double Flops => 1e3 * features.Columns * Math.Min(features.Rows, features.Columns);

    /// <summary>The rule of all samples at one penalty.</summary>
    public LinearRule Fit(int[] classes, int classCount, double penalty)
    {
        using var scratch = Scratch.Open();
        var (design, _) = Designs(scratch, [.. Enumerable.Range(0, features.Columns)], []);
        var model = new RidgeLogistic(scratch, design, classes, classCount, isTriangular: !gram.IsEmpty);
        var (converged, last) = (model.Solve(penalty), design.Columns - 1);
        var slopes = scratch.Copy(model.Parameters.Part(0, 0, last, classCount));

        // With XᵀX = L Lᵀ, the coefficients of the features are X L⁻ᵀ times those of L.
        if (!gram.IsEmpty)
        {
            var inverse = Cholesky.InverseTranspose(scratch, design.ColumnRange(0, last));
            slopes = scratch.Multiply(features, scratch.Multiply(inverse, slopes), alpha: scale);
        }
        slopes.Scale(scale);
        return new(slopes.Clone(), model.Parameters.Part(last, 0, 1, classCount).Clone(), converged);
    }

    /// <summary>The scores of some samples at each penalty, from a fit to the others.</summary>
    public Mat[] HeldOutScores(int[] members, int[] held, int[] classes, int classCount, double[] penalties)
    {
        using var scratch = Scratch.Open();
        var (design, heldDesign) = Designs(scratch, members, held);
        var model = new RidgeLogistic(scratch, design, classes.At(members), classCount, isTriangular: !gram.IsEmpty);
        return Array.ConvertAll(penalties, penalty =>
        {
            var scores = Mat.Zeros(held.Length, classCount);
            model.Solve(penalty);
            Product.Multiply(heldDesign, model.Parameters, scores);
            return scores;
        });
    }

    // A row for each sample, and a last column of ones. Both are centred and scaled as the members alone would be.
    (Mat Members, Mat Held) Designs(Scratch scratch, int[] members, int[] held)
    {
        var (n, all) = (members.Length, (int[])[.. members, .. held]);
        var width = gram.IsEmpty ? features.Rows : n;
        var both = scratch.Matrix(all.Length, width + 1);
        for (var j = 0; j < width; j++)
        {
            Checkpoint.Pass();
            var column = both.Column(j);
            for (var i = 0; i < all.Length; i++)
                column[i] = gram.IsEmpty ? scale * features[j, all[i]] : gram[all[i], members[j]];
        }
        if (held.Length > 0) Recentre(both.ColumnRange(0, width), n);
        if (!gram.IsEmpty)
        {
            var square = both.Part(0, 0, n, n);
            square.AddToDiagonal(GramRidge * n);
            if (!Cholesky.TryFactor(square, 0)) throw new NumericalFailureException("The features are not finite.");
            Cholesky.SolveRight(both.Part(n, 0, held.Length, n), square);
        }
        both.Column(width).Fill(1);
        return (both.Part(0, 0, n, width + 1), both.Part(n, 0, held.Length, width + 1));
    }

    // Moves the origin to the mean of the first n rows, and gives those a mean squared length of 1.
    void Recentre(Mat rows, int n)
    {
        double[] ones = [.. Enumerable.Repeat(1.0, rows.Rows)], mean = new double[rows.Rows];
        var total = 0.0;
        for (var j = 0; j < rows.Columns; j++)
        {
            var column = rows.Column(j);
            Vectors.AddScaled<double>(column, -Vectors.Dot<double>(column[..n], ones) / n, ones);
            if (gram.IsEmpty) total += Vectors.Dot<double>(column[..n], column);
            else Vectors.AddScaled<double>(mean, 1.0 / n, column);
        }
        for (var j = 0; j < rows.Columns && !gram.IsEmpty; j++)
        {
            Vectors.AddScaled<double>(rows.Column(j), -1, mean);
            total += rows[j, j];
        }

        // Members that differ by no more than the rounding of this subtraction have nothing to learn from.
        var square = total > Rounding.SafeToSquare * features.Columns ? n / total : 0;
        rows.Scale(gram.IsEmpty ? Math.Sqrt(square) : square);
    }
}
