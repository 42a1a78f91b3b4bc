namespace FdW;

/// <summary>Settings of <see cref="CovarianceDifference"/>.</summary>
public sealed record DifferenceOptions
{
    /// <summary>B, the number of permutations.</summary>
    public int Replicates { get; init; } = 999;

    /// <summary>The confidence level of the intervals and of the band.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>The labels of the two groups to compare. It may be left out if there are only two.</summary>
    public (int First, int Second)? Pair { get; init; }

    /// <summary>The seed of the draws, unless there is a <see cref="Sampler"/>.</summary>
    public int Seed { get; init; }

    /// <summary>A source of draws of your own.</summary>
    public ISampler? Sampler { get; init; }

    /// <summary>The place of the critical value among the sorted replicates, counted from 1.</summary>
    internal int CriticalPlace => (int)Math.Ceiling(Level * (Replicates + 1.0) * (1 - Rounding.Variance));

    internal void Check()
    {
        Require.That(Level is > 0 and < 1, $"{Quoted(nameof(Level))} must lie between 0 and 1, but is {Level}.");
        Require.AtLeast(Replicates, 1, nameof(Replicates));
        MemoryBudget.RequireReplicates(Replicates, 8);
        Require.That(CriticalPlace <= Replicates,
            $"A level of {Level} needs at least {Math.Ceiling(Level / (1 - Level) - 1e-6):F0} replicates, " +
            $"but there are {Replicates}. Use more.");
    }
}
