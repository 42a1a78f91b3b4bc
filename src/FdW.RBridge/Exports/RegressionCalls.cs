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

    /// <summary>The columns that a fit can use, from 1.</summary>
    public static void IndependentColumns(Call call) =>
        call.Return("columns", [.. WithinBlocks.IndependentColumns(call.In.Matrix("x")).Select(j => j + 1)]);

    public static void Predict(Call call) =>
        ReturnEstimates(call, Stored(call).Predict(call.In.Matrix("newx").ToMatrix(), call.Execution));

    public static void Test(Call call) => TestCalls.Return(
        call, Stored(call).Test(call.In.Integer("B"), sampler: call.Host, execution: call.Execution));

    /// <summary>A term that cannot be tested gets NaN for its statistic, its p-value and its replicates.</summary>
    public static void Anova(Call call)
    {
        var options = new AnovaOptions
        {
            Terms = Terms(call),
            Design = call.In.Has("design") ? call.In.Matrix("design") : null,
            Permutations = call.In.Integer("B"),
            Strata = call.In.OptionalIntegers("strata"),
            Subjects = call.In.OptionalIntegers("subject"),
            Sampler = call.Host,
        };
        var result = Stored(call).Anova(options, call.Execution);
        call.Return("df", [.. result.Terms.Select(term => term.DegreesOfFreedom), result.ResidualDegreesOfFreedom]);
        call.Return("sumsq", [.. result.Terms.Select(term => term.SumOfSquares), result.ResidualSumOfSquares]);
        call.Return("partial", [.. result.Terms.Select(term => term.PartialRSquared)]);
        call.Return("stat", [.. result.Terms.Select(term => term.Test?.Statistic ?? double.NaN)]);
        call.Return("p.value", [.. result.Terms.Select(term => term.Test?.PValue ?? double.NaN)]);
        call.Return("within", [.. result.Terms.Select(term => (int)term.Level)]);
        call.ReturnEach("caution", result.Cautions);
        call.Return("total", result.TotalSumOfSquares);
        call.Return("converged", result.Converged);
        var replicates = call.NewMatrix("trep", options.Permutations, result.Terms.Count);
        for (var t = 0; t < replicates.Columns; t++)
            for (var b = 0; b < replicates.Rows; b++)
                replicates[b, t] = result.Terms[t].Test?.Replicates[b] ?? double.NaN;
    }

    // "assign" gives the term of each column, from 1. "variables" is not zero where a variable (a row) is in a term.
    static RegressionTerm[] Terms(Call call)
    {
        var (assign, variables) = (call.In.Integers("assign"), call.In.Matrix("variables"));
        RegressionTerm Term(int t) =>
            new(call.In.Texts("terms").At(t), [.. Enumerable.Range(0, assign.Length).Where(j => assign[j] == t + 1)])
            {
                Variables = [.. Enumerable.Range(0, variables.Rows).Where(v => variables[v, t] != 0).Select(v =>
                    $"{v}")],
            };
        return [.. Enumerable.Range(0, variables.Columns).Select(Term)];
    }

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
