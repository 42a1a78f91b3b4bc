namespace FdW.RBridge.Exports;

/// <summary>Fréchet regression. R keeps the fit as plain values, and sends them with each call.</summary>
internal static class RegressionCalls
{
    public static void Fit(Call call)
    {
        var fit = FrechetRegression.Fit(
            call.Covariances("sigma"), call.In.Matrix("x").ToMatrix(), Options(call), call.Execution);
        ReturnEstimates(call, fit.Fitted);
        call.Return("residuals", fit.Residuals);
        call.Return("r.squared", fit.RSquared);
        call.Return("all.converged", fit.Converged);
        if (fit.Bandwidth is { } bandwidth) call.Return("bandwidth", bandwidth);
        call.Return("tried", [.. fit.CrossValidation.Select(score => score.Bandwidth)]);
        call.Return("error", [.. fit.CrossValidation.Select(score => score.Error)]);
    }

    public static void Predict(Call call) =>
        ReturnEstimates(call, Stored(call).Predict(call.In.Matrix("newx").ToMatrix(), call.Execution));

    public static void Test(Call call) => TestCalls.Return(
        call, Stored(call).Test(call.In.Integer("B"), sampler: call.Host, execution: call.Execution));

    static FrechetRegression Stored(Call call) =>
        new(call.Covariances("sigma"), call.In.Matrix("x").ToMatrix(), Options(call));

    static void ReturnEstimates(Call call, IReadOnlyList<Prediction> estimates)
    {
        call.Return("sigma", [.. estimates.Select(estimate => estimate.Covariance)], call.In.Flag("factors"));
        call.Return("converged", [.. estimates.Select(estimate => estimate.Converged ? 1 : 0)]);
    }

    static RegressionOptions Options(Call call) => new()
    {
        Method = call.In.Choice<RegressionMethod>("method"),
        Bandwidth = call.In.Has("bandwidth") ? call.In.Number("bandwidth") : null,
        Weights = call.In.OptionalNumbers("w"),
    };
}
