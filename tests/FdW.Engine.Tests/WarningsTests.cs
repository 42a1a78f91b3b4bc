namespace FdW.Tests;

public sealed class WarningsTests
{
    static readonly Covariance[] Sigma = Wisharts(12, 3, 10);
    static readonly Dense Doses = Column([.. Enumerable.Range(0, 12).Select(k => (double)k)]);
    static readonly int[] Halves = [.. Enumerable.Range(0, 12).Select(k => k / 6)];
    static readonly GroupedCurves Small = Grouped(Curves(3, 4, 12));

    static readonly Dictionary<string, Func<Execution, IReadOnlyList<string>>> Calls = new()
    {
        ["negative"] = on => Covariance.FromMatrix(Diagonal(1, -0.01), on).Warnings,
        ["maximal number"] = on => Barycenter.Compute(Sigma, new() { MaxIterations = 1 }, on).Warnings,
        ["iteration"] = on => Median.Compute(Sigma, new() { MaxIterations = 1 }, on).Warnings,
        ["operator norm"] = on => KSampleTest.Run(Small, new() { Replicates = 3, Norm = MapNorm.Operator }, on).Warnings,
        ["pairs"] = on => KSampleTest.Pairwise(Small, new() { Replicates = 3 }, on)[0].Test.Warnings,
        ["confidence"] = on => CovarianceDifference.Estimate(Small, new() { Pair = (0, 1), Level = 0.05, Replicates = 19 }, on).Warnings,
        ["false change"] = on => ChangepointSearch.InCovariances(Sigma, new() { Level = 0.95, Replicates = 19 }, on).Warnings,
        ["samples"] = on => SoftClustering.Fit(Small, new() { MaxClusters = 9 }, on).Warnings,
        ["outside"] = on => FrechetRegression.Fit(Sigma, Doses).Predict(Column(1e4), on)[0].Warnings,
        ["fold"] = on => Classifier.Fit(Sigma, Halves, new() { Groups = Halves, Penalty = 1 }, on).Warnings,
        ["domain"] = on => TangentSpace.Fit(Sigma, true, Halves, on).Space.Warnings,
    };

    public static TheoryData<string> Causes => [.. Calls.Keys];

    [Theory]
    [MemberData(nameof(Causes))]
    public void A_result_holds_what_a_logger_is_told(string cause)
    {
        var log = new RecordingLogger();
        var warnings = Calls[cause](null);
        Assert.Contains(warnings, warning => warning.Contains(cause, StringComparison.OrdinalIgnoreCase));
        Assert.Equal(warnings, Calls[cause](log.Execution));
        Assert.Equal(log.Warnings, warnings);
    }

    [Fact]
    public void A_call_with_nothing_to_warn_of_has_no_warnings() => Assert.Empty(Barycenter.Compute(Sigma).Warnings);

    [Fact]
    public void Work_that_cannot_finish_is_refused_with_advice_for_its_cause()
    {
        int[] pairs = [.. Enumerable.Range(0, 200_000).Select(i => i / 2)];
        Covariance[] many = [.. pairs.Select(_ => Sigma[0])];
        static string TooLarge(Action call) => Assert.Throws<InsufficientMemoryException>(call).Message;
        Assert.Contains("merge them", TooLarge(() => KSampleTest.Pairwise(new GroupedCurves(Noise(pairs.Length, 1, 1), pairs))));
        Assert.Contains("Merge the classes", TooLarge(() => Classifier.Fit(many, pairs)));
        Refused("or 10 folds", () => Classifier.Fit(many, [.. pairs.Select(pair => pair % 2)], new() { Folds = 50_000 }));
    }
}
