using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Random;

namespace FdW.Validation.Simulation;

/// <summary>Data for the studies of outliers, time, classes and clusters. No method was tuned on these or their seeds.</summary>
internal static class Simulated
{
    private const int FirstSeed = 4_000_001;

    public static Execution OneThread { get; } = new() { Threads = 1 };

    /// <summary>One outcome for each seed, on any number of threads.</summary>
    public static T[] Each<T>(int dataSets, Func<Random, T> run) =>
        [.. ParallelEnumerable.Range(FirstSeed, dataSets).AsOrdered().Select(seed => run(new MersenneTwister(seed, threadSafe: false)))];

    /// <summary>Gaussian curves in rows, with the Matérn covariance of a <see cref="Cohort"/>.</summary>
    public static Matrix<double> Curves(Random random, int count, int points, double nugget = 0.04) =>
        Noise(random, count, points) * new CurveCohort("") { Points = points, Nugget = nugget }.Truth(0).Cholesky().Factor.Transpose();

    public static Matrix<double> Noise(Random random, int count, int points) => Matrix<double>.Build.Random(count, points, new Normal(random));

    /// <summary>The same curves as multivariate t with five degrees of freedom.</summary>
    public static Matrix<double> HeavyTailed(this Matrix<double> curves, Random random) =>
        curves.Scaled([.. Enumerable.Range(0, curves.RowCount).Select(_ => Math.Sqrt(5 / ChiSquared.Sample(random, 5)))]);

    public static Matrix<double> Scaled(this Matrix<double> curves, double[] sizes) => curves.MapIndexed((i, _, value) => value * sizes[i]);

    /// <summary>The covariance of so many curves, whose first half is stretched and which all have a gain.</summary>
    public static Covariance Recording(Random random, int length, int points, double stretch = 1, double gain = 1) =>
        Covariance.FromCurves(Curves(random, length, points).MapIndexed((_, j, value) => value * gain * (2 * j < points ? stretch : 1)));

    public static string Percent<T>(this IReadOnlyCollection<T> runs, Func<T, bool> happened) => $"{100.0 * runs.Count(happened) / runs.Count:0.0}";
}
