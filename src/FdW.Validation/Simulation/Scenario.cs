using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace FdW.Validation.Simulation;

/// <summary>
/// Two equal groups of random curves Σ_j √λ_j z_j φ_j, where φ_j is the cosine basis and λ_j the <see cref="Spectrum"/>.
/// Under the alternative, one λ_j of the second group is multiplied by <see cref="Effect"/>.
/// </summary>
internal sealed record Scenario(int GroupSize, int Points, Func<int, double> Spectrum)
{
    private const int TailFreedom = 5;

    /// <summary>Makes each curve multivariate t with five degrees of freedom, in place of Gaussian.</summary>
    public bool HeavyTails { get; init; }

    /// <summary>The chance that a value is missing. Each curve keeps at least two.</summary>
    public double Missing { get; init; }

    /// <summary>The standard deviation of the measurement errors.</summary>
    public double Noise { get; init; }

    /// <summary>What is added to the second group, times a smooth curve of unit size.</summary>
    public double MeanShift { get; init; }

    public double Units { get; init; } = 1;

    /// <summary>1 is the null hypothesis.</summary>
    public double Effect { get; init; } = 1;

    /// <summary>The zero-based j that <see cref="Effect"/> acts on.</summary>
    public int AffectedComponent { get; init; }

    public GroupedCurves Draw(Random random)
    {
        int[] groups = [.. Enumerable.Range(0, 2 * GroupSize).Select(i => i / GroupSize)];
        var sizes = Array.ConvertAll(groups, _ => HeavyTails ? Units * Math.Sqrt(TailFreedom / ChiSquared.Sample(random, TailFreedom)) : Units);
        var scores = Matrix<double>.Build.Dense(groups.Length, Points, (i, j) =>
            sizes[i] * Math.Sqrt(Spectrum(j) * (groups[i] == 1 && j == AffectedComponent ? Effect : 1)) * Normal.Sample(random, 0, 1));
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
