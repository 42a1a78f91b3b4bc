namespace FdW.RBridge.Exports;

/// <summary>Classifiers and tangent features. R keeps a fit as plain values, and sends them with each call.</summary>
internal static class ClassifierCalls
{
    public static void Fit(Call call)
    {
        var options = new ClassifierOptions
        {
            Method = call.In.Choice<ClassifierMethod>("method"),
            Whiten = call.In.Flag("whiten"),
            Penalty = call.In.Has("penalty") ? call.In.Number("penalty") : null,
            Domains = call.In.OptionalIntegers("domain"),
            Groups = call.In.OptionalIntegers("groups"),
            Folds = call.In.Integer("folds"),
            FoldLabels = call.In.OptionalIntegers("fold"),
            Sampler = call.Host,
        };
        var fit = Classifier.Fit(call.Covariances("sigma"), call.In.Integers("y"), options, call.Execution);
        ReturnSpace(call, fit.Classifier.Space);
        ReturnRule(call, fit.Classifier.Rule);
        ReturnPrediction(call, "fitted", fit.Fitted);
        call.ReturnArray("patterns", fit.Classifier.Space.Dimension, fit.Patterns.Count,
            (_, c, target) => Require.Dense(fit.Patterns[c], "patterns").CopyTo(target));
        call.Return("penalty", fit.Penalty);
        call.Return("tried", [.. fit.Tuning.Select(score => score.Penalty)]);
        call.Return("log.loss", [.. fit.Tuning.Select(score => score.LogLoss)]);
        call.Return("converged", fit.Converged);
        call.Return("damped", [.. fit.Damped.Select(k => k + 1)]);
        if (fit.Validation is not { } validation) return;
        ReturnPrediction(call, "held", validation.HeldOut);
        call.Return("fold", [.. validation.Folds]);
        call.Return("accuracy", validation.Accuracy);
        call.Return("interval", [validation.Interval.Lower, validation.Interval.Upper]);
        call.Return("confusion", validation.Confusion);
    }

    public static void Predict(Call call)
    {
        var space = StoredSpace(call);
        var (rule, count) = StoredRule(call, space);
        var classifier = new Classifier(space, rule, [.. Enumerable.Range(1, count)]);
        ReturnPrediction(call, "new",
            classifier.Predict(call.Covariances("sigma"), call.In.OptionalIntegers("domain"), call.Execution));
    }

    public static void Features(Call call)
    {
        var (sigma, domains) = (call.Covariances("sigma"), call.In.OptionalIntegers("domain"));
        if (call.In.Has("transforms"))
        {
            call.Return("features", StoredSpace(call).Transform(sigma, domains, call.Execution));
            return;
        }
        var (space, features) = TangentSpace.Fit(sigma, call.In.Flag("whiten"), domains, call.Execution);
        ReturnSpace(call, space);
        call.Return("features", features);
    }

    static void ReturnPrediction(Call call, string name, ClassPrediction prediction)
    {
        call.Return(name + ".class", [.. prediction.Labels]);
        call.Return(name + ".prob", prediction.Probabilities);
    }

    static void ReturnSpace(Call call, TangentSpace space)
    {
        call.ReturnArray("transforms", space.Dimension, space.Frames.Length,
            (_, d, target) => space.Frames[d].Transform.CopyTo(target));
        var centres = call.NewMatrix("centres", space.FeatureCount, space.Frames.Length);
        for (var d = 0; d < centres.Columns; d++) space.Frames[d].Centre.CopyTo(centres.ColumnRange(d, 1));
        if (space.Domains is { } domains) call.Return("known", domains.AsSpan());
    }

    static void ReturnRule(Call call, Rule rule)
    {
        if (rule is LinearRule linear)
        {
            call.Return("slopes", linear.Slopes.ToMatrix());
            call.Return("intercepts", linear.Intercepts.ToMatrix());
            return;
        }
        var (roots, temperature, _) = (NearestRule)rule;
        call.ReturnArray("roots", roots[0]!.Value.Rows, roots.Length, (_, c, target) => roots[c]!.Value.CopyTo(target));
        call.Return("temperature", temperature);
    }

    static TangentSpace StoredSpace(Call call)
    {
        var (transforms, centres) = (call.In.Slices("transforms"), call.In.Matrix("centres"));
        var (known, size) = (call.In.OptionalIntegers("known"), transforms[0].Matrix.Rows);
        RequireIntact(transforms.Count == (known?.Length ?? 1) && centres.Columns == transforms.Count);
        RequireIntact(transforms[0].Matrix.Columns == size && centres.Rows == Frame.FeatureCount(size));
        var whitens = call.In.Flag("whiten");
        return new([.. transforms.Select((w, d) => new Frame(whitens, w.Matrix, centres.ColumnRange(d, 1)))], known,
            null);
    }

    static (Rule Rule, int Classes) StoredRule(Call call, TangentSpace space)
    {
        if (call.In.Has("slopes"))
        {
            Mat slopes = call.In.Matrix("slopes"), intercepts = call.In.Matrix("intercepts");
            RequireIntact(slopes.Rows == space.FeatureCount &&
                (intercepts.Rows, intercepts.Columns) == (1, slopes.Columns));
            return (new LinearRule(slopes, intercepts, true), slopes.Columns);
        }
        var roots = call.In.Slices("roots");
        RequireIntact(roots[0].Matrix.Rows == space.Dimension);
        return (new NearestRule([.. roots.Select(root => root.Matrix)], call.In.Number("temperature"), true),
            roots.Count);
    }

    static void RequireIntact(bool isIntact) =>
        Require.That(isIntact, "The parts of the stored fit do not go together. Fit it again.");
}
