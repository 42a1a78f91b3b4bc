using System.Numerics.Tensors;

namespace FdW;

/// <summary>
/// Aligns one square factor L to a slowly moving G, for a few products a time. With LᵀG = U S Vᵀ at some earlier G and
/// W = L U S^−½, the map from Γ to Σ is W Z Wᵀ, where Z solves Z (Wᵀ Γ W) Z = S. Both sides are nearly diagonal and Z
/// is near I, so Z += (S − Z Wᵀ Γ W Z) ⊘ (s_i + s_j) converges fast. Only that speed depends on how old W is.
/// </summary>
internal sealed class WarmAlignment(Scratch scratch, Mat l)
{
    const int MaxRounds = 12;

    // Squared singular values from a Gram matrix are still good guides down to this share of the largest.
    const double LeastSquare = 1e-11;

    readonly Mat w = scratch.Matrix(l.Rows, l.Rows), z = scratch.Matrix(l.Rows, l.Rows), gain = scratch.Matrix(l.Rows, l.Rows);
    readonly double[] s = new double[l.Rows];
    double scale, rate = 0.5;
    bool isReady, isHopeless;

    /// <summary>Whether the set-up, which costs about one cold alignment, will be repaid.</summary>
    public static bool Suits(Mat l, Mat g, int steps) => steps > 2 && l.Rows >= 32 && l.Columns == l.Rows && g.Columns == g.Rows;

    /// <summary>sum += weight × L U Vᵀ, as <see cref="Transport.AddAligned"/> does.</summary>
    public void AddAligned(Mat sum, double weight, Mat g)
    {
        if (isReady && TryAdd(sum, weight, g)) return;
        isReady = !isHopeless && Rebuild(g) && TryAdd(sum, weight, g);
        isHopeless = !isReady;
        if (isHopeless) Transport.AddAligned(sum, weight, l, g);
    }

    // S is scaled so that its largest value is 1.
    bool Rebuild(Mat g)
    {
        using var inner = Scratch.Open();
        scale = Math.Sqrt(l.SquaredNorm()) * Math.Sqrt(g.SquaredNorm());
        if (scale < 1e-300) return false;
        var eigen = SymmetricEigen.Of(inner, inner.Outer(inner.Cross(l, g, 1 / scale)));
        if (!(eigen.Values[^1] > LeastSquare * eigen.Values[0])) return false;
        scale *= Math.Sqrt(eigen.Values[0]);
        Product.Multiply(l, eigen.Basis, w);
        for (var j = 0; j < s.Length; j++) s[j] = Math.Sqrt(eigen.Values[j] / eigen.Values[0]);
        for (var j = 0; j < s.Length; j++)
        {
            Vectors.Scale(w.Column(j), 1 / Math.Sqrt(s[j]));
            TensorPrimitives.Add(s, s[j], gain.Column(j));
            TensorPrimitives.Divide(1, gain.Column(j), gain.Column(j));
        }
        z.Clear();
        z.AddToDiagonal(1.0);
        return true;
    }

    bool TryAdd(Mat sum, double weight, Mat g)
    {
        using var inner = Scratch.Open();
        var n = s.Length;
        Mat b = inner.Multiply(w, g, Form.TransposeLeft, 1 / scale), y = inner.Multiply(z, b), step = inner.Matrix(n, n);
        var zero = inner.Zeros(n, 1).Span;
        double previous = 1, floor = 2 * Rounding.Epsilon / s[^1];
        for (var round = 0; round < MaxRounds; round++)
        {
            Product.Outer(y, step);
            for (var j = 0; j < n; j++)
            {
                step[j, j] -= s[j];
                Vectors.WeightedDifference<double>(zero, step.Column(j), gain.Column(j), step.Column(j));
            }

            // Under 1 / 2, a step cannot lead from the positive definite solution to another.
            var size = Math.Sqrt(step.SquaredNorm());
            if (!(size < previous / 2)) return false;
            z.AddScaled(1, step);
            Product.Multiply(z, b, y);

            // What is left is about this step times the rate of convergence last seen.
            if (round > 0) rate = size / previous;
            if (size * rate <= Math.Max(1e-11, floor) * Math.Sqrt(n))
            {
                Product.Multiply(w, y, sum, alpha: weight, beta: 1);
                return true;
            }
            previous = size;
        }
        return false;
    }
}
