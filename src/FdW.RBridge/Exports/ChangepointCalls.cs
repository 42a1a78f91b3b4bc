namespace FdW.RBridge.Exports;

/// <summary>Changes of covariance.</summary>
internal static class ChangepointCalls
{
    public static void Search(Call call)
    {
        var options = new ChangepointOptions
        {
            Replicates = call.In.Integer("B"),
            Level = call.In.Number("level"),
            MinSize = call.In.Has("min.size") ? call.In.Integer("min.size") : null,
            Block = call.In.Integer("block"),
            AutomaticBlock = call.In.Has("auto"),
            Sampler = call.Host,
        };
        var result = call.In.Has("grp")
            ? ChangepointSearch.InSeries(call.Curves(), options, call.Execution)
            : ChangepointSearch.InCovariances(call.Covariances("data"), options, call.Execution);
        Return(call, "", result.Changes);
        Return(call, "candidate.", result.Candidates);
        call.Return("sigma", result.Segments, asFactors: true);
        call.Return("p.value", result.PValue);
        call.Return("scan", result.Scan);
        call.Return("mean.breaks", [.. result.MeanBreaks]);
        call.Return("autocorrelation", result.Autocorrelation);
        call.Return("min.size", [result.MinSize]);
        call.Return("block", [result.Block]);
        call.Return("inflation", result.Inflation);
        call.ReturnEach("caution", result.Cautions);
    }

    static void Return(Call call, string prefix, IReadOnlyList<Changepoint> changes)
    {
        call.Return(prefix + "changepoints", [.. changes.Select(change => change.Position)]);
        call.Return(prefix + "earliest", [.. changes.Select(change => change.Earliest)]);
        call.Return(prefix + "latest", [.. changes.Select(change => change.Latest)]);
        call.Return(prefix + "p.values", [.. changes.Select(change => change.PValue)]);
        call.Return(prefix + "distances", [.. changes.Select(change => change.SquaredDistance)]);
    }
}
