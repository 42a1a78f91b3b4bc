using MathNet.Numerics.LinearAlgebra;

namespace FdW;

/// <summary>A statistic, and its values in resampled data.</summary>
public record MonteCarloResult
{
    internal MonteCarloResult(double statistic, IReadOnlyList<double> replicates, double scale) =>
        (Statistic, Replicates, Scale) = (statistic, replicates, scale);

    /// <summary>The observed value.</summary>
    public double Statistic { get; }

    /// <summary>The resampled values, in the order of their draws.</summary>
    public IReadOnlyList<double> Replicates { get; }

    /// <summary>(1 + #{replicates ≥ statistic}) / (1 + B), with ties taken up to rounding.</summary>
    public double PValue
    {
        get
        {
            var level = Statistic - Math.Sqrt(Rounding.Epsilon) * Math.Abs(Statistic) - Rounding.Variance * Scale;
            return (1.0 + Replicates.Count(value => value >= level)) / (1.0 + Replicates.Count);
        }
    }

    /// <summary>
    /// Whether the iterations behind the statistic converged. For the K-sample test that is the observed barycenter,
    /// whose step limit is a part of the statistic's definition, so the p-value is valid either way.
    /// </summary>
    public bool Converged { get; internal init; } = true;

    /// <summary>The size of the terms that cancel when the statistic is zero.</summary>
    internal double Scale { get; }
}

/// <summary>The outcome of <see cref="KSampleTest.Run"/>.</summary>
public sealed record TestResult : MonteCarloResult
{
    internal TestResult(double statistic, IReadOnlyList<double> replicates, double scale) : base(statistic, replicates, scale) { }

    /// <summary>Each group's term of the statistic.</summary>
    public required IReadOnlyList<double> Contributions { get; init; }

    /// <summary>
    /// M × K: for each group, the unit curve along which its variance differs most from the barycenter's, with its
    /// largest entry positive. It is the leading eigenvector of Σ_k − Γ.
    /// </summary>
    public required Matrix<double> Directions { get; init; }

    /// <summary>Each group's variance along its direction, over the barycenter's.</summary>
    public required IReadOnlyList<double> VarianceRatios { get; init; }

    /// <summary>
    /// The number of directions in which the groups were compared. In the others the curves vary by no more than their
    /// rounding, or not at all.
    /// </summary>
    public int Rank { get; internal init; }

    /// <summary>The regularisation that was used.</summary>
    public required double Lambda { get; init; }
}

/// <summary>One comparison of <see cref="KSampleTest.Pairwise"/>.</summary>
/// <param name="First">The label of one group.</param>
/// <param name="Second">The label of a later one.</param>
/// <param name="Test">The test on the curves of those two.</param>
/// <param name="HolmPValue">Its p-value, adjusted for all the comparisons by Holm's (1979) method.</param>
public sealed record PairResult(int First, int Second, TestResult Test, double HolmPValue);
