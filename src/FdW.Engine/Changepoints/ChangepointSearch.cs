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
        return Run(team, block => Series.Of(curves.Pooled(), block), minSize, options);
    }

    /// <summary>The changes in the expected value of a sequence of covariances, which all count equally.</summary>
    public static ChangepointResult InCovariances(
        IReadOnlyList<Covariance> covariances, ChangepointOptions? options = null, Execution? execution = null)
    {
        Require.SameSize(covariances, nameof(covariances));
        options ??= new();
        var minSize = options.Check(covariances.Count, areCurves: false);
        using var team = new Team(execution);
        var series = Series.Of(covariances);
        return Run(team, _ => series, minSize, options);
    }

    static ChangepointResult Run(Team team, Func<int, Series> seriesOf, int minSize, ChangepointOptions options)
    {
        if (options.Level > 0.5)
            team.Warn(
                $"{Quoted(nameof(options.Level))} is {options.Level}, which is the chance of a false change, and not " +
                $"a confidence. For a confidence of {100 * options.Level:G4} %, give {1 - options.Level:G4}.");
        return Search(team, seriesOf, minSize, options, options.Sampler ?? new SeededSampler(options.Seed));
    }

    // With automatic blocks, a search that leaves dependence starts again with longer ones. They can hide a cycle in
    // the mean, so a caution about that is kept.
    static ChangepointResult Search(Team team, Func<int, Series> seriesOf, int minSize, ChangepointOptions options,
        ISampler sampler, string? cycle = null)
    {
        var series = seriesOf(options.Block);
        cycle ??= series.MeanCaution;
        var search = new Segmentation(team, series, minSize, options, sampler);
        search.Search();
        var (autocorrelation, dependence) = Dependence.Check(search, options.Block);
        if (options.AutomaticBlock && dependence?.Block > options.Block)
            return Search(team, seriesOf, minSize,
                options with { Block = dependence.Block, Inflation = dependence.Inflation }, sampler, cycle);
        var warning = options.Inflation > 1 ? null : dependence?.Warning(options.Block);
        foreach (var text in new[] { cycle, warning }.OfType<string>()) team.Warn(text);
        string?[] cautions = [cycle, warning, series.WarnOfInfluence(team, search.Segments)];
        Covariance[] segments = [.. search.Segments.Select(each => series.Average(each.From, each.To))];
        var edges = search.Edges;
        return new ChangepointResult
        {
            Changes = [.. Enumerable.Range(1, segments.Length - 1).Select(k =>
                Describe(search, (edges[k - 1], edges[k], edges[k + 1], search.PValueAt(k)), segments[k - 1],
                    segments[k], options))],
            Candidates = [.. search.Candidates().Select(each => Describe(
                search, each, series.Average(each.From, each.At), series.Average(each.At, each.To), options))],
            Segments = segments,
            PValue = search.PValue(0, series.Count),
            Scan = [.. search.Between(0, series.Count).ScanWithoutSize[1..^1].Select(value =>
                Math.Max(value, 0) * series.Unit * series.Unit)],
            MeanBreaks = series.MeanBreaks,
            Autocorrelation = autocorrelation,
            MinSize = minSize,
            Block = options.Block,
            Inflation = options.Inflation,
            Cautions = [.. cautions.OfType<string>()],
            Warnings = team.Warnings,
        };
    }

    static Changepoint Describe(Segmentation search, (int From, int At, int To, double PValue) split, Covariance before,
        Covariance after, ChangepointOptions options)
    {
        var (from, at, to, pValue) = split;
        var (earliest, latest) = PlaceInterval.Of(search.Between(from, to), at - from, options.Block);
        return new(at, pValue, Transport.SquaredDistance(before.L, after.L))
        {
            Earliest = from + earliest,
            Latest = from + latest,
        };
    }
}
