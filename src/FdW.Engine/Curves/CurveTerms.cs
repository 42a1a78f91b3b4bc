namespace FdW;

/// <summary>
/// What each curve adds to the normal equations of a smooth mean β and a smooth covariance Θ. A curve y with spline
/// values B has the covariance B Θ Bᵀ + σ² I. Its cross-products are weighted by V⁻¹ ⊗ V⁻¹, where V is a working value
/// of that covariance: any V gives unbiased estimates, and the true one gives the most exact.
/// </summary>
internal sealed class CurveTerms
{
    // One curve in each column. The lower triangles of G = Bᵀ V⁻¹ B and H = Bᵀ V⁻² B, by columns.
    readonly Mat g, h;

    // Bᵀ V⁻¹ y and Bᵀ V⁻² y; and yᵀ V⁻² y and tr V⁻².
    readonly Mat first, second, scalars;

    CurveTerms(Mat g, Mat h, Mat first, Mat second, Mat scalars) =>
        (this.g, this.h, this.first, this.second, this.scalars) = (g, h, first, second, scalars);

    /// <summary>The number of splines.</summary>
    public int Size => first.Rows;

    /// <summary>Bᵀ V⁻¹ y, with a column for each curve.</summary>
    public Mat Scores => first;

    /// <summary>The entries of a lower triangle, in the order in which they are stored.</summary>
    public static (int Row, int Column)[] Triangle(int size) =>
        [.. Enumerable.Range(0, size).SelectMany(b => Enumerable.Range(b, size - b).Select(a => (a, b)))];

    /// <summary>The terms under V = B F Fᵀ Bᵀ + noise I.</summary>
    public static CurveTerms Of(Team team, Splines splines, double[][] times, double[][] values, Mat f, double noise)
    {
        var (c, n) = (splines.Count, times.Length);
        var packed = c * (c + 1) / 2;
        var terms = new CurveTerms(
            Mat.Zeros(packed, n), Mat.Zeros(packed, n), Mat.Zeros(c, n), Mat.Zeros(c, n), Mat.Zeros(2, n));
        team.For(n, 20.0 * c * c * c, i => terms.Write(i, splines, times[i], values[i], f, noise));
        return terms;
    }

    public CurveTerms Subset(int[] curves)
    {
        Mat Picked(Mat all)
        {
            using var scratch = Scratch.Open();
            return Ordering.Gather(scratch, all, curves).Clone();
        }
        return new(Picked(g), Picked(h), Picked(first), Picked(second), Picked(scalars));
    }

    /// <summary>The terms of the curves less B β, where each group has its own β.</summary>
    public CurveTerms Less(int[][] groups, double[][] means)
    {
        var less = new CurveTerms(g, h, first.Clone(), second.Clone(), scalars.Clone());
        for (var k = 0; k < groups.Length; k++)
            foreach (var i in groups[k])
            {
                SubtractProduct(g.Column(i), means[k], less.first.Column(i));
                SubtractProduct(h.Column(i), means[k], less.second.Column(i));
                less.scalars[0, i] -= Vectors.Dot<double>(means[k], second.Column(i));
                less.scalars[0, i] -= Vectors.Dot<double>(means[k], less.second.Column(i));
            }
        return less;
    }

    /// <summary>The terms of the curves, each multiplied by its own factor.</summary>
    public CurveTerms Scaled(double[] factors)
    {
        var scaled = new CurveTerms(g, h, first.WithScaledColumns(factors), second.WithScaledColumns(factors),
            scalars.Clone());
        for (var i = 0; i < factors.Length; i++) scaled.scalars[0, i] *= factors[i] * factors[i];
        return scaled;
    }

    /// <summary>The root of a weighted mean square of a curve's values.</summary>
    public double SizeOf(int curve) => Math.Sqrt(Math.Max(scalars[0, curve], 0) / scalars[1, curve]);

