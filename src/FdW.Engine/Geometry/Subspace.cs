namespace FdW;

/// <summary>
/// Orthonormal coordinates for the joint range of some covariances. All their geometry happens inside it, so a
/// problem on M grid points shrinks to the total rank. A ridge is the same multiple of the identity outside it.
/// </summary>
internal sealed class Subspace
{
    const int SomePoints = 8;

    readonly Mat? basis;

    Subspace(int ambient, Grid? mark, Mat? basis) => (Ambient, Mark, this.basis) = (ambient, mark, basis);

    public int Ambient { get; }

    /// <summary>The grid of the covariances, which all that is computed from them inherits.</summary>
    public Grid? Mark { get; }

    public int Dimension => basis?.Columns ?? Ambient;

    /// <summary>Whether the coordinates are the grid's own.</summary>
    public bool IsGrid => basis is null;

    public static Subspace Whole(int ambient, Grid? mark = null) => new(ambient, mark, null);

    /// <summary>The span of orthonormal columns.</summary>
    public static Subspace Spanned(Mat basis, Grid? mark) => new(basis.Rows, mark, basis.Clone());

    /// <summary>The whole space in which some covariances lie.</summary>
    public static Subspace Whole(IReadOnlyList<Covariance> covariances) =>
        Whole(covariances[0].Dimension, Require.SameGrid(covariances));

    /// <summary>
    /// The joint range if the ranks alone show that it is smaller than the whole space, else the whole space.
    /// </summary>
    public static Subspace Around(IReadOnlyList<Covariance> covariances) =>
        covariances.Sum(covariance => (long)covariance.Rank) < covariances[0].Dimension
            ? Exactly(covariances)
            : Whole(covariances);

    /// <summary>The joint range, or one axis if that is empty.</summary>
    public static Subspace Exactly(IReadOnlyList<Covariance> covariances)
    {
        var (m, mark) = (covariances[0].Dimension, Require.SameGrid(covariances));
        if (covariances.Any(covariance => covariance.Rank == m)) return Whole(m, mark);
        using var scratch = Scratch.Open();
        var joined = Factor.Joined(scratch, m, [.. covariances.Select(each => (each.L, 1 / Math.Sqrt(each.Trace)))]);
        if (joined.IsEmpty)
        {
            joined = scratch.Zeros(m, 1);
            joined[0, 0] = 1;
        }

        var isWide = joined.Columns >= m;
        var gram = isWide ? scratch.Outer(joined) : scratch.Inner(joined);
        if (Cholesky.FactorAndEstimate(gram, 1e-11 * gram.Trace()) > 0)
        {
            if (isWide) return Whole(m, mark);

            // Cholesky QR. The second round restores the orthogonality that the first lost by squaring.
            Cholesky.SolveRight(joined, gram);
            gram = scratch.Inner(joined);
            if (Cholesky.TryFactor(gram, 0.25))
            {
                Cholesky.SolveRight(joined, gram);
                return new Subspace(m, mark, joined.Clone());
            }
        }
        var found = PivotedQr.Factor(scratch, joined, 1e-13, withBasis: true).Basis;
        return found.Columns == m ? Whole(m, mark) : new Subspace(m, mark, found.Clone());
    }

    /// <summary>The same subspace or a part of it, with orthonormal columns of coordinates as its axes.</summary>
    public Subspace Rotated(Mat axes)
    {
        using var scratch = Scratch.Open();
        return new Subspace(Ambient, Mark, Lift(scratch, axes).Clone());
    }

    /// <summary>Coordinates of columns on the grid.</summary>
    public Mat Project(Scratch scratch, Mat columns) =>
        basis is { } b ? scratch.Multiply(b, columns, Form.TransposeLeft) : columns;

    /// <summary>Columns on the grid, from their coordinates.</summary>
    public Mat Lift(Scratch scratch, Mat coordinates) =>
        basis is { } b ? scratch.Multiply(b, coordinates) : coordinates;

    /// <summary>Each covariance's factor in these coordinates, with a ridge added.</summary>
    public Mat[] Factors(Team team, IReadOnlyList<Covariance> covariances, double ridge = 0, CutoffRule? cutoff = null)
    {
        cutoff ??= CutoffRule.Relative;
        if (IsGrid && ridge == 0 && !cutoff.IsAbsolute) return [.. covariances.Select(covariance => covariance.L)];
        return team.Map(covariances.Count, Transport.Flops(Ambient, Dimension, covariances[0].Rank), k =>
        {
            using var scratch = Scratch.Open();
            return cutoff.Cut(scratch, Factor.WithRidge(scratch, Project(scratch, covariances[k].L), ridge)).Clone();
        });
    }

