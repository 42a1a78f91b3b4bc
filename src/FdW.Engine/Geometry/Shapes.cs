namespace FdW;

/// <summary>
/// Covariances without their sizes, as vectors. Each is divided by its trace and taken on the leading axes of their
/// mean. A vector is the lower triangle of a symmetric matrix by columns, and then one entry for all other axes.
/// </summary>
internal sealed class Shapes
{
    const int MostAxes = 20;

    // The axes are those of some of the covariances, where all would take too long.
    const int MostColumns = 1500;

    // Shapes that differ by less are equal but for rounding.
    const double LeastSpread = 1e-7;

    readonly Team team;
    readonly IReadOnlyList<Covariance> covariances;
    readonly double[] variances;

    public Shapes(Team team, IReadOnlyList<Covariance> covariances)
    {
        (this.team, this.covariances) = (team, covariances);
        var (size, total) = (covariances[0].Dimension, covariances.Sum(each => (double)each.Rank));
        var step = size <= MostColumns ? 1 : (int)Math.Ceiling(Math.Max(1, total / MostColumns));
        Covariance[] some = [.. covariances.Where(each => each.Trace > 0).Where((_, k) => k % step == 0)];
        using var scratch = Scratch.Open();
        var joined = Factor.Joined(scratch, size,
            Array.ConvertAll(some, each => (each.L, 1 / Math.Sqrt(each.Trace) / Math.Sqrt(some.Length))));
        (var axes, variances) = LeadingScores.Axes(scratch, joined, MostAxes);
        Axes = axes.Clone();
    }

    Mat Axes { get; }

    /// <summary>The square roots. They scatter more like Gaussian vectors than the covariances do.</summary>
    public Mat Roots() =>
        Each((scratch, scores) => Transport.Root(scratch, Factor.Compress(scratch, scores)), Math.Sqrt);

    /// <summary>
    /// The scores on the leading principal components of the <see cref="TangentForm"/>. Each is a weighted sum of
    /// variances less another, and is given as the logarithm of their ratio, which does not pile up at its ends.
    /// </summary>
    public double[][] LogRatios(int most)
    {
        var others = Math.Sqrt(4 * Math.Max(1 - variances.Sum(), Rounding.SafeToSquare));
        var tangents = Each((scratch, scores) => Scaled(scratch.Outer(scores)), rest => rest / others);
        using var scratch = Scratch.Open();
        var centred = scratch.Copy(tangents);
        Factor.WriteCentred(tangents, [.. Enumerable.Range(0, tangents.Columns)], centred);
        var components = LeadingScores.Axes(scratch, centred, centred.LargestMagnitude() > LeastSpread ? most : 0)
            .Basis;
        return [.. Enumerable.Range(0, components.Columns)
            .Select(c => LogRatio(components.Column(c).ToArray(), others))];
    }

    /// <summary>How the squared length of a vector's matrix is shared between the grid points.</summary>
    public double[] AtPoints(double[] vector)
    {
        using var scratch = Scratch.Open();
        return Factor.Variances(scratch.Multiply(Axes, Unpacked(scratch, vector)));
    }

    double[] LogRatio(double[] component, double others)
    {
        using var scratch = Scratch.Open();
        var contrast = Scaled(Unpacked(scratch, component));
        var ofRest = component[^1] / others;
        var mean = contrast.Diagonal().Zip(variances, (weight, variance) => weight * variance).Sum() +
            ofRest * Math.Max(0, 1 - variances.Sum());
        var eigen = SymmetricEigen.Of(scratch, contrast);
        double[] weights = [.. eigen.Values.ToArray().Append(ofRest).Select(weight => weight - mean)];
        var (basis, least) = (scratch.Multiply(Axes, eigen.Basis), Rounding.SafeToSquare * weights.Max(Math.Abs));
        return [.. covariances.Select(each =>
        {
            Checkpoint.Pass();
            double[] shares =
                [.. Factor.Variances(LeadingScores.On(basis, each.L)).Select(variance => variance / each.Trace)];
            double[] terms =
                [.. shares.Append(Math.Max(0, 1 - shares.Sum())).Zip(weights, (share, weight) => share * weight)];
            return Math.Log(
                (least + terms.Sum(term => Math.Max(term, 0))) / (least - terms.Sum(term => Math.Min(term, 0))));
        })];
    }

    Mat Scaled(Mat matrix)
    {
        for (var b = 0; b < matrix.Columns; b++)
            for (var a = 0; a < matrix.Rows; a++) matrix[a, b] /= Math.Sqrt(2 * (variances[a] + variances[b]));
        return matrix;
    }

    Mat Unpacked(Scratch scratch, double[] vector)
    {
        var matrix = scratch.Matrix(Axes.Columns, Axes.Columns);
        for (int b = 0, at = 0; b < matrix.Columns; b++)
            for (var a = b; a < matrix.Rows; a++)
                matrix[a, b] = matrix[b, a] = vector[at++] / (a == b ? 1 : Math.Sqrt(2));
        return matrix;
    }

    Mat Each(Func<Scratch, Mat, Mat> matrixOf, Func<double, double> ofRest)
    {
        var rank = Axes.Columns;
        var vectors = Mat.Zeros(rank * (rank + 1) / 2 + 1, covariances.Count);
        team.For(covariances.Count, 2.0 * rank * covariances[0].L.Span.Length + 30.0 * rank * rank * rank, k =>
        {
            if (!(covariances[k].Trace > 0) || rank == 0) return;
            using var scratch = Scratch.Open();
            var scores = scratch.Multiply(Axes, covariances[k].L, Form.TransposeLeft);
            scores.Scale(1 / Math.Sqrt(covariances[k].Trace));
            var rest = 1 - scores.SquaredNorm();
            vectors[vectors.Rows - 1, k] = rest > Rounding.SafeToSquare ? ofRest(rest) : 0;
            if (scores.LargestMagnitude() == 0) return;
            matrixOf(scratch, scores).PackSymmetric(vectors.Column(k));
        });
        return vectors;
    }
}
