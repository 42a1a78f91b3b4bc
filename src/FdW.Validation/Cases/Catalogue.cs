using static FdW.Validation.Cases.Agreement;

namespace FdW.Validation.Cases;

/// <summary>Every case on which the engine must agree with the reference. After a change here, run <c>make record</c>.</summary>
internal static class Catalogue
{
    private static readonly string[] FullRankSets = ["m2", "m3-character", "m5-factor", "m8", "m16", "m32", "m64", "m24-matern", "growth-cm", "phoneme-m32"];
    private static readonly string[] SingularSets = ["m20-singular", "m128-singular", "m256-singular", "weather-weekly"];
    private static readonly string[] CutSets = ["m24-smooth", "m6-small", "m6-tiny", "growth-metres", "handwriting-m201", "handwriting-m201-cm"];

    public static IReadOnlyList<Case> All { get; } = [.. Distances(), .. Barycenters(), .. Tests(), .. Components(), .. Clusterings(), .. CaseStudy()];

    private static IEnumerable<Case> OnEverySet(string function, params (string, object)[] arguments) =>
        FullRankSets.Concat(SingularSets).Concat(CutSets)
            .Select(data => new Case(function, data, SingularSets.Contains(data) ? Singular : FullRank, arguments) { CranCutoff = CutSets.Contains(data) })
            .Select(WithReferenceLimits)
            .Select(WithLittleNoise);

    /// <summary>Where the reference itself is noisy or wrong. <c>docs/validation.md</c> has the evidence.</summary>
    private static Case WithReferenceLimits(Case @case)
    {
        var isDistance = @case.Function == "dwasserstein" || @case.Find("statistic") is "distance";
        return (@case.Data, @case.Function) switch
        {
            // The cut-off leaves these singular, and the reference's distance takes square roots of the noise that remains.
            ("m24-smooth" or "growth-metres" or "handwriting-m201" or "handwriting-m201-cm", _) when isDistance => @case with { Agreement = Singular },
            // Its maps square a condition number of 5e6. The noise stays above eps, so its barycenter never stops.
            ("growth-cm", _) when !isDistance => @case with { Agreement = Singular, NotCompared = ["iter", "warned"] },
            // The cut-off makes the barycenter zero, so all replicates tie, and ties are corrected.
            ("m6-tiny" or "handwriting-m201", "wassersteinTest") when !isDistance => @case with { NotCompared = ["p.value"] },
            _ => @case,
        };
    }

    /// <summary>That noise hardly reaches a barycenter or its tangent vectors, so they are held to tighter tolerances.</summary>
    private static Case WithLittleNoise(Case @case) => (@case.Function, @case.Agreement) switch
    {
        ("gaussBary", Singular) => @case with { Agreement = FullRank },
        ("tangentPCA", Singular) => @case with { Agreement = SingularComponents },
        _ => @case,
    };

    private static IEnumerable<Case> Distances() =>
    [
        .. OnEverySet("dwasserstein", ("A", 1), ("B", 2)),
        new("dwasserstein", "m8", FullRank, ("A", 3), ("B", 1)),
        new("dwasserstein", "m6-tiny", FullRank, ("A", 2), ("B", 1)) { CranCutoff = true },
        new("dwasserstein", "phoneme", FullRank, ("A", 1), ("B", 2)),
        new("dwasserstein", "phoneme", FullRank, ("A", 3), ("B", 5)),
        new("dwasserstein", "weather", Singular, ("A", 2), ("B", 3)),
        new("dwasserstein", "handwriting", Singular, ("A", 1), ("B", 2)) { CranCutoff = true },
    ];

    private static IEnumerable<Case> Barycenters()
    {
        static Case Bary(string data, params (string, object)[] arguments) => new("gaussBary", data, FullRank, arguments);
        double[] uneven = [0.2, 5, 1], withZero = [1, 0, 2, 3];
        return
        [
            .. OnEverySet("gaussBary"),
            Bary("m3-character", ("w", uneven)),
            Bary("m5-factor", ("w", withZero)),
            Bary("m8", ("w", "sizes")),
            Bary("m8", ("gamma", "identity")),
            Bary("m16", ("gamma", "first"), ("max.iter", 2)),
            Bary("m8", ("sigma0.5", "roots")),
            Bary("m16", ("max.iter", 0)),
            Bary("m16", ("max.iter", 0), ("silent", false)),
            Bary("m5-factor", ("max.iter", 1)),
            Bary("m5-factor", ("max.iter", 3), ("silent", true)),
            Bary("m16", ("eps", 1e-3)),
            Bary("m3-character", ("eps", 1e-11), ("max.iter", 100)),
            Bary("phoneme", ("w", "sizes")),
        ];
    }