    /// <summary>
    /// The covariance that is g gᵀ inside, and <paramref name="ridge"/> times the identity outside. A tame g is known
    /// to have independent columns.
    /// </summary>
    public Covariance ToCovariance(Mat g, double ridge = 0, bool isTame = false)
    {
        using var scratch = Scratch.Open();
        if (IsGrid || ridge == 0) return new Covariance(Lift(scratch, isTame ? g : Factor.Compress(scratch, g)), Mark);

        // A barycenter of covariances that all exceed the ridge exceeds it too, so the rest has a factor.
        var rest = scratch.Outer(g);
        var floor = Rounding.Variance * rest.Trace();
        rest.AddToDiagonal(-ridge);
        return new Covariance(Lift(scratch, SymmetricEigen.Of(scratch, rest).Factor(scratch, floor)), Mark, ridge);
    }

    /// <summary>
    /// Writes the M × M operator that is <paramref name="inside"/> here, and a multiple of the identity outside.
    /// </summary>
    public void WriteOperator(Mat inside, double outside, Mat target, bool symmetric)
    {
        if (basis is not { } b)
        {
            inside.CopyTo(target);
            return;
        }
        using var scratch = Scratch.Open();
        var shifted = scratch.Copy(inside);
        shifted.AddToDiagonal(-outside);
        if (symmetric) Product.Symmetric(Lift(scratch, shifted), b, target, Form.TransposeRight);
        else Product.Multiply(Lift(scratch, shifted), b, target, Form.TransposeRight);
        target.AddToDiagonal(outside);
    }

    /// <summary>
    /// The largest magnitude on the diagonal, on the grid, of a symmetric operator that is zero outside.
    /// </summary>
    public double LargestOnDiagonal(Mat inside, double shift = 0)
    {
        using var scratch = Scratch.Open();
        var diagonal = scratch.Matrix(Ambient, 1);
        var entries = diagonal.Span;
        entries.Fill(shift);
        var lifted = Lift(scratch, inside);
        for (var j = 0; j < Dimension; j++)
        {
            if (basis is not { } b)
            {
                entries[j] += inside[j, j];
                continue;
            }
            Span<double> left = lifted.Column(j), right = b.Column(j);
            for (var i = 0; i < entries.Length; i++) entries[i] += left[i] * right[i];
        }
        return diagonal.LargestMagnitude();
    }

    /// <summary>The variances of g gᵀ at a few points across the grid, unless the coordinates show them all.</summary>
    public double[] SomeVariances(Mat g)
    {
        if (basis is not { } b) return [];
        using var scratch = Scratch.Open();
        Span<int> points = stackalloc int[SomePoints];
        for (var i = 0; i < SomePoints; i++) points[i] = (int)(i * (Ambient - 1L) / (SomePoints - 1));
        return Factor.Variances(scratch.Multiply(Ordering.GatherRows(scratch, b, points), g));
    }

    /// <summary>Whether an entry of some size in the coordinates surely gives one of a level on the grid.</summary>
    public bool SurelyReaches(double entry, double level) => entry >= level * (IsGrid ? 1 : Ambient);

    /// <summary>
    /// Whether all entries on the grid of such an operator are smaller than a level. No M × M matrix is formed.
    /// </summary>
    public bool AllEntriesBelow(Mat inside, double level)
    {
        var largest = inside.LargestMagnitude();
        if (basis is not { } b) return largest < level;
        if (largest * Dimension < level) return true;
        if (SurelyReaches(largest, level) || LargestOnDiagonal(inside) >= level) return false;
        using var scratch = Scratch.Open();
        var lifted = Lift(scratch, inside);

        // An entry is the inner product of a row of each. Unscaled, the squares could underflow.
        var scaled = scratch.Copy(lifted);
        scaled.Scale(1 / largest);
        if (Math.Sqrt(Factor.Variances(scaled).Max() * Factor.Variances(b).Max()) < level / largest) return true;
        for (var first = 0; first < Ambient; first += 64)
        {
            using var inner = Scratch.Open();
            var rows = lifted.Part(first, 0, Ambient - first, Dimension);
            var strip = b.Part(first, 0, Math.Min(64, rows.Rows), Dimension);
            if (inner.Multiply(rows, strip, Form.TransposeRight).LargestMagnitude() >= level) return false;
        }
        return true;
    }
}
