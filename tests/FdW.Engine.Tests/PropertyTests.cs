using CsCheck;

namespace FdW.Tests;

public sealed class PropertyTests
{
    // CsCheck's own seed fixes only its first case, so the cases come from one seeded stream instead.
    static void ForAll<T>(Gen<T> generator, Action<T> property)
    {
        var random = new PCG(1, 2024);
        for (var i = 0; i < 150; i++) Gen.Const(generator.Generate(random, null, out _)).Sample(property, iter: 1, threads: 1);
    }

    /// <summary>Three covariances of one size and any ranks, and a seed.</summary>
    static readonly Gen<(Covariance A, Covariance B, Covariance C, int Seed)> Triples =
        Gen.Select(Gen.Int[1, 20], Gen.Int[1, 30], Gen.Int[1, 30], Gen.Int[1, 30], Gen.Int[0, 1_000_000],
            (size, a, b, c, seed) => (Wishart(size, a, seed), Wishart(size, b, seed + 1), Wishart(size, c, seed + 2), seed));

    [Fact]
    public void Distance_is_symmetric() => ForAll(Triples, t => Near(Wasserstein.Distance(t.A, t.B), Wasserstein.Distance(t.B, t.A)));

    [Fact]
    public void Distance_obeys_the_triangle_inequality() => ForAll(Triples, t =>
        Assert.True(Wasserstein.Distance(t.A, t.C) <= (Wasserstein.Distance(t.A, t.B) + Wasserstein.Distance(t.B, t.C)) * (1 + 1e-12)));

    [Fact]
    public void Distance_to_itself_is_zero() => ForAll(Triples, t => Assert.Equal(0, Wasserstein.Distance(t.A, t.A)));

    [Fact]
    public void Distance_is_invariant_under_rotation() => ForAll(Triples, t =>
    {
        var q = Orthogonal(t.A.Dimension, t.Seed);
        Covariance Turned(Covariance a) => Of(q * a.ToMatrix() * q.Transpose());
        Near(Wasserstein.Distance(t.A, t.B), Wasserstein.Distance(Turned(t.A), Turned(t.B)), 1e-9);
    });

    [Fact]
    public void Distance_and_barycenter_scale_with_the_units_of_the_data() => ForAll(Gen.Select(Triples, Gen.Int[-100, 100]), pair =>
    {
        var (t, scale) = (pair.Item1, Math.Pow(10, pair.Item2));
        Near(scale * Wasserstein.SquaredDistance(t.A, t.B), Wasserstein.SquaredDistance(Scaled(t.A, scale), Scaled(t.B, scale)), 1e-9);
        var options = new BarycenterOptions { MaxIterations = 5, Tolerance = 0 };
        Near(scale * Barycenter.Compute([t.A, t.B, t.C], options).Covariance.ToMatrix(),
            Barycenter.Compute([Scaled(t.A, scale), Scaled(t.B, scale), Scaled(t.C, scale)], options).Covariance, 1e-8);
    });

    [Fact]
    public void The_maps_from_the_barycenter_average_to_the_identity() => ForAll(Gen.Select(Gen.Int[1, 12], Gen.Int[2, 6], Gen.Int[0, 10_000]), t =>
    {
        var sigma = Wisharts(t.Item2, t.Item1, 2 * t.Item1 + 2, t.Item3);
        var gamma = Barycenter.Compute(sigma, new BarycenterOptions { Tolerance = 1e-13, MaxIterations = 200 }).Covariance;
        Near(Identity(t.Item1), sigma.Select(s => Wasserstein.Map(gamma, s)).Aggregate((a, b) => a + b) / sigma.Length);
    });

    [Fact]
    public void A_geodesic_has_constant_speed_between_any_ranks() => ForAll(Triples, t =>
    {
        var path = Wasserstein.Geodesic(t.A, t.B, [0, 0.3, 1]);
        Near(t.A.ToMatrix(), path[0]);
        Near(t.B.ToMatrix(), path[2]);
        Near(0.3 * Wasserstein.Distance(t.A, t.B), Wasserstein.Distance(t.A, path[1]), 1e-8);
        Near(0.7 * Wasserstein.Distance(t.A, t.B), Wasserstein.Distance(path[1], t.B), 1e-8);
    });

    [Fact]
    public void No_input_and_not_the_barycenter_beats_the_median() => ForAll(Triples, t =>
    {
        Covariance[] sigma = [t.A, t.B, t.C];
        double Objective(Covariance centre) => sigma.Sum(s => Wasserstein.Distance(s, centre));
        var least = Objective(Median.Compute(sigma).Covariance);
        Assert.All([.. sigma, Barycenter.Compute(sigma).Covariance], other => Assert.True(least <= Objective(other) * (1 + 1e-9)));
    });
}
