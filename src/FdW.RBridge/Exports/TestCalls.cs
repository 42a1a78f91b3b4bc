namespace FdW.RBridge.Exports;

/// <summary>The K-sample test.</summary>
internal static class TestCalls
{
    public static void Run(Call call)
    {
        var result = KSampleTest.Run(call.Curves(), Options(call), call.Execution);
        Return(call, result);
        call.Return("contribution", result.Contributions);
        call.Return("directions", result.Directions);
        call.Return("ratio", result.VarianceRatios);
        call.Return("lambda", result.Lambda);
        call.Return("rank", [result.Rank]);
    }

    /// <summary>Moves R's generator past the draws of <see cref="Run"/>.</summary>
    public static void Rehearse(Call call)
    {
        using var team = new Team(call.Execution);
        var (options, order) = (Options(call), call.In.Integers("grp"));
        var resampler = new Resampler(order.Length, options);
        for (var b = 0; b < options.Replicates; b++) resampler.Draw(order);
    }

    /// <summary>The p-value of replicates that were computed in parts.</summary>
    public static void PValue(Call call) =>
        call.Return("p.value", new MonteCarloResult(call.In.Number("stat"), call.In.Numbers("trep"), call.In.Number("scale")).PValue);

    public static void Return(Call call, MonteCarloResult result)
    {
        call.Return("stat", result.Statistic);
        call.Return("p.value", result.PValue);
        call.Return("trep", result.Replicates);
        call.Return("scale", result.Scale);
        call.Return("converged", result.Converged);
    }

    static TestOptions Options(Call call) => new()
    {
        Replicates = call.In.Integer("B"),
        Statistic = (TestStatistic)call.In.Integer("statistic"),
        Resampling = (Resampling)call.In.Integer("type"),
        Norm = (MapNorm)call.In.Integer("r"),
        Align = call.In.Flag("align"),
        BarycenterIterations = call.In.Integer("iter.bary"),
        AutomaticLambda = !call.In.Has("lambda"),
        Lambda = call.In.Has("lambda") ? call.In.Number("lambda") : 0,
        Strata = call.In.OptionalIntegers("strata"),
        Cutoff = call.In.Cutoff,
        Sampler = call.Host,
    };
}
