namespace FdW;

// Follows a change in Γ = G Gᵀ, and not G itself. That can be done in single precision, whose errors are then in
// proportion to the change. With W = A S⁻¹, the change in P is Wᵀ ΔΓ W, and that in the map is A ΔZ Aᵀ.
internal sealed partial class Alignment
{
    /// <summary>
    /// Estimates the <see cref="Movement"/> that a change would be, from one vector of signs. It also gives the mean
    /// eigenvalue of the inverse of Γ, in the change's units, by which the errors of the change are magnified.
    /// </summary>
    public (double Movement, double Gain) Foresee(Block<float> change, double unit)
    {
        using var inner = Scratch.Open();
        Block<float> w = Whitener(inner, unit), signs = inner.Matrix<float>(rank, 1);
        Block<float> x = inner.Matrix<float>(l.Rows, 1), y = inner.Matrix<float>(l.Rows, 1);
        for (var j = 0; j < rank; j++) signs[j, 0] = Sign(j);
        Product.Multiply(w, signs, x, Form.Plain, 1, 0);
        Product.Multiply(change, x, y, Form.Plain, 1, 0);
        var squares = 0.0;
        for (var j = 0; j < rank; j++)
        {
            double along = Vectors.Dot<float>(w.Column(j), y.Span);
            squares += along * along;
        }
        return (Math.Sqrt(squares / rank), Vectors.Dot<float>(w.Span, w.Span) / rank);
    }

    /// <summary>
    /// Adds weight × the change in the map to the lower triangle of the sum. After a failure the basis is renewed.
    /// </summary>
    public bool TryAddChange(Mat sum, double weight, MeanMap.Change change, InverseRoot.Slack? slack)
    {
        using var inner = Scratch.Open();
        Block<float> w = Whitener(inner, change.Unit), small = inner.Matrix<float>(rank, rank);
        Whiten(change.Entries, w, small);
        isStale = !root.TryMoveBy(small, slack, AffordableRounds);
        if (isStale) return false;
        var values = root.Values;
        if (!change.IsTiny)
        {
            var z = inner.Zeros(rank, rank);
            for (var j = 0; j < rank; j++) Precision.AddWidened(z.Column(j), 1 / values[j], small.Column(j));
            Product.Multiply(HalfMap(inner, z), A, sum, Form.TransposeRight | Form.Lower, weight / scale, 1);
            return true;
        }

        // The change is W ΔFᵀ S Wᵀ.
        Block<float> half = inner.Matrix<float>(l.Rows, rank), map = inner.Matrix<float>(l.Rows, l.Rows);
        Product.Multiply(w, small, half, Form.TransposeRight, 1, 0);
        for (var j = 0; j < rank; j++) Vectors.Scale(half.Column(j), (float)(values[j] / values[0]));
        Product.Multiply(half, w, map, Form.TransposeRight | Form.Lower, 1, 0);
        Precision.AddWidenedLower(sum, weight * (values[0] * scale / change.Unit / change.Unit), map);
        return true;
    }

    static void Whiten(Block<float> change, Block<float> w, Block<float> target)
    {
        using var inner = Scratch.Open();
        var half = inner.Matrix<float>(w.Rows, w.Columns);
        Product.Multiply(change, w, half, Form.Plain, 1, 0);
        Product.Multiply(w, half, target, Form.TransposeLeft | Form.Lower, 1, 0);
        Transposition.Mirror(target);
    }

    // unit × W, whose columns are orthonormal in the inner product of Γ / unit².
    Block<float> Whitener(Scratch inner, double unit)
    {
        var w = inner.Matrix<float>(l.Rows, rank);
        for (var j = 0; j < rank; j++) Precision.Narrow(A.Column(j), unit / scale / root.Values[j], w.Column(j));
        return w;
    }
}
