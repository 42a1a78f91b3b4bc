namespace FdW;

/// <summary>Which eigenvalues count as zero.</summary>
public enum Cutoff
{
    /// <summary>Those at rounding level, relative to the trace. Results do not depend on the units.</summary>
    Relative,

    /// <summary>
    /// Those under 1.5e-8 in square roots and inverse square roots, with an absolute stopping tolerance for
    /// barycenters. This reproduces the CRAN package fdWasserstein 1.0, and is wrong for data in small units.
    /// </summary>
    Cran,
}