    private static IEnumerable<Case> Tests()
    {
        static Case Test(string data, params (string, object)[] arguments) => new("wassersteinTest", data, FullRank, arguments);
        return
        [
            .. OnEverySet("wassersteinTest", ("B", 9)),
            .. OnEverySet("wassersteinTest", ("B", 4), ("statistic", "distance")),
            Test("m2") with { Seed = 2 },
            Test("m3-character", ("B", 99), ("align", false)),
            Test("m2", ("B", 49), ("type", "bootstrap")),
            Test("m5-factor", ("B", 19), ("type", "bootstrap"), ("statistic", "distance"), ("align", false)),
            Test("m8", ("B", 19), ("r", "HS"), ("use.future", false)),
            Test("m8", ("B", 19), ("r", "trace"), ("statistic", "distance")),
            Test("m8", ("B", 19), ("r", "operator"), ("statistic", "distance")),
            Test("m16", ("B", 9), ("iter.bary", 0)),
            Test("m16", ("B", 9), ("iter.bary", 1)),
            Test("m16", ("B", 9), ("iter.bary", 50)),
            Test("phoneme", ("B", 2)) with { Seed = 1001 },
            new("wassersteinTest", "m20-singular", Singular, ("B", 19), ("type", "bootstrap")),
            new("wassersteinTest", "weather", Singular, ("B", 2)),
        ];
    }

    private static IEnumerable<Case> Components() =>
    [
        .. OnEverySet("tangentPCA"),
        new("tangentPCA", "samples-m4", FullRank),
        new("tangentPCA", "samples-m4", FullRank, ("max.iter", 0)),
        new("tangentPCA", "samples-m8-character", FullRank, ("max.iter", 2)),
        new("tangentPCA", "phoneme-4x40-m16", FullRank),
        new("tangentPCA", "phoneme-2x40", SingularComponents, ("max.iter", 3)),
    ];

    private static IEnumerable<Case> Clusterings()
    {
        static Case Cluster(string data, params (string, object)[] arguments) => new("wassersteinCluster", data, FullRankClustering, arguments);
        return
        [
            Cluster("samples-m2", ("kmax", 4), ("plot", true)),
            Cluster("samples-m4"),
            Cluster("samples-m4", ("kmin", 3), ("kmax", 3), ("verbose", false)),
            Cluster("samples-m4", ("kmax", 3), ("E", 0.1)),
            Cluster("samples-m4", ("kmax", 3), ("E", 0.6)),
            Cluster("samples-m4", ("kmax", 4), ("nstart", 1), ("nrefine", 1)),
            Cluster("samples-m4", ("kmax", 4), ("nstart", 1), ("ntry", 2)),
            Cluster("samples-m4", ("kmax", 3), ("ntry", 10)),
            Cluster("samples-m4", ("kmax", 3), ("max.iter", 1)),
            Cluster("samples-m4", ("kmax", 3), ("tol", 1e-6), ("max.iter", 50)),
            Cluster("samples-m4", ("kmax", 3), ("add.sigma", true), ("use.future", true)),
            Cluster("samples-m4", ("kmax", 3), ("nstart", 2), ("nperm", 3)),
            Cluster("samples-m8-character", ("kmax", 5)),
            Cluster("samples-m8-character", ("kmax", 4), ("nreduced", 9)),
            Cluster("samples-m8-character", ("kmax", 3), ("nreduced", 10), ("nstart", 1), ("nperm", 2)),
            Cluster("samples-m16-factor", ("kmax", 3), ("add.sigma", true)),
            Cluster("phoneme-4x40-m16", ("kmin", 4), ("kmax", 6)),
            Cluster("samples-m12-matern", ("kmax", 3)),
            Cluster("samples-m12-smooth", ("kmax", 3)) with { CranCutoff = true },
            Cluster("samples-m30-singular", ("kmax", 4)) with { Agreement = SingularClustering },
            Cluster("weather-weekly", ("kmax", 3)) with { Agreement = SingularClustering },
            Cluster("phoneme-2x40", ("kmin", 5), ("kmax", 5), ("nstart", 1)) with { Agreement = SingularClustering },
        ];
    }

    private static IEnumerable<Case> CaseStudy() =>
    [
        new("wassersteinTest", "phoneme", FullRank, ("B", 100)) { Seed = 1001, Slow = true },
        new("wassersteinTest", "phoneme-aa-ao", FullRank, ("B", 100)) { Seed = 1001, Slow = true },
        new("tangentPCA", "phoneme-12x50", SingularComponents, ("max.iter", 3)) { Slow = true },
        new("wassersteinCluster", "phoneme-15x40", SingularClustering, ("kmin", 2), ("kmax", 8)) { Slow = true },
    ];
}
