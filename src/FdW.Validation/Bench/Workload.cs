using FdW.Validation.Cases;

namespace FdW.Validation.Bench;

/// <summary>One row of the benchmark, with the speed-ups that it must and should reach.</summary>
internal sealed record Workload(string Name, string Description, Case Case, double Floor, double Goal)
{
    private static readonly Case Distance = new("dwasserstein", "phoneme", Agreement.FullRank, ("A", 1), ("B", 2));
    private static readonly Case Barycenter = new("gaussBary", "phoneme", Agreement.FullRank, ("w", "sizes"));

    public static IReadOnlyList<Workload> All { get; } =
    [
        new("distance", "`dwasserstein`, two phoneme covariances", Distance, 4, 10),
        new("barycenter", "`gaussBary`, five phoneme covariances", Barycenter, 4, 15),
        new("test", "`wassersteinTest`, all phonemes, a replicate", Test("phoneme", 100), 15, 50)
        {
            ShortCase = Test("phoneme", 12),
            WorkersCase = Test("phoneme", 12),
        },
        new("test-small", "`wassersteinTest`, 200 × 16, B = 999, a replicate", Test("m16", 999), 25, 100) { WorkersCase = Test("m16", 19) },
        new("pca", "`tangentPCA`, the case study", Pca("phoneme-12x50"), 10, 30),
        new("cluster", "`wassersteinCluster`, the case study", Cluster("phoneme-15x40", ("kmax", 8)), 150, 1000)
        {
            Probe = Cluster("phoneme-2x40", ("kmax", 2), ("nstart", 1)),
        },
    ];

    /// <summary>The call on which the reference's OpenBLAS kernel is chosen.</summary>
    public static Case KernelProbe => Barycenter.With("max.iter", 2);

    /// <summary>A shorter call on which to choose the reference's thread count, where timing the real one twice takes too long.</summary>
    public Case? Probe { get; init; }

    /// <summary>The same call with fewer replicates, where the reference would take too long over all of them.</summary>
    public Case? ShortCase { get; init; }

    /// <summary>
    /// The call that is timed with two workers. It is short, since handing out one replicate can cost the reference more
    /// than computing it. Null where the reference leaves workers idle: it spreads only replicates and permutations.
    /// </summary>
    public Case? WorkersCase { get; init; }

    private static Case Test(string data, int replicates) => new("wassersteinTest", data, Agreement.FullRank, ("B", replicates)) { Seed = 1001 };

    private static Case Pca(string data) => new("tangentPCA", data, Agreement.SingularComponents, ("max.iter", 3));

    private static Case Cluster(string data, params (string, object)[] arguments) =>
        new("wassersteinCluster", data, Agreement.SingularClustering, [.. arguments, ("verbose", false)]);
}
