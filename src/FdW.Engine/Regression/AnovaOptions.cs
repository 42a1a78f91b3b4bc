namespace FdW;

/// <summary>Covariates that are tested together, such as the contrasts of one factor.</summary>
/// <param name="Name">What the result calls the term.</param>
/// <param name="Columns">Its columns in the matrix of covariates, counted from 0.</param>
public sealed record RegressionTerm(string Name, IReadOnlyList<int> Columns)
{
    /// <summary>
    /// The variables that the term is made of: by default its name, and several for an interaction. A term is not
    /// adjusted for one that has all of its variables and more.
    /// </summary>
    public IReadOnlyList<string> Variables { get; init; } = [Name];

    internal bool Contains(RegressionTerm other) => Variables.ToHashSet().IsProperSupersetOf(other.Variables);
}

/// <summary>Settings of the tests of the terms of a <see cref="FrechetRegression"/>.</summary>
public sealed record AnovaOptions
{
    /// <summary>The terms, which hold each column of the covariates once. By default each column is a term.</summary>
    public IReadOnlyList<RegressionTerm>? Terms { get; init; }

    /// <summary>The number of permutations, which all terms share.</summary>
    public int Permutations { get; init; } = 999;

    /// <summary>A block label for each covariance. Residuals are then permuted within their blocks only.</summary>
    public IReadOnlyList<int>? Strata { get; init; }

    /// <summary>
    /// A subject for each covariance. A term that varies within subjects is then tested within them, and any other
    /// term on the subjects' means.
    /// </summary>
    public IReadOnlyList<int>? Subjects { get; init; }

    /// <summary>The seed of the permutations, unless there is a <see cref="Sampler"/>.</summary>
    public int Seed { get; init; }

    /// <summary>Another source of the permutations.</summary>
    public ISampler? Sampler { get; init; }

    /// <summary>
    /// The columns to which the terms refer, if the fit left out some that follow from the others. Which of them count
    /// depends on the term that is tested.
    /// </summary>
    internal Mat? Design { get; init; }

    /// <summary>Checks the settings against the covariates, and returns the terms.</summary>
    internal RegressionTerm[] Check(Mat x)
    {
        Require.AtLeast(Permutations, 1, nameof(Permutations));
        FdW.Design.RequireOneEach(Strata, x.Rows, nameof(Strata), "covariance");
        FdW.Design.RequireOneEach(Subjects, x.Rows, nameof(Subjects), "covariance");
        var all = Enumerable.Range(0, x.Columns);
        RegressionTerm[] terms = [.. Terms ?? all.Select(j => new RegressionTerm($"x{j + 1}", [j]))];
        Require.That(terms.All(term => term is { Columns.Count: > 0, Variables.Count: > 0 }),
            $"Each of the {Quoted(nameof(Terms))} needs at least one column and one variable.");
        Require.That(terms.SelectMany(term => term.Columns).Order().SequenceEqual(all),
            $"The {Quoted(nameof(Terms))} must hold each of the columns 0 to {x.Columns - 1} exactly once.");
        MemoryBudget.RequireReplicates(Permutations, terms.Length);
        return terms;
    }
}
