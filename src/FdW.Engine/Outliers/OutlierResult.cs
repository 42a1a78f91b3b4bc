namespace FdW;

/// <summary>What sets an outlier apart most.</summary>
public enum OutlierKind
{
    /// <summary>A curve is far from the mean as a whole, or a covariance has an unusual trace.</summary>
    Size,

    /// <summary>It departs in directions in which the others hardly vary.</summary>
    Shape,

    /// <summary>Its value, or its variance, is far out at a few grid points.</summary>
    Point,
}

/// <summary>A curve or a covariance that does not fit its group.</summary>
/// <param name="Index">Its place among all that were given, from 0.</param>
/// <param name="Kind">What sets it apart most.</param>
/// <param name="Points">The grid points responsible, from 0, with the most responsible first.</param>
/// <param name="Deviations">
/// Its value, or its variance, at each grid point, in standard deviations of the others. NaN where it was not seen.
/// </param>
public sealed record Outlier(int Index, OutlierKind Kind, IReadOnlyList<int> Points, IReadOnlyList<double> Deviations);

/// <summary>What an <see cref="OutlierScreen"/> found.</summary>
public sealed class OutlierResult
{
    internal OutlierResult() { }

    /// <summary>Those whose p-value is at most the level, in their order.</summary>
    public IReadOnlyList<Outlier> Outliers { get; internal init; } = [];

    /// <summary>For each curve or covariance, −log₁₀ of its p-value. NaN in a group that is too small.</summary>
    public IReadOnlyList<double> Scores { get; internal init; } = [];

    /// <summary>Sentences on why the result may mislead.</summary>
    public IReadOnlyList<string> Cautions { get; internal init; } = [];

    /// <summary>What the call warned of, whether or not it had a logger.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}
