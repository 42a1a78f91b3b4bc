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
            Sampler = call.Host,
        };
        var result = call.In.Has("grp")
            ? ChangepointSearch.InSeries(call.Curves(), options, call.Execution)
            : ChangepointSearch.InCovariances(call.Covariances("data"), options, call.Execution);
        call.Return("changepoints", [.. result.Changes.Select(change => change.Position)]);
        call.Return("p.values", [.. result.Changes.Select(change => change.PValue)]);
        call.Return("distances", [.. result.Changes.Select(change => change.SquaredDistance)]);
        call.Return("sigma", result.Segments, asFactors: true);
        call.Return("p.value", result.PValue);
        call.Return("scan", result.Scan);
        call.Return("mean.breaks", [.. result.MeanBreaks]);
        call.Return("autocorrelation", result.Autocorrelation);
        call.Return("min.size", [result.MinSize]);
    }
}
