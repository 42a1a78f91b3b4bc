namespace FdW;

/// <summary>How a covariance is estimated from curves.</summary>
public enum CovarianceMethod
{
    /// <summary>
    /// <see cref="Sample"/> for complete curves, <see cref="Pairwise"/> where every pair of points is well observed,
    /// and <see cref="Smooth"/> otherwise.
    /// </summary>
    Auto,

    /// <summary>The sample covariance, which needs complete curves on a common grid.</summary>
    Sample,

    /// <summary>On a common grid with gaps: each entry from the curves that have both points (Kraus, 2015).</summary>
    Pairwise,

    /// <summary>
    /// For sparse, irregular or noisy curves: a penalised tensor spline through the cross-products, without the
    /// variance of the measurement errors (Xiao, Li, Checkley and Crainiceanu, 2018).
    /// </summary>
    Smooth,
}

/// <summary>One group's covariance, and how far to trust it.</summary>
/// <param name="Covariance">The nearest positive semi-definite matrix to the raw estimate.</param>
/// <param name="NoiseVariance">The variance of the measurement errors, which only the smooth method sets apart.</param>
/// <param name="Moved">How far the raw estimate was from that matrix, as a share of its Frobenius norm.</param>
/// <param name="Uncovered">The share of the pairs of grid points near which no curve has two observations.</param>
public sealed record CovarianceEstimate(Covariance Covariance, double NoiseVariance, double Moved, double Uncovered);
