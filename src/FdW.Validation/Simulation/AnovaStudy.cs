using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Random;

namespace FdW.Validation.Simulation;

/// <summary>The size and the power of the test of one term of a regression, when a correlated term has an effect.</summary>
internal static class AnovaStudy
{
    private const int Points = 4, CurvesPerSubject = 20, TailFreedom = 5;

    // The arms' mean ages lie this many standard deviations apart.
    private const double AgeGap = 1.5;

    // How much the arm, and one standard deviation of age, add to the standard deviations of the curves.
    private const double ArmEffect = 0.6, AgeEffect = 0.15;

    public static Study Study { get; } = new("anova", "Terms of a regression on a correlated arm and age", Tabulate);

    private static void Tabulate(int dataSets, TextWriter output)
    {
        var table = new MarkdownTable(output, ("Subjects", 24), ("Size, arm", 20), ("Size, age", 20), ("Power, arm", 20), ("Power, age", 20));
        foreach (var (controls, treated) in new[] { (8, 8), (16, 4), (50, 50), (85, 15) })
        {
            foreach (var heavyTails in new[] { false, true })
            {
                var design = new Design(controls, treated, heavyTails);
                var both = Rates(design with { Arm = ArmEffect, Age = AgeEffect }, dataSets);
                table.Add(
                    $"{controls} + {treated}, {(heavyTails ? "heavy-tailed" : "Gaussian")}",
                    Rates(design with { Age = AgeEffect }, dataSets)[0].AsSize(), Rates(design with { Arm = ArmEffect }, dataSets)[1].AsSize(),
                    $"{both[0]}", $"{both[1]}");
            }
        }
    }

    private static RejectionRate[] Rates(Design design, int dataSets)
    {
        var results = ParallelEnumerable.Range(1, dataSets).Select(seed => design.Test(new MersenneTwister(seed, threadSafe: false))).ToArray();
        RejectionRate Rate(int term) => new(results.Count(result => result.Terms[term].Test!.PValue <= RejectionRate.Level), dataSets);
        return [Rate(0), Rate(1)];
    }

    /// <summary>Each subject has the covariance of its own curves, whose coordinate j has a standard deviation of size / j.</summary>
    private sealed record Design(int Controls, int Treated, bool HeavyTails)
    {
        public double Arm { get; init; }
        public double Age { get; init; }

        public AnovaResult Test(Random random)
        {
            var x = Matrix<double>.Build.Dense(Controls + Treated, 2, (i, j) =>
                (i < Controls ? 0 : j == 0 ? 1 : AgeGap) + (j == 0 ? 0 : Normal.Sample(random, 0, 1)));
            Covariance[] covariances = [.. x.EnumerateRows().Select(row => Draw(random, 1 + Arm * row[0] + Age * row[1]))];
            var options = new AnovaOptions { Permutations = RejectionRate.Replicates, Seed = random.Next() };
            return FrechetRegression.Anova(covariances, x, options, execution: new Execution { Threads = 1 });
        }

        private Covariance Draw(Random random, double size)
        {
            var own = HeavyTails ? Math.Sqrt(TailFreedom / ChiSquared.Sample(random, TailFreedom)) : 1;
            return Covariance.FromFactor(Matrix<double>.Build.Dense(Points, CurvesPerSubject, (j, _) =>
                own * size / (j + 1) * Normal.Sample(random, 0, 1) / Math.Sqrt(CurvesPerSubject)));
        }
    }
}
