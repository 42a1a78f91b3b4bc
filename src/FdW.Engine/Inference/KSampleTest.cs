namespace FdW;

/// <summary>Tests whether groups of curves share one covariance (Masarotto, Panaretos and Zemel, 2022).</summary>
public static class KSampleTest
{
    const double UsualLevel = 0.05;

    // The least that is kept of the test of one pair.
    const double BytesOfPair = 100;

    // On estimates from incomplete curves, the adaptive test goes down to this share of the automatic ridge.
    const double LeastShareOfRidge = 0.03;

    /// <summary>Compares the statistic of the groups with its values after resampling.</summary>
    public static TestResult Run(GroupedCurves curves, TestOptions? options = null, Execution? execution = null)
    {
        options ??= new TestOptions();
        Check(curves, options);
        using var team = new Team(execution);
        team.Expect(options.Replicates);
        return Test(team, curves, options) with { Warnings = team.Warnings };
    }

    /// <summary>
    /// Runs the test on each pair of groups, in the order (1, 2), (1, 3), …, (2, 3), …, from one stream of draws.
    /// </summary>
    public static IReadOnlyList<PairResult> Pairwise(
        GroupedCurves curves, TestOptions? options = null, Execution? execution = null)
    {
        options ??= new TestOptions();
        using var team = new Team(execution);
        var pairs = TestPairs(team, curves, options).ToList();
        var floor = pairs.Count / (options.Replicates + 1.0);
        if (floor > UsualLevel)
            team.Warn(
                $"With {pairs.Count} pairs and {options.Replicates} replicates, no adjusted p-value can be under " +
                $"{Math.Min(floor, 1):G2}. Use at least {Math.Round(pairs.Count / UsualLevel) - 1:F0} replicates.");
        var warnings = team.Warnings;
        return [.. WithHolm(pairs).Select(pair => pair with { Test = pair.Test with { Warnings = warnings } })];
    }

    /// <summary>The tests of all pairs, one at a time and not yet adjusted.</summary>
    internal static IEnumerable<PairResult> TestPairs(Team team, GroupedCurves curves, TestOptions options)
    {
        Check(curves, options);
        options = options with { Sampler = options.Sampler ?? new SeededSampler(options.Seed) };
        var count = curves.Labels.Count * (curves.Labels.Count - 1L) / 2;
        MemoryBudget.Require(count * BytesOfPair, $"The tests of {count} pairs of groups",
            "Test all groups at once, or merge them into fewer.");
        team.Expect(options.Replicates * count);
        foreach (var groups in Pairs(curves))
        {
            var (pair, pairOptions) = Restrict(curves, options, groups);
            yield return new PairResult(pair.Labels[0], pair.Labels[1], Test(team, pair, pairOptions), 1);
        }
    }

    internal static IEnumerable<(int First, int Second)> Pairs(GroupedCurves curves)
    {
        for (var first = 0; first < curves.Labels.Count; first++)
            for (var second = first + 1; second < curves.Labels.Count; second++) yield return (first, second);
    }

    /// <summary>The curves of two groups, and the options that go with them.</summary>
    internal static (GroupedCurves Curves, TestOptions Options) Restrict(
        GroupedCurves curves, TestOptions options, (int First, int Second) groups)
    {
        var (pair, rows) = curves.Pair(groups.First, groups.Second);
        return (pair, options.ForCurves(rows));
    }

    static PairResult[] WithHolm(List<PairResult> pairs)
    {
        var adjusted = pairs.ToArray();
        var order = Enumerable.Range(0, pairs.Count).OrderBy(i => pairs[i].Test.PValue).ToArray();
        var running = 0.0;
        for (var place = 0; place < order.Length; place++)
        {
            var pair = pairs[order[place]];
            running = Math.Clamp((order.Length - place) * pair.Test.PValue, running, 1);
            adjusted[order[place]] = pair with { HolmPValue = running };
        }
        return adjusted;
    }

    static void Check(GroupedCurves curves, TestOptions options)
    {
        ArgumentNullException.ThrowIfNull(curves);
        Require.That(curves.Labels.Count > 1, "All curves are in a single group. The test compares two or more.");
        options.Check(curves.Count);
    }

