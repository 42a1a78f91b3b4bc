namespace FdW.RBridge.Exports;

/// <summary>The screen for outliers.</summary>
internal static class OutlierCalls
{
    public static void Screen(Call call)
    {
        var level = call.In.Number("level");
        var sigma = call.In.Has("sigma") ? call.Covariances("sigma") : null;
        var result = sigma is null
            ? OutlierScreen.InCurves(call.Curves(), level, call.Execution)
            : OutlierScreen.InCovariances(sigma, call.Groups(), call.In.OptionalIntegers("n"), level, call.Execution);
        call.Return("score", result.Scores);
        call.Return("outliers", [.. result.Outliers.Select(outlier => outlier.Index + 1)]);
        call.Return("kind", [.. result.Outliers.Select(outlier => (int)outlier.Kind + 1)]);
        call.Return("counts", [.. result.Outliers.Select(outlier => outlier.Points.Count)]);
        call.Return("points", [.. result.Outliers.SelectMany(outlier => outlier.Points).Select(point => point + 1)]);
        call.Return("deviations", [.. result.Outliers.SelectMany(outlier => outlier.Deviations)]);
        call.ReturnEach("caution", result.Cautions);
        if (sigma is not null) call.Return("variances", [.. sigma.SelectMany(each => Factor.Variances(each.L))]);
    }
}
