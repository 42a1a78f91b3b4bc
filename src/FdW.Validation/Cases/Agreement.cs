namespace FdW.Validation.Cases;

/// <summary>How closely the reference can be expected to agree, which depends on how much rounding noise it keeps.</summary>
internal enum Agreement
{
    FullRank,
    FullRankClustering,

    /// <summary>Singular, or nearly so, as with fewer curves than grid points: the reference keeps rounding noise as signal.</summary>
    Singular,

    /// <summary>A PCA of such covariances, in which the noise is weighted by its own small size.</summary>
    SingularComponents,

    /// <summary>The reference amplifies that noise at each step, so only the summaries of a fit are stable.</summary>
    SingularClustering,
}

internal static class Tolerances
{
    /// <summary>The relative tolerance of a field, or null for one that is not compared.</summary>
    public static double? Of(this Agreement agreement, string field) => (agreement, field[(field.LastIndexOf('$') + 1)..]) switch
    {
        // These two are corrected, and have correction cases of their own.
        _ when field is "eigenf" or "tasw.test$p.value" => null,
        (_, "k" or "df" or "iter" or "warned" or "scale" or "partition") => 0,
        (Agreement.FullRank, _) => 1e-6,
        (Agreement.FullRankClustering, _) => 1e-4,
        (Agreement.Singular, _) => 2e-3,
        (Agreement.SingularComponents, _) => 5e-5,
        (_, "silhouette" or "maxTASW" or "tasw0") => 1e-2,
        (_, "obj" or "E") => 5e-3,
        _ => null,
    };
}
