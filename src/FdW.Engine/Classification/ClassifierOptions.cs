namespace FdW;

/// <summary>How a <see cref="Classifier"/> tells the classes apart.</summary>
public enum ClassifierMethod
{
    /// <summary>A logistic regression on tangent vectors, with a ridge penalty.</summary>
    Tangent,

    /// <summary>The class whose barycenter is nearest.</summary>
    Barycenter,
}

/// <summary>Settings of <see cref="Classifier.Fit"/>.</summary>
public sealed record ClassifierOptions
{
    internal const int DefaultFolds = 5;

    /// <summary>How the classes are told apart.</summary>
    public ClassifierMethod Method { get; init; }

    /// <summary>Whether the covariances are first whitened by their mean, as in <see cref="TangentSpace"/>.</summary>
    public bool Whiten { get; init; } = true;

    /// <summary>
    /// The ridge penalty, or the temperature of the probabilities of the nearest barycenter. It does not depend on the
    /// units of the data. By default it is chosen by cross-validation.
    /// </summary>
    public double? Penalty { get; init; }

    /// <summary>A subject or site for each covariance. Each is recentred on its own mean.</summary>
    public IReadOnlyList<int>? Domains { get; init; }

    /// <summary>A label for each covariance. No fold splits a group. By default, the domains.</summary>
    public IReadOnlyList<int>? Groups { get; init; }

    /// <summary>The most folds of the cross-validation. With 0 the accuracy is not estimated.</summary>
    public int Folds { get; init; } = DefaultFolds;

    /// <summary>A fold of your own for each covariance, in place of random ones.</summary>
    public IReadOnlyList<int>? FoldLabels { get; init; }

    /// <summary>The seed of the folds, unless there is a <see cref="Sampler"/>.</summary>
    public int Seed { get; init; }

    /// <summary>A source of draws of your own.</summary>
    public ISampler? Sampler { get; init; }

    internal void Check(int count)
    {
        // Under this, separable classes drive the coefficients beyond what the solver resolves.
        const double LeastPenalty = 1e-8;
        Require.Defined(Method, nameof(Method));
        if (Penalty is { } penalty) Require.AtLeast(penalty, LeastPenalty, nameof(Penalty));
        Require.That(Folds is 0 or > 1, $"{Quoted(nameof(Folds))} is {Folds}. Give 2 or more, or 0 for none.");
        RequireOneEach(Domains, count, nameof(Domains));
        RequireOneEach(Groups, count, nameof(Groups));
        RequireOneEach(FoldLabels, count, nameof(FoldLabels));
        Require.That(FoldLabels?.Distinct().Count() != 1, "All covariances are in one fold. Give two or more.");
        Require.That(Groups?.Distinct().Count() != 1, $"{Quoted(nameof(Groups))} has one group. Give two or more.");
        if (FoldLabels is null || Groups is null) return;
        Require.That(Groups.Zip(FoldLabels).Distinct().Count() == Groups.Distinct().Count(),
            $"The folds that were given split a group. Change them, or leave out {Quoted(nameof(Groups))}.");
    }

    /// <summary>Refuses what could not finish.</summary>
    internal void RequireFeasible(int count, int classes)
    {
        // A fit holds about so many matrices of probabilities. Beyond that many covariances in all its training sets,
        // a cross-validation takes days.
        const double Copies = 8, MostTrained = 1e9;
        MemoryBudget.Require(Copies * sizeof(double) * count * classes,
            $"The probabilities of {classes} classes for {count} covariances",
            "Merge the classes into fewer. For a continuous outcome, fit a model to the tangent features.");
        var units = (Groups ?? Domains)?.Distinct().Count() ?? count;
        var folds = FoldLabels?.Distinct().Count() ?? Math.Min(Folds, units);
        Require.That((double)folds * count <= MostTrained,
            $"{Quoted(nameof(Folds))} asks for {folds} fits of {count} covariances, which would take days. " +
            $"Use {DefaultFolds} or 10 folds.");
    }

    internal static void RequireOneEach(IReadOnlyList<int>? labels, int count, string name) => Require.That(
        labels is null || labels.Count == count,
        $"{Quoted(name)} has {labels?.Count} values for {count} covariances. Give one for each.");
}
