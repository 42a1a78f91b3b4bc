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
        var (joined, at) = (scratch.Zeros(size, some.Sum(each => each.Rank)), 0);
        foreach (var each in some)
        {
            joined.ColumnRange(at, each.Rank).AddScaled(1 / Math.Sqrt(each.Trace) / Math.Sqrt(some.Length), each.L);
            at += each.Rank;
        }
        (var axes, variances) = LeadingScores.Axes(scratch, joined, MostAxes);
        Axes = axes.Clone();
    }

    Mat Axes { get; }

    /// <summary>The square roots. They scatter more like Gaussian vectors than the covariances do.</summary>
    public Mat Roots() => Each((scratch, scores) => Transport.Root(scratch, Factor.Compress(scratch, scores)), Math.Sqrt);

    /// <summary>The <see cref="TangentForm"/>, whose mean does not depend on the length of a recording.</summary>
    public Mat Tangents()
    {
        var others = Math.Max(1 - variances.Sum(), Rounding.SafeToSquare);
        return Each((scratch, scores) =>
        {
            var sigma = scratch.Outer(scores);
            for (var b = 0; b < sigma.Columns; b++)
                for (var a = b; a < sigma.Rows; a++) sigma[a, b] /= Math.Sqrt(2 * (variances[a] + variances[b]));
            return sigma;
        }, rest => rest / Math.Sqrt(4 * others));
    }

    /// <summary>How the squared length of a vector's matrix is shared between the grid points.</summary>
    public double[] AtPoints(double[] vector)
    {
        using var scratch = Scratch.Open();
        var matrix = scratch.Matrix(Axes.Columns, Axes.Columns);
        for (int b = 0, at = 0; b < matrix.Columns; b++)
            for (var a = b; a < matrix.Rows; a++)
                matrix[a, b] = matrix[b, a] = vector[at++] / (a == b ? 1 : Math.Sqrt(2));
        return Factor.Variances(scratch.Multiply(Axes, matrix));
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
            var matrix = matrixOf(scratch, scores);
            for (int b = 0, at = 0; b < rank; b++)
                for (var a = b; a < rank; a++) vectors[at++, k] = matrix[a, b] * (a == b ? 1 : Math.Sqrt(2));
        });
        return vectors;
    }
}
