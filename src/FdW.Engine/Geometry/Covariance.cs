using MathNet.Numerics.LinearAlgebra;

namespace FdW;

/// <summary>
/// An immutable M × M covariance, held as a factor of size M × rank. The covariance of a few curves on a fine grid
/// therefore takes no more room than the curves.
/// </summary>
public sealed partial class Covariance
{
    internal const double SilentNegative = 1e-6, LargestNegative = 0.1;

    /// <summary>Beyond this, and below its inverse, the squares of values leave the range of a double.</summary>
    internal const double CurveLimit = 1e140;

    // The covariance is lowRank lowRankᵀ + ridge I.
    readonly Mat lowRank;
    readonly double ridge;
    readonly Lazy<Mat>? withRidge;

    /// <summary>Copies a factor with independent columns.</summary>
    internal Covariance(Mat factor, Grid? mark, double ridge = 0)
    {
        (lowRank, Mark, this.ridge) = (factor.Clone(), mark, ridge);
        Trace = lowRank.SquaredNorm() + ridge * Dimension;
        if (ridge > 0) withRidge = new Lazy<Mat>(FoldRidge, LazyThreadSafetyMode.PublicationOnly);
    }

    Covariance(Mat factor) => (lowRank, Trace) = (factor, factor.SquaredNorm());

    /// <summary>M, the number of grid points.</summary>
    public int Dimension => lowRank.Rows;

    /// <summary>The number of eigenvalues above rounding level.</summary>
    public int Rank => ridge > 0 ? Dimension : lowRank.Columns;

    /// <summary>The total variance.</summary>
    public double Trace { get; }

    /// <summary>The grid in whose weighted coordinates it is held, if it was computed on one.</summary>
    public Grid? Grid => Mark == Grid.None ? null : Mark;

    /// <summary>What the call that read or estimated it warned of.</summary>
    public IReadOnlyList<string> Warnings { get; private set; } = [];

    /// <summary>The grid, <see cref="Grid.None"/>, or null if nothing is known.</summary>
    internal Grid? Mark { get; }

    /// <summary>The diagonal and the middle row of the matrix that was read, if its rounding may matter.</summary>
    double[]? RecordedEntries { get; init; }

    internal Mat L => withRidge?.Value ?? lowRank;

    /// <summary>
    /// Reads a symmetric M × M matrix. Negative eigenvalues become 0: silently down to −1e-6 of the largest, and with
    /// a warning down to −0.1 of it.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// It is not square, finite or symmetric, or has a lower eigenvalue still.
    /// </exception>
    public static Covariance FromMatrix(Matrix<double> matrix, Execution? execution = null)
    {
        using var team = new Team(execution);
        return FromMatrices(team, [Require.Dense(matrix, nameof(matrix))], _ => nameof(matrix))[0].With(team.Warnings);
    }

    /// <summary>The covariance L Lᵀ, for any M × r matrix L.</summary>
    public static Covariance FromFactor(Matrix<double> factor) =>
        FromFactor(Require.Dense(factor, nameof(factor)), nameof(factor));

    /// <summary>The M × M matrix.</summary>
    public Matrix<double> ToMatrix() => Export.Matrix(Dimension, Dimension, WriteTo);

    /// <summary>The covariances between the grid points in the data's units, without the grid's weights.</summary>
    public Matrix<double> ToUnweightedMatrix()
    {
        using var scratch = Scratch.Open();
        var factor = scratch.Copy(L);
        Grid?.Unweigh(factor);
        return Export.Matrix(Dimension, Dimension, matrix => Product.Outer(factor, matrix));
    }

    /// <summary>Takes this covariance for one in the units of the data, and weights it for a grid.</summary>
    public Covariance OnGrid(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        Require.That(Grid is null, "The covariance is on a grid already.");
        grid.RequireSize(Dimension);
        return Reweighted(Grid.None, grid);
    }

