using FdW.Validation.Simulation;

namespace FdW.Validation.Tests;

public sealed class SimulationTests
{
    private static readonly Scenario Null = new(groupSize: 20, points: 3, j => 1.0 / (j + 1));

    [Fact]
    public void The_interval_is_that_of_binom_test()
    {
        var (low, high) = new RejectionRate(50, 1000).Interval;
        Assert.Equal(0.03733540, low, 1e-7);
        Assert.Equal(0.06539049, high, 1e-7);
        Assert.Equal("5.0 (3.7–6.5)", new RejectionRate(50, 1000).AsSize());
        Assert.Equal("**0.0 (0.0–0.4)**", new RejectionRate(0, 1000).AsSize());
    }

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 5.0 / 3)]
    public void The_curves_have_the_stated_covariance(bool heavyTails, double inflation)
    {
        var scenario = Null with { Sizes = [50_000, 50_000], Units = 10, Effect = 4, AffectedComponent = 1, Law = heavyTails ? Law.HeavyTailed : Law.Gaussian };
        var traces = scenario.Draw(new Random(1)).Covariances().Select(covariance => covariance.Trace / (100 * scenario.Points * inflation)).ToList();
        Assert.Equal(1 + 1.0 / 2 + 1.0 / 3, traces[0], 0.1);
        Assert.Equal(1 + 4.0 / 2 + 1.0 / 3, traces[1], 0.1);
    }

    [Fact]
    public void A_cohort_has_its_true_covariance_whatever_its_tails()
    {
        foreach (var shape in Enum.GetValues<Shape>())
        {
            var cohort = new CurveCohort("", 2, 60_000) { Points = 4, Shapes = [shape], Stretch = 2 };
            var found = cohort.Draw(new Random(1)).Curves!.Covariances()[1].ToMatrix();
            Assert.InRange((found - cohort.Truth(1)).FrobeniusNorm() / found.FrobeniusNorm(), 0, 0.1);
        }
    }

    [Theory]
    [InlineData(7, 0, "7.0")]
    [InlineData(8, 89, "**8.0 [89]**")]
    [InlineData(40, 90, "40.0 [90]")]
    public void A_cell_is_bold_if_it_errs_too_often_with_too_few_cautions(int errors, int cautions, string cell) =>
        Assert.Equal(cell, NuisanceStudy.Cell([.. Enumerable.Range(0, 100).Select(i => new NuisanceStudy.Outcome(i < errors, i < cautions))], isCoverage: false));

    [Fact]
    public void The_exact_test_holds_its_level_and_finds_a_large_effect()
    {
        var exact = new TestOptions { Align = false };
        Assert.InRange(RejectionRate.Measure(Null, exact, 400).Rejections, 8, 35);
        Assert.InRange(RejectionRate.Measure(Null with { Effect = 25 }, exact, 50).Rejections, 48, 50);
    }
}
