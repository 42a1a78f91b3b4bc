namespace FdW;

/// <summary>Settings of a <see cref="ChangepointSearch"/>. An item is a curve or a covariance.</summary>
public sealed record ChangepointOptions
{
    // Half of fewer blocks can be chosen in too few ways for a p-value of 0.05.
    internal const int FewestBlocks = 8;

    /// <summary>B, the number of permutations in each test.</summary>
    public int Replicates { get; init; } = 999;

    /// <summary>The chance of reporting a change where there is none.</summary>
    public double Level { get; init; } = 0.05;

    /// <summary>
    /// The fewest items in a segment. By default n / 20, but at most 30, and at least 5 curves or 2 covariances.
    /// </summary>
    public int? MinSize { get; init; }

    /// <summary>How many consecutive items are permuted together. Dependent items need more than one.</summary>
    public int Block { get; init; } = 1;

    /// <summary>Whether to lengthen the blocks from <see cref="Block"/> until they cover any dependence.</summary>
    public bool AutomaticBlock { get; init; }

    /// <summary>The seed of the draws, unless there is a <see cref="Sampler"/>.</summary>
    public int Seed { get; init; }

    /// <summary>A source of draws of your own.</summary>
    public ISampler? Sampler { get; init; }

    /// <summary>What the observed statistics are divided by.</summary>
    internal double Inflation { get; init; } = 1;

    /// <summary>Checks the settings for so many items, and returns the fewest in a segment.</summary>
    internal int Check(int count, bool areCurves)
    {
        var items = areCurves ? "curves" : "covariances";
        Require.AtLeast(Replicates, 1, nameof(Replicates));
        MemoryBudget.RequireReplicates(Replicates, 2);
        Require.AtLeast(Block, 1, nameof(Block));
        Require.That(Level is > 0 and < 1, $"{Quoted(nameof(Level))} must lie between 0 and 1, but is {Level}.");
        Require.That(
            1 / (Replicates + 1.0) <= Level,
            $"With {Replicates} permutations no p-value can reach the level {Level}. " +
            $"Use {Math.Ceiling(1 / Level) - 1} or more.");
        Require.That(
            count >= FewestBlocks, $"A search for changes needs {FewestBlocks} or more {items}, but has {count}.");
        Require.That(
            count / Block >= FewestBlocks,
            $"{Quoted(nameof(Block))} is {Block}, which leaves fewer than {FewestBlocks} blocks of the {count} " +
            $"{items}. Use at most {count / FewestBlocks}.");
        var minSize = MinSize ?? Math.Min(count / 2, Math.Clamp(count / 20, areCurves ? 5 : 2, 30));
        Require.AtLeast(minSize, areCurves ? 2 : 1, nameof(MinSize));
        Require.That(
            minSize <= count / 2,
            $"{Quoted(nameof(MinSize))} is {minSize}, so {count} {items} cannot make two segments. " +
            $"Use at most {count / 2}.");
        return minSize;
    }
}
