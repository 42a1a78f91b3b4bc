using FdW.Validation.Cases;
using MathNet.Numerics.LinearAlgebra;

namespace FdW.Validation.Checking;

/// <summary>
/// Runs a case through the engine's public API, and names the fields as R does.
/// An argument that the case leaves out keeps the engine's default, so the defaults are checked too.
/// </summary>
internal static class EngineRun
{
    public static Dictionary<string, Field> Of(Case @case, DataSet data, ISampler sampler)
    {
        var cutoff = @case.CranCutoff ? Cutoff.Cran : Cutoff.Relative;
        return @case.Function switch
        {
            "dwasserstein" => Distance(@case, Covariances(data), cutoff),
            "gaussBary" => Centre(@case, data, new() { Cutoff = cutoff }),
            "wassersteinTest" => Test(@case, data, new() { Cutoff = cutoff, Sampler = sampler }),
            "tangentPCA" => Components(@case, data, new() { Cutoff = cutoff }),
            "wassersteinCluster" => Clusters(@case, data, new() { Cutoff = cutoff, Sampler = sampler }),
            _ => throw new NotSupportedException($"The reference has no function {@case.Function}."),
        };
    }

    private static Covariance[] Covariances(DataSet data) => [.. data.Covariances().Select(matrix => Covariance.FromMatrix(matrix))];

    private static Field Stack(IEnumerable<Covariance> covariances) => Field.Of([.. covariances.Select(covariance => covariance.ToMatrix())]);

    private static Dictionary<string, Field> Distance(Case @case, Covariance[] sigma, Cutoff cutoff) =>
        new() { ["value"] = Wasserstein.SquaredDistance(sigma[@case.Get("A", 0) - 1], sigma[@case.Get("B", 0) - 1], cutoff) };

    private static Dictionary<string, Field> Centre(Case @case, DataSet data, BarycenterOptions defaults)
    {
        var sigma = @case.Find("sigma0.5") is null ? Covariances(data) : [.. data.Covariances().Select(matrix => Covariance.FromFactor(Root(matrix)))];
        var result = Barycenter.Compute(sigma, defaults with
        {
            Weights = @case.Find("w") is "sizes" ? data.Sizes() : (double[]?)@case.Find("w"),
            Start = @case.Find("gamma") switch
            {
                "first" => sigma[0],
                "identity" => Covariance.FromMatrix(Matrix<double>.Build.DenseIdentity(data.Curves.ColumnCount)),
                _ => null,
            },
            MaxIterations = @case.Get("max.iter", defaults.MaxIterations),
            Tolerance = @case.Get("eps", defaults.Tolerance),
        });
        return new() { ["gamma"] = Field.Of(result.Covariance.ToMatrix()), ["iter"] = result.Iterations };
    }

    private static Matrix<double> Root(Matrix<double> matrix)
    {
        var parts = matrix.Evd(Symmetricity.Symmetric);
        return (parts.EigenVectors * parts.D.PointwiseSqrt()).TransposeAndMultiply(parts.EigenVectors);
    }

    private static Dictionary<string, Field> Test(Case @case, DataSet data, TestOptions defaults)
    {
        var result = KSampleTest.Run(new GroupedCurves(data.Curves, data.Groups), defaults with
        {
            Replicates = @case.Get("B", defaults.Replicates),
            Statistic = @case.Find("statistic") is "distance" ? TestStatistic.Distance : defaults.Statistic,
            Resampling = @case.Find("type") is "bootstrap" ? Resampling.Bootstrap : defaults.Resampling,
            Norm = @case.Find("r") switch { "trace" => MapNorm.Trace, "operator" => MapNorm.Operator, _ => defaults.Norm },
            Align = @case.Get("align", defaults.Align),
            BarycenterIterations = @case.Get("iter.bary", defaults.BarycenterIterations),
        });
        return new() { ["stat"] = result.Statistic, ["p.value"] = result.PValue, ["trep"] = Field.Of(result.Replicates) };
    }

    private static Dictionary<string, Field> Components(Case @case, DataSet data, PcaOptions defaults)
    {
        var result = TangentPca.Fit(Covariances(data), defaults with { MaxIterations = @case.Get("max.iter", defaults.MaxIterations) });
        var components = Enumerable.Range(0, result.Count).Select(index => result.Component(index).ToColumnMajorArray());
        return new()
        {
            ["sdev"] = Field.Of(result.StandardDeviations),
            ["rotation"] = Field.Of(Matrix<double>.Build.DenseOfColumnArrays(components)),
            ["center"] = Field.Of(result.Centre().ToColumnMajorArray()),
            ["x"] = Field.Of(result.Scores),
        };
    }

    private static Dictionary<string, Field> Clusters(Case @case, DataSet data, ClusterOptions defaults)
    {
        var result = SoftClustering.Fit(new GroupedCurves(data.Curves, data.Groups), defaults with
        {
            MinClusters = @case.Get("kmin", defaults.MinClusters),
            MaxClusters = @case.Get("kmax", defaults.MaxClusters),
            Entropy = @case.Get("E", defaults.Entropy),
            Starts = @case.Get("nstart", defaults.Starts),
            Refinements = @case.Get("nrefine", defaults.Refinements),
            Candidates = @case.Get("ntry", defaults.Candidates),
            MaxIterations = @case.Get("max.iter", defaults.MaxIterations),
            Tolerance = @case.Get("tol", defaults.Tolerance),
            ReducedSamples = (int?)@case.Find("nreduced"),
            Permutations = @case.Get("nperm", defaults.Permutations),
        });

        var fields = result.Fits.SelectMany(fit => Fit(fit).Select(field => ($"k{fit.Clusters}${field.Key}", field.Value))).ToDictionary();
        fields["df"] = Field.Of(result.DegreesOfFreedom);
        fields["silhouette"] = Field.Of(result.Fits.Select(fit => Silhouette.TrimmedAverage(fit.Memberships, fit.SquaredDistances, result.DegreesOfFreedom)));
        if (@case.Get("add.sigma", false))
            fields["sample.covariances"] = Stack(result.Samples);
        if (result.Test is { } test)
            (fields["tasw.test$maxTASW"], fields["tasw.test$tasw0"]) = (test.Statistic, Field.Of(test.Replicates));
        return fields;
    }

    private static Dictionary<string, Field> Fit(ClusterFit fit) => new()
    {
        ["k"] = fit.Clusters,
        // The reference repeats the entropy that was asked for; ours is the one that was reached.
        ["E"] = -fit.Memberships.Enumerate().Where(w => w > 0).Sum(w => w * Math.Log(w)) / fit.Memberships.RowCount,
        ["eta"] = fit.SearchEta,
        ["w"] = Field.Of(fit.Memberships),
        ["g"] = Stack(fit.Centres),
        ["d"] = Field.Of(fit.SquaredDistances),
        ["obj"] = fit.Objective,
        ["partition"] = Field.Of(fit.Memberships.EnumerateRows().Select(row => row.MaximumIndex() + 1.0)),
    };
}
