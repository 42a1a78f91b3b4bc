namespace FdW;

/// <summary>
/// What counts as zero. A method picks one rule and hands it down, so that nothing below asks which
/// <see cref="Cutoff"/> it serves.
/// </summary>
internal sealed class CutoffRule
{
    // The square root of the CRAN package's cut-off on eigenvalues.
    static readonly double CranFloor = Math.Pow(Rounding.Epsilon, 0.25);

    readonly double relativeFloor, absoluteFloor;

    CutoffRule(double relativeFloor, double absoluteFloor) =>
        (this.relativeFloor, this.absoluteFloor) = (relativeFloor, absoluteFloor);

    /// <summary>Zero is what rounding cannot tell from zero, beside the largest variances.</summary>
    public static CutoffRule Relative { get; } = new(8 * Rounding.Epsilon, 0);

    /// <summary>
    /// For factors whose ranks are already settled, and whose rows and columns fall in size together. Their small
    /// singular values are as accurate as their large ones, so next to nothing is cut.
    /// </summary>
    public static CutoffRule Settled { get; } = new(1e-24, 0);

    static CutoffRule Cran { get; } = new(8 * Rounding.Epsilon, CranFloor);

    /// <summary>Whether the rule cuts real variance, at a level that depends on the units of the data.</summary>
    public bool IsAbsolute => absoluteFloor > 0;

    public static CutoffRule For(Cutoff cutoff)
    {
        Require.Defined(cutoff, nameof(Cutoff));
        return cutoff == Cutoff.Cran ? Cran : Relative;
    }

    /// <summary>The level under which a singular value of LᵀG / scale is dropped.</summary>
    public double Floor(double scale) =>
        IsAbsolute ? Math.Clamp(absoluteFloor / scale, relativeFloor, 2) : relativeFloor;

    /// <summary>The part of l that the rule leaves in a square root of l lᵀ.</summary>
    public Mat Cut(Scratch scratch, Mat l)
    {
        if (!IsAbsolute || l.IsEmpty) return l;
        var gram = scratch.Inner(l);
        gram.AddToDiagonal(-absoluteFloor * absoluteFloor);
        if (Cholesky.TryFactor(gram, Rounding.Variance * l.SquaredNorm())) return l;
        var norm = Math.Max(Math.Sqrt(l.SquaredNorm()), absoluteFloor);
        var scaled = scratch.Copy(l);
        scaled.Scale(1 / norm);
        return scratch.Multiply(l, Svd.Of(scratch, scaled, absoluteFloor / norm).V);
    }
}
