namespace FdW;

/// <summary>Groups of curves or of covariances, and the test that compares them.</summary>
internal sealed class Comparison
{
    readonly GroupedCurves? curves;
    readonly GroupedCovariances? covariances;

    public Comparison(GroupedCurves curves, TestOptions options) : this(NotNull(curves).Groups, "curve", options) =>
        this.curves = curves;

    public Comparison(GroupedCovariances covariances, TestOptions options)
        : this(covariances.Groups, "covariance", options) => this.covariances = covariances;

    Comparison(Grouping groups, string noun, TestOptions options)
    {
        Require.That(groups.Labels.Count > 1, $"All {noun}s are in a single group. The test compares two or more.");
        options.Check(groups.GroupOf.Length, noun);
        (Groups, Options) = (groups, options with { Sampler = options.Sampler ?? new SeededSampler(options.Seed) });
    }

    public Grouping Groups { get; }
    public TestOptions Options { get; }

    /// <summary>The estimator, if there are curves.</summary>
    public CovarianceMethod? Method => curves?.Method;

    /// <summary>The places of the groups in each pair, in the order (1, 2), (1, 3), …, (2, 3), ….</summary>
    public IEnumerable<(int First, int Second)> Pairs()
    {
        for (var first = 0; first < Groups.Labels.Count; first++)
            for (var second = first + 1; second < Groups.Labels.Count; second++) yield return (first, second);
    }

    /// <summary>Two of the groups, which go on with the same stream of draws.</summary>
    public Comparison Of((int First, int Second) groups)
    {
        if (curves?.Pair(groups.First, groups.Second) is var (pair, rows)) return new(pair, Options.ForCurves(rows));
        var (some, places) = covariances!.Pair(groups.First, groups.Second);
        return new(some, Options.ForCurves(places));
    }

    public TestResult Test(Team team) =>
        curves is null ? CovarianceTest.Run(team, covariances!, Options) : CurveTest.Run(team, curves, Options);

    static GroupedCurves NotNull(GroupedCurves curves) => curves ?? throw new ArgumentNullException(nameof(curves));
}
