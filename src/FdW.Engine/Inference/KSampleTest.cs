namespace FdW;

/// <summary>Tests whether groups of curves share one covariance (Masarotto, Panaretos and Zemel, 2022).</summary>
public static class KSampleTest
{
    const double UsualLevel = 0.05;

    // A thread's share of a batch of draws: a megabyte of indices, within these numbers of replicates.
    const int IndicesPerThread = 1 << 18, LeastPerThread = 2, MostPerThread = 512;
    const int FirstPerThread = 8, BatchGrowth = 6;

    /// <summary>Compares the statistic of the groups with its values after resampling.</summary>
    public static TestResult Run(GroupedCurves curves, TestOptions? options = null, Execution? execution = null)
    {
        options ??= new TestOptions();
        Check(curves, options);
        using var team = new Team(execution);
        team.Expect(options.Replicates);
        return Test(team, curves, options);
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
        return WithHolm(pairs);
    }

    /// <summary>The tests of all pairs, one at a time and not yet adjusted.</summary>
    internal static IEnumerable<PairResult> TestPairs(Team team, GroupedCurves curves, TestOptions options)
    {
        Check(curves, options);
        options = options with { Sampler = options.Sampler ?? new SeededSampler(options.Seed) };
        team.Expect(options.Replicates * Pairs(curves).LongCount());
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
        var resampler = new Resampler(curves.Count, options);
        Require.That(resampler.Mixes(curves.GroupOf),
            "Each stratum holds curves of one group only, so no curve can change group. " +
            "Strata are blocks, such as subjects, that span the groups.");
        if (curves.Estimator is { } estimator) ObservedTimes.WarnIfDifferent(team, estimator.Times, curves.Members);

        // The rank of an estimate is a matter of chance, and without a ridge a map would mostly measure that.
        var needsRidge = curves.Estimator is not null && options is { Statistic: TestStatistic.Transport, Lambda: 0 };
        if (options.AutomaticLambda || needsRidge) options = options with { Lambda = Shrinkage.Lambda(curves) };
        var covariances = curves.Covariances(team);
        var span = SharedSpan(team, curves, covariances, options);
        curves.WarnOfLostPoints(team, covariances, span.Space);
        WarnOfSaturatedNorm(team, covariances, span.Space.Dimension, options);
        var aligned = new CurvePool(team, curves.Centred(), span, curves.Members, options);
        var (terms, directions, ratios, converged) = aligned.Observe();
        var pool = options.Align
            ? aligned
            : new CurvePool(team, curves.Pooled().Centred(), span, curves.Members, options);
        var scale = options.Statistic == TestStatistic.Transport
            ? curves.Dimension
            : covariances.Max(covariance => covariance.Trace);
        var replicates = Replicate(team, pool, resampler, curves.Count, options.Replicates);
        return new TestResult(terms.Sum(), replicates, scale * curves.Count)
        {
            Contributions = terms,
            Directions = directions.ToMatrix(),
            VarianceRatios = ratios,
            Lambda = options.Lambda,
            Converged = converged,
            Rank = covariances.Any(covariance => covariance.Rank > 0) ? span.Space.Dimension : 0,
        };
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

    // Two batches of draws are alive at a time: the calling thread draws the next while the others work on this one.
    // They start small, so that work begins at once, and grow, because threads wait for each other at the end of each.
    static double[] Replicate(Team team, CurvePool pool, Resampler resampler, int count, int replicates)
    {
        using var scratch = Scratch.Open();
        var values = new double[replicates];
        var perThread = Math.Clamp(IndicesPerThread / count, LeastPerThread, MostPerThread);
        var most = Math.Min(replicates, team.Threads * perThread);
        var (current, next) = (scratch.Matrix<int>(count, most), scratch.Matrix<int>(count, most));
        void Draw(Block<int> orders, int size)
        {
            for (var b = 0; b < size; b++) resampler.Draw(orders.Column(b));
        }

        var (done, batch) = (0, Math.Min(most, FirstPerThread * team.Threads));
        Draw(current, batch);
        while (batch > 0)
        {
            var following = Math.Min(Math.Min(most, BatchGrowth * batch), replicates - done - batch);
            team.For(batch, pool.Flops, b =>
            {
                values[done + b] = pool.Statistic(current.Column(b));
                team.Advance();
            }, meanwhile: () => Draw(next, following));
            done += batch;
            batch = following;
            (current, next) = (next, current);
        }
        return values;
    }
}
