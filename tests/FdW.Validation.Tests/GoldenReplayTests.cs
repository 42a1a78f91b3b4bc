using FdW.RBridge.Session;
using FdW.Validation.Cases;
using FdW.Validation.Checking;
using FdW.Validation.Golden;

namespace FdW.Validation.Tests;

public sealed class GoldenReplayTests(GoldenReplayTests.OutsideData outside) : IClassFixture<GoldenReplayTests.OutsideData>
{
    private static readonly GoldenFolder Golden = GoldenFolder.InRepository();
    private static readonly Validator WithoutR = new(Golden, session: null, live: false);
    private static readonly ILookup<bool, string> IsSynthetic =
        new Selection(Full: false).Cases.ToLookup(@case => File.Exists(Golden.DataFile(@case.Data)), @case => @case.Name);

    public static TheoryData<string> Synthetic => new(IsSynthetic[true]);

    public static TheoryData<string> Outside => new(IsSynthetic[false]);

    internal static Case Named(string name) => Catalogue.All.Single(@case => @case.Name == name);

    [Theory]
    [MemberData(nameof(Synthetic))]
    public void A_synthetic_case_gives_the_recorded_result_without_R(string name) => AssertAgrees(WithoutR.Check(Named(name)));

    [SkippableTheory]
    [MemberData(nameof(Outside))]
    public void A_case_on_outside_data_gives_the_recorded_result(string name)
    {
        var row = outside.Validator.Check(Named(name));
        if (row.Verdict == Verdict.Skipped)
            throw Needs.Missing($"{name} {row.Note}.");
        AssertAgrees(row);
    }

    [Fact]
    public void The_golden_files_are_those_of_the_catalogue()
    {
        Assert.Equal(
            Catalogue.All.Select(@case => Path.GetFullPath(Golden.FileOf(@case))).Order(),
            Directory.GetFiles(Path.Combine(Golden.Root, "results"), "*", SearchOption.AllDirectories).Order());
        Assert.All(Catalogue.All, @case => Assert.True(Golden.IsCurrent(@case), $"{@case.Name} has changed since it was recorded."));
        Assert.True(IsSynthetic[true].Count() >= 100);
    }

    [Theory]
    [InlineData("gaussBary", "w gamma sigma0.5 max.iter eps silent")]
    [InlineData("wassersteinTest", "B statistic type r align use.future iter.bary")]
    [InlineData("tangentPCA", "max.iter")]
    [InlineData("wassersteinCluster", "kmin kmax E nstart nrefine ntry max.iter tol nreduced nperm add.sigma use.future verbose plot")]
    public void Every_optional_argument_has_a_case(string function, string arguments) => Assert.Equal(
        arguments.Split(' ').Order(),
        Catalogue.All.Where(@case => @case.Function == function).SelectMany(@case => @case.Arguments).Select(argument => argument.Name).Distinct().Order());

    private static void AssertAgrees(Row row) => Assert.True(row.Verdict == Verdict.Agrees, row.ToString());

    /// <summary>One R session for the class, started only if a case needs it to read a data file.</summary>
    public sealed class OutsideData : IDisposable
    {
        private GoldenSession session;

        internal Validator Validator => field ??= new Validator(Golden, session = GoldenSession.StartIfInstalled(new RSessionOptions()), live: false);

        public void Dispose() => session?.Dispose();
    }
}
