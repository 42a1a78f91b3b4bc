namespace FdW;

/// <summary>One change of covariance.</summary>
/// <param name="Position">The number of items before it, which is the index of the first after it.</param>
/// <param name="PValue">That of the test for a change in the two segments that it separates.</param>
/// <param name="SquaredDistance">The squared Wasserstein distance between those segments' covariances.</param>
public sealed record Changepoint(int Position, double PValue, double SquaredDistance)
{
    /// <summary>The least position in the 95 % interval of its place.</summary>
    public int Earliest { get; init; } = Position;

    /// <summary>The greatest.</summary>
    public int Latest { get; init; } = Position;
}

/// <summary>What a <see cref="ChangepointSearch"/> found.</summary>
public sealed class ChangepointResult
{
    internal ChangepointResult() { }

    /// <summary>The changes, in time order.</summary>
    public IReadOnlyList<Changepoint> Changes { get; internal init; } = [];

    /// <summary>
    /// The likeliest places of further changes, in time order, each tested within its segment.
    /// </summary>
    public IReadOnlyList<Changepoint> Candidates { get; internal init; } = [];

    /// <summary>
    /// The covariance of each segment: that of its curves about the moving mean, or the average of its covariances.
    /// </summary>
    public IReadOnlyList<Covariance> Segments { get; internal init; } = [];

    /// <summary>The p-value of the hypothesis that the covariance never changes.</summary>
    public double PValue { get; internal init; }

    /// <summary>
    /// For k = 1 to n − 1, k (n − k) / n times the squared distance, to second order, between the covariances of the
    /// first k items and of the others. Unusually large items are damped.
    /// </summary>
    public IReadOnlyList<double> Scan { get; internal init; } = [];

    /// <summary>The positions at which the fitted mean of the curves starts a new piece.</summary>
    public IReadOnlyList<int> MeanBreaks { get; internal init; } = [];

    /// <summary>The correlation between the covariances of consecutive blocks, within the segments.</summary>
    public double Autocorrelation { get; internal init; }

    /// <summary>The fewest items that a segment was allowed.</summary>
    public int MinSize { get; internal init; }

    /// <summary>The length of the blocks, as given or as chosen.</summary>
    public int Block { get; internal init; }

    /// <summary>
    /// What the statistics were divided by, as the dependence outlasted the longest blocks that could be chosen, or 1.
    /// </summary>
    public double Inflation { get; internal init; } = 1;

    /// <summary>Those warnings that say why the result may mislead.</summary>
    public IReadOnlyList<string> Cautions { get; internal init; } = [];

    /// <summary>What the call warned of, whether or not it had a logger.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}