    /// <summary>
    /// The same covariance in the coordinates of a grid that has the same points, but other scales or another unit of
    /// time. A fit does this to the new covariances that it is given. A bare matrix stays as it is.
    /// </summary>
    /// <exception cref="ArgumentException">The grid has other points.</exception>
    public Covariance InCoordinatesOf(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        if (Mark is null || ReferenceEquals(Mark, grid)) return this;
        if (grid.OtherPoints(Mark) is { } reason) throw Grid.Different(reason);
        return grid.OtherCoordinates(Mark) is null ? this : Reweighted(Mark, grid);
    }

    /// <summary>An M × rank matrix L with L Lᵀ equal to this covariance.</summary>
    public Matrix<double> ToFactor() => L.ToMatrix();

    internal Covariance With(IReadOnlyList<string> warnings)
    {
        if (warnings.Count == 0) return this;
        var copy = (Covariance)MemberwiseClone();
        copy.Warnings = warnings;
        return copy;
    }

    /// <summary>Takes it from the weighted coordinates of one grid to those of another.</summary>
    internal Covariance Reweighted(Grid from, Grid to)
    {
        using var scratch = Scratch.Open();
        var factor = scratch.Copy(L);
        foreach (var grid in new[] { from, to })
            if (grid != Grid.None) grid.RequireSize(Dimension);
        if (from != Grid.None) from.Unweigh(factor);
        if (to != Grid.None) to.Weigh(factor);
        return Compressed(factor, to);
    }

    internal static Covariance FromFactor(Mat factor, string name)
    {
        Require.That(factor.Rows > 0, $"`{name}` has no grid points.");
        Require.Finite(factor, name, CurveLimit);
        return Compressed(factor, null);
    }

    internal static Covariance Compressed(Mat factor, Grid? mark)
    {
        using var scratch = Scratch.Open();
        var compressed = Factor.Compress(scratch, factor);
        return double.IsFinite(factor.SquaredNorm())
            ? new Covariance(compressed, mark)
            : throw new NumericalFailureException("The result is too large for double precision. Change the units.");
    }

    /// <summary>Keeps a factor with independent columns, which nothing else may change or free.</summary>
    internal static Covariance Holding(Mat factor) => new(factor);

    internal static Covariance[] FromMatrices(Team team, IReadOnlyList<Mat> matrices, Func<int, string> name) =>
        FromMatrices(team, matrices.Count, k => matrices[k], name);

    internal static Covariance[] FromMatrices(Team team, int count, Func<int, Mat> matrix, Func<int, string> name)
    {
        var covariances = SmallMatrices.Read(team, count, matrix);
        var left = new List<int>();
        for (var k = 0; k < count; k++)
            if (covariances[k] is null) left.Add(k);
        var flops = count == 0 ? 0 : Math.Pow(matrix(0).Rows + 10, 3);
        var read = team.Map(left.Count, flops, i => Read(matrix(left[i]), name(left[i])));
        for (var i = 0; i < read.Length; i++) covariances[left[i]] = read[i].Covariance;

        if (Array.FindIndex(read, each => each.Negative > SilentNegative) is var first and >= 0)
        {
            var others = read.Count(each => each.Negative > SilentNegative) - 1;
            team.Warn(
                $"`{name(left[first])}` has negative eigenvalues, " +
                $"down to {-read[first].Negative:G3} times its largest" +
                (others > 0 ? $", as do {others} more of the matrices" : "") + ". They were set to 0.");
        }
        if (Array.FindIndex(read, each => each.Lost.Length > 0) is var losing and >= 0)
            LostPoints.Warn(team, read[losing].Lost, $"`{name(left[losing])}`");
        return covariances!;
    }

