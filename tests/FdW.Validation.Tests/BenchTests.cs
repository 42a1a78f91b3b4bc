using FdW.Validation.Bench;
using FdW.Validation.Cases;
using FdW.Validation.Checking;

namespace FdW.Validation.Tests;

public sealed class BenchTests
{
    private static readonly Workload Test = Workload.All.Single(workload => workload.Name == "test");

    [Theory]
    [InlineData(14.9, "FLOOR MISSED", false)]
    [InlineData(15, "floor met", true)]
    [InlineData(50, "goal met", true)]
    public void A_ratio_is_judged_against_its_floor_and_goal(double ratio, string verdict, bool passed) =>
        Assert.Equal((verdict, passed), SpeedBench.Judge(Test, ratio));

    [Fact]
    public void Runs_of_different_lengths_must_agree_on_their_common_replicates()
    {
        static Dictionary<string, Field> Result(params double[] trep) => new() { ["stat"] = 9, ["p.value"] = 1.0 / (1 + trep.Length), ["trep"] = Field.Of(trep) };
        Assert.Equal(Verdict.Agrees, SpeedBench.Agreement(Test.Case, Result(1, 2), Result(1, 2, 3)).Verdict);
        Assert.Equal(Verdict.Disagrees, SpeedBench.Agreement(Test.Case, Result(1, 2), Result(1, 2.001, 3)).Verdict);
    }
}
