using MathNet.Numerics.Statistics;

namespace FdW;

/// <summary>
/// The geometry to second order near a centre Γ. In its axes, with variances λ and Δ = Σ − Γ, the squared distance is
/// Σ Δ_ij² / 2(λ_i + λ_j), and ‖t − I‖² at a ridge ρ is Σ Δ_ij² / (λ_i + λ_j + 2ρ)². The vectors behind these are
/// linear in Σ. So, unlike the logarithm of a sample covariance, they have no bias that depends on its sample size.
/// </summary>
internal sealed class TangentForm
{
    // No variance counts as less than this share of the largest.
    const double LeastVariance = 1e-12;

    // The weights of the centre look at all directions above this share of the mean variance.
    const double RidgeOfWeights = 1e-3;
    const int Rounds = 2;

    // No covariance weighs more than so many typical ones.
    const double MostWeight = 10;

    Mat axes;

    /// <summary>
    /// The centre is a mean in which each covariance counts by its closeness to it. In a plain mean, the errors of a
    /// noisy group would shape the very measure that judges them.
    /// </summary>
    public TangentForm(Team team, Mat[] factors)
    {
        var weights = Array.ConvertAll(factors, _ => 1.0);
        for (var round = 0; round < Rounds; round++)
        {
            CentreOn(factors, weights);
            var (centre, scales) = (new double[Length], MapScales(RidgeOfWeights * Variances.Average()));
            for (int j = 0, at = 0; j < Variances.Length; at += Variances.Length - j++) centre[at] = Variances[j];
            var distances = team.Map(factors.Length, Flops, i =>
            {
                using var scratch = Scratch.Open();
                var vector = scratch.Zeros(Length, 1);
                Vectors.AddScaled(vector.Span, -1, centre);
                Add(1, factors[i], vector.Span);
                vector.ScaleRows(scales);
                return vector.SquaredNorm();
            });
            var least = distances.Median() / MostWeight + Rounding.Epsilon;
            weights = Array.ConvertAll(distances, distance => 1 / Math.Max(distance, least));
        }
        CentreOn(factors, weights);
    }

    /// <summary>Those of the centre, largest first.</summary>
    public double[] Variances { get; private set; } = [];

    /// <summary>The number of entries of a vector, which is a lower triangle by columns.</summary>
    public int Length => Variances.Length * (Variances.Length + 1) / 2;

    /// <summary>The rough cost of <see cref="Add"/>.</summary>
    public double Flops => 3 * Math.Pow(Variances.Length, 3);

    /// <summary>Adds a multiple of the vector of l lᵀ.</summary>
    public void Add(double weight, Mat l, Span<double> vector)
    {
        if (l.IsEmpty) return;
        using var scratch = Scratch.Open();
        var sigma = scratch.Outer(scratch.Multiply(axes, l, Form.TransposeLeft));
        for (int j = 0, at = 0; j < sigma.Rows; at += sigma.Rows - j++)
            Vectors.AddScaled(vector.Slice(at, sigma.Rows - j), weight, sigma.Column(j)[j..]);
    }

    /// <summary>The factors that give a difference of vectors the length of the distance.</summary>
    public double[] DistanceScales() => Scales(sum => 1 / Math.Sqrt(2 * sum));

    /// <summary>The same for the norm of t − I.</summary>
    public double[] MapScales(double ridge) => Scales(sum => 1 / (sum + 2 * ridge));

    // An entry off the diagonal stands for two.
    double[] Scales(Func<double, double> ofSum) =>
        [.. Variances.SelectMany((first, j) =>
            Variances[j..].Select((second, i) => (i == 0 ? 1 : Math.Sqrt(2)) * ofSum(first + second)))];

    void CentreOn(Mat[] factors, double[] weights)
    {
        using var scratch = Scratch.Open();
        var (mean, total) = (scratch.Zeros(factors[0].Rows, factors[0].Rows), weights.Sum());
        for (var i = 0; i < factors.Length; i++)
        {
            Checkpoint.Pass();
            if (!factors[i].IsEmpty) Product.Outer(factors[i], mean, weights[i] / total, 1);
        }
        var eigen = SymmetricEigen.Of(scratch, mean);
        var least = eigen.Values[0] > 0 ? LeastVariance * eigen.Values[0] : 1;
        (axes, Variances) = (eigen.Basis.Clone(), [.. eigen.Values.ToArray().Select(value => Math.Max(value, least))]);
    }
}
