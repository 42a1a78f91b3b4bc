using MathNet.Numerics.RootFinding;

namespace FdW;

/// <summary>
/// The scales of the adaptive test, which compare each Σ_k with Γ, the groups' pooled covariance. Their terms are
/// n_k (√(tr Σ_k / tr Γ) − 1)², then n_k d²(Σ_k, Γ) / tr Γ, and n_k ‖t_k − I‖² for a few ridges ρ, with t_k the optimal
/// map from Γ + ρ I to Σ_k + ρ I. With that Γ a scale costs one decomposition a group, where a barycenter would cost a
/// dozen. No term depends on the overall size of the curves, which centring small groups would otherwise disturb.
/// </summary>
internal sealed class AdaptiveMeasure : IMeasure
{
    // The finest scale sees a direction for every so many curves of the smallest group. More would cost the level.
    const double CurvesPerDirection = 3;

    // The numbers of directions are spread evenly in their logarithm. Fewer than the least tell what the distance does.
    const int MostRidges = 3;
    const double LeastRatio = 1.8, LeastDirections = 3;

    // No ridge is less than 10 to this power of the largest variance, as a replicate's Γ may be singular.
    const double LeastPower = -12, MostPower = 6;

    const int FirstMap = 2;
    readonly int ambient;

    /// <param name="pooled">A factor of the covariance of all the curves, which fixes the ridges.</param>
    /// <param name="ambient">The number of grid points.</param>
    /// <param name="smallest">The number of independent curves in the smallest group.</param>
    /// <param name="leastLambda">The least ridge that the estimates can bear.</param>
    public AdaptiveMeasure(Mat pooled, int ambient, int smallest, double leastLambda)
    {
        using var scratch = Scratch.Open();
        var (size, variances) = (pooled.Rows, Variances(SymmetricEigen.Of(scratch, scratch.Outer(pooled)).Values));
        var unit = variances.Sum() / ambient;
        var ridges = unit > 0 ? Directions(size, smallest).Select(each => RidgeFor(variances, each)) : [];
        Scales =
        [
            new(ScaleKind.TotalVariance), new(ScaleKind.Distance),
            .. ridges.Select(ridge => Math.Max(ridge, leastLambda * unit)).Distinct()
                .Select(ridge => new Scale(ScaleKind.Transport, ridge / unit, DirectionsAt(variances, ridge))),
        ];
        Flops = Scales.Length * Transport.Flops(size, size, size) / 2;
        this.ambient = ambient;
    }

    public Scale[] Scales { get; }
    public double Flops { get; }

    public (bool Converged, double Ridge) Write(Mat[] factors, int[] sizes, Mat terms, Mat centre)
    {
        using var scratch = Scratch.Open();
        var (size, freedom) = (factors[0].Rows, sizes.Sum() - sizes.Length);
        Mat gamma = scratch.Zeros(size, size), root = scratch.Zeros(size, size);
        for (var k = 0; k < factors.Length; k++)
        {
            using var inner = Scratch.Open();
            gamma.AddScaled((sizes[k] - 1.0) / freedom, inner.Outer(factors[k]));
        }
        if (!centre.IsEmpty) gamma.Span.CopyTo(centre.Span);
        var eigen = SymmetricEigen.Of(scratch, gamma);
        var variances = Variances(eigen.Values);
        var total = variances.Sum();
        terms.Span.Clear();
        for (var j = 0; j < size; j++) root[j, j] = Math.Sqrt(variances[j]);
        for (var k = 0; k < factors.Length && total > 0; k++)
        {
            using var inner = Scratch.Open();
            var factor = inner.Multiply(eigen.Basis, factors[k], Form.TransposeLeft);
            var sigma = inner.Outer(factor);
            terms[k, 0] = sizes[k] * Math.Pow(Math.Sqrt(factor.SquaredNorm() / total) - 1, 2);
            terms[k, 1] = sizes[k] * Transport.SquaredDistance(Factor.Compress(inner, factor), root) / total;
            for (var c = FirstMap; c < Scales.Length; c++)
                terms[k, c] = sizes[k] * SquaredTangent(variances, sigma, Scales[c].Lambda * total / ambient);
        }
        return (true, 0);
    }

    static double[] Variances(ReadOnlySpan<double> values) => [.. values.ToArray().Select(value => Math.Max(value, 0))];

    // From the coarsest scale to the finest.
    static IEnumerable<double> Directions(int size, int smallest)
    {
        var most = Math.Min(size, smallest / CurvesPerDirection);
        var count = Math.Clamp((int)(Math.Log(most) / Math.Log(LeastRatio)), 1, MostRidges);
        return Enumerable.Range(1, count - 1).Select(step => Math.Pow(most, (double)step / count))
            .Where(directions => directions >= LeastDirections).Append(most);
    }

    // A ridge lets a map see about Σ λ_j / (λ_j + ρ) directions.
    static double DirectionsAt(double[] variances, double ridge) => variances.Sum(value => value / (value + ridge));

    static double RidgeFor(double[] variances, double directions)
    {
        double Ridge(double power) => variances[0] * Math.Pow(10, power);
        double Excess(double power) => DirectionsAt(variances, Ridge(power)) - directions;
        return Ridge(Excess(LeastPower) <= 0 ? LeastPower : Brent.FindRoot(Excess, LeastPower, MostPower, 1e-12));
    }

    // In the axes of Γ, with D = (Γ + ρ I)^½, the map is D⁻¹ (D (Σ + ρ I) D)^½ D⁻¹.
    static double SquaredTangent(double[] variances, Mat sigma, double ridge)
    {
        using var scratch = Scratch.Open();
        var size = sigma.Rows;
        Span<double> d = scratch.Vector(size), values = scratch.Vector(size);
        for (var j = 0; j < size; j++) d[j] = Math.Sqrt((variances[j] + ridge) / variances[0]);
        Mat inside = scratch.Copy(sigma), half = scratch.Zeros(size, size);
        inside.AddToDiagonal(ridge);
        inside.ScaleRows(d);
        for (var j = 0; j < size; j++)
        {
            Vectors.Scale(inside.Column(j), d[j] / variances[0]);
            half[j, j] = 1 / d[j];
        }
        SymmetricEigen.OfGraded(inside, values, half);
        for (var j = 0; j < size; j++) Vectors.Scale(half.Column(j), Math.Sqrt(Math.Sqrt(Math.Max(values[j], 0))));
        var tangent = scratch.Outer(half);
        tangent.AddToDiagonal(-1.0);
        return tangent.SquaredNorm();
    }
}
