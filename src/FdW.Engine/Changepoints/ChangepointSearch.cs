using MathNet.Numerics.LinearAlgebra;

namespace FdW;

/// <summary>
/// Finds when a covariance changes, by cumulative sums in the Wasserstein metric at the pooled covariance. As in
/// circular binary segmentation, splits and inner intervals are both tried, and permutations give the p-values.
/// Dependence that the blocks do not cover logs a warning.
/// </summary>
public static class ChangepointSearch
{
    /// <summary>The changes in curves, whose mean may shift or drift.</summary>
    /// <param name="curves">n × M, with one complete curve in each row, in time order.</param>
    /// <param name="options">The settings.</param>
    /// <param name="grid">The positions of the M points, as in <see cref="GroupedCurves"/>.</param>
    /// <param name="execution">How the call runs.</param>
    public static ChangepointResult InCurves(
        Matrix<double> curves, ChangepointOptions? options = null, IReadOnlyList<double>? grid = null,
        Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(curves);
        (options ?? new()).Check(curves.RowCount, areCurves: true);
        return InSeries(new GroupedCurves(curves, new int[curves.RowCount], grid), options, execution);
    }

    /// <summary>The changes in complete curves on any <see cref="Grid"/>, in their order. Groups are ignored.</summary>
    public static ChangepointResult InSeries(
        GroupedCurves curves, ChangepointOptions? options = null, Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(curves);
        Require.That(curves.Estimator is null,
            "A search for changes needs complete curves. Remove or interpolate those with gaps.");
        options ??= new();
        var minSize = options.Check(curves.Count, areCurves: true);
        using var team = new Team(execution);
        var (series, meanBreaks) = Series.Of(curves.Pooled(), options.Block);
        return Run(team, series, meanBreaks, minSize, options);
    }

    /// <summary>The changes in the expected value of a sequence of covariances, which all count equally.</summary>
    public static ChangepointResult InCovariances(
        IReadOnlyList<Covariance> covariances, ChangepointOptions? options = null, Execution? execution = null)
    {
        Require.SameSize(covariances, nameof(covariances));
        options ??= new();
        var minSize = options.Check(covariances.Count, areCurves: false);
        using var team = new Team(execution);
        return Run(team, Series.Of(covariances), [], minSize, options);
    }

    static ChangepointResult Run(Team team, Series series, int[] meanBreaks, int minSize, ChangepointOptions options)
    {
        if (options.Level > 0.5)
            team.Warn(
                $"{Quoted(nameof(options.Level))} is {options.Level}, which is the chance of a false change, and not " +
                $"a confidence. For a confidence of {100 * options.Level:G4} %, give {1 - options.Level:G4}.");
        var search = new Segmentation(team, series, minSize, options);
        search.Search();
        Stretch[] stretches = [.. search.Segments.Select(each => search.Between(each.From, each.To))];
        var autocorrelation = Dependence.Check(team, stretches, options.Block);
        Covariance[] segments = [.. search.Segments.Select(each => series.Average(each.From, each.To))];
        return new ChangepointResult
        {
            Changes = [.. Enumerable.Range(1, segments.Length - 1).Select(k => new Changepoint(
                search.Edges[k], search.PValueAt(k), Transport.SquaredDistance(segments[k - 1].L, segments[k].L)))],
            Segments = segments,
            PValue = search.PValue(0, series.Count),
            Scan = [.. search.Between(0, series.Count).Scan()[1..^1].Select(value =>
                value * series.Unit * series.Unit)],
            MeanBreaks = meanBreaks,
            Autocorrelation = autocorrelation,
            MinSize = minSize,
            Warnings = team.Warnings,
        };
    }
}
