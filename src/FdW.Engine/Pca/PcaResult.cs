using MathNet.Numerics.LinearAlgebra;

namespace FdW;

/// <summary>
/// The outcome of <see cref="TangentPca.Fit"/>. Components are counted from 0, and become M × M matrices only on
/// request.
/// </summary>
public sealed class PcaResult
{
    readonly CutoffRule cutoff;
    readonly Subspace space;

    // In the coordinates of the subspace: Γ^½, the mean tangent vector, and one axis in each column.
    readonly Mat root, centre, axes;
    readonly Mat scores;

    internal PcaResult(Covariance barycenter, double ridge, CutoffRule cutoff, Subspace space, Mat root, Mat centre,
        Mat axes, Mat scores) =>
        (Barycenter, Ridge, this.cutoff, this.space, this.root, this.centre, this.axes, this.scores) =
            (barycenter, ridge, cutoff, space, root, centre, axes, scores);

    /// <summary>Γ, where the tangent space is.</summary>
    public Covariance Barycenter { get; }

    /// <summary>Whether the barycenter converged within the steps that it was allowed.</summary>
    public bool Converged { get; internal init; }

    /// <summary>What the call warned of, whether or not it had a logger.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The multiple of the identity that was added to each covariance.</summary>
    public double Ridge { get; }

    /// <summary>The number of components, min(K, M²).</summary>
    public int Count => axes.Columns;

    /// <summary>The standard deviation of the scores of each component, largest first.</summary>
    public IReadOnlyList<double> StandardDeviations =>
        [.. Enumerable.Range(0, Count)
            .Select(c => Math.Sqrt(scores.ColumnRange(c, 1).SquaredNorm() / (scores.Rows - 1)))];

    /// <summary>One row for each covariance, one column for each component.</summary>
    public Matrix<double> Scores => scores.ToMatrix();

    /// <summary>The M × M mean of the tangent vectors, which is zero once the barycenter has converged.</summary>
    public Matrix<double> Centre() => Export.Matrix(space.Ambient, space.Ambient, WriteCentre);

    /// <summary>A component, as an M × M tangent vector Γ^½ U of unit norm.</summary>
    public Matrix<double> Component(int component) =>
        Export.Matrix(space.Ambient, space.Ambient, target => WriteComponent(component, target));

    /// <summary>
    /// (I + U) Γ (I + U), for the component Γ^½ U: the covariance at distance 1 from the barycenter along it.
    /// </summary>
    public Covariance UnitCovariance(int component)
    {
        using var scratch = Scratch.Open();
        return Lifted(FactorAt(scratch, component, 1, 0));
    }

    /// <summary>
    /// The covariances, ridge included, whose score on one component is each of <paramref name="scores"/> and 0 on the
    /// others.
    /// </summary>
    public IReadOnlyList<Covariance> Geodesic(int component, IReadOnlyList<double> scores, Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(scores);
        Require.Finite(new Mat([.. scores], scores.Count, 1), nameof(scores));
        using var team = new Team(execution);
        return team.MapWithProgress(scores.Count, Math.Pow(root.Rows, 3), i =>
        {
            using var scratch = Scratch.Open();
            return Lifted(FactorAt(scratch, component, scores[i], 1));
        });
    }

    /// <summary>The scores of new covariances, one row each. They get the ridge of the fit.</summary>
    public Matrix<double> Predict(IReadOnlyList<Covariance> covariances, Execution? execution = null)
    {
        covariances = Require.AsInFit(covariances, nameof(covariances), space.Ambient, Barycenter.Mark);
        using var team = new Team(execution);
        using var scratch = Scratch.Open();
        var m = space.Ambient;
        var wholeRoot = scratch.Matrix(m, m);
        space.WriteOperator(root, Math.Sqrt(Ridge), wholeRoot, symmetric: true);
        var rows = team.MapWithProgress(covariances.Count, Transport.Flops(m, covariances[0].Rank, m), k =>
        {
            using var inner = Scratch.Open();
            var tangent = inner.Matrix(m, m);
            var l = cutoff.Cut(inner, Factor.WithRidge(inner, covariances[k].L, Ridge));
            Transport.WriteTangent(l, Barycenter.L, wholeRoot, cutoff, tangent);
            var inside = space.IsGrid
                ? tangent
                : inner.Transpose(space.Project(inner, inner.Transpose(space.Project(inner, tangent))));
            inside.AddScaled(-1, centre);
            return Enumerable.Range(0, Count).Select(c => inside.Dot(axes.ColumnRange(c, 1))).ToArray();
        });
        return Matrix<double>.Build.DenseOfRowArrays(rows);
    }

    /// <summary>A fit from its stored parts, which lie on the grid. It has no scores.</summary>
    internal static PcaResult Restore(Covariance barycenter, double ridge, CutoffRule cutoff, Mat centre, Mat axes)
    {
        var entries = (long)barycenter.Dimension * barycenter.Dimension;
        Require.That(
            centre.Span.Length == entries && axes.Rows == entries, "The parts of the stored PCA have different sizes.");
        using var scratch = Scratch.Open();
        var root = Transport.Root(scratch, cutoff.Cut(scratch, barycenter.L)).Clone();
        return new PcaResult(barycenter, ridge, cutoff, Subspace.Whole([barycenter]), root, centre, axes, default);
    }

    internal void WriteCentre(Mat target) =>
        space.WriteOperator(centre.Slice(0, root.Rows, root.Rows), 0, target, symmetric: false);

    internal void WriteComponent(int component, Mat target) =>
        space.WriteOperator(Axis(component), 0, target, symmetric: false);

    internal void WriteUnitCovariance(int component, Mat target)
    {
        using var scratch = Scratch.Open();
        var factor = FactorAt(scratch, component, 1, 0);
        if (space.IsGrid) Product.Outer(factor, target);
        else space.WriteOperator(scratch.Outer(factor), Ridge, target, symmetric: true);
    }

    Mat Axis(int component) => component >= 0 && component < Count
        ? axes.Slice(component, root.Rows, root.Rows)
        : throw new ArgumentException($"`component` must be between 0 and {Count - 1}, but is {component}.");

    // With V = Γ^½ U, (I + U) Γ (I + U) = (Γ^½ + V)ᵀ (Γ^½ + V): U itself is never needed.
    Mat FactorAt(Scratch scratch, int component, double score, double centreWeight)
    {
        var point = scratch.Matrix(root.Rows, root.Rows);
        Vectors.Combine(1, root.Span, score, Axis(component).Span, point.Span);
        if (centreWeight != 0) point.AddScaled(centreWeight, centre);
        return scratch.Transpose(point);
    }

    // Far along a component a covariance can fall below the ridge, so the ridge cannot be kept apart.
    Covariance Lifted(Mat factor)
    {
        using var scratch = Scratch.Open();
        if (space.IsGrid || Ridge == 0) return Covariance.Compressed(space.Lift(scratch, factor), space.Mark);
        var whole = scratch.Matrix(space.Ambient, space.Ambient);
        space.WriteOperator(factor, Math.Sqrt(Ridge), whole, symmetric: false);
        return Covariance.Compressed(whole, space.Mark);
    }
}