    static (Covariance Covariance, double Negative, int[] Lost) Read(Mat matrix, string name)
    {
        using var scratch = Scratch.Open();
        var (factor, negative, isGraded) = Factor.OfSymmetric(scratch, Require.Symmetric(scratch, matrix, name));
        if (!(negative <= LargestNegative))
        {
            var cause = double.IsFinite(negative)
                ? $"its least eigenvalue is {-negative:G3} times its largest"
                : "it has no positive eigenvalue";
            throw new ArgumentException(
                $"`{name}` is not positive semi-definite: {cause}. " +
                "Check that it is a covariance, or set its negative eigenvalues to 0.");
        }
        var mayHaveLost = factor.Columns < factor.Rows && negative <= SilentNegative;
        var lost = mayHaveLost ? LostPoints.Between(matrix.Diagonal(), Factor.Variances(factor)) : [];
        return (new Covariance(factor, null) { RecordedEntries = isGraded ? EntriesOf(matrix) : null }, negative, lost);
    }

    /// <summary>Without the eigenvalues that a singular matrix gained when its entries were rounded.</summary>
    internal Covariance WithoutRounding()
    {
        var level = RecordedEntries is null || Rank < 2 ? 0 : RoundingLevel(new Mat(RecordedEntries, 2, Dimension));
        if (level == 0) return this;
        using var scratch = Scratch.Open();
        var eigen = SymmetricEigen.Of(scratch, scratch.Inner(L));
        Mat factor = scratch.Multiply(L, eigen.Basis), axes = scratch.Copy(factor);
        for (var c = 0; c < Rank; c++)
            axes.ColumnRange(c, 1).Scale(1 / Math.Sqrt(factor.ColumnRange(c, 1).SquaredNorm()));
        double[] noise = [.. Factor.Variances(L).Select(variance => level * variance)];
        var real = new RealVariance(eigen.Values.ToArray(), axes, noise);
        return real.ConstrainedRank(gap: 100, RealVariance.NegligibleInMatrix) is { } rank
            ? new Covariance(factor.ColumnRange(0, rank), Mark)
            : this;
    }

    internal void WriteTo(Mat target)
    {
        Product.Outer(lowRank, target);
        target.AddToDiagonal(ridge);
    }

    // With significant digits the diagonal has the largest errors, but may have too few distinct values to show them.
    static double[] EntriesOf(Mat matrix)
    {
        var entries = new double[2 * matrix.Rows];
        for (var j = 0; j < matrix.Rows; j++)
            (entries[2 * j], entries[2 * j + 1]) = (matrix[j, j], matrix[matrix.Rows / 2, j]);
        return entries;
    }

    // How far rounding may have moved an eigenvalue, over the mean variance. Errors of standard deviation σ in the
    // entries move it by up to 2 σ √M (Wigner's semicircle).
    static double RoundingLevel(Mat entries)
    {
        var error = Math.Max(Resolution.ErrorVariance(entries, 0), Resolution.ErrorVariance(entries, 1));
        var meanVariance = Enumerable.Range(0, entries.Columns).Average(j => entries[0, j]);
        return 2 * Math.Sqrt(entries.Columns * error) / Math.Max(meanVariance, 1e-300);
    }

    // With FᵀF = V Λ Vᵀ, the square root is √ridge I + F V (√(Λ + ridge) + √ridge)⁻¹ Vᵀ Fᵀ, at a cost of M² × rank.
    Mat FoldRidge()
    {
        using var scratch = Scratch.Open();
        var eigen = SymmetricEigen.Of(scratch, scratch.Inner(lowRank));
        var half = scratch.Multiply(lowRank, eigen.Basis);
        for (var j = 0; j < half.Columns; j++)
        {
            var sumOfRoots = Math.Sqrt(Math.Max(eigen.Values[j], 0) + ridge) + Math.Sqrt(ridge);
            Vectors.Scale(half.Column(j), 1 / Math.Sqrt(sumOfRoots));
        }
        var root = Mat.Zeros(Dimension, Dimension);
        Product.Outer(half, root);
        root.AddToDiagonal(Math.Sqrt(ridge));
        return root;
    }
}
