using FdW.Validation.Cases;
using FdW.Validation.Checking;
using FdW.Validation.Golden;

namespace FdW.Validation.Tests;

public sealed class ComparisonTests
{
    private const string Clustering = "wassersteinCluster(samples-m4, kmin=3, kmax=3, verbose=F)";
    private static readonly GoldenFolder Golden = GoldenFolder.InRepository();

    [Theory]
    [InlineData("dwasserstein(m8, A=1, B=2)", "value", 1e-6)]
    [InlineData("wassersteinTest(m8, B=9)", "trep", 1e-6)]
    [InlineData("wassersteinTest(m20-singular, B=9)", "trep", 2e-3)]
    [InlineData("gaussBary(m32)", "gamma", 1e-6)]
    [InlineData("tangentPCA(samples-m4)", "x", 1e-6)]
    [InlineData(Clustering, "k3$w", 1e-4)]
    public void One_value_just_past_its_tolerance_changes_the_verdict(string name, string field, double tolerance)
    {
        var (@case, reference, ours) = Run(name);
        var (expected, actual) = (reference[field], ours[field]);
        var sign = field == "x" ? Math.Sign(expected.Values[0] * actual.Values[0]) : 1;
        var gap = sign * expected.Values[0] - (expected.IsFolded ? actual.Fold() : actual).Values[0];
        Row Shifted(double share) => Comparison.Of(@case, reference, new Dictionary<string, Field>(ours)
        {
            [field] = actual with { Values = [actual.Values[0] + gap + share * tolerance * expected.Values.Max(Math.Abs), .. actual.Values[1..]] },
        });

        Assert.Equal(Verdict.Agrees, Shifted(0.999).Verdict);
        Assert.Equal((Verdict.Disagrees, field), (Shifted(1.001).Verdict, Shifted(1.001).Field));
    }

    [Fact]
    public void A_missing_short_or_NaN_field_disagrees()
    {
        var (@case, reference, ours) = Run("wassersteinTest(m8, B=9)");
        var trep = ours["trep"].Values;
        foreach (var spoiled in new[] { Field.Of(trep[1..]), Field.Of([.. trep[..^1], double.NaN]) })
            Assert.Equal(Verdict.Disagrees, Comparison.Of(@case, reference, new Dictionary<string, Field>(ours) { ["trep"] = spoiled }).Verdict);
        ours.Remove("trep");
        Assert.Equal(Verdict.Disagrees, Comparison.Of(@case, reference, ours).Verdict);
    }

    [Fact]
    public void Clusters_may_be_renumbered_only_where_starts_can_tie()
    {
        var @case = GoldenReplayTests.Named(Clustering);
        var reference = Golden.Read(@case).Fields;
        var rotated = new Dictionary<string, Field>(reference) { ["k3$partition"] = Field.Of(reference["k3$partition"].Values.Select(j => j % 3 + 1)) };
        foreach (var name in new[] { "k3$w", "k3$d", "k3$g" })
            rotated[name] = reference[name].WithSlices([reference[name].Slice(2), reference[name].Slice(0), reference[name].Slice(1)]);

        var row = Comparison.Of(@case, reference, rotated);

        Assert.Equal((Verdict.Agrees, "clusters renumbered"), (row.Verdict, row.Note));
        Assert.Equal(Verdict.Disagrees, Comparison.Of(@case.With("nstart", 1), reference, rotated).Verdict);
    }

    [Fact]
    public void A_replay_rejects_other_more_or_fewer_draws()
    {
        static ReplaySampler Recorded() => new([new Draw(3, DrawKind.Weighted, [2])]);
        Assert.Throws<RandomStreamException>(() => Recorded().Finish());
        Assert.Throws<RandomStreamException>(() => Recorded().Sample(3, new int[1], replace: false));
        Assert.Throws<RandomStreamException>(() => Recorded().SampleWeighted([1, 1, 1], new int[2]));
        Assert.Throws<RandomStreamException>(() => Recorded().SampleWeighted([1, 0, 1], new int[1]));

        var (sampler, drawn) = (Recorded(), new int[1]);
        sampler.SampleWeighted([1, 1, 1], drawn);
        sampler.Finish();
        Assert.Equal([1], drawn);
        Assert.Throws<RandomStreamException>(() => sampler.SampleWeighted([1, 1, 1], drawn));
    }

    [SkippableFact]
    public void Live_draws_are_the_recorded_ones_and_one_too_many_is_noticed()
    {
        using var session = GoldenSession.StartIfInstalled(new()) ?? throw Needs.Missing("R is not installed.");
        var @case = GoldenReplayTests.Named(Clustering);
        var recording = Golden.Read(@case);
        var sampler = new LiveSampler(session.R, @case, recording.Generator);

        var ours = EngineRun.Of(@case, Golden.ReadData(@case.Data), sampler);
        sampler.Finish();

        Assert.Equal(Verdict.Agrees, Comparison.Of(@case, recording.Fields, ours).Verdict);
        sampler.Sample(2, new int[1], replace: false);
        Assert.Throws<RandomStreamException>(sampler.Finish);
    }

    [Theory]
    [InlineData(1.0, 2.0, 2.0, true)]
    [InlineData("error", 2.0, 2.0, true)]
    [InlineData(1.0, 2.0000001, 2.0, false)]
    [InlineData(1.0, "error", 2.0, false)]
    [InlineData(2.0, 2.0, 2.0, false)]
    public void A_correction_is_proved_when_we_alone_have_the_independent_value(object reference, object ours, object independent, bool proved) =>
        Assert.Equal(proved, Corrections.Judge("case", reference, ours, independent).Verdict == Verdict.Agrees);

    private static (Case Case, Dictionary<string, Field> Reference, Dictionary<string, Field> Ours) Run(string name)
    {
        var @case = GoldenReplayTests.Named(name);
        var recording = Golden.Read(@case);
        return (@case, Validator.EngineFields(recording), EngineRun.Of(@case, Golden.ReadData(@case.Data), new ReplaySampler(recording.Draws)));
    }
}
