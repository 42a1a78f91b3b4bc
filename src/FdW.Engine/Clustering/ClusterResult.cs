using MathNet.Numerics.LinearAlgebra;

namespace FdW;

/// <summary>The outcome of <see cref="SoftClustering"/>.</summary>
/// <param name="Fits">One for each k, in increasing order.</param>
/// <param name="Samples">The covariance of each of the N samples.</param>
/// <param name="DegreesOfFreedom">ν_i, one less than each sample's number of curves.</param>
/// <param name="Test">With permutations: the best silhouette, against that of each rerun on shuffled curves.</param>
public sealed record ClusterResult(
    IReadOnlyList<ClusterFit> Fits, IReadOnlyList<Covariance> Samples, IReadOnlyList<double> DegreesOfFreedom,
    MonteCarloResult? Test)
{
    /// <summary>The first fit with the highest silhouette.</summary>
    public ClusterFit Best => Fits.MaxBy(fit => fit.Silhouette)!;

    /// <summary>What the call warned of, whether or not it had a logger.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}

/// <summary>A soft clustering of N samples into k clusters.</summary>
public sealed record ClusterFit
{
    /// <summary>The k centres.</summary>
    public required IReadOnlyList<Covariance> Centres { get; init; }

    /// <summary>N × k: w_ij, proportional to exp(−ν_i d_ij / η), with rows that sum to one.</summary>
    public required Matrix<double> Memberships { get; init; }

    /// <summary>N × k: d_ij, the squared distance from sample i to centre j.</summary>
    public required Matrix<double> SquaredDistances { get; init; }

    /// <summary>The η of <see cref="Memberships"/>.</summary>
    public required double Eta { get; init; }

    /// <summary>
    /// The η among the samples that were searched. It differs from <see cref="Eta"/> after a reduced search.
    /// </summary>
    public required double SearchEta { get; init; }

    /// <summary>Σ_i ν_i Σ_j w_ij d_ij.</summary>
    public required double Objective { get; init; }

    /// <summary>The trimmed average silhouette.</summary>
    public required double Silhouette { get; init; }

    /// <summary>Whether the descent met its tolerance within the steps that it was allowed.</summary>
    public bool Converged { get; init; }

    /// <summary>The cut-off of the fit, which <see cref="Predict(GroupedCurves, Execution)"/> uses too.</summary>
    public Cutoff Cutoff { get; init; }

    /// <summary>k.</summary>
    public int Clusters => Centres.Count;

    /// <summary>The memberships of new samples, one row each, with the centres and η of this fit.</summary>
    public Matrix<double> Predict(GroupedCurves samples, Execution? execution = null)
    {
        using var team = new Team(execution);
        return SoftClustering.Predict(team, samples, Centres, Eta, Cutoff).ToMatrix();
    }

    /// <summary>The same for covariances, each estimated from its own number of curves.</summary>
    public Matrix<double> Predict(
        IReadOnlyList<Covariance> samples, IReadOnlyList<int> sizes, Execution? execution = null)
    {
        var freedom = ClusterProblem.Freedom(samples, sizes);
        using var team = new Team(execution);
        return SoftClustering.Predict(team, samples, freedom, Centres, Eta, Cutoff).ToMatrix();
    }
}
