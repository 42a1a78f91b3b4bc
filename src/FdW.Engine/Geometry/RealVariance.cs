namespace FdW;

/// <summary>
/// Tells the principal directions that hold real variance from those that hold only the rounding of the data. Being at
/// the level of that rounding is not enough, or all of a coarse scale would go: a direction must be negligible too.
/// </summary>
internal sealed class RealVariance
{
    /// <summary>No direction with more than this share of the largest variance is taken for rounding.</summary>
    public const double Negligible = 1e-6;

    /// <summary>The same for a rounded matrix, whose errors are not squared on their way to its eigenvalues.</summary>
    public const double NegligibleInMatrix = 1e-4;

    // The level of the rounding is an estimate from a sample, and its eigenvalues scatter around that level.
    const double Margin = 30;

    // Methods that square a covariance, as the CRAN package does, have no digit left under this share.
    const double LostBySquaring = 1e-8;

    // An eigen-decomposition has about four right digits at this share of the trace.
    const double Computable = 1e-12;

    readonly double[] values;
    readonly Mat axes;
    readonly int firstAtRounding;

    /// <param name="values">The variances, largest first.</param>
    /// <param name="axes">Their directions on the grid.</param>
    /// <param name="errors">The variance that rounding adds at each grid point.</param>
    public RealVariance(double[] values, Mat axes, double[] errors)
    {
        (this.values, this.axes) = (values, axes);
        var floor = Computable * values.Sum();
        ComputableRank = values.Count(value => value > floor);
        firstAtRounding = ComputableRank;
        while (firstAtRounding > 1 && values[firstAtRounding - 1] <= Margin * Along(firstAtRounding - 1, errors))
            firstAtRounding--;
    }

    int ComputableRank { get; }

    /// <summary>
    /// The rank, if the data obey a constraint: that leaves a fall by a factor of <paramref name="gap"/> from the real
    /// variances to the rounding. Null if there is none.
    /// </summary>
    public int? ConstrainedRank(double gap, double negligible = Negligible) =>
        FirstCut(c => values[c] <= negligible * values[0] && values[c - 1] >= gap * values[c]);

    /// <summary>The same, or else the point at which the variances of smooth curves sink into their rounding.</summary>
    public int Rank(double gap) =>
        Math.Min(ConstrainedRank(gap) ?? ComputableRank,
            FirstCut(c => values[c] <= LostBySquaring * values[0]) ?? ComputableRank);

    int? FirstCut(Func<int, bool> isCut)
    {
        for (var c = Math.Max(firstAtRounding, 1); c <= ComputableRank && c < values.Length; c++)
            if (isCut(c)) return KeepsEveryPoint(c) ? c : null;
        return null;
    }

    // A direction that is most of one grid point is a variable on a coarse scale, such as a count, and no constraint.
    bool KeepsEveryPoint(int rank)
    {
        var (kept, all) = (new double[axes.Rows], new double[axes.Rows]);
        for (var c = 0; c < ComputableRank; c++)
        {
            var axis = axes.Column(c);
            for (var j = 0; j < all.Length; j++) all[j] += values[c] * axis[j] * axis[j];
            if (c == rank - 1) all.CopyTo(kept, 0);
        }
        return LostPoints.Between(all, kept, Computable).Length == 0;
    }

    double Along(int direction, double[] errors)
    {
        var axis = axes.Column(direction);
        var sum = 0.0;
        for (var j = 0; j < errors.Length; j++) sum += errors[j] * axis[j] * axis[j];
        return sum;
    }
}
