using FdW.Validation.Bench;
using FdW.Validation.Cases;
using FdW.Validation.Golden;

namespace FdW.Validation.Tests;

public sealed class BenchTests
{
    private static readonly Workload Test = Row("test-growth", Work.Test);
    private static readonly Workload Distance = Row("distance-growth", Work.Distance);

    [Theory]
    [InlineData(3.9, 100, "FLOOR MISSED", false)]
    [InlineData(4, 125, "floor met", true)]
    [InlineData(10, 100, "goal met", true)]
    [InlineData(10, 126, "TOO MUCH MEMORY", false)]
    public void A_row_is_judged_against_its_floor_its_goal_and_its_earlier_memory(double ratio, long bytes, string verdict, bool passed) =>
        Assert.Equal((verdict, passed), EarlierBench.Judge(new(4, 10), new(ratio, 100), new(1, bytes)));

    [Theory]
    [InlineData(0.20, 0.01, true)]
    [InlineData(0.21, 0.01, false)]
    [InlineData(double.NaN, 0.01, false)]
    [InlineData(0.20, 0.1, false)]
    public void A_sparse_fit_must_match_the_better_peer_and_outrun_the_faster(double error, double time, bool passed)
    {
        SparseScore[] peers = [new("accurate", 0.20, 10), new("fast", 0.30, 2)];
        Assert.Equal(passed, new SparseScore("fdw", error, time).Judge(peers, TextWriter.Null));
    }

    [Fact]
    public void The_floor_holds_for_AVX2_too()
    {
        Assert.True(new Outcome(Test, new(6), 1, Avx2: 2).Judge().Passed);
        Assert.False(new Outcome(Test, new(5.9), 1, Avx2: 2).Judge().Passed);
    }

    [Fact]
    public void The_geometric_mean_of_a_whole_form_has_its_own_floor()
    {
        Outcome[] outcomes = [new(Distance, new(4), 1), new(Distance, new(49), 1)];
        Assert.Equal(14, Summary.GeometricMean(outcomes.Select(outcome => outcome.Ratio)), 12);
        Assert.False(Summary.Write(outcomes, judgeMean: true, TextWriter.Null));
        Assert.True(Summary.Write(outcomes, judgeMean: false, TextWriter.Null));
    }

    [Fact]
    public void Runs_of_different_lengths_must_agree_on_their_common_replicates()
    {
        static Dictionary<string, Field> Result(params double[] trep) =>
            new() { ["stat"] = 9, ["p.value"] = 1.0 / (1 + trep.Length), ["trep"] = Field.Of(trep) };
        Assert.True(Verification.WithReference(Test.Case, Result(1, 2), Result(1, 2, 3)).Agrees);
        Assert.False(Verification.WithReference(Test.Case, Result(1, 2), Result(1, 2.001, 3)).Agrees);
    }

    [Theory]
    [InlineData(1 + 1e-7, true)]
    [InlineData(1 + 1e-5, false)]
    [InlineData(double.NaN, false)]
    public void A_value_is_checked_against_the_independent_one(double ours, bool agrees) => Assert.Equal(
        agrees,
        Verification.WithValues("SVD", Work.Distance, new() { ["value"] = 1 }, new() { ["value"] = ours }).Agrees);

    [Fact]
    public void Rows_are_chosen_by_form_and_by_parts_of_their_names()
    {
        Workload[] all =
        [
            Distance, Test with { Form = BenchForm.Usual }, Row("cluster-study", Work.Cluster, BenchForm.Full),
            Row("pca-tensors", Work.Pca, BenchForm.Earlier),
        ];
        string Names(BenchForm form, params string[] parts) =>
            string.Join(" ", BenchPlan.Of(all, form, parts, hurried: false).Rows.Select(row => row.Name));
        Assert.Equal("distance-growth", Names(BenchForm.Quick));
        Assert.Equal("test-growth cluster-study", Names(BenchForm.Full, "test", "stud"));
        Assert.Equal("pca-tensors", Names(BenchForm.Earlier));
        Assert.Throws<MissingInputException>(() => Names(BenchForm.Usual, "growth", "study"));
    }

    [Fact]
    public void A_saved_time_serves_only_the_same_call()
    {
        var folder = Directory.CreateTempSubdirectory();
        var file = Path.Combine(folder.FullName, "times.json");
        new SavedBaselines(file).Save(Distance, new(2, 1));
        var saved = new SavedBaselines(file);
        folder.Delete(recursive: true);
        Assert.Equal(new Baseline(2, 1), saved.Find(Distance));
        Assert.Null(saved.Find(Distance with { Settings = "B = 9" }));
    }

    private static Workload Row(string name, Work work, BenchForm form = BenchForm.Quick) =>
        new(name, work, form, new Case("", name, Agreement.FullRank));
}
