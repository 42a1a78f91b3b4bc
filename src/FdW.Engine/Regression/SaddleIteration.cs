namespace FdW;

/// <summary>
/// A signed barycenter in a corner of its objective. A negative weight gains by making L_kᵀG singular, and there the
/// rotation that aligns L_k is no longer unique, so descent stalls. This iterates on the rotations Z_k themselves,
/// with G = Σ s_k L_k Z_k: those of positive weight stay orthogonal, and the others may shrink into contractions,
/// which are the subgradients of the corner.
/// </summary>
internal sealed class SaddleIteration
{
    const int Depth = 6, SweepsPerCheck = 40;

    /// <summary>The optimality gap, as a share of the squared scale, at which slow progress may stop.</summary>
    public const double AcceptedGap = 1e-6;

    // Each term with its rows of the stacked Z, and the gain 1 / (|s| ‖L‖₂²) of a step that cannot overshoot.
    readonly List<(Mat L, double Weight, int Row, double Gain)> terms = [];
    readonly int rows;
    readonly Mat z;

    /// <summary>Starts from the rotations that align the factors to g. It lives in scratch space.</summary>
    public SaddleIteration(Scratch scratch, Mat[] factors, double[] weights, Mat g)
    {
        var used = Enumerable.Range(0, factors.Length).Where(k => weights[k] != 0 && !factors[k].IsEmpty);
        foreach (var k in used.OrderByDescending(k => weights[k]))
        {
            using var inner = Scratch.Open();
            var largest = SymmetricEigen.Of(inner, inner.Inner(factors[k]), withVectors: false).Values[0];
            terms.Add((factors[k], weights[k], rows, 1 / (Math.Abs(weights[k]) * largest)));
            rows += factors[k].Columns;
        }
        z = scratch.Matrix(rows, g.Columns);
        Align(g, weight => weight < 0);
    }

    /// <summary>
    /// Moves <paramref name="g"/>, and says whether it became a minimum. The scale is Σ |s_k| ‖L_k‖. A further run
    /// keeps the contractions. It finds the rotations afresh, as small steps cannot undo a wrong reflection.
    /// </summary>
    public bool Run(Mat g, double tolerance, double scale, int maxSweeps)
    {
        using var scratch = Scratch.Open();
        var next = scratch.Matrix(rows, g.Columns);
        Align(g, weight => weight > 0);
        var anderson = new Anderson<double>(scratch, z.Span.Length, Depth);
        double least = double.PositiveInfinity, lastGap = double.PositiveInfinity;
        for (var sweep = 0; sweep < maxSweeps; sweep++)
        {
            z.CopyTo(next);
            Sweep(next, g);
            Vectors.Combine(1, next.Span, -1, z.Span, anderson.Step.Span);
            var moved = Math.Sqrt(anderson.Step.SquaredNorm() / rows);
            if (!double.IsFinite(moved)) return false;

            // Directions of tiny variance settle very slowly, and matter as little.
            if (moved <= tolerance || sweep % SweepsPerCheck == 5)
            {
                var gap = Gap(next, g) / (scale * scale);
                var mayStop = tolerance >= AcceptedGap / 10 || gap > lastGap / 4;
                if (moved <= tolerance || (gap <= AcceptedGap && mayStop)) return gap <= AcceptedGap;
                lastGap = gap;
            }
            if (moved > 2 * least)
            {
                // A restart moves the slot that holds the step.
                anderson.Restart();
                Vectors.Combine(1, next.Span, -1, z.Span, anderson.Step.Span);
                least = moved;
            }
            least = Math.Min(least, moved);
            anderson.Advance(z.Span);
        }
        return false;
    }

    void Align(Mat g, Func<double, bool> isChosen)
    {
        foreach (var (l, _, row, _) in terms.Where(term => isChosen(term.Weight)))
        {
            using var scratch = Scratch.Open();
            Transport.Rotation(scratch, l, g).CopyTo(z.Part(row, 0, l.Columns, g.Columns));
        }
    }

    // Σ |s_k| (tr S_k − ⟨Z_k, L_kᵀG⟩), which is zero exactly when every Z_k is an optimal alignment to G.
    double Gap(Mat stacked, Mat g) => terms.Sum(term =>
    {
        using var scratch = Scratch.Open();
        var shortfall = Transport.Rotation(scratch, term.L, g);
        shortfall.AddScaled(-1, scratch.Copy(stacked.Part(term.Row, 0, term.L.Columns, g.Columns)));
        return Math.Abs(term.Weight * shortfall.Dot(scratch.Multiply(term.L, g, Form.TransposeLeft)));
    });

    // One projected gradient step for each Z_k in turn, with G kept up to date.
    void Sweep(Mat stacked, Mat g)
    {
        g.Clear();
        foreach (var (l, weight, row, _) in terms)
            Product.Multiply(l, stacked.Part(row, 0, l.Columns, g.Columns), g, alpha: weight, beta: 1);
        foreach (var (l, weight, row, gain) in terms)
        {
            Checkpoint.Pass();
            using var scratch = Scratch.Open();
            var z = stacked.Part(row, 0, l.Columns, g.Columns);
            var moved = scratch.Copy(z);
            Product.Multiply(l, g, moved, Form.TransposeLeft, gain, 1);
            Product.Multiply(l, z, g, alpha: -weight, beta: 1);
            var projected = weight > 0
                ? Transport.Rotation(scratch, scratch.Identity(l.Columns), moved)
                : Contraction(scratch, moved);
            projected.CopyTo(z);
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
