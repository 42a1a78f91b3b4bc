namespace FdW;

/// <summary>Looks for the harm that covariates do to the residuals. The limits come from simulation.</summary>
internal static class CovariateChecks
{
    // Covariates that use up more of the degrees of freedom than this share leave residuals far from independent.
    const double MostUsed = 0.25;

    // The most by which the difference of the groups may vary more than it would without covariates.
    const double MostInflation = 0.08;

    // The most that a group's variance may gain from the others, in standard errors.
    const double MostLeak = 0.4;

    static string Name => Quoted(nameof(GroupedCurves.Adjusted));

    /// <summary>Shared slopes carry the errors of a noisy group into the residuals of a quiet one.</summary>
    public static string? Leak(GroupedCurves curves)
    {
        using var scratch = Scratch.Open();
        var (centred, basis) = (curves.Centred(), curves.Covariates);
        double[] sizes = [.. Enumerable.Range(0, curves.Count).Select(centred.Size)];
        var largest = sizes.Max();
        if (!(largest > 0)) return null;
        var variances = Array.ConvertAll(curves.Members, group => group.Average(i => Math.Pow(sizes[i] / largest, 2)));
        var weighted = scratch.Copy(basis);
        weighted.ScaleRows([.. curves.GroupOf.Select(k => variances[k])]);

        // The variance of each curve's fit, less what it would be if all curves were like those of its group.
        var fits = scratch.Multiply(basis, scratch.Multiply(basis, weighted, Form.TransposeLeft));
        fits.AddScaled(-1, weighted);
        double Excess(int i) => Enumerable.Range(0, basis.Columns).Sum(j => fits[i, j] * basis[i, j]);
        double Errors(int k) => variances[k] == 0 ? 0
            : curves.Members[k].Sum(Excess) / variances[k] / Math.Sqrt(2 * curves.Members[k].Length);
        var worst = Enumerable.Range(0, variances.Length).MaxBy(Errors);
        return Errors(worst) > MostLeak
            ? $"Group {curves.Groups.Show(worst)} varies much less than others, with which it shares the slopes of " +
                $"{Name}, so its variance is overstated. Give each group its own slopes, by the interaction of the " +
                "covariates with the groups."
            : null;
    }

    /// <param name="curves">The curves.</param>
    /// <param name="design">Their design.</param>
    /// <param name="isRefitted">Whether each replicate fits the covariates again.</param>
    public static string? Dependence(GroupedCurves curves, Design design, bool isRefitted)
    {
        if (curves.Covariates.IsEmpty) return null;
        using var scratch = Scratch.Open();
        var (basis, groups) = (scratch.Zeros(design.Units.Length, curves.Covariates.Columns), design.Members.Length);
        for (var u = 0; u < basis.Rows; u++)
            for (var j = 0; j < basis.Columns; j++)
                basis[u, j] = design.Units[u].Sum(i => curves.Covariates[i, j]) / Math.Sqrt(design.Units[u].Length);
        var (used, freedom) = (basis.SquaredNorm(), basis.Rows - groups);
        if (used > MostUsed * freedom + Rounding.Variance)
            return $"The covariates of {Name} use {used:0} of the {freedom} degrees of freedom" +
                $"{(design.HasRepeats ? " between subjects" : "")}, so the residuals are far from independent, and " +
                $"the error rates may be off. Use fewer covariates. To compare within pairs, give them as " +
                $"{Quoted("Subjects")}.";

        // The squared correlations of the residuals add to the variance of a contrast, unless they span the groups.
        double Squares(int[] units)
        {
            using var inner = Scratch.Open();
            return inner.Inner(Ordering.GatherRows(inner, basis, units)).SquaredNorm() / units.Length;
        }
        var inflation = (design.Members.Sum(Squares) - Squares([.. Enumerable.Range(0, basis.Rows)])) / (groups - 1);
        return !isRefitted && inflation > MostInflation
            ? $"With {Name}, the groups have many slopes of their own for their sizes, so this result is too " +
                "confident. Let the groups share their slopes, or use fewer covariates."
            : null;
    }
}
