namespace FdW;

/// <summary>One term of a regression, given all others that do not contain it.</summary>
/// <param name="Name">The term's name.</param>
/// <param name="DegreesOfFreedom">The number of its columns.</param>
/// <param name="SumOfSquares">How much it lowers the residual sum of squares in the tangent space.</param>
/// <param name="PartialRSquared">That fall, as a share of the residual sum of squares without the term.</param>
/// <param name="Test">
/// Its F statistic and p-value. It is null if the term does not vary within strata, once the others are given, as no
/// permutation can then test it.
/// </param>
public sealed record TermTest(
    string Name, int DegreesOfFreedom, double SumOfSquares, double PartialRSquared, MonteCarloResult? Test)
{
    /// <summary>Where the term was tested, if subjects have several covariances.</summary>
    public TestedLevel Level { get; internal init; }
}

/// <summary>The comparisons that the test of a term rests on.</summary>
public enum TestedLevel
{
    /// <summary>Those between subjects, as the term is constant within them.</summary>
    Between,

    /// <summary>Those within subjects, where most of the term varies.</summary>
    Within,

    /// <summary>Both, as the term varies within subjects, but mostly or in part between them.</summary>
    Both,
}

/// <summary>The tests of the terms of a regression. In the sums, the weights have a mean of one.</summary>
/// <param name="Terms">The test of each term, in the order given.</param>
/// <param name="ResidualDegreesOfFreedom">The covariances of positive weight, less the columns, less one.</param>
/// <param name="ResidualSumOfSquares">What the linear model with all terms leaves.</param>
/// <param name="TotalSumOfSquares">The sum of the squared distances to the barycenter.</param>
/// <param name="Converged">Whether the barycenter converged. The tests hold at any point near it.</param>
public sealed record AnovaResult(
    IReadOnlyList<TermTest> Terms, int ResidualDegreesOfFreedom, double ResidualSumOfSquares,
    double TotalSumOfSquares, bool Converged)
{
    /// <summary>Why the p-values may mislead in this study, and what to do.</summary>
    public IReadOnlyList<string> Cautions { get; internal init; } = [];
}
