namespace FdW.Kernels;

/// <summary>The levels at which a number is taken for rounding noise.</summary>
internal static class Rounding
{
    /// <summary>The spacing of doubles at 1.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    /// <summary>A variance under this share of the trace counts as zero.</summary>
    public const double Variance = 16 * Epsilon;

    /// <summary>
    /// A Gram matrix whose eigenvalues all exceed this share of its trace still holds eight digits of the least.
    /// </summary>
    public const double SafeToSquare = 1e-8;
}
