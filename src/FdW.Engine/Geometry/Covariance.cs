using MathNet.Numerics.LinearAlgebra;

namespace FdW;

/// <summary>
/// An immutable M × M covariance, held as a factor of size M × rank. The covariance of a few curves on a fine grid
/// therefore takes no more room than the curves.
/// </summary>
public sealed class Covariance
{
    internal const double SilentNegative = 1e-6, LargestNegative = 0.1;

    /// <summary>Beyond this, and below its inverse, the squares of a curve's values leave the range of a double.</summary>
    internal const double CurveLimit = 1e140;

    // The covariance is lowRank lowRankᵀ + ridge I.
    readonly Mat lowRank;
    readonly double ridge;
    readonly Lazy<Mat>? withRidge;

    /// <summary>Copies a factor with independent columns.</summary>
    internal Covariance(Mat factor, double ridge = 0)
    {
        (lowRank, this.ridge) = (factor.Clone(), ridge);
        Trace = lowRank.SquaredNorm() + ridge * Dimension;
        if (ridge > 0) withRidge = new Lazy<Mat>(FoldRidge, LazyThreadSafetyMode.PublicationOnly);
    }

    /// <summary>M, the number of grid points.</summary>
    public int Dimension => lowRank.Rows;

    /// <summary>The number of eigenvalues above rounding level.</summary>
    public int Rank => ridge > 0 ? Dimension : lowRank.Columns;

    /// <summary>The total variance.</summary>
    public double Trace { get; }

    internal Mat L => withRidge?.Value ?? lowRank;

    /// <summary>
    /// Reads a symmetric M × M matrix. Negative eigenvalues become 0: silently down to −1e-6 of the largest, and with
    /// a warning down to −0.1 of it.
    /// </summary>
    /// <exception cref="ArgumentException">It is not square, finite or symmetric, or has a lower eigenvalue still.</exception>
    public static Covariance FromMatrix(Matrix<double> matrix, Execution? execution = null)
    {
        using var team = new Team(execution);
        return FromMatrices(team, [Require.Dense(matrix, nameof(matrix))], _ => nameof(matrix))[0];
    }

    /// <summary>The sample covariance, centred and divided by n − 1, of the rows of an n × M matrix.</summary>
    public static Covariance FromCurves(Matrix<double> curves)
    {
        ArgumentNullException.ThrowIfNull(curves);
        return new GroupedCurves(curves, new int[curves.RowCount]).Covariances()[0];
    }

    /// <summary>The covariance L Lᵀ, for any M × r matrix L.</summary>
    public static Covariance FromFactor(Matrix<double> factor) => FromFactor(Require.Dense(factor, nameof(factor)), nameof(factor));

    /// <summary>The M × M matrix.</summary>
    public Matrix<double> ToMatrix() => Export.Matrix(Dimension, Dimension, WriteTo);

    /// <summary>An M × rank matrix L with L Lᵀ equal to this covariance.</summary>
    public Matrix<double> ToFactor() => L.ToMatrix();

    internal static Covariance FromFactor(Mat factor, string name)
    {
        Require.That(factor.Rows > 0, $"`{name}` has no grid points.");
        Require.Finite(factor, name, CurveLimit);
        return Compressed(factor);
    }

    internal static Covariance Compressed(Mat factor)
    {
        using var scratch = Scratch.Open();
        var compressed = Factor.Compress(scratch, factor);
        return double.IsFinite(factor.SquaredNorm())
            ? new Covariance(compressed)
            : throw new NumericalFailureException("The result is too large for double precision. Change the units.");
    }

    internal static Covariance[] FromMatrices(Team team, IReadOnlyList<Mat> matrices, Func<int, string> name)
    {
        var negatives = new double[matrices.Count];
        var covariances = team.Map(matrices.Count, matrices.Count == 0 ? 0 : Math.Pow(matrices[0].Rows + 10, 3), k =>
        {
            using var scratch = Scratch.Open();
            (var factor, negatives[k]) = Factor.OfSymmetric(scratch, Require.Symmetric(scratch, matrices[k], name(k)));
            return negatives[k] <= LargestNegative ? new Covariance(factor) : throw new ArgumentException(
                $"`{name(k)}` is not positive semi-definite: " +
                (double.IsFinite(negatives[k]) ? $"its least eigenvalue is {-negatives[k]:G3} times its largest. " : "it has no positive eigenvalue. ") +
                "Check that it is a covariance, or set its negative eigenvalues to 0.");
        });
        if (Array.FindIndex(negatives, share => share > SilentNegative) is var first and >= 0)
        {
            var others = negatives.Count(share => share > SilentNegative) - 1;
            team.Warn($"`{name(first)}` has negative eigenvalues, down to {-negatives[first]:G3} times its largest" +
                (others > 0 ? $", as do {others} more of the matrices" : "") + ". They were set to 0.");
        }
        return covariances;
    }

    internal void WriteTo(Mat target)
    {
        Product.Outer(lowRank, target);
        target.AddToDiagonal(ridge);
    }

    // With FᵀF = V Λ Vᵀ, the square root is √ridge I + F V (√(Λ + ridge) + √ridge)⁻¹ Vᵀ Fᵀ, at a cost of M² × rank.
    Mat FoldRidge()
    {
        using var scratch = Scratch.Open();
        var eigen = SymmetricEigen.Of(scratch, scratch.Inner(lowRank));
        var half = scratch.Multiply(lowRank, eigen.Basis);
        for (var j = 0; j < half.Columns; j++)
            Vectors.Scale(half.Column(j), 1 / Math.Sqrt(Math.Sqrt(Math.Max(eigen.Values[j], 0) + ridge) + Math.Sqrt(ridge)));
        var root = Mat.Zeros(Dimension, Dimension);
        Product.Outer(half, root);
        root.AddToDiagonal(Math.Sqrt(ridge));
        return root;
    }
}
