namespace FdW.Validation.Simulation;

/// <summary>The designs of <see cref="NuisanceStudy"/>.</summary>
internal static class Nuisances
{
    public static IReadOnlyList<Cohort> All { get; } =
    [
        new CurveCohort("Clean, 45 + 45", 45, 45),
        new CurveCohort("Unbalanced, 14 + 80", 14, 80),
        new CurveCohort("A small third group, 35 + 50 + 5", 35, 50, 5),
        new CurveCohort("Many groups, 6 × 25", 25, 25, 25, 25, 25, 25),
        new CurveCohort("Many lognormal groups, 6 × 25", 25, 25, 25, 25, 25, 25) { Shapes = [Shape.Lognormal] },
        new CurveCohort("Skewed, 45 + 45", 45, 45) { Shapes = [Shape.Skewed] },
        new CurveCohort("Heavy tails, 45 + 45", 45, 45) { Shapes = [Shape.Student] },
        new CurveCohort("One group lognormal, 60 + 60", 60, 60) { Shapes = [Shape.Gaussian, Shape.Lognormal] },
        new CurveCohort("One group heavy-tailed, 60 + 60", 60, 60) { Shapes = [Shape.Gaussian, Shape.Student] },
        new CurveCohort("One group contaminated, 80 + 80", 80, 80) { Shapes = [Shape.Gaussian, Shape.Contaminated] },
        new CurveCohort("Unequal means, 35 + 55", 35, 55) { Mean = Step },
        new CurveCohort("Age, spread more in one group; adjusted", 45, 45) { AgeSpreads = [0.4, 1.5] },
        new CurveCohort("Age and seven more covariates, 20 + 50; adjusted", 20, 50) { AgeSpreads = [1], Covariates = 7 },
        new CurveCohort("Age and three more, with each group's own slopes", 28, 28) { AgeSpreads = [1], Covariates = 3, HasOwnSlopes = true },
        new CurveCohort("Two sites, mixed unequally; strata, adjusted", 50, 50) { SiteShares = [0.45, 0.15] },
        new CurveCohort("The same with strata alone", 50, 50) { SiteShares = [0.45, 0.15], AdjustsForSite = false },
        new CurveCohort("35 pairs", 35, 35) { IsPaired = true },
        new CurveCohort("25 pairs, and 20 subjects in one group only", 25, 45) { IsPaired = true },
        new CurveCohort("One to five visits, 30 + 30 subjects", 30, 30) { MostVisits = [5] },
        new CurveCohort("One visit against one to five, 30 + 45 subjects", 30, 45) { MostVisits = [1, 5] },
        new CurveCohort("Visits that correlate by 0.7 and 0.3, 20 + 35 subjects", 20, 35) { MostVisits = [5], Likeness = [0.7, 0.3] },
        new CurveCohort("30 subjects in three conditions", 30, 30, 30) { IsPaired = true },
        new CurveCohort("The same, two of them much more alike", 30, 30, 30) { IsPaired = true, Likeness = [0.9, 0.9, 0.1] },
        new CurveCohort("15 % gaps, 45 + 45", 45, 45) { Missing = [0.15] },
        new CurveCohort("5 % against 30 % gaps, 60 + 40", 60, 40) { Missing = [0.05, 0.3] },
        new CurveCohort("15 % gaps, age and visits; adjusted", 30, 30) { Missing = [0.15], AgeSpreads = [0.4, 1.5], MostVisits = [3] },
        Sparse("Sparse, 3 to 7 times, 80 + 80", 80, 80),
        Sparse("Sparse, one mean with a step", 80, 80) with { Mean = Step },
        Sparse("Sparse, one mean with a peak", 80, 80) with { Mean = time => 3 * Math.Exp(-Math.Pow((time - 0.35) / 0.07, 2)) },
        Sparse("Sparse, age; adjusted", 80, 80) with { AgeSpreads = [0.4, 1.5] },
        Sparse("Sparse, noise of 0.9 against 0.35, 30 + 90", 30, 90) with { Errors = [0.9, 0.35] },
        Sparse("Sparse, 2 to 4 times against 5 to 9", 70, 70) with { Times = [(2, 4), (5, 9)] },
        Sparse("Sparse, 3 to 6 times against 4 to 7", 70, 70) with { Times = [(3, 6), (4, 7)] },
        Sparse("Sparse, equal dropout", 90, 90) with { EarliestEnds = [0.3] },
        Sparse("Sparse, dropout in one group", 90, 90) with { EarliestEnds = [1, 0.25] },
        Recordings("Covariances, 25 + 25", 25, 25),
        Recordings("Covariances of 12 and of 150 points, 25 + 25", 25, 25) with { Lengths = [12, 150] },
        Recordings("The same, 15 + 45", 15, 45) with { Lengths = [12, 150] },
        Recordings("The same, 45 + 15", 45, 15) with { Lengths = [12, 150] },
        Recordings("The same in four groups, 15 + 15 + 30 + 20", 15, 15, 30, 20) with { Lengths = [12, 150] },
        Recordings("Covariances with very unequal gains, 15 + 40", 15, 40) with { Gain = 0.9 },
        Recordings("Covariances, one group heavy-tailed, 25 + 25", 25, 25) with { Shapes = [Shape.Gaussian, Shape.Student] },
        Recordings("Covariances of 12 and of 150 points, 20 pairs", 20, 20) with { Lengths = [12, 150], IsPaired = true },
        Recordings("Covariances, one trial against one to five, 20 + 20", 20, 20) with { MostVisits = [1, 5] },
        Recordings("Covariances, five visits with own slopes, 10 + 16", 10, 16) with { Visits = 5 },
    ];

    private static double Step(double time) => time > 0.6 ? 2 : 0;

    private static CurveCohort Sparse(string name, params int[] sizes) => new(name, sizes) { Times = [(3, 7)], Nugget = 0, Points = 15 };

    private static RecordingCohort Recordings(string name, params int[] sizes) => new(name, sizes) { Points = 6 };
}
