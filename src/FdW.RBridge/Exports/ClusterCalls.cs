namespace FdW.RBridge.Exports;

/// <summary>Soft clustering, whole or in the parts that R sends to other processes.</summary>
internal static class ClusterCalls
{
    public static void Fit(Call call)
    {
        var curves = CurvesIfAny(call);
        var result = curves is null
            ? SoftClustering.Fit(call.Covariances("sigma"), call.In.Integers("n"), Options(call), call.Execution)
            : SoftClustering.Fit(curves, Options(call), call.Execution);
        if (curves is not null) call.ReturnMethod(curves.Method);
        ReturnFits(call, result.Fits);
        if (result.Test is { } test) TestCalls.Return(call, test);
    }

    /// <summary>What all parts share: the largest k, and the samples to search.</summary>
    public static void Plan(Call call)
    {
        using var team = new Team(call.Execution);
        var (options, samples) = Settled(call, team);
        var subset = SoftClustering.DrawSubset(samples, options);
        var curves = CurvesIfAny(call);
        var problem = Problem(call, team, curves, options, subset);
        if (curves is not null) call.ReturnMethod(curves.Method);
        curves?.WarnOfLostPoints(team, problem.Covariances);
        _ = curves is null ? Influence.Warn(team, problem.Covariances) : curves.WarnOfInfluence(team);
        call.Return("kmax", [SoftClustering.WithinReach(team, problem, options).MaxClusters]);
        if (subset is not null) call.Return("subset", subset);
    }

    /// <summary>Some reruns if there are permutations, else the fits for some values of k.</summary>
    public static void Part(Call call)
    {
        IReadOnlyList<ClusterFit> fits;
        using (var team = new Team(call.Execution))
        {
            var options = Settled(call, team).Options;
            if (options.Permutations > 0)
            {
                call.Return("trep", SoftClustering.Rerun(team, call.Curves(), options));
                return;
            }
            var problem = Problem(call, team, CurvesIfAny(call), options, call.In.OptionalIntegers("subset"));
            fits = problem.FitUpTo(options.MaxClusters, isVerbose: true);
        }
        ReturnFits(call, fits);
    }

    /// <summary>Moves R's generator past the draws that <see cref="Part"/> is expected to make.</summary>
    public static void RehearsePart(Call call)
    {
        using var team = new Team(call.Execution);
        var (options, samples) = Settled(call, team);
        if (options.Permutations > 0)
            SoftClustering.RehearseRerun(team, call.In.Integers("grp").Length, samples, options);
        else SoftClustering.RehearseFit(options);
    }

    /// <summary>The test for no clusters, from fits and reruns that were computed in parts.</summary>
    public static void NullTest(Call call) =>
        TestCalls.Return(call, SoftClustering.NullTest(call.In.Numbers("tasw"), call.In.Numbers("trep")));

    public static void Unimodal(Call call)
    {
        using var team = new Team(call.Execution);
        var samples = Samples(call, team, CurvesIfAny(call)).Samples;
        if (!call.In.Flag("required") && !Unimodality.AreEnough(samples)) return;
        TestCalls.Return(call, Unimodality.Test(team, samples, call.In.Integer("B"), seed: 0));
    }

    public static void Memberships(Call call)
    {
        var centres = call.Covariances("g");
        using var team = new Team(call.Execution);
        var (samples, freedom) = Samples(call, team, CurvesIfAny(call));
        var w = SoftClustering.Predict(team, samples, freedom, centres, call.In.Number("eta"), call.In.Cutoff);
        call.Return("w", w.ToMatrix());
    }

    public static void Silhouette(Call call) => call.Return(
        "tasw", FdW.Silhouette.TrimmedAverage(call.In.Matrix("w"), call.In.Matrix("d"), call.In.Numbers("df")));

    // Covariances come with their sizes, and curves with their labels.
    static GroupedCurves? CurvesIfAny(Call call) => call.In.Has("n") ? null : call.Curves();

    static (Covariance[] Samples, double[] Freedom) Samples(Call call, Team team, GroupedCurves? curves)
    {
        if (curves is not null) return (curves.Covariances(team), ClusterProblem.Freedom(curves));
        var samples = call.Covariances("sigma");
        return (samples, ClusterProblem.Freedom(samples, call.In.Integers("n")));
    }

    static ClusterProblem Problem(Call call, Team team, GroupedCurves? curves, ClusterOptions options, int[]? subset)
    {
        var (samples, freedom) = Samples(call, team, curves);
        return new ClusterProblem(team, samples, freedom, options, subset);
    }

    static void ReturnFits(Call call, IReadOnlyList<ClusterFit> fits)
    {
        foreach (var fit in fits)
        {
            call.Return("w", fit.Memberships);
            call.Return("d", fit.SquaredDistances);
            call.Return($"g{fit.Clusters}", fit.Centres, call.In.Flag("factors"));
            call.Return("eta", fit.Eta);
            call.Return("search.eta", fit.SearchEta);
            call.Return("obj", fit.Objective);
            call.Return("tasw", fit.Silhouette);
            call.Return("converged", fit.Converged);
        }
    }

    static (ClusterOptions Options, int Samples) Settled(Call call, Team team)
    {
        var samples = call.In.Has("n") ? call.In.Integers("n").Length : call.In.Integers("grp").Distinct().Count();
        return (Options(call).Settled(samples, team), samples);
    }

    static ClusterOptions Options(Call call) => new()
    {
        MinClusters = call.In.Integer("kmin"),
        MaxClusters = call.In.Integer("kmax"),
        Entropy = call.In.Number("E"),
        Starts = call.In.Integer("nstart"),
        Refinements = call.In.Integer("nrefine"),
        Candidates = call.In.Integer("ntry"),
        MaxIterations = call.In.Integer("max.iter"),
        Tolerance = call.In.Number("tol"),
        ReducedSamples = call.In.Integer("nreduced"),
        Permutations = call.In.Integer("nperm"),
        Centres = call.In.Choice<CentreRank>("centers"),
        Cutoff = call.In.Cutoff,
        Sampler = call.Host,
    };
}
