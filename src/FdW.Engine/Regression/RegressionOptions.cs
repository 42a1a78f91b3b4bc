namespace FdW;

/// <summary>The kind of Fréchet regression.</summary>
public enum RegressionMethod
{
    /// <summary>The counterpart of linear regression, on one covariate or several.</summary>
    Global,

    /// <summary>The counterpart of local linear regression with a Gaussian kernel, on one covariate.</summary>
    Local,
}

/// <summary>Settings of <see cref="FrechetRegression.Fit"/>.</summary>
public sealed record RegressionOptions
{
    /// <summary>The kind of regression.</summary>
    public RegressionMethod Method { get; init; }

    /// <summary>The standard deviation of the local method's kernel. By default it is cross-validated.</summary>
    public double? Bandwidth { get; init; }

    /// <summary>One for each covariance, not negative. By default, equal.</summary>
    public IReadOnlyList<double>? Weights { get; init; }

    /// <summary>The most steps in each stage of the search for one estimate.</summary>
    public int MaxIterations { get; init; } = 500;
}

/// <summary>The estimate at one value of the covariates.</summary>
/// <param name="Covariance">Always a valid covariance: the best that the solver found.</param>
/// <param name="Converged">
/// Whether it meets the first-order conditions for a minimum. With negative weights, other local minima may exist.
/// </param>
public sealed record Prediction(Covariance Covariance, bool Converged)
{
    /// <summary>What the call warned of, whether or not it had a logger.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}

/// <summary>The leave-one-out mean squared distance at one bandwidth.</summary>
/// <param name="Bandwidth">The bandwidth tried.</param>
/// <param name="Error">The weighted mean squared distance from each covariance to its estimate from the others.</param>
public sealed record BandwidthScore(double Bandwidth, double Error);
