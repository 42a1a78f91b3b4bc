using MathNet.Numerics.LinearAlgebra;

namespace FdW;

/// <summary>A penalty, and the cross-validated mean of −log p(the true class) with it.</summary>
public sealed record PenaltyScore(double Penalty, double LogLoss);

/// <summary>The classes of some covariances.</summary>
/// <param name="Labels">The most probable label of each.</param>
/// <param name="Probabilities">
/// A row for each covariance, and a column for each of <see cref="Classifier.Classes"/>.
/// </param>
public sealed record ClassPrediction(IReadOnlyList<int> Labels, Matrix<double> Probabilities)
{
    /// <summary>What the call warned of, whether or not it had a logger.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal static ClassPrediction Of(Mat probabilities, IReadOnlyList<int> classes)
    {
        var matrix = probabilities.ToMatrix();
        return new([.. matrix.EnumerateRows().Select(row => classes[row.MaximumIndex()])], matrix);
    }
}

/// <summary>How a classifier does on covariances that played no part in its fit or its tuning.</summary>
/// <param name="Folds">The fold of each covariance, from 0.</param>
/// <param name="HeldOut">The prediction of each from the other folds.</param>
/// <param name="Accuracy">The share of those that are right.</param>
/// <param name="Confusion">Counts, with a row for each true class and a column for each predicted one.</param>
public sealed record ClassValidation(
    IReadOnlyList<int> Folds, ClassPrediction HeldOut, double Accuracy, Matrix<double> Confusion)
{
    /// <summary>The 95 % interval of the accuracy, in which the covariances of a group count as dependent.</summary>
    public (double Lower, double Upper) Interval { get; internal init; }
}

/// <summary>A fitted classifier, and what its training data say about it.</summary>
/// <param name="Classifier">The model, fitted to all the covariances.</param>
/// <param name="Penalty">The penalty that was given or chosen.</param>
/// <param name="Tuning">The penalties that were tried.</param>
/// <param name="Fitted">The predictions of the training data, which flatter the model.</param>
/// <param name="Patterns">
/// For each class, the M × M change in the covariance that goes with one standard deviation of its score (the
/// activation pattern of Haufe et al., 2014). On a grid it is in weighted coordinates.
/// </param>
/// <param name="Validation">Null if no folds were asked for.</param>
/// <param name="Converged">Whether the regression or the barycenters of the model converged.</param>
public sealed record ClassifierResult(
    Classifier Classifier, double Penalty, IReadOnlyList<PenaltyScore> Tuning, ClassPrediction Fitted,
    IReadOnlyList<Matrix<double>> Patterns, ClassValidation? Validation, bool Converged)
{
    /// <summary>The covariances that had a variance so large that it was scaled down for learning.</summary>
    public IReadOnlyList<int> Damped { get; internal init; } = [];

    /// <summary>What the call warned of, whether or not it had a logger.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}
