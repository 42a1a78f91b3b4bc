namespace FdW.Kernels;

/// <summary>
/// The orthogonal factor U Vᵀ of x = U S Vᵀ, from products alone: Newton–Schulz steps, with the scaling that Chen and
/// Chow (2014) give for the matrix sign.
/// </summary>
internal static class Polar
{
    // The error is about κ ε, so below this squared singular value the caller needs the SVD.
    const double LeastSquare = 1e-13;
    const int MaxRounds = 40;

    // A round multiplies the least squared singular value by 27 / 4, and a few more bring all of them to 1.
    const double GrowthPerRound = 6.75, SettlingRounds = 4;

    // An eigenbasis also takes products, to set it up and to confirm it.
    const double RoundsAroundABasis = 2;

    // Newton–Schulz rounds are nothing but products, which gain more from wide registers than an eigenbasis does.
    static double BasisPremium => Simd.Widest == 512 ? 1.4 : 1;

    /// <summary>
    /// Writes the factor of x, which has a norm of at most about 1 and no more rows than columns. Returns false
    /// if x is ill-conditioned or may have a singular value under <paramref name="floor"/>; and if asked, also when
    /// an eigen-decomposition would cost less.
    /// </summary>
    public static bool TryFactor(Mat x, Mat q, double floor, bool onlyIfCheap = false)
    {
        using var scratch = Scratch.Open();
        var gram = scratch.Outer(x);
        var lower = scratch.Copy(gram);
        var least = Cholesky.FactorAndEstimate(lower, Math.Max(LeastSquare, 100 * floor * floor));
        if (least == 0) return false;
        var largest = Math.Sqrt(gram.SquaredNorm());
        if (onlyIfCheap
            && SettlingRounds + Math.Log(largest / least) / Math.Log(GrowthPerRound)
                > BasisPremium * SymmetricEigen.CostInRounds(x.Rows) + RoundsAroundABasis)
            return false;
        if (2 * x.Columns < 3 * x.Rows || least < 1e-6 * largest) return Iterate(x, gram, least, largest, q);

        // x = C Z with orthonormal rows in Z, so a wide x needs only the factor of the square C. This costs κ² ε.
        var square = scratch.Matrix(x.Rows, x.Rows);
        if (!Iterate(lower, gram, least, largest, square)) return false;
        Product.Multiply(
            scratch.Multiply(square, Cholesky.InverseTranspose(scratch, lower), Form.TransposeRight), x, q);
        return true;
    }

    // Singular values stay in [low, 1]. Each round applies the cubic that raises low the most.
    static bool Iterate(Mat x, Mat gram, double least, double largest, Mat q)
    {
        using var scratch = Scratch.Open();
        var (n, lanes) = (x.Rows, Simd.Widest / 64);
        var height = n < lanes ? n : (n + lanes - 1) / lanes * lanes;

        // Rows of zeros bring each column to whole registers.
        Mat current = Padded(scratch, x, height), next = scratch.Matrix(height, x.Columns);
        var padded = Padded(scratch, gram, height);
        gram = padded.Part(0, 0, n, n);
        var low = 0.8 * Math.Sqrt(least / largest);
        var scale = 1 / Math.Sqrt(largest);
        padded.Scale(1 / largest);
        for (var round = 0; round < MaxRounds; round++)
        {
            double defect = 1, shift = 0;
            if (low > 0.9)
            {
                shift = -1;
                gram.AddToDiagonal(shift);
                defect = Math.Sqrt(padded.SquaredNorm());
                var wasTooHopeful = defect > Math.Sqrt(n) * (1 - low * low);
                low = Math.Sqrt(Math.Max(1 - defect, wasTooHopeful ? 0.04 : low * low));
            }

            // Aiming at the true low would fold the largest values down to it, and lose their digits.
            var aim = Math.Max(low, 0.03);
            var square = 3 / (1 + aim + aim * aim);
            var gain = Math.Sqrt(square) / 2;
            gram.AddToDiagonal(-shift - 3 / square);
            var isLast = defect < 1e-7;
            Product.Multiply(isLast ? gram : padded, current.Part(0, 0, n, x.Columns), isLast ? q : next,
                alpha: -square * gain * scale);
            if (isLast) return true;
            (current, next, scale) = (next, current, 1);
            low = Math.Min(1, gain * low * (3 - square * low * low));
            if (n <= Product.TooSmallToHalve)
                Product.Multiply(current, current.Part(0, 0, n, x.Columns), padded, Form.TransposeRight);
            else Product.Outer(current.Part(0, 0, n, x.Columns), gram);
        }
        return false;
    }

    static Mat Padded(Scratch scratch, Mat a, int height)
    {
        var padded = height == a.Rows ? scratch.Matrix(height, a.Columns) : scratch.Zeros(height, a.Columns);
        a.CopyTo(padded.Part(0, 0, a.Rows, a.Columns));
        return padded;
    }
}
