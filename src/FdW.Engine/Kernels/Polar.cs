namespace FdW.Kernels;

/// <summary>The orthogonal factor U Vᵀ of x = U S Vᵀ, from products alone: scaled Newton–Schulz (Chen and Chow, 2014).</summary>
internal static class Polar
{
    // The error is about κ ε, so below this squared singular value the caller needs the SVD.
    const double LeastSquare = 1e-13;
    const int MaxRounds = 40;

    /// <summary>
    /// Writes the factor of x, which has a norm of at most about 1 and no more rows than columns. Returns false
    /// if x is ill-conditioned or may have a singular value under <paramref name="floor"/>.
    /// </summary>
    public static bool TryFactor(Mat x, Mat q, double floor)
    {
        using var scratch = Scratch.Open();
        var gram = scratch.Outer(x);
        var lower = scratch.Copy(gram);
        var least = Cholesky.FactorAndEstimate(lower, Math.Max(LeastSquare, 100 * floor * floor));
        if (least == 0) return false;
        var largest = Math.Sqrt(gram.SquaredNorm());
        if (2 * x.Columns < 3 * x.Rows || least < 1e-6 * largest) return Iterate(x, gram, least, largest, q);

        // x = C Z with orthonormal rows in Z, so a wide x needs only the factor of the square C. This costs κ² ε.
        var square = scratch.Matrix(x.Rows, x.Rows);
        if (!Iterate(lower, gram, least, largest, square)) return false;
        Product.Multiply(scratch.Multiply(square, Cholesky.InverseTranspose(scratch, lower), Form.TransposeRight), x, q);
        return true;
    }

    // Singular values stay in [low, 1]. Each round applies the cubic that raises low the most.
    static bool Iterate(Mat x, Mat gram, double least, double largest, Mat q)
    {
        using var scratch = Scratch.Open();
        var n = x.Rows;
        Mat current = x, next = q, spare = scratch.Matrix(n, x.Columns);
        var low = 0.8 * Math.Sqrt(least / largest);
        var scale = 1 / Math.Sqrt(largest);
        gram.Scale(1 / largest);
        for (var round = 0; round < MaxRounds; round++)
        {
            gram.AddToDiagonal(-1.0);
            var defect = low > 0.9 ? Math.Sqrt(gram.SquaredNorm()) : 1;
            if (low > 0.9 && defect > Math.Sqrt(n) * (1 - low * low)) low = Math.Sqrt(Math.Max(1 - defect, 0.04));
            else low = Math.Max(low, Math.Sqrt(Math.Max(1 - defect, 0)));

            // Aiming at the true low would fold the largest values down to it, and lose their digits.
            var aim = Math.Max(low, 0.03);
            var square = 3 / (1 + aim + aim * aim);
            var gain = Math.Sqrt(square) / 2;
            gram.AddToDiagonal(1 - 3 / square);
            Product.Multiply(gram, current, next, alpha: -square * gain * scale);
            if (defect < 1e-7)
            {
                if (round % 2 == 1) next.CopyTo(q);
                return true;
            }
            (current, next, spare, scale) = (next, spare, next, 1);
            low = Math.Min(1, gain * low * (3 - square * low * low));
            Product.Outer(current, gram);
        }
        return false;
    }
}
