namespace FdW;

/// <summary>The ranks that the centres of a clustering may have.</summary>
public enum CentreRank
{
    /// <summary>No higher than that of the sample from which each started.</summary>
    Sample,

    /// <summary>
    /// Any: each centre restarts from the weighted square-root mean, and so tends to its cluster's barycenter.
    /// </summary>
    Full,
}

/// <summary>Settings of <see cref="SoftClustering"/>.</summary>
public sealed record ClusterOptions
{
    /// <summary>The least k, at least 2.</summary>
    public int MinClusters { get; init; } = 2;

    /// <summary>The largest k. It is lowered, with a warning, to the number of distinct samples searched.</summary>
    public int MaxClusters { get; init; } = 10;

    /// <summary>
    /// E, the mean entropy of the memberships, between 0 and ln <see cref="MinClusters"/>. The default is that of three
    /// samples in four split 95 : 5 between two clusters, and the fourth split evenly.
    /// </summary>
    public double Entropy { get; init; } =
        -0.75 * (0.95 * Math.Log(0.95) + 0.05 * Math.Log(0.05)) + 0.25 * Math.Log(2);

    /// <summary>The random starts for each k.</summary>
    public int Starts { get; init; } = 5;

    /// <summary>The rounds, in each start, of trying other samples as centres.</summary>
    public int Refinements { get; init; } = 5;

    /// <summary>
    /// The samples tried for a centre in a round. 0 means 1 + N / k; a fixed number makes the cost linear in N.
    /// </summary>
    public int Candidates { get; init; }

    /// <summary>The most steps of the descent.</summary>
    public int MaxIterations { get; init; } = 20;

    /// <summary>The descent stops once the objective falls by less than this share.</summary>
    public double Tolerance { get; init; } = 1e-3;

    /// <summary>Finds the centres on a random subset of this many samples. By default, on all.</summary>
    public int? ReducedSamples { get; init; }

    /// <summary>The reruns, on shuffled curves, of the test for no clusters.</summary>
    public int Permutations { get; init; }

    /// <summary>The ranks that the centres may have.</summary>
    public CentreRank Centres { get; init; }

    /// <summary>Which eigenvalues count as zero.</summary>
    public Cutoff Cutoff { get; init; }

    /// <summary>The seed of the draws, unless there is a <see cref="Sampler"/>.</summary>
    public int Seed { get; init; }

    /// <summary>A source of draws of your own.</summary>
    public ISampler? Sampler { get; init; }

    /// <summary>Checks the settings for N samples, and returns them with the defaults filled in.</summary>
    internal ClusterOptions Settled(int samples, Team team)
    {
        Require.That(samples > 1, "All curves are in a single group. A clustering needs two or more samples.");
        Require.AtLeast(MinClusters, 2, nameof(MinClusters));
        Require.AtLeast(MaxClusters, MinClusters, nameof(MaxClusters));
        Require.AtLeast(Starts, 1, nameof(Starts));
        Require.AtLeast(Refinements, 0, nameof(Refinements));
        Require.AtLeast(Candidates, 0, nameof(Candidates));
        Require.AtLeast(MaxIterations, 0, nameof(MaxIterations));
        Require.AtLeast(Tolerance, 0, nameof(Tolerance));
        Require.AtLeast(Permutations, 0, nameof(Permutations));
        Require.AtLeast(ReducedSamples ?? 2, 2, nameof(ReducedSamples));
        Require.Defined(Centres, nameof(Centres));
        Require.Defined(Cutoff, nameof(Cutoff));
        Require.That(Entropy > 0 && Entropy < Math.Log(MinClusters),
            $"{Quoted(nameof(Entropy))} must be above 0 and below ln {MinClusters} = {Math.Log(MinClusters):G4}, " +
            $"but is {Entropy}.");
        var searched = Math.Min(ReducedSamples ?? samples, samples);
        Require.That(MinClusters <= searched,
            $"{Quoted(nameof(MinClusters))} is {MinClusters}, but there are only {searched} samples to search. " +
            "Lower it.");
        return AtMost(searched, "the number of samples searched", team) with
        {
            ReducedSamples = searched,
            Sampler = Sampler ?? new SeededSampler(Seed),
        };
    }

    /// <summary>These settings, with the largest k lowered to a limit. A warning gives the reason.</summary>
    internal ClusterOptions AtMost(int clusters, string reason, Team team)
    {
        if (MaxClusters <= clusters) return this;
        team.Warn($"{Quoted(nameof(MaxClusters))} was lowered from {MaxClusters} to {clusters}, {reason}.");
        return this with { MaxClusters = clusters };
    }
}