    /// <summary>The information Σ G and the score Σ Bᵀ V⁻¹ y of a group's mean, in scratch space.</summary>
    public (Mat Information, Mat Score) MeanEquations(Scratch scratch, ReadOnlySpan<int> members,
        double[]? weights = null) =>
        (Unpacked(scratch, Total(scratch, g, members, weights).Span), Total(scratch, first, members, weights));

    /// <summary>The same for the lower triangle of Θ and then σ², from the residuals about a mean.</summary>
    public (Mat Information, Mat Score) CovarianceEquations(Scratch scratch, ReadOnlySpan<int> members, double[] mean)
    {
        var (packed, entries) = (g.Rows, Triangle(Size));
        Mat information = scratch.Matrix(packed + 1, packed + 1), score = scratch.Matrix(packed + 1, 1);
        using var inner = Scratch.Open();
        var residuals = Ordering.Gather(inner, first, members);
        for (var i = 0; i < members.Length; i++) SubtractProduct(g.Column(members[i]), mean, residuals.Column(i));
        Mat products = inner.Outer(residuals), fourth = inner.Outer(Ordering.Gather(inner, g, members));
        Mat totalH = Total(inner, h, members), totalSecond = Total(inner, second, members);
        var totals = Total(inner, scalars, members);

        // An entry off the diagonal of Θ counts twice.
        for (var k = 0; k < packed; k++)
        {
            var (c, d) = entries[k];
            var twice = c == d ? 1 : 2;
            var column = information.Column(k);
            for (var j = k; j < packed; j++)
            {
                var (a, b) = entries[j];
                var both = fourth[Place(a, c), Place(b, d)] + fourth[Place(a, d), Place(b, c)];
                column[j] = (a == b ? 1 : 2) * twice * both / 4;
            }
            column[packed] = twice * totalH[k, 0] / 2;
            score[k, 0] = twice * products[c, d] / 2;
        }
        var squares = totals[0, 0] - Vectors.Dot<double>(mean, totalSecond.Span);
        SubtractProduct(totalH.Span, mean, totalSecond.Span);
        score[packed, 0] = (squares - Vectors.Dot<double>(mean, totalSecond.Span)) / 2;
        information[packed, packed] = totals[1, 0] / 2;
        Transposition.Mirror(information);
        return (information, score);
    }

    /// <summary>What each unit of curves leaves of those equations at a solution, in scratch space.</summary>
    public Mat Misfits(Scratch scratch, int[][] units, double[] mean, double[] theta)
    {
        var (misfits, entries) = (scratch.Zeros(theta.Length, units.Length), Triangle(Size));
        var (whole, noise) = (Unpacked(scratch, theta), theta[^1]);
        for (var u = 0; u < units.Length; u++)
            foreach (var i in units[u])
            {
                using var inner = Scratch.Open();
                var r = inner.Copy(first.ColumnRange(i, 1)).Span;
                var s = inner.Copy(second.ColumnRange(i, 1)).Span;
                SubtractProduct(g.Column(i), mean, r);
                SubtractProduct(h.Column(i), mean, s);
                var weights = Unpacked(inner, g.Column(i));
                var expected = inner.Multiply(inner.Multiply(weights, whole), weights);
                var left = scalars[0, i] - Vectors.Dot<double>(mean, second.Column(i)) - Vectors.Dot<double>(mean, s);
                for (var k = 0; k < entries.Length; k++)
                {
                    var (c, d) = entries[k];
                    var twice = c == d ? 1 : 2;
                    misfits[k, u] += twice * (r[c] * r[d] - expected[c, d] - noise * h[k, i]) / 2;
                    left -= twice * h[k, i] * theta[k];
                }
                misfits[entries.Length, u] += (left - noise * scalars[1, i]) / 2;
            }
        return misfits;
    }