    static TestResult Test(Team team, GroupedCurves curves, TestOptions options)
    {
        var resampler = new Resampler(curves, options);
        resampler.WarnOfUnequalVisits(team);
        if (curves.Estimator is { } estimator)
            ObservedTimes.WarnIfDifferent(team, estimator.Times, curves.Members, curves.Mark);

        // The rank of an estimate is a matter of chance, and without a ridge a map would mostly measure that.
        var needsRidge = curves.Estimator is not null && options is { Statistic: TestStatistic.Transport, Lambda: 0 };
        if (options.AutomaticLambda || needsRidge) options = options with { Lambda = Shrinkage.Lambda(curves) };
        var covariances = curves.Covariances(team);
        var span = SharedSpan(team, curves, covariances, options);
        curves.WarnOfLostPoints(team, covariances, span.Space);
        WarnOfSaturatedNorm(team, covariances, span.Space.Dimension, options);

        var own = new CurvePool(curves.Centred(), span.Space);
        var pool = Exchangeable(curves, options) is { } mixed ? new CurvePool(mixed, span.Space) : own;
        var measure = options.Statistic == TestStatistic.Adaptive
            ? Adaptive(curves, pool, resampler.SmallestGroup)
            : (IMeasure)new BarycentricMeasure(team, span, [.. curves.Sizes], options);
        var observed = Observation.Of(team, own, measure, curves.Members, span.Space);
        var draws = Replicates.Draw(team, pool, measure, resampler, options.Replicates);

        var largestTrace = covariances.Max(covariance => covariance.Trace);
        var scales = measure.Scales.Select((scale, c) =>
        {
            var size = (options.Statistic == TestStatistic.Distance ? largestTrace : curves.Dimension) * curves.Count;
            var test = new MonteCarloResult(observed.Terms.Column(c).ToArray().Sum(), draws.Statistics(c), size);
            return new ScaleResult(scale.Kind, scale.Lambda, scale.Directions, test)
            {
                Contributions = observed.Terms.Column(c).ToArray(),
                GroupReplicates = draws.Terms(c),
            };
        }).ToArray();
        var (overall, best) = options.Statistic == TestStatistic.Adaptive
            ? SmallestPValue.Combine([.. scales.Select(scale => scale.Test)])
            : (scales[0].Test, 0);
        return new TestResult(overall.Statistic, overall.Replicates, overall.Scale)
        {
            Contributions = scales[best].Contributions,
            Directions = observed.Directions.ToMatrix(),
            VarianceRatios = observed.Ratios,
            Lambda = options.Lambda,
            Converged = observed.Converged,
            Rank = covariances.Any(covariance => covariance.Rank > 0) ? span.Space.Dimension : 0,
            Scales = scales,
            BestScale = best,
        };
    }

    // The curves that replicates are drawn from, unless they are simply those less their groups' means.
    static GroupedCurves? Exchangeable(GroupedCurves curves, TestOptions options)
    {
        if (!options.Align) return curves.Pooled().Centred();
        if (options is { Centring: Centring.Mean, Statistic: not TestStatistic.Adaptive }) return null;

        // A residual is smaller than an error by about its own share in the centre, which counts in small groups.
        // The adaptive statistics ignore the overall size, so that only the differences between groups are undone.
        var residuals = SpatialMedian.Residuals(curves);
        if (options.Statistic != TestStatistic.Adaptive) return residuals;
        var sizes = curves.Sizes;
        return residuals.Scaled([.. curves.GroupOf.Select(k => Math.Sqrt(sizes[k] / (sizes[k] - 1.0)))]);
    }

    static AdaptiveMeasure Adaptive(GroupedCurves curves, CurvePool pool, int smallest)
    {
        using var scratch = Scratch.Open();
        var pooled = pool.Factors(scratch, curves.Pooled().Members)[0];
        var leastLambda = curves.Estimator is null ? 0 : LeastShareOfRidge * Shrinkage.Lambda(curves);
        return new AdaptiveMeasure(pooled, curves.Dimension, smallest, leastLambda);
    }

    // The statistic and all its replicates share one span, as each direction outside it adds n to them.
    static (Subspace Space, double[]? Variances) SharedSpan(
        Team team, GroupedCurves curves, Covariance[] covariances, TestOptions options)
    {
        if (curves.Estimator is { } estimator) return (estimator.Space, null);
        if (!options.Align) (curves, covariances) = (curves.Pooled(), curves.Pooled().Covariances(team));
        return CutoffRule.For(options.Cutoff).IsAbsolute
            ? (Subspace.Exactly(covariances), null)
            : new CurveSpan(curves, covariances).Axes();
    }

    static void WarnOfSaturatedNorm(Team team, Covariance[] covariances, int directions, TestOptions options)
    {
        var rank = covariances.Min(covariance => covariance.Rank);
        var canSaturate = options is { Statistic: TestStatistic.Transport, Norm: MapNorm.Operator, Lambda: 0 };
        if (!canSaturate || rank >= directions) return;
        team.Warn(
            $"The operator norm cannot tell these groups apart: one varies in only {rank} of the {directions} " +
            "directions in which the curves do, which holds its norm at 1 or more in every replicate. " +
            "Use the distance statistic, or a positive `lambda`.");
    }
}
