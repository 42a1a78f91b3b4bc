using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace FdW.Validation.Simulation;

/// <summary>A source of random data sets.</summary>
internal interface IDesign
{
    string Description { get; }

    /// <summary>The subject of each curve, if subjects have several.</summary>
    int[]? Subjects => null;

    GroupedCurves Draw(Random random);
}

internal enum Law
{
    Gaussian,

    /// <summary>Each curve is multivariate t with five degrees of freedom.</summary>
    HeavyTailed,

    /// <summary>Each score is exponential, less its mean.</summary>
    Skewed,
}

/// <summary>
/// Groups of random curves Σ_j √λ_j z_j φ_j, where φ_j is the cosine basis and λ_j the <see cref="Spectrum"/>.
/// Under the alternative, one λ_j of the second group is multiplied by <see cref="Effect"/>.
/// </summary>
internal sealed record Scenario(int[] Sizes, int Points, Func<int, double> Spectrum) : IDesign
{
    private const int TailFreedom = 5;

    // The share of a score's variance that the visits of one subject have in common.
    private const double WithinSubject = 0.7;

    public Scenario(int groupSize, int points, Func<int, double> spectrum) : this([groupSize, groupSize], points, spectrum) { }

    public Law Law { get; init; }

    /// <summary>The chance that a value is missing. Each curve keeps at least two.</summary>
    public double Missing { get; init; }

    /// <summary>The standard deviation of the measurement errors.</summary>
    public double Noise { get; init; }

    /// <summary>Group k, counted from 0, has k times this multiple of a smooth curve as its mean.</summary>
    public double MeanShift { get; init; }

    /// <summary>With more than one, the sizes count subjects, who have from one to this many curves in turn.</summary>
    public int MostVisits { get; init; } = 1;

    public double Units { get; init; } = 1;

    /// <summary>1 is the null hypothesis.</summary>
    public double Effect { get; init; } = 1;

    /// <summary>The zero-based j that <see cref="Effect"/> acts on, or null for all of them.</summary>
    public int? AffectedComponent { get; init; } = 0;

    public string Description =>
        $"{(Sizes.Distinct().Count() == 1 ? $"{Sizes.Length} × {Sizes[0]}" : string.Join(" + ", Sizes))}, {Points} points, " +
        Law switch { Law.HeavyTailed => "heavy-tailed", Law.Skewed => "skewed", _ => "Gaussian" } +
        (Spectrum == Exponential ? ", smooth" : "") + (MeanShift != 0 ? ", unequal means" : "");

    public int[]? Subjects => MostVisits == 1 ? null : SubjectOfCurve;

    private int[] SubjectOfCurve => [.. Enumerable.Range(0, Sizes.Sum()).SelectMany(subject => Enumerable.Repeat(subject, 1 + subject % MostVisits))];

    // The spectrum of Brownian motion, and one that falls by a factor of ten from each eigenvalue to the next.
    public static double Polynomial(int j) => Math.Pow(j + 1, -2);

    public static double Exponential(int j) => Math.Pow(10, -j);

    public GroupedCurves Draw(Random random)
    {
        int[] groupOfSubject = [.. Sizes.SelectMany((size, k) => Enumerable.Repeat(k, size))], subjects = SubjectOfCurve;
        var groups = Array.ConvertAll(subjects, subject => groupOfSubject[subject]);
        var sizes = Array.ConvertAll(groupOfSubject, _ => Law == Law.HeavyTailed ? Units * Math.Sqrt(TailFreedom / ChiSquared.Sample(random, TailFreedom)) : Units);
        double Score() => Law == Law.Skewed ? MathNet.Numerics.Distributions.Exponential.Sample(random, 1) - 1 : Normal.Sample(random, 0, 1);
        var own = Matrix<double>.Build.Dense(groupOfSubject.Length, Points, (_, _) => Score());
        var scores = Matrix<double>.Build.Dense(groups.Length, Points, (i, j) =>
            sizes[subjects[i]] * Math.Sqrt(Spectrum(j) * (groups[i] == 1 && j == (AffectedComponent ?? j) ? Effect : 1)) *
            (MostVisits == 1 ? own[i, j] : Math.Sqrt(WithinSubject) * own[subjects[i], j] + Math.Sqrt(1 - WithinSubject) * Score()));
        var basis = Matrix<double>.Build.Dense(Points, Points, (j, t) => Math.Sqrt(j == 0 ? 1 : 2) * Math.Cos(Math.PI * j * (t + 0.5) / Points));
        var curves = scores * basis;
        if (Noise > 0 || MeanShift != 0)
            curves.MapIndexedInplace((i, t, value) => value + Normal.Sample(random, 0, Noise) + MeanShift * groups[i] * Math.Sin(3.0 * t / Points + 0.5));
        return Missing > 0 ? GroupedCurves.WithGaps(WithGaps(curves, random), groups, execution: new Execution { Threads = 1 }) : new GroupedCurves(curves, groups);
    }

    private Matrix<double> WithGaps(Matrix<double> curves, Random random)
    {
        for (var i = 0; i < curves.RowCount; i++)
        {
            foreach (var t in Combinatorics.GeneratePermutation(Points, random).Skip(2))
                curves[i, t] = random.NextDouble() < Missing ? double.NaN : curves[i, t];
        }
        return curves;
    }
}

/// <summary>Real curves with their labels shuffled, so that the groups do not differ.</summary>
internal sealed record Shuffled(string Description, Matrix<double> Curves, int[] Groups) : IDesign
{
    public GroupedCurves Draw(Random random) => new(Curves, [.. Groups.SelectPermutation(random)]);
}