    /// <summary>The symmetric matrix of a stored lower triangle, in scratch space.</summary>
    public Mat Unpacked(Scratch scratch, ReadOnlySpan<double> triangle)
    {
        var matrix = scratch.Matrix(Size, Size);
        for (var b = 0; b < Size; b++) triangle.Slice(Place(b, b), Size - b).CopyTo(matrix.Column(b)[b..]);
        Transposition.Mirror(matrix);
        return matrix;
    }

    static Mat Total(Scratch scratch, Mat terms, ReadOnlySpan<int> members, double[]? weights = null)
    {
        var total = scratch.Zeros(terms.Rows, 1);
        foreach (var i in members) Vectors.AddScaled(total.Span, weights?[i] ?? 1, terms.Column(i));
        return total;
    }

    // target −= the symmetric matrix of a stored lower triangle, times x.
    static void SubtractProduct(ReadOnlySpan<double> triangle, ReadOnlySpan<double> x, Span<double> target)
    {
        for (int b = 0, at = 0; b < x.Length; b++)
        {
            var sum = triangle[at++] * x[b];
            for (var a = b + 1; a < x.Length; a++, at++)
            {
                sum += triangle[at] * x[a];
                target[a] -= triangle[at] * x[b];
            }
            target[b] -= sum;
        }
    }

    /// <summary>Where an entry is stored in a triangle.</summary>
    public int Place(int a, int b) => a < b ? Place(b, a) : b * (2 * Size - b - 1) / 2 + a;

    // By Woodbury's identity, V⁻¹ = (I − B J Bᵀ) / noise with J = F (noise I + Fᵀ P F)⁻¹ Fᵀ and P = BᵀB. So nothing
    // here has the size of the curve, and V⁻¹ B = B K with K = (I − J P) / noise.
    void Write(int i, Splines splines, double[] times, double[] y, Mat f, double noise)
    {
        using var scratch = Scratch.Open();
        Mat p = scratch.Zeros(Size, Size), projected = scratch.Zeros(Size, 1);
        Span<double> basis = stackalloc double[Splines.Overlap];
        for (var t = 0; t < times.Length; t++)
        {
            var start = splines.At(times[t], basis);
            Vectors.AddScaled(projected.Span.Slice(start, basis.Length), y[t], basis);
            for (var b = 0; b < basis.Length; b++)
                Vectors.AddScaled(p.Column(start + b).Slice(start, basis.Length), basis[b], basis);
        }

        Mat core = scratch.Multiply(f, scratch.Multiply(p, f), Form.TransposeLeft), root = scratch.Copy(f);
        core.AddToDiagonal(noise);
        if (!Cholesky.TryFactor(core, 0)) throw new NumericalFailureException("A working covariance is singular.");
        Cholesky.SolveRight(root, core);
        Mat j = scratch.Outer(root), k = scratch.Multiply(j, p, alpha: -1 / noise);
        var (trace, traceOfSquare) = (-noise * k.Trace(), noise * noise * k.Dot(scratch.Transpose(k)));
        k.AddToDiagonal(1 / noise);
        Mat wholeG = scratch.Multiply(p, k), wholeH = scratch.Multiply(k, wholeG, Form.TransposeLeft);
        for (var b = 0; b < Size; b++)
        {
            wholeG.Column(b)[b..].CopyTo(g.Column(i)[Place(b, b)..]);
            wholeH.Column(b)[b..].CopyTo(h.Column(i)[Place(b, b)..]);
        }

        var fitted = scratch.Multiply(j, projected);
        Product.Multiply(k, projected, first.ColumnRange(i, 1), Form.TransposeLeft);
        Product.Multiply(k, first.ColumnRange(i, 1), second.ColumnRange(i, 1), Form.TransposeLeft);
        var squares = Vectors.Dot<double>(y, y) - 2 * fitted.Dot(projected) + fitted.Dot(scratch.Multiply(p, fitted));
        scalars[0, i] = squares / (noise * noise);
        scalars[1, i] = (times.Length - 2 * trace + traceOfSquare) / (noise * noise);
    }
}
