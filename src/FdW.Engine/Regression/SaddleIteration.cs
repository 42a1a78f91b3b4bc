namespace FdW;

/// <summary>
/// A signed barycenter in a corner of its objective. A negative weight gains by making L_kᵀG singular, and there the
/// rotation that aligns L_k is no longer unique, so descent stalls. This iterates on the rotations Z_k themselves,
/// with G = Σ s_k L_k Z_k: those of positive weight stay orthogonal, and the others may shrink into contractions,
/// which are the subgradients of the corner.
/// </summary>
internal sealed class SaddleIteration
{
    const int Depth = 6, MaxSweeps = 800;

    // Each term with its rows of the stacked Z, and the gain 1 / (|s| ‖L‖₂²) of a step that cannot overshoot.
    readonly List<(Mat L, double Weight, int Row, double Gain)> terms = [];
    readonly int rows;

    public SaddleIteration(Mat[] factors, double[] weights)
    {
        foreach (var k in Enumerable.Range(0, factors.Length).Where(k => weights[k] != 0 && !factors[k].IsEmpty).OrderByDescending(k => weights[k]))
        {
            using var scratch = Scratch.Open();
            var largest = SymmetricEigen.Of(scratch, scratch.Inner(factors[k]), withVectors: false).Values[0];
            terms.Add((factors[k], weights[k], rows, 1 / (Math.Abs(weights[k]) * largest)));
            rows += factors[k].Columns;
        }
    }

    /// <summary>Moves <paramref name="g"/>, and says whether the rotations came to rest.</summary>
    public bool Run(Mat g, double tolerance)
    {
        using var scratch = Scratch.Open();
        Mat z = scratch.Matrix(rows, g.Columns), next = scratch.Matrix(rows, g.Columns);
        foreach (var (l, _, row, _) in terms) Transport.Rotation(scratch, l, g).CopyTo(z.Part(row, 0, l.Columns, g.Columns));
        var anderson = new Anderson<double>(scratch, z.Span.Length, Depth);
        var least = double.PositiveInfinity;
        for (var sweep = 0; sweep < MaxSweeps; sweep++)
        {
            z.CopyTo(next);
            Sweep(next, g);
            next.AddScaled(-1, z);
            var moved = Math.Sqrt(next.SquaredNorm() / rows);
            if (moved <= tolerance) return true;
            if (!double.IsFinite(moved)) return false;
            if (moved > 2 * least) anderson.Restart();
            least = moved > 2 * least ? moved : Math.Min(least, moved);
            next.Span.CopyTo(anderson.Step.Span);
            anderson.Advance(z.Span);
        }
        return false;
    }

    // One projected gradient step for each Z_k in turn, with G kept up to date.
    void Sweep(Mat stacked, Mat g)
    {
        g.Clear();
        foreach (var (l, weight, row, _) in terms) Product.Multiply(l, stacked.Part(row, 0, l.Columns, g.Columns), g, alpha: weight, beta: 1);
        foreach (var (l, weight, row, gain) in terms)
        {
            Checkpoint.Pass();
            using var scratch = Scratch.Open();
            var z = stacked.Part(row, 0, l.Columns, g.Columns);
            var moved = scratch.Copy(z);
            Product.Multiply(l, g, moved, Form.TransposeLeft, gain, 1);
            Product.Multiply(l, z, g, alpha: -weight, beta: 1);
            (weight > 0 ? Transport.Rotation(scratch, scratch.Identity(l.Columns), moved) : Contraction(scratch, moved)).CopyTo(z);
            Product.Multiply(l, z, g, alpha: weight, beta: 1);
        }
    }

    // The nearest matrix with no singular value above 1.
    static Mat Contraction(Scratch scratch, Mat a)
    {
        var norm = Math.Max(1, a.LargestMagnitude());
        a.Scale(1 / norm);
        var svd = Svd.Of(scratch, a, Rounding.Epsilon);
        for (var j = 0; j < svd.Values.Length; j++) Vectors.Scale(svd.U.Column(j), Math.Min(1, norm * svd.Values[j]));
        return scratch.Multiply(svd.U, svd.V, Form.TransposeRight);
    }
}
