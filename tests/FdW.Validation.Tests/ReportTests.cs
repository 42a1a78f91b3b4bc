using FdW.Validation.Cases;
using FdW.Validation.Checking;
using FdW.Validation.Golden;
using PublicApiGenerator;

namespace FdW.Validation.Tests;

public sealed class ReportTests
{
    private static readonly Row Good = new("gaussBary(m8)", Verdict.Agrees) { Field = "gamma", Difference = 3.21e-15, Tolerance = 1e-6 };
    private static readonly Row Bad = new("gaussBary(m2)", Verdict.Disagrees) { Field = "iter", Difference = 0.25, Tolerance = 0 };
    private static readonly Row Skipped = new("dwasserstein(weather, A=2, B=3)", Verdict.Skipped, "needs R to read its data");

    [Fact]
    public Task The_public_API_of_the_engine_is_the_approved_one() =>
        Verify(typeof(Covariance).Assembly.GeneratePublicApi(new() { IncludeAssemblyAttributes = false })).UseDirectory("Snapshots").UseFileName("EngineApi");

    [Fact]
    public Task The_validation_table_has_the_approved_layout()
    {
        var output = new StringWriter();
        ValidationReport.Write(
            output,
            "The first line.",
            [Good, Good with { Difference = 0, Note = "clusters renumbered" }, Bad, Skipped],
            [Corrections.Judge("M = 1", "error", 6.25, 6.25), Corrections.Judge("Small units", 0.0, 3e-10, 4e-10)]);
        return Verify(output.ToString()).UseDirectory("Snapshots").UseFileName("ValidationTable");
    }

    [Fact]
    public void The_exit_code_is_zero_only_when_something_agrees_and_nothing_disagrees()
    {
        static int ExitCode(Row[] rows, params CorrectionRow[] corrections) => ValidationReport.Write(TextWriter.Null, "", rows, corrections);
        Assert.Equal(0, ExitCode([Good, Skipped]));
        Assert.Equal(1, ExitCode([Good, Bad]));
        Assert.Equal(1, ExitCode([Skipped]));
        Assert.Equal(1, ExitCode([Good], Corrections.Judge("case", 1.0, 1.0, 2.0)));
    }

    [Fact]
    public void Without_R_the_first_line_says_that_recorded_results_are_used()
    {
        var output = new StringWriter();
        var selection = new Selection(Full: false, "gaussBary(m2)", "gaussBary(growth-cm)");

        var exitCode = ValidateCommand.Run(GoldenFolder.InRepository(), new() { Rscript = "no-such-Rscript" }, selection, recorded: false, output);

        Assert.StartsWith("R is not installed: comparing with the recorded results of fdWasserstein 1.0", output.ToString());
        Assert.Contains("1 passed, 0 failed, 1 skipped", output.ToString());
        Assert.Equal(0, exitCode);
    }
}
