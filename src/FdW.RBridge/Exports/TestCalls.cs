namespace FdW.RBridge.Exports;

/// <summary>The K-sample test.</summary>
internal static class TestCalls
{
    /// <summary>The test of all groups, or of the one pair whose place among the pairs is given.</summary>
    public static void Run(Call call)
    {
        var (curves, options) = Problem(call);
        var result = KSampleTest.Run(curves, options, call.Execution);
        Return(call, result);
        call.Return("contribution", result.Contributions);
        call.Return("best", [result.BestScale + 1]);
        foreach (var scale in result.Scales)
        {
            call.Return("scale.kind", [(int)scale.Kind + 1]);
            call.Return("scale.lambda", scale.Lambda);
            call.Return("scale.directions", scale.Directions);
            call.Return("scale.contribution", scale.Contributions);
            call.Return("scale.groups", scale.GroupReplicates);
            Return(call, scale.Test, "scale.");
        }
        call.Return("directions", result.Directions);
        call.Return("ratio", result.VarianceRatios);
        call.Return("lambda", result.Lambda);
        call.Return("rank", [result.Rank]);
        call.ReturnMethod(curves);
    }

    /// <summary>The statistic and the unadjusted p-value of each pair.</summary>
    public static void Pairwise(Call call)
    {
        using var team = new Team(call.Execution);
        var curves = call.Curves();
        call.ReturnMethod(curves);
        var pairs = KSampleTest.TestPairs(team, curves, Options(call))
            .Select(pair => (pair.Test.Statistic, pair.Test.PValue, pair.Test.Rank, pair.Test.Lambda)).ToArray();
        call.Return("stat", [.. pairs.Select(pair => pair.Statistic)]);
        call.Return("p.value", [.. pairs.Select(pair => pair.PValue)]);
        call.Return("rank", [pairs.Max(pair => pair.Rank)]);
        call.Return("lambda", pairs.Max(pair => pair.Lambda));
    }

    /// <summary>Moves R's generator past the draws of <see cref="Run"/>.</summary>
    public static void Rehearse(Call call)
    {
        using var team = new Team(call.Execution);
        var (curves, options) = Problem(call);
        var resampler = new Resampler(curves, options);
        var order = new int[resampler.Units];
        for (var b = 0; b < options.Replicates; b++) resampler.Draw(order);
    }

    /// <summary>The p-value of replicates that were computed in parts.</summary>
    public static void PValue(Call call)
    {
        var result = new MonteCarloResult(call.In.Number("stat"), call.In.Numbers("trep"), call.In.Number("scale"));
        call.Return("p.value", result.PValue);
    }

    public static void Return(Call call, MonteCarloResult result, string prefix = "")
    {
        call.Return(prefix + "stat", result.Statistic);
        call.Return(prefix + "p.value", result.PValue);
        call.Return(prefix + "trep", result.Replicates);
        call.Return(prefix + "scale", result.Scale);
        call.Return(prefix + "converged", result.Converged);
    }

    /// <summary>
    /// The adaptive test, from scales whose replicates were computed in parts: a column of "trep" for each.
    /// </summary>
    public static void Combine(Call call)
    {
        var (statistics, replicates, scales) =
            (call.In.Numbers("stat"), call.In.Matrix("trep"), call.In.Numbers("scale"));
        Require.That(statistics.Length == replicates.Columns && scales.Length == replicates.Columns &&
            !replicates.IsEmpty,
            "The parts of the test have different sizes.");
        var (test, best) = SmallestPValue.Combine(
            [.. statistics.Select((statistic, c) =>
                new MonteCarloResult(statistic, replicates.Column(c).ToArray(), scales[c]))]);
        Return(call, test);
        call.Return("best", [best + 1]);
    }

    static (GroupedCurves Curves, TestOptions Options) Problem(Call call)
    {
        var (curves, options) = (call.Curves(), Options(call));
        if (!call.In.Has("pair")) return (curves, options);
        return KSampleTest.Restrict(curves, options, KSampleTest.Pairs(curves).ElementAt(call.In.Integer("pair") - 1));
    }

    static TestOptions Options(Call call) => new()
    {
        Replicates = call.In.Integer("B"),
        Statistic = call.In.Choice<TestStatistic>("statistic"),
        Resampling = call.In.Choice<Resampling>("type"),
        Norm = call.In.Choice<MapNorm>("r"),
        Align = call.In.Flag("align"),
        BarycenterIterations = call.In.Integer("iter.bary"),
        AutomaticLambda = !call.In.Has("lambda"),
        Lambda = call.In.Has("lambda") ? call.In.Number("lambda") : 0,
        Centring = call.In.Has("centring") ? call.In.Choice<Centring>("centring") : Centring.Mean,
        Subjects = call.In.OptionalIntegers("subject"),
        Strata = call.In.OptionalIntegers("strata"),
        Cutoff = call.In.Cutoff,
        Sampler = call.Host,
    };
}
